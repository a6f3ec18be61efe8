title: "Backward example: the transform (4.7) of a busy period opened by work w"
question: busy
queue:
  dependence: backward
  types:
    - {prob: 1/4, arrival: exp(rate=1), service: exp(rate=2)}
    - {prob: 1/2, arrival: exp(rate=2), service: exp(rate=6)}
    - {prob: 1/4, arrival: exp(rate=3), service: exp(rate=1)}
work: 0.25, 0.5, 1, 2
transform: 0..2:0.05
figures:
  - {x: s, y: transform, curve: work}
