publication: Huang
citation: Yih Huang, Advanced Queueing Theory. Slides for CS 756, George Mason University.
remarks:
  - The slides print formulas, and no numbers.
garbled:
  - >-
    The line for the mean number in the queue has a stray mean service time. It should read
    $N_Q = \lambda W = \dfrac{\lambda^2 \overline{X^2}}{2(1 - \rho)}$.
