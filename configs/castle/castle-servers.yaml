title: Departure autocorrelation of E_2/M/c
question: autocorr
queue: E2/M/c
servers: 1, 2, 5, 10
load: 0.05..0.95:0.05
lags: 1..5
figures:
  - {name: castle, x: load, y: autocorr, curve: lag, each: servers, x_label: load on each server}
