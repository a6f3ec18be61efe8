title: The transform (2-8) of the idle time at load 0.6
question: waiting
queue:
  arrival: erlang(k=$gap_stages, mean=1)
  service: erlang(k=$service_stages, mean=1)
cases:
  - {queue: M/M/1, gap_stages: 1, service_stages: 1}
  - {queue: M/D/1, gap_stages: 1, service_stages: inf}
  - {queue: D/M/1, gap_stages: inf, service_stages: 1}
load: 0.6
of: idle
transform: 0.5, 1, 2
