title: "Iterations against the weight, Gamma/Geom/1"
question: waiting
queue:
  arrival: gamma(shape=$shape, scale=$scale)
  service: geometric(ratio=$p, max=$max_s)
cases:
  - {max_t: 10, max_s: 10, shape: 2, scale: 1.25, p: 0.2}
  - {max_t: 20, max_s: 20, shape: 2, scale: 1.02, p: 0.2}
  - {max_t: 50, max_s: 50, shape: 2, scale: 0.83, p: 0.2}
  - {max_t: 65, max_s: 65, shape: 2, scale: 0.71, p: 0.2}
  - {max_t: 99, max_s: 99, shape: 2, scale: 0.63, p: 0.2}
# We infer that the thesis iterates on the gaps' density at 1..max_t, not normalised. That is no
# queue, so what it gives is labelled not_a_queue; mean_wait and mean_queue are the true values.
sampled_to: $max_t
t: 0..1:0.01
figures:
  - {x: t, y: iterations, curve: [max_t, max_s], log: true}
