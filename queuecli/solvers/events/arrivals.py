"""Drawing the gaps between arrivals, independent or modulated, a block at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.laws.modulated import MarkovArrivals
from queuecli.solvers.events.compiled import compiled


def gap_source(
    arrival: Law | MarkovArrivals, random: np.random.Generator
) -> Callable[[int], FloatArray]:
    """A function that gives the next so many gaps, as they follow a typical arrival."""
    if isinstance(arrival, MarkovArrivals):
        return _ModulatedGaps(arrival, random).draw
    return partial(arrival.sample, random)


@compiled
def arrival_times(gaps: FloatArray, step: float) -> FloatArray:
    """The running sums of the gaps. If they are all multiples of a `step` above 0, so are the sums,
    with no rounding built up."""
    times, now = np.empty(gaps.size), 0.0
    for customer, gap in enumerate(gaps):
        now += gap
        if step > 0:
            now = step * np.rint(now / step)
        times[customer] = now
    return times


class _ModulatedGaps:
    def __init__(self, arrival: MarkovArrivals, random: np.random.Generator) -> None:
        silent = arrival.d0 - np.diag(np.diag(arrival.d0))
        # The arrivals come first, since they are mostly the likelier moves.
        summed = np.cumsum(np.hstack([arrival.d1, silent]), axis=1, dtype=float)
        self._mean_stays, self._thresholds = 1 / summed[:, -1], summed / summed[:, -1:]
        shares = np.maximum(arrival.one_gap.alpha, 0.0)
        self._phase = int(random.choice(arrival.order, p=shares / shares.sum()))
        self._random = random

    def draw(self, count: int) -> FloatArray:
        gaps = np.zeros(count)
        self._phase = _walk(self._mean_stays, self._thresholds, self._phase, self._random, gaps)
        return gaps


@compiled
def _walk(
    mean_stays: FloatArray,
    thresholds: FloatArray,
    phase: int,
    random: np.random.Generator,
    gaps: FloatArray,
) -> int:
    """Follow the hidden chain until `gaps` is filled, and return the phase that it ends in."""
    order, filled = mean_stays.size, 0
    while filled < gaps.size:
        gaps[filled] += mean_stays[phase] * random.standard_exponential()
        chance, move = random.random(), 0
        while thresholds[phase, move] <= chance:
            move += 1
        if move < order:
            phase = move
            filled += 1
        else:
            phase = move - order
    return phase
