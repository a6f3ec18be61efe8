# queuecli waiting model-station.yaml --within 20s
# queuecli staff model-station.yaml --within 20s --target 'service_level>=80%'
title: A call centre with impatient callers
arrival_rate: 100/30min  # with no arrival law, the calls are a Poisson stream
service: erlang(k=2, mean=3min)
servers: 12
capacity: 30  # lines in all; a caller who finds none free is lost
patience: exp(mean=2min)
