title: Appointments spaced by their expected length
# Forward dependence: a customer's type sets both its service and the gap after it.
dependence: forward
types:
  - prob: 3/4                              # a check-up, given a slot of 10 minutes
    arrival: det(value=10)
    service: gamma(mean=9, scv=0.1)
  - prob: 1/4                              # a new patient, given 30
    arrival: det(value=30)
    service: gamma(mean=27, scv=0.1)
