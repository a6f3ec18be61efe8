title: What the step of Kimura's cdf differences costs, in Gamma/Geom/1
question: waiting
queue:
  arrival: gamma(shape=2, scale=$scale)
  service: geometric(ratio=0.2, max=$max_s)
cases:
  - {max_s: 10, scale: 1.25}
  - {max_s: 50, scale: 0.83}
  - {max_s: 99, scale: 0.63}
step: 1, 0.5, 0.25, 0.1, 0.05, 0.01
columns: [lattice_load, mean_wait, true_mean_wait]
figures:
  - {x: step, y: error, curve: load, log: true, y_label: error of the mean wait}
