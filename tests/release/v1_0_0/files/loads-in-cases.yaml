question: length
queue: model-renewal.yaml
cases:
  - {load: 0.4}
  - {load: "0.6, 0.7"}
seen_by: arrival
up_to: 2
