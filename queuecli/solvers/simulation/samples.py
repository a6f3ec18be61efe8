"""The law of a simulated or recorded time, in memory that does not grow with the sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.simulation.replications import frequencies, jackknife

# A double's leading bits are its logarithm: 2^10 bins to each doubling, over 48 doublings.
_SHIFT = 42
_BINS = 48 << 10


class Tally:
    """Sums for the moments, counts beyond given points, and a histogram for the quantiles."""

    def __init__(self, scale: float, points: FloatArray, tie: float, quantiles: bool) -> None:
        self.scale, self.points, self.tie = scale, np.unique(points), tie
        self.sums = np.zeros(4)  # count, count above 0, total, total of squares
        self.beyond, self.equal = np.zeros((2, self.points.size))
        self._lowest = int(np.float64(scale * 2.0**-24).view(np.int64)) >> _SHIFT
        self.counts, self.totals = np.zeros((2, _BINS if quantiles else 0))

    def add(self, times: FloatArray) -> None:
        self.sums += np.array([times.size, np.count_nonzero(times > 0), times.sum(), times @ times])
        if self.points.size:
            ordered = np.sort(times)
            up_to = np.searchsorted(ordered, self.points + self.tie, side="right")
            self.beyond += times.size - up_to
            self.equal += up_to - np.searchsorted(ordered, self.points - self.tie)
        if self.counts.size:
            bins = (times + 0.5 * self.tie).view(np.int64) >> _SHIFT
            bins -= self._lowest
            np.clip(bins, 0, _BINS - 1, out=bins)
            np.add.at(self.counts, bins, 1.0)
            np.add.at(self.totals, bins, times)


@dataclass
class Sampled(Distribution):
    """One tally for each replication. `clump` is the share of the sample in one excursion."""

    tallies: Sequence[Tally]
    clump: float

    @cached_property
    def _sums(self) -> FloatArray:
        return np.array([tally.sums for tally in self.tallies])

    @cached_property
    def _moments(self) -> Estimates:
        def moments(total: FloatArray) -> FloatArray:
            mean = total[2] / total[0]
            return np.array([mean, max(total[3] / total[0] - mean**2, 0.0)])

        return jackknife(self._sums, moments)

    def mean(self) -> Estimate:
        if not self._sums[:, 1].any():
            # Nothing above 0 was seen, so the spread is 0; three clumps may have been missed.
            return Estimate(0.0, 3 * self.clump * self.tallies[0].scale)
        return self._moments.at(0)

    def variance(self) -> Estimate:
        return self._moments.at(1)

    def positive(self) -> Estimate:
        return frequencies(self._sums[:, 1:2], self._sums[:, 0], self.clump).at(0)

    def tail(self, x: FloatArray) -> Estimates:
        where = np.searchsorted(self.tallies[0].points, x)
        counts = np.array([tally.beyond[where] for tally in self.tallies])
        return frequencies(counts, self._sums[:, 0], self.clump)

    def at_least(self, x: FloatArray) -> Estimates:
        where = np.searchsorted(self.tallies[0].points, x)
        counts = np.array([tally.beyond[where] + tally.equal[where] for tally in self.tallies])
        return frequencies(counts, self._sums[:, 0], self.clump)

    def atom(self, x: FloatArray) -> FloatArray:
        where = np.searchsorted(self.tallies[0].points, x)
        return np.asarray(
            sum(tally.equal[where] for tally in self.tallies) / self._sums[:, 0].sum()
        )

    @cached_property
    def _histogram(self) -> tuple[FloatArray, FloatArray]:
        counts = sum((tally.counts for tally in self.tallies), np.zeros(_BINS))
        return counts, sum((tally.totals for tally in self.tallies), np.zeros(_BINS))

    def quantile(self, level: float) -> Estimate:
        """The interval holds the quantiles at the levels that the share beyond this one could
        well be. A bin's width, 0.1%, is added."""
        value, index = self._in_bin(level)
        beyond = np.array([tally.counts[index + 1 :].sum() for tally in self.tallies])
        doubt = frequencies(beyond[:, None], self._sums[:, 0], self.clump).errors[0]
        low, high = (self._in_bin(np.clip(level + step, 0, 1))[0] for step in (-doubt, doubt))
        return Estimate(value, max(value - low, high - value) + 1e-3 * value)

    def _in_bin(self, level: float) -> tuple[float, int]:
        """The mean of the level's bin, which is exact for an atom that has the bin to itself."""
        counts, totals = self._histogram
        reached = np.cumsum(counts)
        index = int(np.searchsorted(reached, max(level * reached[-1] * (1 - 1e-15), 0.5)))
        if self._sums[:, 1].sum() <= (1 - level) * reached[-1]:
            return 0.0, index
        return float(f"{totals[index] / counts[index]:.8g}"), index
