title: M/G/1 by the Pollaczek-Khinchine formula
question: waiting
queue:
  arrival: exp(mean=1)
  service: $service
sweep:
  service: [det(value=1), "erlang(k=2, mean=1)", exp(mean=1), "hyperexp(mean=1, scv=4)"]
  load: 0.1..0.9:0.1
columns: [mean_residual, mean_wait, mean_sojourn, mean_queue, mean_system]
figures:
  - {x: load, y: mean_queue, curve: service}
  - {name: huang-residual, title: The mean residual service in M/G/1, x: load, y: mean_residual, curve: service}
