publication: Jeffcoat
citation: Colin E. Jeffcoat, Some Related Queueing Models with Dependent Service and Inter-arrival times. Dissertation.
remarks:
  - >-
    Most fractions of the forward example are illegible in our copy. We recovered its parameters
    from the printed poles and zeros, so those five matches are no independent check.
  - >-
    By (4.12), a busy period of type $i$ has the mean
    $m_i = \dfrac{a}{a - b} b_i - \sum_k H'_k B_i(\mu_k)$. With weights that are 11/12 of ours, it
    gives 2.7247, 0.9848 and 5.1735. That explains the printed 0.98 and 5.17. It brings the first
    most of the way from 2.7603, but to 2.72 and not to the printed 2.73. The weights as printed,
    to two decimals, also give 2.72.
  - >-
    The "probability that the server is free", 0.19, is what an arrival sees. The fraction of time
    that it is free is $1 - b/a = 0.2143$.
notes:
  recovered: >-
    No independent check: we recovered the example's parameters from these printed numbers.
errata:
  eleven-twelfths: >-
    To their two decimals, the printed weights are 11/12 of the solution of (4.11). We do not know
    why.
  from-weights: The print follows from the printed weights.
  nearly-from-weights: >-
    The printed weights give 2.72, and so explain most of the difference, but not the last digit.
  from-means: The print is the weighted sum of the three printed means.
not_errors:
  cut-off: The last digit is cut off, not rounded.
tables:
  - name: Forward example
    spec: jeffcoat-forward-roots
    columns:
      value: {column: value, note: recovered}
    rows:
      - {label: first pole, where: {quantity: pole, index: 1}, printed: [2]}
      - {label: second pole, where: {quantity: pole, index: 2}, printed: [3]}
      - {label: third pole, where: {quantity: pole, index: 3}, printed: [4]}
      - {label: first zero above 0, where: {quantity: zero, index: 2}, printed: [2.76]}
      - {label: second zero above 0, where: {quantity: zero, index: 3}, printed: [4.60]}
  - name: Backward example, Procedure B
    spec: jeffcoat-backward-roots
    columns:
      value: {column: value}
    rows:
      - {label: mean gap a, where: {quantity: mean_gap, index: all}, printed: [7/12]}
      - {label: mean service b, where: {quantity: mean_service, index: all}, printed: [11/24]}
      - {label: slope a/(a - b), where: {quantity: slope}, printed: [14/3]}
      - {label: root 2, where: {quantity: zero, index: 2}, printed: [1.343]}
      - {label: root 3, where: {quantity: zero, index: 3}, printed: [2.894]}
      - label: weight H'1
        where: {quantity: weight, index: 1}
        printed: [-0.73]
        explained:
          value: {why: eleven-twelfths, gives: -0.79818501}
      - label: weight H'2
        where: {quantity: weight, index: 2}
        printed: [0.22]
        explained:
          value: {why: eleven-twelfths, gives: 0.23719398}
      - label: weight H'3
        where: {quantity: weight, index: 3}
        printed: [0.51]
        explained:
          value: {why: eleven-twelfths, gives: 0.56099103}
  - name: Backward example, busy periods
    spec: jeffcoat-backward-busy
    columns:
      mean busy period: {column: mean_busy}
      tau: {column: prob_no_wait}
      gamma: {column: start_prob}
    rows:
      - where: {type: 1}
        printed: [2.73, 0.068, 0.36]
        explained:
          mean busy period: {why: nearly-from-weights, gives: 2.76032322}
          tau: {why: cut-off, gives: 0.0688249176}
      - where: {type: 2}
        printed: [0.98, 0.090, 0.47]
        explained:
          mean busy period: {why: from-weights, gives: 1.00367175}
      - where: {type: 3}
        printed: [5.17, 0.034, 0.18]
        explained:
          mean busy period: {why: from-weights, gives: 5.21952197}
      - where: {type: all}
        printed: [2.37, 0.19, none]
        explained:
          mean busy period: {why: from-means, gives: 2.3800533289}
