title: Deliveries that are larger after a longer gap
# Backward dependence: a customer's type sets both its service and the gap before it.
dependence: backward
types:
  - prob: 1/4                # after a long gap, a long job
    arrival: exp(rate=1)
    service: exp(rate=2)
  - prob: 3/4
    arrival: exp(rate=2)
    service: det(value=1/6)
