title: The transform (2-9) of the gap between departures at load 0.6
question: departures
queue:
  arrival: erlang(k=$gap_stages, mean=1)
  service: erlang(k=$service_stages, mean=1)
cases:
  - {queue: M/M/1, gap_stages: 1, service_stages: 1}
  - {queue: M/E3/1, gap_stages: 1, service_stages: 3}
  - {queue: M/D/1, gap_stages: 1, service_stages: inf}
  - {queue: E3/M/1, gap_stages: 3, service_stages: 1}
  - {queue: D/M/1, gap_stages: inf, service_stages: 1}
load: 0.6
transform: 0..4:0.125
figures:
  - {x: s, y: transform, curve: queue, log: true, y_label: "E[exp(-s × gap)]"}
