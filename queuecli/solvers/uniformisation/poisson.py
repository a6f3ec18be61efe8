"""The chances of so many ticks of a Poisson clock, and integrals of sums that they weight."""

import math
from functools import lru_cache

import numpy as np

from queuecli.arrays import FloatArray


def fewest_ticks(mean: float) -> int:
    """Fewer have a chance below 1e-17."""
    return max(int(mean - 9 * math.sqrt(mean)), 0)


def most_ticks(mean: float) -> int:
    """More have a chance below 1e-17."""
    return int(mean + 9 * math.sqrt(mean)) + 16


def tick_chances(means: FloatArray, first: int, stop: int) -> FloatArray:
    """A row for each mean: the chances of first, ..., stop - 1 ticks, which must hold them all.

    Each is found from its ratio to the first, as the usual formula loses digits at a large mean.
    """
    ticks, scale = np.arange(first + 1, stop), max(float(means.max()), 1.0)
    logs = np.outer(np.log(np.maximum(means / scale, 1e-300)), np.arange(stop - first))
    logs[:, 1:] -= np.cumsum(np.log(ticks / scale))
    logs -= logs.max(axis=1, keepdims=True)
    chances = np.exp(np.maximum(logs, -100.0))  # smaller ones would only slow the arithmetic
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))


def fewer_than(means: FloatArray, count: int) -> FloatArray:
    """A row for each mean: the chances of fewer than 0, 1, ..., count - 1 ticks."""
    first, stop = fewest_ticks(means.min()), most_ticks(means.max())
    found = np.zeros((means.size, count))
    if first + 1 < count:
        sums = tick_chances(means, first, stop).cumsum(axis=1)
        found[:, first + 1 : stop + 1] = sums[:, : count - first - 1]
        found[:, stop + 1 :] = 1.0
    return found


@lru_cache(maxsize=64)
def _gauss(count: int) -> tuple[FloatArray, FloatArray]:
    from scipy.special import roots_legendre

    points, weights = roots_legendre(count)
    return (points + 1) / 2, weights / 2


def quadrature(start: float, end: float, rate: float) -> list[tuple[FloatArray, FloatArray]]:
    """Gauss's points and weights, in panels, for a function driven by clocks of this total rate.

    With n points and m ticks in a panel, the error is about exp(-2 n^2 / m).
    """
    panels = math.ceil(rate * (end - start) / 600) or 1
    width = (end - start) / panels
    points, weights = _gauss(4 * math.ceil(math.sqrt(rate * width)) + 4)
    return [(start + width * (panel + points), width * weights) for panel in range(panels)]
