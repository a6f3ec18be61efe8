"""Departure autocorrelation of E_k/M/1 and D/M/1 by Castle's own recurrences (section 5.1).

They give the mean idle time of a queue started empty, from which its limit is subtracted. That
cancels, so a running bound on the rounding decides whether the answer may be given.
"""

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray
from queuecli.errors import ConvergenceError
from queuecli.models.single_server import Renewal
from queuecli.numerics.estimates import Estimates
from queuecli.solvers import traits
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.closed_forms.spitzer import from_log_excess

FEWEST_DIGITS = 6
MOST_STAGES = 5000


def _erlang_idle(k: int, load: float, most: int) -> tuple[FloatArray, FloatArray]:
    """(5-6) to (5-11), with a_nj held times (j - 1)! so that no factorial overflows."""
    from scipy.special import gammaln

    def log_binomial(top: FloatArray, bottom: FloatArray) -> FloatArray:
        return np.asarray(gammaln(top + 1) - gammaln(bottom + 1) - gammaln(top - bottom + 1))

    rate, stages, terms = k * load + 1, np.arange(1.0, k + 1), np.arange(1.0, most + 1)
    log_a = k * np.log(k * load / rate)
    # (5-8), whose inner sum over i is a binomial coefficient, and (5-9)
    for_a = np.exp(log_a + log_binomial(terms + k - 1, terms) - terms * np.log(rate))
    for_b = np.exp(
        log_a + log_binomial(stages[:, None] + terms - 2, terms - 1) - terms * np.log(rate)
    )
    areas = np.exp(log_a + (stages - 1) * np.log(rate) - stages * np.log(k * load))
    a, b, idle = np.ones(1), np.ones(k), np.empty(most)
    for n in range(1, most + 1):
        empty, idle[n - 1] = b @ areas, (b * stages) @ areas / (k * load)
        b = empty + np.cumsum(for_b[:, :n] @ a)[::-1]
        carried = np.append(np.convolve(a[::-1], for_a[:n])[:n][::-1], 0.0)
        a = np.r_[empty, np.exp(log_a) * a] + carried
    growth = 8 + abs(log_a) + k * abs(np.log(rate)) + gammaln(k + terms)
    return idle, EPSILON * terms * growth * (idle + 1)


def _constant_idle(load: float, most: int, sign: float = -1.0) -> FloatArray:
    """(5-17) to (5-20). With `sign` +1 every difference is a sum, which bounds the terms."""
    gap, a, idle = 1 / load, np.ones(1), np.empty(most)
    decay = np.exp(-gap)
    for n in range(1, most + 1):
        powers = np.arange(n + 1.0)
        ends = ((n - 1) * gap) ** powers + sign * decay * (n * gap) ** powers
        integrals = ends.copy()
        for i in range(1, n + 1):
            integrals[i] += i * integrals[i - 1]
        idle[n - 1] = a @ (n * gap * integrals[:-1] + sign * integrals[1:])
        higher = decay * a / powers[1:]
        a = np.r_[a @ integrals[:-1] + sign * higher @ (n * gap) ** powers[1:], higher]
    return idle


def recurrence(queue: Renewal, lags: IntArray) -> Autocorrelation:
    """E_k/M/1 and D/M/1: the covariance at lag n is in proportion to E[idle_n] - E[idle].

    Here idle_n is the idle time before customer n of a queue that starts empty. See (5-5) to (5-20)
    of Castle, The output of a queue. The difference cancels at light loads and long lags, and with
    fewer than FEWEST_DIGITS left the answer is refused.
    """
    k, load, most = traits.erlang_stages(queue.arrival), queue.load, int(lags.max())
    assert k is not None
    if MOST_STAGES < k < np.inf:
        raise ConvergenceError(f"the recurrences take k up to {MOST_STAGES:,}. Leave out --method.")
    with np.errstate(all="ignore"):
        if k == np.inf:
            idle = _constant_idle(load, most)
            rounding = 4 * EPSILON * _constant_idle(load, most, sign=1.0)
        else:
            idle, rounding = _erlang_idle(int(k), load, most)
        excess = (idle + 1 - 1 / load)[lags - 1]
        relative = (rounding[lags - 1] + 2 * EPSILON / load) / excess
    is_sure = (relative > 0) & (relative < 10.0**-FEWEST_DIGITS)
    if not is_sure.all():
        raise ConvergenceError(
            f"at load {load:.4g} and lag {lags[~is_sure][0]}, cancellation leaves the recurrences "
            f"fewer than {FEWEST_DIGITS} sure digits. Leave out --method for the stable form."
        )
    (values, errors), variance = from_log_excess(
        k, np.array([load]), np.log(excess)[None], relative[None]
    )
    scaled = float(np.ravel(variance)[0]) * queue.mean_service**2
    return Autocorrelation(Estimates(values[0], errors[0]), scaled)
