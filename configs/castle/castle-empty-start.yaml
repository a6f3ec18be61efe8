title: The nth customer of an E_2/M/1 queue that starts empty, by (4-3) and (4-4)
question: transient
queue: E2/M/1
load: 0.5, 0.9, 1.2
nth: 1..20
figures:
  - {name: castle-empty-start-wait, title: The wait in an E_2/M/1 queue that starts empty, x: customer, y: mean_wait, curve: load}
  - {name: castle-empty-start-gap, title: Departures from an E_2/M/1 queue that starts empty, x: customer, y: mean_gap, curve: load}
