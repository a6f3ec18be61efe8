title: The masses of the wait in U/U/1, with gaps on 1..50
question: waiting
queue:
  arrival: duniform(low=1, high=50)
  service: duniform(low=1, high=$max_s)
sweep:
  max_s: 25, 40, 48
at: 0..80
figures:
  - {x: x, y: atom, curve: max_s, log: true, x_label: wait i, y_label: P(wait = i)}
