title: "Backward example: the busy period's law by opening type"
question: busy
queue:
  dependence: backward
  types:
    - {prob: 1/4, arrival: exp(rate=1), service: exp(rate=2)}
    - {prob: 1/2, arrival: exp(rate=2), service: exp(rate=6)}
    - {prob: 1/4, arrival: exp(rate=3), service: exp(rate=1)}
by_type: true
at: 0..1:0.2, 1.5, 2..8
figures:
  - {x: x, y: tail, curve: type, log: true, y_label: P(busy period > x)}
