title: Arrivals guided by a chain, backward
# Each move of the chain into state 0 is an arrival, whose type is the state moved from.
dependence: backward
chain:
  rates: [inf, 2, 1]         # no time is spent in state 0
  transitions:               # row i: where state i moves to
    - [0, 2/3, 1/3]
    - [1/2, 0, 1/2]
    - [3/4, 1/4, 0]
services:                    # one for each state; here no arrival has type 0
  - det(value=0)
  - exp(mean=1/2)
  - erlang(k=2, mean=1)
