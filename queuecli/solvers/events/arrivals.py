"""Drawing the gaps between arrivals, independent or modulated, a block at a time."""

from collections.abc import Callable

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.laws.modulated import MarkovArrivals
from queuecli.solvers.events.compiled import compiled
from queuecli.solvers.events.sampling import sampler

FEWEST_MOVES = 256  # to draw for at once


def gap_source(
    arrival: Law | MarkovArrivals, random: np.random.Generator
) -> Callable[[int], FloatArray]:
    """A function that gives the next so many gaps, as they follow a typical arrival."""
    if isinstance(arrival, MarkovArrivals):
        return _ModulatedGaps(arrival, random).draw
    return sampler(arrival, random)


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
        # For the moves to come: an exponential and a uniform number each.
        self._stays: FloatArray = np.zeros(0)
        self._chances: FloatArray = np.zeros(0)

    def draw(self, count: int) -> FloatArray:
        gaps, filled = np.zeros(count), 0
        while filled < count:
            if not self._stays.size:
                moves = max(count, FEWEST_MOVES)
                self._stays = self._random.standard_exponential(moves)
                self._chances = self._random.random(moves)
            self._phase, ended, used = _walk(
                self._mean_stays,
                self._thresholds,
                self._phase,
                self._stays,
                self._chances,
                gaps[filled:],
            )
            filled += ended
            self._stays, self._chances = self._stays[used:], self._chances[used:]
        return gaps


@compiled
def _walk(
    mean_stays: FloatArray,
    thresholds: FloatArray,
    phase: int,
    stays: FloatArray,
    chances: FloatArray,
    gaps: FloatArray,
) -> tuple[int, int, int]:
    """Follow the hidden chain until `gaps` is filled, or the random numbers run out. Returns the
    phase that it ends in, the gaps that it ended, and the moves that it made."""
    order, filled, used = mean_stays.size, 0, 0
    while filled < gaps.size and used < stays.size:
        gaps[filled] += mean_stays[phase] * stays[used]
        move = 0
        while thresholds[phase, move] <= chances[used]:
            move += 1
        used += 1
        if move < order:
            phase = move
            filled += 1
        else:
            phase = move - order
    return phase, filled, used
