title: The law of the service load u at load 0.6
question: waiting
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
of: service-load
at: -4..4:0.125
figures:
  - x: x
    y: cdf
    curve: queue
    x_label: x, in mean services (an idle time below 0, a wait above)
    y_label: P(u ≤ x)
