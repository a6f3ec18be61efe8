title: "Iterations against the weight, U/U/1 with large bounds"
question: waiting
queue:
  arrival: duniform(low=1, high=$max_t)
  service: duniform(low=1, high=$max_s)
cases:
  - {max_t: 200, max_s: 180}
  - {max_t: 500, max_s: 450}
  - {max_t: 1000, max_s: 900}
  - {max_t: 2000, max_s: 1800}
  - {max_t: 2700, max_s: 2400}
  - {max_t: 3000, max_s: 2700}
t: 0..1:0.01
figures:
  - {x: t, y: iterations, curve: [max_t, max_s], log: true}
