"""Recorded times, and the chance that a law would leave such a record.

Times that were rounded to a step h are not the law's own. A length rounded to the nearest step is
recorded as at most kh with chance F((k + 1/2) h). The difference of two rounded stamps is, with the
mean of F over (kh, (k + 1) h). So zeros and ties need no jitter, and bias nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.logs.fitting.families import Curve, Outline
from queuecli.numerics.lattice_points import common_unit

FINEST_STEP = 10**7  # steps up to the longest time
EXACT_STEPS = 300  # further out, the density stands for the chance of a step
MOST_VALUES = 4000  # beyond these, neighbours are merged into their mean
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True)
class Observations:
    """All in units of their mean."""

    times: FloatArray  # in the order of the record
    step: float  # 0 if they were not rounded
    are_differences: bool  # of two rounded stamps

    @classmethod
    def of(cls, times: FloatArray, are_differences: bool) -> "Observations":
        distinct, mean = np.unique(times), float(times.mean())
        step = common_unit(distinct, FINEST_STEP) or 0.0
        if not step and distinct[0] == 0:
            step = distinct[1]  # whatever was shorter than the shortest time on record is 0
        return cls(times / mean, step / mean, are_differences)

    @cached_property
    def distinct(self) -> tuple[FloatArray, FloatArray]:
        """The values, and how often each occurs."""
        values, counts = np.unique(self.times, return_counts=True)
        return values, counts.astype(float)

    @cached_property
    def merged(self) -> tuple[FloatArray, FloatArray]:
        """Few enough values for a search. Those that are merged differ by a fraction of 1%."""
        values, counts = self.distinct
        if values.size <= MOST_VALUES:
            return values, counts
        edges = np.geomspace(values[values > 0][0], values[-1], MOST_VALUES)
        firsts = np.unique(np.r_[0, 1, np.searchsorted(values, edges[:-1]), values.size - 1])
        totals = np.add.reduceat(counts, firsts)
        return np.add.reduceat(values * counts, firsts) / totals, totals

    @property
    def zero_share(self) -> float:
        values, counts = self.distinct
        return float(counts[0] / self.times.size) if values[0] == 0 else 0.0

    @property
    def outline(self) -> Outline:
        values, margin = self.distinct[0], self.step / 2 + 1e-12
        return Outline(float(self.times.var()), max(values[0] - margin, 0.0), values[-1] + margin)

    def _rounded(self, function: Callable[[FloatArray], FloatArray], x: FloatArray) -> FloatArray:
        """A cdf or a tail, as the record would show it at x."""
        if not self.are_differences:
            return function(x + self.step / 2)
        return function(x[:, None] + self.step * (_NODES + 1) / 2) @ (_WEIGHTS / 2)

    def recorded_cdf(self, curve: Curve, x: FloatArray) -> FloatArray:
        is_negative = x < -self.step / 2
        return np.where(is_negative, 0.0, self._rounded(curve.cdf, x.clip(0)))

    def log_densities(self, curve: Curve, x: FloatArray) -> FloatArray:
        """For a rounded value, its chance divided by the step."""
        reach = np.inf if self.distinct[0].size <= EXACT_STEPS else EXACT_STEPS * self.step
        is_cell = (x <= reach) & (self.step > 1e-9)
        is_cell |= x == 0
        found = np.empty(x.size)
        if not is_cell.all():
            found[~is_cell] = curve.logpdf(x[~is_cell])
        if is_cell.any():
            found[is_cell] = np.log(self._chances(curve, x[is_cell]) / self.step)
        return found

    def _chances(self, curve: Curve, x: FloatArray) -> FloatArray:
        """Differences of whichever of the cdf and the tail is small, which keeps their digits."""
        is_far, chances = x > 1 + self.step, np.empty(x.size)
        near, far = x[~is_far], x[is_far]
        upper, lower = np.split(self.recorded_cdf(curve, np.r_[near, near - self.step]), 2)
        chances[~is_far] = upper - lower
        upper, lower = np.split(self._rounded(curve.sf, np.r_[far - self.step, far]), 2)
        chances[is_far] = upper - lower
        return chances.clip(1e-300)

    def distance(self, curve: Curve, extra_zeros: float = 0.0) -> float:
        """Kolmogorov and Smirnov's: the widest gap between the record's cdf and the law's."""
        values, counts = self.distinct
        up_to = counts.cumsum() / self.times.size
        below = up_to - counts / self.times.size
        some = slice(None, None, max(values.size // 50_000, 1))
        at, before = (self.recorded_cdf(curve, values[some] - back) for back in (0.0, self.step))
        at = extra_zeros + (1 - extra_zeros) * at
        before = np.where(values[some] > 0, extra_zeros + (1 - extra_zeros) * before, 0.0)
        return float(max(np.abs(up_to[some] - at).max(), np.abs(below[some] - before).max()))
