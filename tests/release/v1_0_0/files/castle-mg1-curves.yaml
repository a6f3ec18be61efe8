title: Departure autocorrelation of M/E_k/1
question: autocorr
queue:
  arrival: exp(mean=1)
  service: erlang(k=$k, mean=1)   # k = inf is M/D/1
sweep:
  k: 2, 3, 5, 10, inf
  load: 0.01..0.99:0.02
lags: 1..2
figures:
  - {x: load, y: autocorr, curve: k, each: lag}
