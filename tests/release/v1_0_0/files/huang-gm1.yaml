title: G/M/1 at load 0.5, where an arrival finds a geometric number
question: length
queue:
  arrival: $gaps
  service: exp(mean=1)
sweep:
  gaps: [det(value=2), "erlang(k=2, mean=2)", exp(mean=2), "hyperexp(mean=2, scv=4)"]
seen_by: arrival
up_to: 8
figures:
  - {x: n, y: prob, curve: gaps, log: true, x_label: "number found by an arrival, n"}
