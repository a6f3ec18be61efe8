"""Laws that take separate values."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray, NumberArray
from queuecli.laws.base import Law, Nodes
from queuecli.numerics import series
from queuecli.numerics.lattice_points import SAME_POINT

NEGLIGIBLE_LOG = 46.0  # an endless support is cut where its tail is below exp(-46), or 1e-20


@dataclass(frozen=True, eq=False)
class Discrete(Law):
    """Increasing `values` with their `probs`. `notes` are for the user, on how it was made."""

    values: FloatArray
    probs: FloatArray
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    @classmethod
    def of(cls, values: FloatArray, weights: FloatArray | None = None) -> Self:
        """The law of these values, equally likely unless weighted. Repeats are merged."""
        distinct, which = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        totals = np.bincount(which, weights).astype(float)
        return cls(distinct[totals > 0], totals[totals > 0] / totals.sum())

    @classmethod
    def constant(cls, value: float) -> Self:
        return cls(np.array([value]), np.ones(1))

    @cached_property
    def atoms(self) -> Nodes:
        return Nodes(self.values, self.probs)

    @property
    def edges(self) -> FloatArray:
        return self.values[self.values.searchsorted(0, "right") :]

    @property
    def bounds(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    def nodes(self, cuts: FloatArray | None = None) -> Nodes:
        return self.atoms

    def moment(self, order: int) -> float:
        return float((self.probs * self.values**order).sum())

    @cached_property
    def variance(self) -> float:
        return float((self.probs * (self.values - self.mean) ** 2).sum())

    @cached_property
    def _tails(self) -> FloatArray:
        return np.asarray(np.r_[1.0, series.tail_sums(self.probs)])

    def tail(self, x: FloatArray) -> FloatArray:
        return self._tails[np.searchsorted(self.values, x * (1 + SAME_POINT), side="right")]

    def density(self, x: FloatArray) -> FloatArray:
        return np.zeros_like(x)

    def reach(self, mass: float) -> float:
        return float(self.values[np.count_nonzero(self._tails[1:] > mass)])

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        if np.all(self.probs == self.probs[0]):
            return self.values[random.integers(self.values.size, size=count)]
        return self.values[np.searchsorted(1 - self._tails[1:], random.random(count), side="right")]

    def scaled(self, factor: float) -> Self:
        return replace(self, values=self.values * factor)

    def transform(self, s: NumberArray) -> NumberArray:
        return self.atoms.expect(np.exp, s)

    def complement(self, s: NumberArray) -> NumberArray:
        return -self.atoms.expect(np.expm1, s)


@dataclass(frozen=True, eq=False)
class Geometric(Discrete):
    """The untruncated law on 1, 2, ... times its first value, with success probability `p`."""

    p: float = 1.0


def geometric(p: float, largest: int | None) -> Discrete:
    if p == 1:
        return Discrete.constant(1.0)
    count = math.ceil(-NEGLIGIBLE_LOG / math.log1p(-p))
    count = count if largest is None else min(largest, 10 * count)
    limits.LATTICE.check(count)
    values = np.arange(1.0, count + 1)
    weights = np.exp((values - 1) * math.log1p(-p))
    probs = weights / weights.sum()
    return Geometric(values, probs, p) if largest is None else Discrete(values, probs)


def poisson(mean: float, shift: float) -> Discrete:
    spread = math.sqrt(2 * NEGLIGIBLE_LOG * mean)
    limits.LATTICE.check(mean + spread)
    counts = np.arange(max(int(mean - spread), 0), int(mean + spread + 30), dtype=float)
    # Ratios of neighbours keep their digits at a large mean; log-factorials would not.
    logs = np.r_[0.0, series.running_sum(np.log(mean / counts[1:]))]
    kept = logs > logs.max() - NEGLIGIBLE_LOG
    return Discrete.of(counts[kept] + shift, np.exp(logs[kept] - logs.max()))
