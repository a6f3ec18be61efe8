publication: Bhattacharja (2011)
citation: >-
  Bonane Bhattacharja, A better numerical approach for finding the steady-state waiting time and
  the average queue length of a system for the arithmetic GI/G/1 queue. MSc thesis, University of
  British Columbia, 2011.
remarks:
  - >-
    With $t$ lowered by 0.01, the thesis's iteration counts, best weights and means come out to the
    last digit, but for the few numbers under the other causes. Where a mean is affected, its cell
    also shows the value at the weight that gives the print.
  - >-
    The values offered as better than those of Algorithm 3 are what the iteration leaves when it
    stops, at $\epsilon = 10^{-6}$. The converged value stands beside each, and is not always
    nearer to them than to Algorithm 3's.
  - >-
    We infer that Tables 6.7 and 6.8 come from the gamma density sampled at 1, 2, ..., Max(T) and
    not normalised, with $\lambda = 1/(AB)$. The thesis does not say so: its text takes differences
    of the distribution function, and its program samples the density with another constant.
    Neither gives the printed numbers, and our reading gives them all. On that reading they
    describe no queue, which is why they change with $t$. In the last row, the mean wait of the
    queue that is meant is 68 times the printed one.
  - >-
    Kimura's differences of the distribution function round each time up, which adds about half a
    step to the mean gap. The table of what the step costs shows the true mean wait too.
  - >-
    In Tables 6.1 to 6.6, the thesis picks the best $t$ among ties by run time, so we check only
    that it is one of the best. Run times are not compared.
  - >-
    In Tables 6.7 and 6.8 it picks, among ties, the $t$ with the lowest $E(W)$, and so do we. That
    gives the printed $t$, less 0.01, in four of the five rows; two of the four have no tie.
  - >-
    The variance given for the truncated geometric law, in the text and in the program, tends to
    $(1 - 2q)/(1 - q)$ as the bound grows, and should tend to $q/(1 - q)^2$. No table depends on it.
  - >-
    The programs in the appendix cut the sum for $\mathrm{Var}(W)$ off after $h$ terms, and assume
    that $g \geq h$ holds. No table depends on either.
garbled:
  - >-
    In (4.36) only the sum should be divided by $S$:
    $a_j = u_j + \dfrac{1}{S} \sum_{i \geq 1} a_{i+j} b_i$.
notes:
  not-a-queue: >-
    Computed from an unnormalised density, as we infer that the thesis did. The value of the queue
    that is meant is under converged.
errata:
  t-too-high: >-
    One slip: the printed t is 0.01 too high, as if a count from 1 had been read as the weight.
  other-t: The print is the value at another of the best weights, not at the one stated.
  short-range: The printed range is 0.01 too high, and leaves out the best weights 0.52 and 0.53.
  not-lowest: >-
    The printed t, less 0.01, is one of the best weights, but has the highest E(W) of them and not
    the lowest.
  quoted: >-
    Neither Algorithm 3 nor the converged iteration gives this value. It seems to be quoted from
    Grassmann and Jain, whose paper we have not seen, so the slip need not be this author's.
not_errors:
  cut-off: The last digit is cut off, not rounded.
  coarse: The load is rounded to one decimal.
  converged-value: >-
    The print is the converged value, and our run of Algorithm 3 stops just short of it. It seems to
    be quoted from Grassmann and Jain.
figures:
  bhattacharja-figure-6-2-1: {table: Table 6.2, column: Lq at the best t, x: load}
  bhattacharja-figure-6-2-2: {table: Table 6.4, column: Lq at the best t, x: max_t, style: points}
  bhattacharja-figure-6-2-3: {table: Table 6.6, column: Lq at the best t, x: load}
  bhattacharja-figure-6-2-4: {table: Table 6.8, column: Lq at the best t, x: load}
