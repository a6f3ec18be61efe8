title: The service load u(t) of M/E_3/1 at load 0.8
question: path
queue: M/E3/1
load: 0.8
customers: 12
seed: 3
