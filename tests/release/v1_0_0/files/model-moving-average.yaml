title: Gaps that are a moving average
# Each gap is U(n) + beta U(n-1), so successive gaps are correlated.
arrival: exp(rate=0.9)   # the law of U, not of the gap: the mean gap is (1 + beta) / 0.9
beta: 0.5
service: exp(mean=1)     # exact for exponential service; other laws need --method simulate
