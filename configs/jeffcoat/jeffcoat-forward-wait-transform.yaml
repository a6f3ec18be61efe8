title: "Forward example: the transform (2.11) of the wait"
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
transform: 0.1, 0.5, 1, 2, 5
