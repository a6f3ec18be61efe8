question: waiting
queue: E$k/M/1
sweep: {k: 1..2, beta: "0, 0.5"}
load: 0.6
at: 0, 2
