"""What every law offers to the solvers."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, NumberArray


class Nodes(NamedTuple):
    """Points and weights that stand for a law in an expectation."""

    values: NumberArray
    weights: NumberArray

    def expect(self, function: np.ufunc, s: NumberArray) -> NumberArray:
        """E[function(-s X)] for each s."""
        flat = np.ravel(s)
        parts = np.array_split(flat, 1 + flat.size * self.values.size // 2**18)
        sums = [function(np.outer(-part, self.values)) @ self.weights for part in parts]
        return np.concatenate(sums).reshape(np.shape(s))


class Phases(NamedTuple):
    """A phase-type form: the time until a chain started in `alpha` leaves its phases."""

    alpha: FloatArray
    generator: FloatArray

    @property
    def exits(self) -> FloatArray:
        return np.asarray(np.maximum(-self.generator.sum(axis=1), 0.0))

    def tail_transform(self, s: NumberArray) -> NumberArray:
        """The Laplace transform of P(X > x), continued to any s that is not a pole."""
        return self.resolvent(s, np.ones(self.alpha.size))

    def resolvent(self, s: NumberArray, column: FloatArray) -> NumberArray:
        flat = np.ravel(s)
        parts = np.array_split(flat, 1 + flat.size * self.generator.size // 2**20)
        shifted = (part[:, None, None] * np.eye(column.size) - self.generator for part in parts)
        solved = [np.linalg.solve(each, column[:, None])[:, :, 0] @ self.alpha for each in shifted]
        return np.concatenate(solved).reshape(np.shape(s))

    def moment(self, order: int) -> float:
        column: FloatArray = np.ones(self.alpha.size)
        for factor in range(1, order + 1):
            column = factor * np.linalg.solve(-self.generator, column)
        return float(self.alpha @ column)


class Law(ABC):
    """The law of a gap or a service time."""

    has_complex_transform = True

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order] for order 1, 2 or 3; may be infinite."""

    @abstractmethod
    def reach(self, mass: float) -> float:
        """A point with at most `mass` beyond it."""

    @abstractmethod
    def nodes(self, cuts: FloatArray | None = None) -> Nodes:
        """A quadrature rule, accurate for functions that are smooth between `cuts`."""

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @property
    def variance(self) -> float:
        return max(self.moment(2) - self.mean**2, 0.0)

    @property
    def scv(self) -> float:
        return self.variance / self.mean**2 if self.mean else 0.0

    @property
    def narrowest_sd(self) -> float:
        """The sd of the narrowest peak, which in a mixture can be far below that of the whole."""
        return math.sqrt(self.variance)

    @property
    def atoms(self) -> Nodes | None:
        """The values and their probabilities, if the law is discrete."""
        return None

    @property
    def point_masses(self) -> Nodes | None:
        """The values that have a probability of their own, even if the law has a density too."""
        return self.atoms

    @property
    def edges(self) -> FloatArray:
        """The points above 0 where the law has an atom, or its density a jump or a corner."""
        return np.array([end for end in self.bounds if 0 < end < np.inf])

    @property
    def edge_power(self) -> float:
        """The a for which the cdf leaves 0, or its roughest edge, like x^a; 1 if smoothly."""
        return 1.0

    @property
    def order(self) -> int:
        """The number of phases, or 0 if the law is not of phase type."""
        return 0

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest possible value."""
        return 0.0, np.inf

    @abstractmethod
    def tail(self, x: FloatArray) -> FloatArray:
        """P(X > x)."""

    @abstractmethod
    def density(self, x: FloatArray) -> FloatArray:
        """The density; zero for a discrete law."""

    @abstractmethod
    def sample(self, random: np.random.Generator, count: int) -> FloatArray: ...

    @abstractmethod
    def scaled(self, factor: float) -> "Law":
        """The law of factor * X."""

    @abstractmethod
    def transform(self, s: NumberArray) -> NumberArray:
        """E[exp(-s X)], for s with a real part of 0 or more."""

    @abstractmethod
    def complement(self, s: NumberArray) -> NumberArray:
        """1 - transform(s), without the cancellation at small s."""

    @property
    def phases(self) -> Phases:
        raise TypeError(f"{type(self).__name__} is not of phase type")

    def poisson_counts(self, rate: float, count: int) -> tuple[FloatArray, FloatArray]:
        """P(N = j) and P(N > j) for j < count, where N counts Poisson events during X."""
        from scipy.special import gammainc, gammaln, xlogy

        spread = np.arange(0, np.sqrt(count) + 10, 0.2) ** 2
        values, weights = self.nodes(np.r_[spread, np.arange(0, 60, 0.5)] / rate)
        means, orders = rate * values, np.arange(count)
        blocks = np.array_split(orders, 1 + count * means.size // 2**20)
        probs = np.concatenate(
            [
                np.exp(xlogy(j[:, None], means) - means - gammaln(j + 1)[:, None]) @ weights
                for j in blocks
            ]
        )
        beyond = gammainc(count, means) @ weights
        return probs, np.r_[np.cumsum(probs[:0:-1])[::-1], 0.0] + beyond
