title: "Iterations against the weight, truncated Geom/Geom/1"
question: waiting
queue:
  arrival: geometric(ratio=$q, max=$max_t)
  service: geometric(ratio=$p, max=$max_s)
cases:
  - {max_t: 10, max_s: 10, q: 0.6, p: 0.2}
  - {max_t: 20, max_s: 20, q: 0.51, p: 0.2}
  - {max_t: 50, max_s: 50, q: 0.4, p: 0.2}
  - {max_t: 65, max_s: 65, q: 0.3, p: 0.2}
  - {max_t: 99, max_s: 99, q: 0.12, p: 0.11}
t: 0..1:0.01
figures:
  - {x: t, y: iterations, curve: [max_t, max_s], log: true}
