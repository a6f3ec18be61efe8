title: Departure autocorrelation of E_k/M/1
question: autocorr
queue:
  arrival: erlang(k=$k, mean=1)   # k = inf is D/M/1
  service: exp(mean=1)
sweep:
  k: 2..7, inf
  load: 0.01..0.99:0.01
lags: 1..5
figures:
  - {x: load, y: autocorr, curve: k, each: lag}
  - {x: load, y: autocorr, curve: lag, each: k}
