"""A law moved up by a constant, and a random choice among laws."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law, Nodes
from queuecli.laws.discrete import Discrete

MOST_NODES = 20_000_000


def moment_of_sum(first: Law, second: Law, order: int) -> float:
    """E[(X + Y)^order] by the binomial theorem, for independent X and Y that are not always 0."""
    mixed = (
        math.comb(order, k) * first.moment(k) * second.moment(order - k) for k in range(1, order)
    )
    return first.moment(order) + second.moment(order) + sum(mixed)


def distinct_edges(points: FloatArray) -> FloatArray:
    """The points above 0 in order, less those that differ from the last by rounding only."""
    ordered = np.unique(points[points > 0])
    return ordered[np.diff(ordered, prepend=0.0) > 4 * EPSILON * ordered]


def roughest_power(powers: Sequence[float]) -> float:
    """The `edge_power` of a law that has edges with all of these."""
    return min((power for power in powers if power % 1), default=min(powers))


@dataclass(frozen=True)
class Shifted(Law):
    """`shift`, which is above 0, plus a time that has a density."""

    law: Law
    shift: float

    def moment(self, order: int) -> float:
        return moment_of_sum(self.law, Discrete.constant(self.shift), order)

    @property
    def variance(self) -> float:
        return self.law.variance

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.law.bounds
        return self.shift + low, self.shift + high

    @property
    def edges(self) -> FloatArray:
        return distinct_edges(np.r_[self.bounds[0], self.shift + self.law.edges])

    @property
    def edge_power(self) -> float:
        return self.law.edge_power

    def reach(self, mass: float) -> float:
        return self.shift + self.law.reach(mass)

    def nodes(self, cuts: FloatArray | None = None) -> Nodes:
        values, weights = self.law.nodes(None if cuts is None else cuts - self.shift)
        return Nodes(self.shift + values, weights)

    def tail(self, x: FloatArray) -> FloatArray:
        return self.law.tail(x - self.shift)

    def density(self, x: FloatArray) -> FloatArray:
        return self.law.density(x - self.shift)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return self.shift + self.law.sample(random, count)

    def scaled(self, factor: float) -> "Shifted":
        return Shifted(self.law.scaled(factor), self.shift * factor)

    def transform(self, s: NumberArray) -> NumberArray:
        return np.asarray(np.exp(-s * self.shift) * self.law.transform(s))

    def complement(self, s: NumberArray) -> NumberArray:
        return np.asarray(
            np.exp(-s * self.shift) * self.law.complement(s) - np.expm1(-s * self.shift)
        )


@dataclass(frozen=True)
class Mixture(Law):
    """Each of `parts` is a probability and a law with a density. Make one with `combining.mix`."""

    parts: tuple[tuple[float, Law], ...]

    def _average(self, of_law: Callable[[Law], NumberArray]) -> NumberArray:
        return np.asarray(sum(prob * of_law(law) for prob, law in self.parts))

    def moment(self, order: int) -> float:
        return math.fsum(prob * law.moment(order) for prob, law in self.parts)

    @cached_property
    def variance(self) -> float:
        return sum(p * (law.variance + (law.mean - self.mean) ** 2) for p, law in self.parts)

    @property
    def narrowest_sd(self) -> float:
        return min(law.narrowest_sd for _, law in self.parts if not law.atoms)

    @cached_property
    def bounds(self) -> tuple[float, float]:
        lows, highs = zip(*(law.bounds for _, law in self.parts), strict=True)
        return min(lows), max(highs)

    @cached_property
    def edges(self) -> FloatArray:
        return distinct_edges(np.concatenate([law.edges for _, law in self.parts]))

    @property
    def edge_power(self) -> float:
        return roughest_power([law.edge_power for _, law in self.parts])

    def reach(self, mass: float) -> float:
        return max(law.reach(mass) for _, law in self.parts)

    def nodes(self, cuts: FloatArray | None = None) -> Nodes:
        values, weights = [], []
        for prob, law in self.parts:
            part = law.nodes(None if cuts is None else cuts[cuts <= law.bounds[1]])
            values.append(part.values)
            weights.append(prob * part.weights)
            if sum(each.size for each in values) > MOST_NODES:
                raise ConvergenceError("a mixture has too many parts to integrate this finely.")
        return Nodes(np.concatenate(values), np.concatenate(weights))

    def tail(self, x: FloatArray) -> FloatArray:
        # The probabilities may add up to a rounding error less than 1, or more.
        tails = np.minimum(self._average(lambda law: law.tail(x)), 1.0)
        return np.where(x < self.bounds[0], 1.0, tails)

    def density(self, x: FloatArray) -> FloatArray:
        return self._average(lambda law: law.density(x))

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        chosen = random.choice(len(self.parts), count, p=[prob for prob, _ in self.parts])
        draws = np.empty(count)
        for index, (_, law) in enumerate(self.parts):
            places = np.flatnonzero(chosen == index)
            draws[places] = law.sample(random, places.size)
        return draws

    def scaled(self, factor: float) -> "Mixture":
        return type(self)(tuple((prob, law.scaled(factor)) for prob, law in self.parts))

    def transform(self, s: NumberArray) -> NumberArray:
        return self._average(lambda law: law.transform(s))

    def complement(self, s: NumberArray) -> NumberArray:
        return self._average(lambda law: law.complement(s))


@dataclass(frozen=True)
class PartlyDiscrete(Mixture):
    """A mixture whose first part is discrete. Its `atoms` are None, as they are not all of it."""

    # Inversion takes a law that is not discrete to have no jumps, so it must not be tried.
    has_complex_transform = False

    @property
    def point_masses(self) -> Nodes:
        prob, discrete = self.parts[0]
        values, probs = discrete.nodes()
        return Nodes(values, prob * probs)
