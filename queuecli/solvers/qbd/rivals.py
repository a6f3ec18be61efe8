"""The error of an approximate answer, from how far rival approximations fall from it.

Wherever there is a sequence, the best comes first. `benchmarks/coverage.py` measures how often the
errors cover the truth.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.distributions import Formula, Moments

SAFETY = 3.0
CURVE_SAFETY = 5.0
NEIGHBOURS = 6  # on each side of a point of a curve
FLOOR = 0.05  # of the widest spread anywhere on it
GRID = np.r_[0.0, np.geomspace(1e-3, 1e3, 240)]  # in units of the mean of the positive times

# Past these errors a simulation does better. Only that of the tail is absolute.
ROUGHEST_QUANTILE = 0.15
ROUGHEST_GAP_TAIL = 0.005
ROUGHEST_GAP_DENSITY = 0.05


def agreed(rivals: Sequence[Estimate]) -> Estimate:
    best = rivals[0]
    spread = max(abs(each.value - best.value) for each in rivals)
    return Estimate(best.value, best.error + SAFETY * spread)


def _widest_nearby(values: FloatArray) -> FloatArray:
    padded = np.pad(np.abs(values), NEIGHBOURS)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, values.size).max(axis=0))


def _spread(rivals: Sequence[Estimates]) -> FloatArray:
    return np.asarray(np.max([np.abs(each.values - rivals[0].values) for each in rivals], axis=0))


def far_error(rivals: Sequence[Estimates]) -> float:
    """The least error of a tail. Far out, the rivals all die away too soon, and so agree."""
    return FLOOR * float(_spread(rivals).max())


def agreed_curve(rivals: Sequence[Estimates]) -> Estimates:
    """Approximations cross one another where they need not cross the truth, so each point takes
    the widest spread near it."""
    best = rivals[0]
    doubt = CURVE_SAFETY * _widest_nearby(_spread(rivals)) + far_error(rivals)
    return Estimates(best.values, best.errors + doubt)


class Agreed(Formula):
    """The first of several approximations to one law."""

    def __init__(self, rivals: Sequence[Distribution]) -> None:
        moments = Moments(
            lambda: agreed([law.mean() for law in rivals]),
            lambda: agreed([law.variance() for law in rivals]),
        )
        super().__init__(self._tail, moments)
        self._rivals, self._best = rivals, rivals[0]

    def positive(self) -> Estimate:
        return agreed([law.positive() for law in self._rivals])

    def quantile(self, level: float) -> Estimate:
        quantile = super().quantile(level)
        if not quantile.meets(ROUGHEST_QUANTILE, ROUGHEST_QUANTILE * self._scale):
            raise ConvergenceError("rational approximations disagree too much on a percentile.")
        return quantile

    @cached_property
    def _scale(self) -> float:
        mean = self._best.mean().value
        return mean / self._best.positive().value if mean else 1.0

    @property
    def _grid(self) -> FloatArray:
        return np.asarray(GRID * self._scale)

    @cached_property
    def _tail_errors(self) -> FloatArray:
        return agreed_curve([law.tail(self._grid) for law in self._rivals]).errors

    def _tail(self, x: FloatArray) -> Estimates:
        return Estimates(self._best.tail(x).values, np.interp(x, self._grid, self._tail_errors))

    def atom(self, x: FloatArray) -> FloatArray:
        return self._best.atom(x)


class AgreedGap(Agreed):
    """The gap between departures. Unlike a wait, it can be a single service or a single gap between
    arrivals, and so has their corners and spikes, which every rival rounds off alike.

    `replaced` pairs each true law with the best rival's stand-in, and their misfit joins the error.
    """

    def __init__(
        self, rivals: Sequence[Distribution], replaced: Sequence[tuple[Law, Distribution]]
    ) -> None:
        super().__init__(rivals)
        self._replaced = replaced

    def variance(self) -> Estimate:
        value, error = super().variance()
        return Estimate(value, 2 * error)  # its rivals bunch closer than those of a wait's moments

    def _misfit(self, miss: Callable[[FloatArray], FloatArray], x: FloatArray) -> FloatArray:
        nearby = _widest_nearby(miss(self._grid[1:]))
        return np.asarray(np.maximum(np.interp(x, self._grid[1:], nearby), miss(x)))

    def _tail_miss(self, x: FloatArray) -> FloatArray:
        misses = (np.abs(law.tail(x) - fit.tail(x).values) for law, fit in self._replaced)
        return sum(misses, np.zeros_like(x))

    def _density_miss(self, x: FloatArray) -> FloatArray:
        misses = (np.abs(law.density(x) - fit.density(x).values) for law, fit in self._replaced)
        return sum(misses, self._tail_miss(x) / self._scale)

    def _tail(self, x: FloatArray) -> Estimates:
        values, errors = super()._tail(x)
        errors = errors + self._misfit(self._tail_miss, x)
        return _sharp_enough(Estimates(values, errors), ROUGHEST_GAP_TAIL)

    def density(self, x: FloatArray) -> Estimates:
        values = self._best.density(x).values
        spread = agreed_curve([law.density(self._grid) for law in self._rivals]).errors
        errors = np.interp(x, self._grid, spread) + self._misfit(self._density_miss, x)
        size = np.maximum(values, 1 / self._scale)
        return _sharp_enough(Estimates(values, errors), ROUGHEST_GAP_DENSITY * size)


def _sharp_enough(curve: Estimates, most: float | FloatArray) -> Estimates:
    if np.any(curve.errors > most):
        raise ConvergenceError("a rational approximation blurs the law of the departures too much.")
    return curve
