publication: Huang
citation: Yih Huang, Advanced Queueing Theory. Slides for CS 756, George Mason University.
remarks:
  - The slides print formulas, and no numbers.
  - The line for the mean number in the queue has a stray mean service time. It should be N_Q = lambda W.
