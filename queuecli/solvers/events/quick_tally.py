"""A tally in one compiled pass. NumPy's several passes take longer than the event loop does."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.solvers.events.compiled import compiled
from queuecli.solvers.simulation.samples import Tally

# A double's leading bits are its logarithm, with 2^10 steps to each doubling.
_TRAILING_BITS = 42
FEW_POINTS = 32  # for more, it is quicker to sort the times than to pass over them for each


class QuickTally(Tally):
    """Its histogram has the tally's `scale` in the middle."""

    def add(self, times: FloatArray) -> None:
        if self.points.size > FEW_POINTS:
            super().add(times)
        else:
            _add(times, self.scale, self.tie, self.sums, self.counts, self.totals)
            _count(times, self.points.astype(float), self.tie, self.beyond, self.equal)


@compiled
def _count(
    times: FloatArray, points: FloatArray, tie: float, beyond: FloatArray, equal: FloatArray
) -> None:
    for place, point in enumerate(points):
        above = not_below = 0
        for index in range(times.size):
            above += 1 if times[index] > point + tie else 0
            not_below += 1 if times[index] >= point - tie else 0
        beyond[place] += above
        equal[place] += not_below - above


@compiled
def _add(
    times: FloatArray,
    scale: float,
    tie: float,
    sums: FloatArray,
    counts: FloatArray,
    totals: FloatArray,
) -> None:
    lowest = (np.float64(scale).view(np.int64) >> _TRAILING_BITS) - counts.size // 2
    positive, total, squares = 0, 0.0, 0.0
    for time in times:
        positive += 1 if time > 0 else 0
        total += time
        squares += time * time
        if counts.size:
            logarithm = np.float64(time + 0.5 * tie).view(np.int64) >> _TRAILING_BITS
            place = min(max(int(logarithm - lowest), 0), counts.size - 1)
            counts[place] += 1
            totals[place] += time
    sums += np.array([times.size, positive, total, squares])