tables:
  - name: Table 6.1
    spec: bhattacharja-table-6-1
    columns:
      load: {column: load}
      E(W) by Algorithm 3: {column: algorithm3_wait, converged: mean_wait}
      iterations of Algorithm 3: {column: iterations}
      E(W) at the best t: {spec: bhattacharja-weights-uniform, column: mean_wait, converged: converged_wait}
      fewest iterations: {column: best_iterations}
    rows:
      - where: {max_t: 50, max_s: 25, t: 0.42}
        printed: [0.510, 3.720, 5, 3.7199, 4]
      - where: {max_t: 50, max_s: 40, t: 0.60}
        printed: [0.804, 24.9, 5, 24.8725, 5]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 24.872572, printed_at: {t: 0.59}}
      - where: {max_t: 49, max_s: 48, t: 0.60}
        printed: [0.980, 381.0, 6, 380.9675, 5]
        explained:
          E(W) at the best t: {why: other-t, gives: 381.002343, printed_at: {t: 0.65}}
      - where: {max_t: 66, max_s: 65, t: 0.60}
        printed: [0.985, 700.1, 6, 700.0980, 5]
        explained:
          E(W) at the best t: {why: other-t, gives: 700.161613, printed_at: {t: 0.55}}
      - where: {max_t: 99, max_s: 98, t: 0.55}
        printed: [0.990, 1596.6, 6, 1594.4171, 5]
        explained:
          E(W) by Algorithm 3: {why: quoted, gives: 1594.608}
          E(W) at the best t: {why: other-t, gives: 1594.524654, printed_at: {t: 0.64}}
  - name: Table 6.2
    spec: bhattacharja-table-6-2
    columns:
      Lq at the best t: {spec: bhattacharja-weights-uniform, column: mean_queue, converged: converged_queue}
      best t: {column: best_range, pick: nearest}
      optimal from: {column: best_range, pick: first}
      optimal to: {column: best_range, pick: last}
      break after: {column: best_range, pick: before-break}
      break before: {column: best_range, pick: after-break}
    rows:
      - where: {max_t: 50, max_s: 25, t: 0.42}
        printed: [0.1459, 0.42, 0.22, 0.42, none, none]
        explained:
          best t: {why: t-too-high, gives: 0.41}
          optimal from: {why: t-too-high, gives: 0.21}
          optimal to: {why: t-too-high, gives: 0.41}
      - where: {max_t: 50, max_s: 40, t: 0.60}
        printed: [0.9754, 0.60, 0.43, 0.62, none, none]
        explained:
          optimal from: {why: t-too-high, gives: 0.42}
          optimal to: {why: t-too-high, gives: 0.61}
      - where: {max_t: 49, max_s: 48, t: 0.60}
        printed: [15.2387, 0.60, 0.57, 0.67, none, none]
        explained:
          Lq at the best t: {why: other-t, gives: 15.240094, printed_at: {t: 0.65}}
          optimal from: {why: short-range, gives: 0.52}
          optimal to: {why: t-too-high, gives: 0.66}
      - where: {max_t: 66, max_s: 65, t: 0.60}
        printed: [20.8984, 0.60, 0.53, 0.67, 0.54, 0.56]
        explained:
          Lq at the best t: {why: other-t, gives: 20.900347, printed_at: {t: 0.55}}
          optimal from: {why: t-too-high, gives: 0.52}
          optimal to: {why: t-too-high, gives: 0.66}
          break after: {why: t-too-high, gives: 0.53}
          break before: {why: t-too-high, gives: 0.55}
      - where: {max_t: 99, max_s: 98, t: 0.55}
        printed: [31.8883, 0.55, 0.53, 0.67, none, none]
        explained:
          Lq at the best t: {why: other-t, gives: 31.890493, printed_at: {t: 0.64}}
          optimal from: {why: t-too-high, gives: 0.52}
          optimal to: {why: t-too-high, gives: 0.66}
  - name: Table 6.3
    spec: bhattacharja-table-6-3
    columns:
      load: {column: load}
      E(W) by Algorithm 3: {column: algorithm3_wait, converged: mean_wait}
      iterations of Algorithm 3: {column: iterations}
      E(W) at the best t: {spec: bhattacharja-weights-large, column: mean_wait, converged: converged_wait}
      fewest iterations: {column: best_iterations}
      best t: {spec: bhattacharja-table-6-4, column: best_range, pick: nearest}
    rows:
      - where: {max_t: 200, max_s: 180, t: 0.50}
        printed: [0.9, 260.4, 5, 260.4448, 4, 0.50]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 260.437965, printed_at: {t: 0.49}}
          best t: {why: t-too-high, gives: 0.49}
      - where: {max_t: 500, max_s: 450, t: 0.55}
        printed: [0.9, 651.1, 4, 651.0762, 4, 0.55]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 651.093095, printed_at: {t: 0.54}}
      - where: {max_t: 1000, max_s: 900, t: 0.63}
        printed: [0.9, 1302.2, 4, 1302.097, 4, 0.63]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 1302.26440, printed_at: {t: 0.62}}
          best t: {why: t-too-high, gives: 0.62}
      - where: {max_t: 2000, max_s: 1800, t: 0.65}
        printed: [0.9, 2604.5, 4, 2602.44, 4, 0.65]
        explained:
          E(W) by Algorithm 3: {why: converged-value, gives: 2604.428}
          E(W) at the best t: {why: t-too-high, gives: 2604.8660, printed_at: {t: 0.64}}
          best t: {why: t-too-high, gives: 0.64}
      - where: {max_t: 2700, max_s: 2400, t: 0.65}
        printed: [0.9, none, none, 3072.3, 4, 0.65]
        explained:
          load: {why: coarse, gives: 0.8889}
          E(W) at the best t: {why: t-too-high, gives: 3075.326, printed_at: {t: 0.64}}
          best t: {why: t-too-high, gives: 0.64}
      - where: {max_t: 3000, max_s: 2700, t: 0.66}
        printed: [0.9, none, none, 3901.3, 4, 0.66]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 3907.812, printed_at: {t: 0.65}}
          best t: {why: t-too-high, gives: 0.65}
  - name: Table 6.4
    spec: bhattacharja-table-6-4
    columns:
      Lq at the best t: {spec: bhattacharja-weights-large, column: mean_queue, converged: converged_queue}
      best t: {column: best_range, pick: nearest}
      optimal from: {column: best_range, pick: first}
      optimal to: {column: best_range, pick: last}
      break after: {column: best_range, pick: before-break}
      break before: {column: best_range, pick: after-break}
    rows:
      - where: {max_t: 200, max_s: 180, t: 0.50}
        printed: [2.5915, 0.50, 0.50, 0.50, none, none]
        explained:
          Lq at the best t: {why: t-too-high, gives: 2.591423, printed_at: {t: 0.49}}
          best t: {why: t-too-high, gives: 0.49}
          optimal from: {why: t-too-high, gives: 0.49}
          optimal to: {why: t-too-high, gives: 0.49}
      - where: {max_t: 500, max_s: 450, t: 0.55}
        printed: [2.5991, 0.55, 0.49, 0.62, 0.51, 0.55]
        explained:
          Lq at the best t: {why: t-too-high, gives: 2.599174, printed_at: {t: 0.54}}
          optimal from: {why: t-too-high, gives: 0.48}
          optimal to: {why: t-too-high, gives: 0.61}
          break after: {why: t-too-high, gives: 0.50}
          break before: {why: t-too-high, gives: 0.54}
      - where: {max_t: 1000, max_s: 900, t: 0.63}
        printed: [2.6016, 0.63, 0.48, 0.63, none, none]
        explained:
          Lq at the best t: {why: t-too-high, gives: 2.601927, printed_at: {t: 0.62}}
          best t: {why: t-too-high, gives: 0.62}
          optimal from: {why: t-too-high, gives: 0.47}
          optimal to: {why: t-too-high, gives: 0.62}
      - where: {max_t: 2000, max_s: 1800, t: 0.65}
        printed: [2.6011, 0.65, 0.47, 0.65, none, none]
        explained:
          Lq at the best t: {why: t-too-high, gives: 2.603564, printed_at: {t: 0.64}}
          best t: {why: t-too-high, gives: 0.64}
          optimal from: {why: t-too-high, gives: 0.46}
          optimal to: {why: t-too-high, gives: 0.64}
      - where: {max_t: 2700, max_s: 2400, t: 0.65}
        printed: [2.2749, 0.65, 0.45, 0.65, none, none]
        explained:
          Lq at the best t: {why: t-too-high, gives: 2.277176, printed_at: {t: 0.64}}
          best t: {why: t-too-high, gives: 0.64}
          optimal from: {why: t-too-high, gives: 0.44}
          optimal to: {why: t-too-high, gives: 0.64}
      - where: {max_t: 3000, max_s: 2700, t: 0.66}
        printed: [2.6000, 0.66, 0.46, 0.66, none, none]
        explained:
          Lq at the best t: {why: t-too-high, gives: 2.604340, printed_at: {t: 0.65}}
          best t: {why: t-too-high, gives: 0.65}
          optimal from: {why: t-too-high, gives: 0.45}
          optimal to: {why: t-too-high, gives: 0.65}
  - name: Table 6.5
    spec: bhattacharja-table-6-5
    columns:
      load: {column: load}
      E(W) by Algorithm 3: {column: algorithm3_wait, converged: mean_wait}
      iterations of Algorithm 3: {column: iterations}
      E(W) at the best t: {spec: bhattacharja-weights-geometric, column: mean_wait, converged: converged_wait}
      fewest iterations: {column: best_iterations}
    rows:
      - where: {max_t: 10, max_s: 10, t: 0.46}
        printed: [0.51, 0.2636, 4, 0.2537, 3]
        explained:
          E(W) by Algorithm 3: {why: quoted, gives: 0.253681}
      - where: {max_t: 20, max_s: 20, t: 0.55}
        printed: [0.61, 0.3952, 4, 0.3952, 3]
      - where: {max_t: 50, max_s: 50, t: 0.66}
        printed: [0.75, 0.7500, 6, 0.7500, 3]
      - where: {max_t: 65, max_s: 65, t: 0.76}
        printed: [0.88, 1.7500, 9, 1.7500, 4]
      - where: {max_t: 99, max_s: 99, t: 0.90}
        printed: [0.99, 10.8764, 15, 10.8764, 4]
  - name: Table 6.6
    spec: bhattacharja-table-6-6
    columns:
      Lq at the best t: {spec: bhattacharja-weights-geometric, column: mean_queue, converged: converged_queue}
      best t: {column: best_range, pick: nearest}
      optimal from: {column: best_range, pick: first}
      optimal to: {column: best_range, pick: last}
      load: {column: load}
      lambda: {column: arrival_rate}
      mu: {column: service_rate}
    rows:
      - where: {max_t: 10, max_s: 10, t: 0.46}
        printed: [0.1040, 0.46, 0.46, 0.48, 0.512, 0.4, 0.8]
        explained:
          optimal from: {why: t-too-high, gives: 0.45}
          optimal to: {why: t-too-high, gives: 0.47}
      - where: {max_t: 20, max_s: 20, t: 0.55}
        printed: [0.1936, 0.55, 0.55, 0.56, 0.612, 0.49, 0.8]
        explained:
          optimal from: {why: t-too-high, gives: 0.54}
          optimal to: {why: t-too-high, gives: 0.55}
          load: {why: cut-off, gives: 0.61251}
      - where: {max_t: 50, max_s: 50, t: 0.66}
        printed: [0.4500, 0.66, 0.66, 0.66, 0.75, 0.6, 0.8]
        explained:
          best t: {why: t-too-high, gives: 0.65}
          optimal from: {why: t-too-high, gives: 0.65}
          optimal to: {why: t-too-high, gives: 0.65}
      - where: {max_t: 65, max_s: 65, t: 0.76}
        printed: [1.2250, 0.76, 0.74, 0.77, 0.88, 0.7, 0.8]
        explained:
          optimal from: {why: t-too-high, gives: 0.73}
          optimal to: {why: t-too-high, gives: 0.76}
      - where: {max_t: 99, max_s: 99, t: 0.90}
        printed: [9.5712, 0.90, 0.90, 0.91, 0.99, 0.88, 0.89]
        explained:
          optimal from: {why: t-too-high, gives: 0.89}
          optimal to: {why: t-too-high, gives: 0.90}
  - name: Table 6.7
    spec: bhattacharja-table-6-7
    columns:
      load: {column: load}
      E(W) by Algorithm 3: {column: not_a_queue_algorithm3_wait, converged: mean_wait, note: not-a-queue}
      iterations of Algorithm 3: {column: iterations}
      E(W) at the best t: {spec: bhattacharja-weights-gamma, column: not_a_queue_wait, converged: converged_wait, note: not-a-queue}
      fewest iterations: {column: best_iterations}
    rows:
      - where: {max_t: 10, max_s: 10, t: 0.45}
        printed: [0.5, 0.1611, 4, 0.1601, 3]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 0.160259, printed_at: {t: 0.44}}
      - where: {max_t: 20, max_s: 20, t: 0.58}
        printed: [0.61, 0.2397, 4, 0.2429, 3]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 0.243406, printed_at: {t: 0.57}}
      - where: {max_t: 50, max_s: 50, t: 0.65}
        printed: [0.75, 0.3621, 5, 0.3821, 3]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 0.383591, printed_at: {t: 0.64}}
      - where: {max_t: 65, max_s: 65, t: 0.72}
        printed: [0.88, 0.4896, 6, 0.5653, 3]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 0.569292, printed_at: {t: 0.71}}
      - where: {max_t: 99, max_s: 99, t: 0.77}
        printed: [0.99, 0.600, 6, 0.7970, 3]
        explained:
          E(W) at the best t: {why: t-too-high, gives: 0.806358, printed_at: {t: 0.76}}
  - name: Table 6.8
    spec: bhattacharja-table-6-8
    columns:
      Lq at the best t: {spec: bhattacharja-weights-gamma, column: not_a_queue_length, converged: converged_queue, note: not-a-queue}
      best t: {spec: bhattacharja-weights-gamma, column: not_a_queue_wait, pick: lowest}
      optimal from: {column: best_range, pick: first}
      optimal to: {column: best_range, pick: last}
      load: {column: load}
    rows:
      - where: {max_t: 10, max_s: 10, t: 0.45}
        printed: [0.0640, 0.45, 0.45, 0.50, 0.5]
        explained:
          Lq at the best t: {why: t-too-high, gives: 0.064103, printed_at: {t: 0.44}}
          best t: {why: t-too-high, gives: 0.44}
          optimal from: {why: t-too-high, gives: 0.44}
          optimal to: {why: t-too-high, gives: 0.49}
      - where: {max_t: 20, max_s: 20, t: 0.58}
        printed: [0.1191, 0.58, 0.55, 0.58, 0.61]
        explained:
          Lq at the best t: {why: t-too-high, gives: 0.119317, printed_at: {t: 0.57}}
          best t: {why: not-lowest, gives: 0.54}
          optimal from: {why: t-too-high, gives: 0.54}
          optimal to: {why: t-too-high, gives: 0.57}
      - where: {max_t: 50, max_s: 50, t: 0.65}
        printed: [0.2302, 0.65, 0.65, 0.66, 0.75]
        explained:
          Lq at the best t: {why: t-too-high, gives: 0.231079, printed_at: {t: 0.64}}
          best t: {why: t-too-high, gives: 0.64}
          optimal from: {why: t-too-high, gives: 0.64}
          optimal to: {why: t-too-high, gives: 0.65}
      - where: {max_t: 65, max_s: 65, t: 0.72}
        printed: [0.3981, 0.72, 0.72, 0.72, 0.88]
        explained:
          Lq at the best t: {why: t-too-high, gives: 0.400910, printed_at: {t: 0.71}}
          best t: {why: t-too-high, gives: 0.71}
          optimal from: {why: t-too-high, gives: 0.71}
          optimal to: {why: t-too-high, gives: 0.71}
      - where: {max_t: 99, max_s: 99, t: 0.77}
        printed: [0.6325, 0.77, 0.77, 0.77, 0.99]
        explained:
          Lq at the best t: {why: t-too-high, gives: 0.639967, printed_at: {t: 0.76}}
          best t: {why: t-too-high, gives: 0.76}
          optimal from: {why: t-too-high, gives: 0.76}
          optimal to: {why: t-too-high, gives: 0.76}
