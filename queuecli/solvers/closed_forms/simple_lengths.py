"""The number in the system, as tails P(N > n).

An arrival finds more than n when a wait outlasts n gaps. Over time, P(N > 0) is the load, and
N > n when a wait outlasts a residual gap and n - 1 whole ones.
"""

import numpy as np

from queuecli.models.single_server import OneType, Renewal
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import SeenBy, Waits
from queuecli.solvers.closed_forms import moving_average, pollaczek_khinchine, simple_waits


def _geometric(
    queue: OneType, waits: Waits, ratio: float, seen_by: SeenBy, count: int
) -> Estimates:
    """Exponential service: as many crossings go up as down, so time lags arrivals by one."""
    positive = waits.wait.positive()
    tails = positive.value * ratio ** np.arange(count)
    if seen_by == "time":
        tails = queue.load * np.r_[1.0, tails[:-1]]
    relative = simple_waits.root_error(queue, ratio) * (1 + np.arange(count) * (1 - ratio))
    return Estimates.within(tails, relative)


def gim1(queue: Renewal, seen_by: SeenBy, count: int) -> Estimates:
    """An arrival finds more than n with probability beta^(n+1), where beta = A(mu (1 - beta)).

    A is the transform of a gap. See Huang, Advanced Queueing Theory. The root's error grows like 1
    / (1 - load), and that of a tail with n as well.
    """
    waits = simple_waits.gim1(queue)
    return _geometric(queue, waits, waits.wait.positive().value, seen_by, count)


def mm1(queue: Renewal, seen_by: SeenBy, count: int) -> Estimates:
    """P(N > n) = load^(n+1), for arrivals and over time alike. Good to rounding.

    See Huang, Advanced Queueing Theory, of whose G/M/1 queue this is a case.
    """
    return _geometric(queue, simple_waits.mm1(queue), queue.load, seen_by, count)


def finch_pearce(queue: OneType, seen_by: SeenBy, count: int) -> Estimates:
    """An arrival finds more than n with probability Q_0 T^n.

    `moving_average.finch_pearce` has the equations, their source and their accuracy.
    """
    waits = moving_average.finch_pearce(queue)
    return _geometric(queue, waits, waits.columns["T"], seen_by, count)


def mg1(queue: Renewal, seen_by: SeenBy, count: int) -> Estimates:
    """Poisson arrivals see the time average, E[z^N] = E[exp(-lambda (1 - z) sojourn)].

    This is Pollaczek and Khinchine's formula, summed by `length_tails`. Tails keep about ten digits
    down to 1e-20, below which the quadrature of the service does not reach.
    """
    tails = pollaczek_khinchine.length_tails(queue, count)
    relative, floor = 1e-12 * (10 + np.arange(count)), 1e-20 / (1 - queue.load)
    return Estimates(tails, relative * tails + floor)
