title: Arrivals guided by a chain, forward
# Each move of the chain out of state 0 is an arrival, whose type is the state moved to.
dependence: forward
chain:
  rates: [4, 3, 3]           # of leaving each state; the first may be inf
  transitions:               # row i: where state i moves to
    - [1/4, 1/2, 1/4]
    - [1, 0, 0]
    - [1/3, 1/3, 1/3]
services:                    # one for each state, from state 0
  - det(value=1/2)
  - det(value=1/3)
  - det(value=1/4)
