title: "Backward example: the roots and weights of (4.7)"
question: roots
queue:
  dependence: backward
  types:
    - {prob: 1/4, arrival: exp(rate=1), service: exp(rate=2)}
    - {prob: 1/2, arrival: exp(rate=2), service: exp(rate=6)}
    - {prob: 1/4, arrival: exp(rate=3), service: exp(rate=1)}
transform: 0.1, 1, 5
