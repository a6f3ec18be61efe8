publication: Finch and Pearce
citation: P. D. Finch and C. Pearce, A second look at a queueing system with moving average input process.
remarks:
  - The paper prints formulas, and no numbers.
  - The two cases of (4.4) are swapped.
  - >-
    Its point is that Finch's earlier conjecture (5.1a) for Q0 is false. The simulation below
    agrees with (5.1), and rules the conjecture out for every beta above 0.
