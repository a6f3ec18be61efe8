"""The first customers of a single server whose gaps lie on one lattice and services on another.

Stretching whole-minute gaps to a load leaves such laws. No grid holds both, but Spitzer's identity
needs only the sum of k services and the sum of k gaps, and each of those keeps to its own lattice.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.models.single_server import Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.lattice_points import common_unit, floor_index
from queuecli.solvers import traits
from queuecli.solvers.lattices.from_empty import chances_of_waiting
from queuecli.solvers.time_answers import NthMeans

MOST_POINTS = 10**6  # of one law
MOST_WORK = 5 * 10**6  # points of all the sums together
MOST_CUSTOMERS = 3_000


class _Sum(NamedTuple):
    """`masses[i]` is the chance of (`low` + i) units."""

    unit: float
    low: int
    masses: FloatArray

    @classmethod
    def of_one(cls, law: Law) -> Self:
        unit = _unit(law)
        assert law.atoms
        assert unit
        points = np.rint(law.atoms.values / unit).astype(np.int64)
        masses = np.bincount(points - points[0], law.atoms.weights).astype(float)
        return cls(unit, int(points[0]), masses)

    def plus(self, other: Self) -> Self:
        masses = series.convolve(self.masses, other.masses)
        return self._replace(low=self.low + other.low, masses=masses)

    @property
    def values(self) -> FloatArray:
        return self.unit * (self.low + np.arange(self.masses.size, dtype=float))


def _unit(law: Law) -> float | None:
    return common_unit(law.atoms.values, MOST_POINTS) if law.atoms else None


def applies(queue: Renewal) -> bool:
    return all(_unit(law) for law in queue.laws)


def are_far_apart(queue: Renewal) -> bool:
    """Whether any lattice that holds both laws is much finer than their own."""
    own = min(filter(None, map(_unit, queue.laws)))
    return (traits.lattice_unit(queue) or 0.0) < own / 8


def _excess(services: _Sum, gaps: _Sum) -> tuple[float, float]:
    """E max(S, 0) and P(S > 0), where S is the services less the gaps."""
    at_least = np.r_[services.masses[::-1].cumsum()[::-1], 0.0]
    beyond = np.r_[(services.masses * services.values)[::-1].cumsum()[::-1], 0.0]
    first = floor_index(gaps.values, services.unit) + 1 - services.low
    first = np.clip(first, 0, services.masses.size)
    excess = beyond[first] - gaps.values * at_least[first]
    return float(gaps.masses @ excess), float(gaps.masses @ at_least[first])


def means(queue: Renewal, nth: IntArray) -> NthMeans:
    """With S_k the sum of k services less k gaps, E W_(k+1) - E W_k = E max(S_k, 0) / k; see
    `first_customers.lattice_means`. The error is rounding, and is absolute."""
    count, service, gap = int(nth.max()), _Sum.of_one(queue.service), _Sum.of_one(queue.arrival)
    width = service.masses.size + gap.masses.size
    if count > MOST_CUSTOMERS or width * count**2 / 2 > MOST_WORK:
        raise ConvergenceError("so many customers on these two lattices would take too long.")
    services, gaps, found = service, gap, [_excess(service, gap)]
    while len(found) < count:
        services, gaps = services.plus(service), gaps.plus(gap)
        found.append(_excess(services, gaps))
    excess, above = np.array(found).T
    rises = np.maximum(excess, 0.0) / np.arange(1, count + 1)
    waits = np.r_[0.0, series.running_sum(rises)]
    rounding = 4 * EPSILON * (16 + math.sqrt(width)) * nth
    longest = float(service.values[-1])
    return NthMeans(
        Estimates(waits[nth - 1], (nth - 1) * rounding * longest),
        Estimates(np.clip(chances_of_waiting(above)[nth - 1], 0.0, 1.0), nth * rounding),
        Estimates(queue.mean_gap + rises[nth - 1], rounding * (longest + queue.mean_gap)),
    )
