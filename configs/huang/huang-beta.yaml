title: The root beta of G/M/1 at load 0.5
question: roots
queue:
  arrival: $gaps
  service: exp(mean=1)
sweep:
  gaps: [det(value=2), "uniform(low=0, high=4)"]
