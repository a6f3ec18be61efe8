"""The moments of the gap between departures, from their generating functions."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.models.single_server import Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.roots import root_between
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution
from queuecli.solvers.closed_forms.simple_waits import load_rounding
from queuecli.solvers.distributions import Formula, Moments


def _idle_series_mg1(queue: Renewal) -> FloatArray:
    """The idle time's generating function, (1 - theta E[S]) / (1 - theta E[gap]), to theta^2."""
    gap = queue.mean_gap
    return series.convolve(np.array([1, -queue.mean_service]), np.array([1, gap, gap**2]))[:3]


def _stage_root(queue: Renewal) -> float:
    """The v in (0, 1) with v + v^2 + ... + v^k = k load."""
    k = queue.arrival.order
    return root_between(
        lambda v: float((v ** np.arange(1, k + 1)).sum()) - k * queue.load, 0.0, 1.0
    )


def _idle_transform(queue: Renewal, s: FloatArray) -> FloatArray:
    """The idle time's generating function at theta = -s."""
    if traits.is_mg1(queue):
        return (1 + s * queue.mean_service) / (1 + s * queue.mean_gap)
    k, v = queue.arrival.order, _stage_root(queue)
    weights, stages_left = (1 - v) * v ** np.arange(k), np.arange(k, 0.0, -1)
    return np.array([v**k + weights @ y**-stages_left for y in 1 + s * queue.mean_gap / k])


def _idle_series_ekm1(queue: Renewal) -> FloatArray:
    """The same for y^(-k) (1 - v) (1 - (yv)^k) / (1 - yv) + v^k, with y = 1 - theta * stage."""
    k = queue.arrival.order
    stage, stages_left = queue.mean_gap / k, np.arange(k, 0, -1)
    v = _stage_root(queue)
    weights = (1 - v) * v ** np.arange(k)
    first = weights @ stages_left * stage
    second = weights @ (stages_left * (stages_left + 1)) * stage**2 / 2
    return np.array([1, first, second])


def mgf(queue: Renewal) -> Distribution:
    """The mean and variance of the gap, from E[exp(theta gap)] expanded to second order.

    That is the idle time's generating function times the service's. See Makino, On a Study of
    Output Distribution, and section 2.2 of Castle, The output of a queue. The variance is a
    difference of two moments, and its error grows with k and with 1 / (1 - load).
    """
    service = queue.mean_service
    idle = _idle_series_mg1(queue) if traits.is_mg1(queue) else _idle_series_ekm1(queue)
    mean = idle[1] + service
    square = 2 * (idle[2] + idle[1] * service) + queue.service.moment(2)
    error = 4 * load_rounding(queue) * (1 + queue.arrival.order)

    def tail(_: FloatArray) -> Estimates:
        raise InputError(
            "the method mgf gives the transform and its moments only. "
            "For --at, use the method transform or integral."
        )

    def transform(s: FloatArray) -> Estimates:
        return Estimates.within(
            _idle_transform(queue, s) * queue.service.transform(s), error + 1e-12
        )

    variance = Estimate(float(square - mean**2), Estimate.within(square, error).error)
    return Formula(tail, Moments.of(Estimate.within(mean, error), variance), laplace=transform)
