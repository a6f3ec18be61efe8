# Orders come in bursts, and pass through the stations in turn. Times are in minutes.
# Try: queuecli network model-production-line.yaml --load 0.6..0.9:0.1 --plot line.png
version: 1
title: A network without feedback, a production line
stations:
  cut:
    arrival: mmpp(rates=[0.06, 0.14], switch=[[0, 0.01], [0.01, 0]])   # quiet and busy spells
    service: erlang(k=2, mean=6)
    next: weld
  weld:
    servers: 2                              # two welders share one line
    service: erlang(k=2, mean=17)
    next: inspect
  inspect:
    service: exp(mean=4)
    next: {pack: 0.85, repair: 0.12}        # the other 3% are scrapped
  repair:
    service: gamma(mean=40, scv=2)
  pack:
    service: erlang(k=3, mean=8)
