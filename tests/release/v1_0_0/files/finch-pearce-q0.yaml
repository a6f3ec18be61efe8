title: Moving-average gaps, U exponential with rate 0.9, and exponential service
question: waiting
queue:
  arrival: exp(rate=0.9)   # the law of U; gaps are U(n) + beta U(n-1)
  service: exp(rate=1)
sweep:
  beta: 0..2:0.25
at: 0                      # P(wait > 0) is Q0
check: true
customers: 4000000
columns: [T, Q0, Q0_conjectured]
figures:
  - {x: beta, y: [Q0, Q0_conjectured, simulated], y_label: P(an arrival finds the server busy)}
