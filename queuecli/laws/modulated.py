"""Arrivals whose rate follows a hidden Markov chain, so that they come in bursts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Phases
from queuecli.numerics.matrices import stationary


@dataclass(frozen=True, eq=False)
class MarkovArrivals:
    """A Markovian arrival process. The hidden phase moves from i to j at the rate d0[i, j] with no
    arrival, and at the rate d1[i, j] with one. The rows of d0 + d1 sum to 0.

    It is not a `Law`: its gaps are correlated, so no formula for independent gaps may take it.
    """

    d0: FloatArray
    d1: FloatArray

    @classmethod
    def of_renewal(cls, gap: Phases) -> Self:
        """Independent gaps of phase type."""
        return cls(gap.generator, np.outer(gap.exits, gap.alpha))

    @property
    def order(self) -> int:
        return len(self.d0)

    @cached_property
    def phase_shares(self) -> FloatArray:
        """The share of time in each phase."""
        return stationary(self.d0 + self.d1)

    @cached_property
    def mean(self) -> float:
        """The mean gap."""
        return float(1 / (self.phase_shares @ self.d1).sum())

    @cached_property
    def one_gap(self) -> Phases:
        """The law of a gap taken alone."""
        return Phases(self.phase_shares @ self.d1 * self.mean, self.d0)

    @property
    def variance(self) -> float:
        return self.one_gap.moment(2) - self.mean**2

    @property
    def scv(self) -> float:
        return self.variance / self.mean**2

    def scaled(self, factor: float) -> Self:
        """The same process with all its times multiplied by `factor`."""
        return type(self)(self.d0 / factor, self.d1 / factor)
