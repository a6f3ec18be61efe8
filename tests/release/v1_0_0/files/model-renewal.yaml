title: Independent gaps and services (GI/G/1)
# Try: queuecli waiting model-renewal.yaml
# Any unit of time will do, if it is the same for both. `queuecli laws` lists the laws.
arrival: erlang(k=3, mean=12)          # the gap between arrivals
service: lognormal(mean=10, scv=0.5)   # scv is the variance over the squared mean
