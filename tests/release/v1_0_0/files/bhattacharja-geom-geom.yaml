title: The wait in Geom/Geom/1 with p = 0.2, whose tail has the ratio p/q
question: waiting
queue:
  arrival: geometric(ratio=$q)
  service: geometric(ratio=0.2)
sweep:
  q: 0.3, 0.4, 0.6
at: 0..8
figures:
  - {x: x, y: tail, curve: q, log: true, y_label: P(wait > x)}
