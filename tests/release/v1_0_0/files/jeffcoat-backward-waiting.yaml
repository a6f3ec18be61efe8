title: "Backward example: the wait"
question: waiting
queue:
  dependence: backward
  types:
    - {prob: 1/4, arrival: exp(rate=1), service: exp(rate=2)}
    - {prob: 1/2, arrival: exp(rate=2), service: exp(rate=6)}
    - {prob: 1/4, arrival: exp(rate=3), service: exp(rate=1)}
columns: [mean_wait, mean_sojourn, prob_wait, p90, p99, kingman]
