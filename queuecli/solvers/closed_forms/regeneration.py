"""Mean busy periods from the chance of not waiting: every such customer opens one."""

from collections.abc import Callable

import numpy as np

from queuecli.models.single_server import OneType
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import BusyMeans, Waits


def means(waits_of: Callable[[OneType], Waits], queue: OneType) -> BusyMeans:
    """With p = P(W = 0), a period serves 1 / p customers and lasts E[service] / p.

    The idle period after it lasts (E[gap] - E[service]) / p. Both are Wald's identity; see Feller,
    An Introduction to Probability Theory and its Applications, volume 2. In heavy traffic p is a
    small difference, and the error of P(W > 0) is magnified by 1 / p.
    """
    waiting = waits_of(queue).wait.positive()
    no_wait = np.array([1 - waiting.value])
    busy = Estimates.within(queue.mean_service / no_wait, (waiting.error + 1e-15) / no_wait)
    return BusyMeans.of_types(no_wait, busy, queue.drift / no_wait, 1 / no_wait)
