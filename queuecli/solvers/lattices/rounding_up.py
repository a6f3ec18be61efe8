"""Kimura's way to put a queue on a lattice, which section 6.1 of Bhattacharja's thesis describes.

The mass at i steps is F(i step) - F((i - 1) step), so every time is rounded up. That adds about
half a step to the mean of each continuous law, which matters most in heavy traffic.
"""

import math
from dataclasses import replace

import numpy as np

from queuecli import limits
from queuecli.laws.base import Law
from queuecli.laws.discrete import Discrete
from queuecli.models.single_server import Independent

LEFT_OVER = 1e-14  # the mass beyond the last point, which that point takes


def rounded_up(queue: Independent, step: float) -> Independent:
    types = tuple(
        t._replace(
            arrival=_cdf_differences(t.arrival, step), service=_cdf_differences(t.service, step)
        )
        for t in queue.types
    )
    return replace(queue, types=types, chain=None)


def _cdf_differences(law: Law, step: float) -> Discrete:
    steps = law.reach(LEFT_OVER) / step
    limits.LATTICE.check(steps)
    points = step * np.arange(math.ceil(steps) + 1)
    tails = np.r_[1.0, law.tail(points[:-1]), 0.0]
    return Discrete.of(points, np.maximum(-np.diff(tails), 0.0))
