"""Departure autocorrelation of GI/M/1 by Daley's (3-1), in a form with positive terms only.

For a queue started empty, E(gap_n) - 1/lambda = E w_n - E w_(n-1), which by Spitzer's identity is
D_n = sum_(j<n) (n - j) P(j) / n, where P(j) is the chance of j Poisson events in n gaps.
"""

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray
from queuecli.errors import ConvergenceError
from queuecli.models.single_server import Renewal
from queuecli.numerics.estimates import Estimates
from queuecli.solvers import traits
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.closed_forms.simple_waits import gim1_root, root_error


def minus_log_root(k: float, loads: FloatArray) -> FloatArray:
    """-log(theta) of (4-5) or (4-7). Newton's method falls to it monotonically from above."""
    y = 1 / loads if k == np.inf else k * np.log1p(1 / (k * loads))
    # Since 1 - exp(-y) <= 2 y / (2 + y), this is above it too, and far closer in heavy traffic.
    y = np.minimum(y, 2 * (1 - loads) / loads)
    for _ in range(200):
        rest = -np.expm1(-y) / loads
        if k == np.inf:
            image, damping = rest, np.ones_like(rest)
        else:
            image, damping = k * np.log1p(rest / k), 1 + rest / k
        step = (y - image) / (1 - np.exp(-y) / (loads * damping))
        y = y - step
        if np.all(np.abs(step) <= 1e-9 * y):
            break
    return y


def from_log_excess(
    k: float, loads: FloatArray, log_excess: FloatArray, relative: FloatArray
) -> Autocorrelation:
    """(5-5) from log D_n, with a row for each load and service of mean 1."""
    y = minus_log_root(k, loads)
    rest = -np.expm1(-y)
    # 1 - root / load, in whichever form does not cancel.
    shortfall = np.where(y > 1, 1 - np.exp(-y) / loads, (rest - (1 - loads)) / loads)
    variance = 1 / (k * loads**2) + 2 * shortfall / rest
    factor = -shortfall / variance if k != 1 else np.zeros_like(loads)
    correlations = factor[:, None] * np.exp(log_excess + y[:, None])
    relative = relative + (40 * EPSILON * (y + 1 / (1 - loads)))[:, None]
    correlations += 0.0  # turns -0.0 into 0.0
    return Autocorrelation(Estimates.within(correlations, relative), variance)


def erlang_over_loads(queue: Renewal, lags: IntArray, loads: FloatArray) -> Autocorrelation:
    """E_k/M/1 and D/M/1, where P(j) is negative binomial or Poisson, for many loads at once."""
    k = traits.erlang_stages(queue.arrival)
    assert k is not None
    log_excess, sizes = np.empty((2, loads.size, lags.size))
    log_none = -1 / loads if k == np.inf else -k * np.log1p(1 / (k * loads))
    mean = 1 / (loads + 1 / k)
    log_mean = np.log(mean)
    for column, n in enumerate(lags.tolist()):
        # P(j) / P(j - 1) = mean * ratios[j - 1]; the sum runs down from its largest term.
        j = np.arange(1.0, n)
        ratios = (n + (j - 1) / k) / j
        falling = np.cumprod(1 / (mean[:, None] * ratios[::-1]), axis=1)
        total = (1 + falling @ (j + 1)) / n
        logs = np.log(ratios).sum()
        log_excess[:, column] = n * log_none + (n - 1) * log_mean + logs + np.log(total)
        sizes[:, column] = n * (np.abs(log_none) + np.abs(log_mean) + 2) + logs
    correlations, variance = from_log_excess(k, loads, log_excess, 8 * EPSILON * sizes)
    return Autocorrelation(correlations, variance * queue.mean_service**2)


def spitzer(queue: Renewal, lags: IntArray) -> Autocorrelation:
    """Cov(gap_0, gap_n) = (1 / lambda - 1 / (mu root)) D_n / mu, with `root` that of GI/M/1.

    P(j) for n gaps is the n-fold convolution of P(j) for one. See Daley, Correlation Structure of
    the Output Process of Some Single Server Queuing Systems; it is (3-1) in Castle, The output of a
    queue. The first factor cancels when the gaps are nearly exponential, and at a very light load
    the root underflows.
    """
    if traits.is_ekm1(queue):
        (values, errors), variances = erlang_over_loads(queue, lags, np.array([queue.load]))
        return Autocorrelation(Estimates(values[0], errors[0]), float(np.ravel(variances)[0]))
    service, most = queue.mean_service, int(lags.max())
    root, rest = gim1_root(queue.arrival, 1 / service)
    one_gap, _ = queue.arrival.poisson_counts(1 / service, most)
    excess, counts = np.zeros(most + 1), one_gap
    for n in range(1, most + 1):
        excess[n] = counts[:n] @ np.arange(n, 0, -1) / n
        counts = np.convolve(counts, one_gap)[:most]
    if root < 1e-280:
        raise ConvergenceError("the load is so light that the root underflows.")
    shortfall = 1 - root / queue.load
    variance = queue.gap_variance + 2 * shortfall * service**2 / rest
    scale = excess[lags] / root * service**2 / variance
    error = root_error(queue, root) * (1 - queue.load) + 1e-12 * abs(shortfall) * (1 + lags)
    return Autocorrelation(Estimates(-shortfall * scale, 4 * error * scale / rest), variance)
