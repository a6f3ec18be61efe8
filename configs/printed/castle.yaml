publication: Castle (1972)
citation: P. T. Castle, The output of a queue. MSc thesis, Wollongong University College, 1972.
remarks:
  - The minimum for D/M/1 at lag 1 is a limit, at load 0.
  - The curves for several servers go beyond the thesis, which has one.
garbled:
  - >-
    In (3-3), the second term should read
    $\dfrac{z\omega' - \omega}{(1 - z)\omega\omega'}$.
  - >-
    Makino's formula for $E_k$/M/1, in section 2.2, should read
    $M(\theta) = \dfrac{\mu}{\mu - \theta} \left[ y^{-k} (1 - v) \dfrac{1 - (yv)^k}{1 - yv} + v^k \right]$,
    with $y = 1 - \theta / (k\lambda)$.
  - >-
    In section 4.4.1, the equation for $\theta$ should read
    $\theta \left(1 + \dfrac{\mu}{k\lambda} (1 - \theta)\right)^k = 1$, and the factor $j$ in the
    conditional mean is out of place. (4-5) and (5-11) are right.
  - The first integral in (4-3) should run to $\infty$, as it does in (2-11).
errata:
  last-digit: >-
    The fourth decimal is one unit away from that of the computed minimum. Where it is a 0, the
    print is right to three decimals.
not_errors:
  cut-off: The last digit is cut off, not rounded.
  printed-load: The print is right at the printed load, which is the load of the minimum, rounded.
wording:
  castle-minima: {k=inf: D/M/1}
  castle-curves: {"E_k/M/1, k = ∞": D/M/1, "k = ∞": D/M/1, E_k: Eₖ}
  castle-mg1-curves: {"k = ∞": M/D/1, E_k: Eₖ}
  castle-service-load: {E_3: E₃}
  castle-empty-start: {E_2: E₂}
  castle-servers: {E_2: E₂}
digits:
  # A search finds the load of a minimum, where the curve is flat, to about seven digits.
  castle-minima: {load: 5, covariance: 5}
tables:
  - name: Minima of the autocorrelation
    spec: castle-minima
    columns:
      load: {column: load}
      autocorrelation: {column: autocorr}
    rows:
      - {where: {k: 2, lag: 1}, printed: [0.45, -0.0568]}
      - {where: {k: 3, lag: 1}, printed: [0.41, -0.0992]}
      - {where: {k: 4, lag: 1}, printed: [0.38, -0.1317]}
      - {where: {k: 5, lag: 1}, printed: [0.37, -0.1576]}
      - {where: {k: 6, lag: 1}, printed: [0.35, -0.1789]}
      - where: {k: 7, lag: 1}
        printed: [0.34, -0.1968]
        explained:
          autocorrelation: {why: cut-off, gives: -0.196879}
      - {where: {k: inf, lag: 1}, printed: [0.0, -0.5]}
      - where: {k: 2, lag: 2}
        printed: [0.56, -0.0288]
        explained:
          autocorrelation: {why: last-digit, gives: -0.028747}
      - {where: {k: 3, lag: 2}, printed: [0.55, -0.0456]}
      - {where: {k: 4, lag: 2}, printed: [0.54, -0.0565]}
      - {where: {k: 5, lag: 2}, printed: [0.53, -0.0642]}
      - where: {k: 6, lag: 2}
        printed: [0.53, -0.0700]
        explained:
          autocorrelation: {why: last-digit, gives: -0.069870}
      - {where: {k: 7, lag: 2}, printed: [0.52, -0.0742]}
      - where: {k: inf, lag: 2}
        printed: [0.50, -0.1077]
        explained:
          autocorrelation: {why: printed-load, gives: -0.107755, spec: castle-curves, printed_at: {load: 0.50}}
      - {where: {k: 2, lag: 3}, printed: [0.63, -0.0190]}
      - {where: {k: 3, lag: 3}, printed: [0.62, -0.0291]}
      - {where: {k: 4, lag: 3}, printed: [0.61, -0.0352]}
      - {where: {k: 5, lag: 3}, printed: [0.61, -0.0392]}
      - {where: {k: 6, lag: 3}, printed: [0.61, -0.0422]}
      - {where: {k: 7, lag: 3}, printed: [0.61, -0.0444]}
      - {where: {k: inf, lag: 3}, printed: [0.60, -0.0597]}
      - {where: {k: 2, lag: 4}, printed: [0.67, -0.0142]}
      - {where: {k: 3, lag: 4}, printed: [0.66, -0.0212]}
      - {where: {k: 4, lag: 4}, printed: [0.66, -0.0253]}
      - {where: {k: 5, lag: 4}, printed: [0.66, -0.0280]}
      - where: {k: 6, lag: 4}
        printed: [0.66, -0.0300]
        explained:
          autocorrelation: {why: last-digit, gives: -0.029860}
      - {where: {k: 7, lag: 4}, printed: [0.66, -0.0313]}
      - {where: {k: inf, lag: 4}, printed: [0.66, -0.0407]}
      - {where: {k: 2, lag: 5}, printed: [0.70, -0.0113]}
      - {where: {k: 3, lag: 5}, printed: [0.70, -0.0166]}
      - {where: {k: 4, lag: 5}, printed: [0.70, -0.0196]}
      - {where: {k: 5, lag: 5}, printed: [0.70, -0.0216]}
      - {where: {k: 6, lag: 5}, printed: [0.70, -0.0230]}
      - {where: {k: 7, lag: 5}, printed: [0.70, -0.0240]}
      - {where: {k: inf, lag: 5}, printed: [0.70, -0.0307]}
