title: "Backward example: the transform (3.8) of the sojourn"
question: waiting
queue:
  dependence: backward
  types:
    - {prob: 1/4, arrival: exp(rate=1), service: exp(rate=2)}
    - {prob: 1/2, arrival: exp(rate=2), service: exp(rate=6)}
    - {prob: 1/4, arrival: exp(rate=3), service: exp(rate=1)}
of: sojourn
transform: 0.1, 0.5, 1, 2, 5
