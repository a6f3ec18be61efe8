title: Minima of the departure autocorrelation of E_k/M/1
question: autocorr
queue:
  arrival: erlang(k=$k, mean=1)   # k = inf is D/M/1
  service: exp(mean=1)
sweep:
  k: 2..7, inf
lags: 1..5
minima: true
