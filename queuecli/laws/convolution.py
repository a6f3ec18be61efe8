"""The sum of two independent times with densities.

Its moments, transform and draws follow exactly from those of the parts. Its density is the
integral f(x) = ∫ g(u) h(x - u) du, which is tabulated on first use, to about 12 digits.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.continuous import NEGLIGIBLE, Continuous
from queuecli.laws.density_table import DensityTable
from queuecli.laws.mixtures import distinct_edges, moment_of_sum

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class Convolution(Continuous):
    """A part's density may be infinite at 0, but nowhere else. Make one with `combining.add`."""

    first: Continuous
    second: Continuous

    def _density(self, z: NumberArray) -> NumberArray:
        return _table(self.first, self.second).density(z)

    def _tail(self, z: FloatArray) -> FloatArray:
        return _table(self.first, self.second).tail(z)

    def _moment(self, order: int) -> float:
        return moment_of_sum(self.first, self.second, order)

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return self.first.sample(random, count) + self.second.sample(random, count)

    @property
    def variance(self) -> float:
        return (self.first.variance + self.second.variance) * self.scale**2

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = np.add(self.first.bounds, self.second.bounds) * self.scale
        return float(low), float(high)

    @cached_property
    def edges(self) -> FloatArray:
        sums = np.add.outer(_corners(self.first), _corners(self.second))
        return distinct_edges(sums.ravel() * self.scale)

    @property
    def edge_power(self) -> float:
        return self.first.edge_power + self.second.edge_power

    @cached_property
    def _mesh(self) -> FloatArray:
        """The table's panels show where the density changes quickly."""
        usual, breaks = super()._mesh, _table(self.first, self.second).breaks * self.scale
        finer = np.linspace(breaks[:-1], breaks[1:], 12, endpoint=False)
        return np.union1d(usual, np.clip(finer, usual[0], usual[-1]))

    def transform(self, s: NumberArray) -> NumberArray:
        z = s * self.scale
        return np.asarray(self.first.transform(z) * self.second.transform(z))

    def complement(self, s: NumberArray) -> NumberArray:
        z = s * self.scale
        first, second = self.first.complement(z), self.second.complement(z)
        return np.asarray(first + second - first * second)


def _corners(law: Continuous) -> FloatArray:
    return np.union1d(law.bounds[:1], law.edges)


def _landmarks(law: Continuous) -> FloatArray:
    """Points that bracket the law's bulk and its decay, so that no narrow peak is overlooked."""
    bulk = law.mean + min(np.sqrt(law.variance), law.mean) * np.array([-8, -3, 0, 3, 8])
    return np.append(bulk, [law.reach(1e-8), law.reach(1e-16)]).clip(*law.bounds)


@lru_cache(maxsize=32)
def _table(first: Continuous, second: Continuous) -> DensityTable:
    mean = first.mean + second.mean
    start = max(1e-20 * mean, first.bounds[0] + second.bounds[0])
    end = first.reach(NEGLIGIBLE) + second.reach(NEGLIGIBLE)
    breaks = [
        np.geomspace(start, end, 12),
        np.add.outer(_corners(first), np.r_[_corners(second), _landmarks(second)]).ravel(),
        np.add.outer(_corners(second), _landmarks(first)).ravel(),
        _landmarks(first) + _landmarks(second),
    ]
    halves = _Half(first, second), _Half(second, first)
    table = DensityTable.of(
        lambda x: halves[0](x) + halves[1](x),
        distinct_edges(np.clip(np.concatenate(breaks), start, end)),
        thin_tail_from=mean if first.bounds[1] + second.bounds[1] == np.inf else np.inf,
    )
    at_start = np.array([start])
    most_below = (1 - first.tail(at_start)[0]) * (1 - second.tail(at_start)[0])
    if not -1e-10 < 1 - table.tail(at_start)[0] < most_below + 1e-10:
        raise ConvergenceError("the parts of a sum are too irregular to add up accurately.")
    return table


class _Half:
    """The part of the integral in which `smaller` is below x / 2, and so `larger` is above it.
    Taken in halves, an argument near a spike at 0 is never a difference that has lost digits."""

    def __init__(self, smaller: Continuous, larger: Continuous) -> None:
        self._smaller, self._larger = smaller, larger
        self._least = 1e-34 * min(smaller.mean, larger.mean)
        self._mass_at_zero = 1 - smaller.tail(np.array([self._least]))[0]
        near_zero = np.geomspace(self._least, smaller.coarse_mesh[0], 40)
        self._own_cuts = np.r_[near_zero, smaller.coarse_mesh]
        self._other_cuts = larger.coarse_mesh

    def __call__(self, x: FloatArray) -> FloatArray:
        parts = np.array_split(x, 1 + x.size // 100)
        integrals = np.concatenate([self._integral(part[:, None]) for part in parts])
        return np.asarray(integrals + self._mass_at_zero * self._larger.density(x))

    def _integral(self, x: FloatArray) -> FloatArray:
        cuts = np.hstack([np.tile(self._own_cuts, x.shape), x - self._other_cuts, x / 2])
        cuts = np.sort(np.clip(cuts, self._least, x / 2), axis=1)
        row, panel = np.nonzero(np.diff(cuts, axis=1))
        left, right = cuts[row, panel, None], cuts[row, panel + 1, None]
        u = left + (right - left) * (1 + _POINTS) / 2
        product = self._smaller.density(u.ravel()) * self._larger.density((x[row] - u).ravel())
        by_panel = (product.reshape(u.shape) * (right - left) / 2) @ _WEIGHTS
        return np.bincount(row, by_panel, minlength=x.size).astype(float)
