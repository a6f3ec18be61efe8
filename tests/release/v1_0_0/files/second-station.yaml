question: waiting
queue: M/E2/1
load: 0.5
then: det(value=$second)
sweep: {second: "1, 1.5"}
customers: 20000
