title: "Backward example: the mean busy period opened by work w"
question: busy
queue:
  dependence: backward
  types:
    - {prob: 1/4, arrival: exp(rate=1), service: exp(rate=2)}
    - {prob: 1/2, arrival: exp(rate=2), service: exp(rate=6)}
    - {prob: 1/4, arrival: exp(rate=3), service: exp(rate=1)}
work: 0..4:0.1
figures:
  - {x: work, y: mean_busy}
