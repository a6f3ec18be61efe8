"""The moments of the gap between departures, from their generating functions."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.models.single_server import (
    Renewal,
)
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.roots import root_between
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution
from queuecli.solvers.closed_forms.simple_waits import load_rounding
from queuecli.solvers.distributions import (
    Formula,
    Moments,
)


def mgf(queue: Renewal) -> Distribution:
    """Makino's moment generating functions, expanded to second order."""
    service, gap, load = queue.mean_service, queue.mean_gap, queue.load
    if traits.is_mg1(queue):
        idle = series.convolve(np.array([1, -service]), np.array([1, gap, gap**2]))[:3]
    else:
        k = queue.arrival.order
        stage, left = gap / k, np.arange(k, 0, -1)
        v = root_between(lambda v: float((v ** np.arange(1, k + 1)).sum()) - k * load, 0.0, 1.0)
        # y^(-k) (1 - v) (1 - (yv)^k) / (1 - yv) + v^k, term by term, with y = 1 - theta * stage
        weights = (1 - v) * v ** np.arange(k)
        idle = np.array([1, weights @ left * stage, weights @ (left * (left + 1)) * stage**2 / 2])
    mean = idle[1] + service
    square = 2 * (idle[2] + idle[1] * service) + queue.service.moment(2)
    error = 4 * load_rounding(queue) * (1 + queue.arrival.order)

    def tail(_: FloatArray) -> Estimates:
        raise InputError("the method mgf gives moments only. For --at, use transform or integral.")

    variance = Estimate(float(square - mean**2), Estimate.within(square, error).error)
    return Formula(tail, Moments.of(Estimate.within(mean, error), variance))
