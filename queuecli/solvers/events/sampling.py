"""Drawing from a law, with a quicker way for the many values of a measured or counted one."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.laws.base import Law
from queuecli.laws.discrete import Discrete
from queuecli.solvers.events.compiled import compiled

CELLS = 2**14  # a power of two, so that a chance's cell is found without rounding


def sampler(law: Law, random: np.random.Generator) -> Callable[[int], FloatArray]:
    """A function that gives the next so many draws. They are those of `law.sample`."""
    if not isinstance(law, Discrete) or np.all(law.probs == law.probs[0]):
        return partial(law.sample, random)
    values, cdf, guide = _table(law)
    return lambda count: _looked_up(values, cdf, guide, random.random(count))


@lru_cache(maxsize=16)
def _table(law: Discrete) -> tuple[FloatArray, FloatArray, IntArray]:
    """The guide has, for each of the equal cells from 0 to 1, the first value that falls in it."""
    cdf = 1 - law.tail(law.values)
    guide = np.searchsorted(cdf, np.arange(CELLS + 1) / CELLS, side="right")
    return law.values.astype(float), cdf, guide


@compiled
def _looked_up(
    values: FloatArray, cdf: FloatArray, guide: IntArray, chances: FloatArray
) -> FloatArray:
    """Most cells hold a single value, so they need no search."""
    draws = np.empty(chances.size)
    for index, chance in enumerate(chances):
        cell = int(chance * CELLS)
        low, high = guide[cell], guide[cell + 1]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if cdf[middle] <= chance else (low, middle)
        draws[index] = values[low]
    return draws
