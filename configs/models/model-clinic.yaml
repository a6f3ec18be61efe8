# A walk-in clinic. Some patients are sent from the doctor to the lab, and then see a doctor again.
# Try: queuecli network model-clinic.yaml --unit min --plot clinic.png
version: 1
title: A network with feedback, the stations of a clinic
stations:
  triage:
    arrival: poisson(rate=8/h)              # from outside; any station may have one
    service: lognormal(mean=5min, cv=0.6)
    next: {doctor: 0.7, nurse: 0.2}         # the other 10% go home
  nurse:
    service: gamma(mean=15min, cv=0.5)
    next: {doctor: 0.1}
  doctor:
    servers: 3
    service: lognormal(mean=20min, cv=0.7)
    next: {lab: 0.25}
  lab:
    service: uniform(low=10min, high=30min)
    next: doctor                            # a name alone sends everyone
