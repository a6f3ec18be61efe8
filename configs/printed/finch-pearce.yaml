publication: Finch and Pearce
citation: P. D. Finch and C. Pearce, A second look at a queueing system with moving average input process.
remarks:
  - The paper prints formulas, and no numbers.
  - >-
    It shows that
    $Q_0 = \dfrac{\psi((1 + \beta)(1 - T)) \psi(\beta) \psi(1 - T)}{\psi(1 - T + \beta)}$ (5.1),
    and that Finch's earlier $Q_0 = \psi(1 - T) \psi(\beta(1 - T))$ (5.1a) is false. The simulation
    below agrees with (5.1), and rules (5.1a) out at each $\beta > 0$ that was tried.
garbled:
  - The two cases of (4.4), $j > 0$ and $j = 0$, are swapped.
