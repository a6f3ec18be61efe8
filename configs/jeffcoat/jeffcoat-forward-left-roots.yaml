title: "The poles and zeros of (2.9), for constant gaps and services of phase type"
question: roots
queue:
  dependence: forward
  types:
    - {prob: 1/2, arrival: det(value=1), service: exp(rate=3/2)}
    - {prob: 1/2, arrival: det(value=2), service: "erlang(k=3, mean=3/2)"}
