version: 1
title: Every key that a spec for waiting can hold at once
question: waiting
queue:
  arrival: $gaps
  service: gamma(mean=1, scv=${scv})
cases:
  - &first {name: smooth, scv: 1/4}
  - {<<: *first, name: rough, scv: 2}
sweep:
  gaps: ["erlang(k=2, mean=1)", "hyperexp(mean=1, scv=3)"]
  load: 0.5..0.7:0.2
quantiles: [0.5, 0.95]
of: sojourn
method: rational-gaps
check: no
customers: 1e4
seed: 2
warmup: 100
columns: [mean_wait, p95, mean]
figures:
  - {name: waits, title: Waits, x: load, y: [mean_wait, kingman], curve: [gaps], each: name, log: true, x_label: a, y_label: b}
