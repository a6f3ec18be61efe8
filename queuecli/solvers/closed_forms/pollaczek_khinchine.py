"""M/G/1, and M/D/1 by a series of positive terms."""

from dataclasses import replace
from functools import partial

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray, NumberArray
from queuecli.models.single_server import Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.roots import positive_root
from queuecli.solvers.answers import Waits
from queuecli.solvers.closed_forms.simple_waits import load_rounding, poisson_idle
from queuecli.solvers.distributions import Formula, Moments
from queuecli.solvers.transforms.from_wait import from_phases, from_transform


def wait_moments(queue: Renewal) -> Moments:
    """E[W] = E[S^2] / (2d) and Var(W) = E[W]^2 + E[S^3] / (3d), with d the drift."""
    mean = queue.service.moment(2) / (2 * queue.drift)
    variance = mean**2 + queue.service.moment(3) / (3 * queue.drift)
    error = load_rounding(queue)
    return Moments.of(Estimate.within(mean, error), Estimate.within(variance, 2 * error))


def wait_transform(queue: Renewal, s: FloatArray) -> Estimates:
    """The formula of `mg1`."""
    ascent = queue.service.complement(s) / (s * queue.mean_gap)
    return Estimates.within((1 - queue.load) / (1 - ascent), 2 * load_rounding(queue))


def mg1(queue: Renewal) -> Waits:
    """The Pollaczek-Khinchine formula. With B the transform of a service,

        E[exp(-sW)] = (1 - load) / (1 - lambda (1 - B(s)) / s).

    For the means see Huang, Advanced Queueing Theory; they are good to rounding. A phase-type
    service gives a phase-type wait. For any other the tail is found by inversion, with an absolute
    error near 1e-10, and the grid takes over where that is too rough.
    """
    service, error, idle = queue.service, load_rounding(queue), poisson_idle(queue)
    if 0 < service.order <= limits.PHASES.most:
        alpha, generator = service.phases
        ascent = np.linalg.solve(-generator.T, alpha) / queue.mean_gap
        waits = from_phases(queue, ascent, error * service.order)
        return replace(waits, idle=idle, idle_transform=idle.phases.tail_transform)

    def tail_transform(s: NumberArray) -> NumberArray:
        ascent = service.complement(s) / (s * queue.mean_gap)
        return np.asarray((queue.load - ascent) / (s * (1 - ascent)))

    positive = Estimate.within(queue.load)
    wait, sojourn = from_transform(queue, tail_transform, positive, wait_moments(queue), error / 4)
    return Waits(wait, sojourn, idle, idle.phases.tail_transform)


def length_tails(queue: Renewal, count: int) -> FloatArray:
    """P(N > n) for n < count, by a recursion of positive terms.

    N counts the arrivals during a geometric number of residual services, and one whole service.
    """
    from scipy.special import gammainc

    service, rate = queue.service, 1 / queue.mean_gap
    _, more = service.poisson_counts(rate, count + 1)
    # E[(arrivals in a service - count - 1)^+] closes the sums of `more` beyond its end.
    values, weights = service.nodes(np.arange(0, np.sqrt(count) + 10, 0.2) ** 2 / rate)
    means = rate * values
    excess = means * gammainc(count + 1, means) - (count + 1) * gammainc(count + 2, means)
    beyond = excess @ weights
    ascent_tail = series.tail_sums(more) + max(beyond, 0.0)
    return series.renewal_sums(ascent_tail + (1 - queue.load) * more, more)[:count]


def md1(queue: Renewal) -> Waits:
    """M/D/1, from the law of the number queued.

    The wait exceeds x when those queued, and the Poisson arrivals of the rest of the service period
    that x falls in, number more than the whole periods in x. Unlike the alternating series (2-26)
    of Castle, The output of a queue, nothing cancels, so far tails keep about eleven digits.
    """
    from scipy.special import gammainc, gammaln, xlogy

    period, load, error = queue.mean_service, queue.load, load_rounding(queue)
    # Past this many, the tail of the number queued is geometric to rounding.
    known = 120 if load > 0.3 else 700
    queued = length_tails(queue, known + 1)[1:]
    decay = positive_root(lambda rate: load * np.expm1(rate) / rate - 1, 1.0)
    events = np.arange(100)

    def tail(x: FloatArray) -> Estimates:
        fraction, periods = np.modf(np.minimum(x / period, 1e15))
        mean = load * (1 - fraction[:, None])
        poisson = np.exp(xlogy(events, mean) - mean - gammaln(events + 1))
        short = (periods[:, None] - events).astype(np.int64)
        beyond = np.maximum(short - (known - 1), 0)
        more = queued[np.clip(short, 0, known - 1)] * np.exp(-decay * beyond)
        with_queue = np.where(short >= 0, poisson * more, 0.0).sum(axis=1)
        values = with_queue + gammainc(periods + 1, mean[:, 0])  # or arrivals alone are enough
        return Estimates.within(values, (error + 1e-14) * (10 - 4 * np.log(values + 1e-300)))

    def sojourn_tail(x: FloatArray) -> Estimates:
        values, errors = tail(np.maximum(x - period, 0.0))
        return Estimates(np.where(x < period * (1 - 1e-12), 1.0, values), errors)

    moments, idle = wait_moments(queue), poisson_idle(queue)
    sojourn = Formula(sojourn_tail, moments.plus(period, 0.0), [(1 - load, queue.service)])
    wait = Formula(tail, moments, laplace=partial(wait_transform, queue))
    return Waits(wait, sojourn, idle, idle.phases.tail_transform)
