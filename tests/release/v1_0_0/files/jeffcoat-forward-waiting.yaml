title: "Forward example: the wait"
question: waiting
queue:
  dependence: forward
  chain:
    rates: [4, 3, 3]
    transitions: [[1/4, 1/2, 1/4], [1, 0, 0], [1/3, 1/3, 1/3]]
  services:
    - det(value=1/2)
    - det(value=1/3)
    - det(value=1/4)
columns: [mean_wait, var_wait, prob_wait, p90, p99, kingman]
