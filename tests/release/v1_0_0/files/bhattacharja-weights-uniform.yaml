title: "Iterations against the weight, U/U/1"
question: waiting
queue:
  arrival: duniform(low=1, high=$max_t)
  service: duniform(low=1, high=$max_s)
cases:
  - {max_t: 50, max_s: 25}
  - {max_t: 50, max_s: 40}
  - {max_t: 49, max_s: 48}
  - {max_t: 66, max_s: 65}
  - {max_t: 99, max_s: 98}
t: 0..1:0.01
figures:
  - {x: t, y: iterations, curve: [max_t, max_s], log: true}
