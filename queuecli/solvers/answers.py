"""The forms in which methods hand back their answers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import NoMethodError
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.inversion import Transform

Variable = Literal["wait", "sojourn", "idle"]
SeenBy = Literal["time", "arrival"]


class Distribution(ABC):
    """The law of a computed time. Nothing is worked out until it is asked for."""

    @abstractmethod
    def mean(self) -> Estimate: ...

    @abstractmethod
    def variance(self) -> Estimate: ...

    @abstractmethod
    def tail(self, x: FloatArray) -> Estimates:
        """P(X > x), for x of 0 or more."""

    @abstractmethod
    def quantile(self, level: float) -> Estimate:
        """The smallest x whose cdf is at or above `level`."""

    def positive(self) -> Estimate:
        return self.tail(np.zeros(1)).at(0)

    def density(self, x: FloatArray) -> Estimates:
        """The density from the right, apart from atoms; for a law on a lattice, the mass at x."""
        raise NoMethodError("this method gives no density.")

    def atom(self, x: FloatArray) -> FloatArray:
        """P(X = x)."""
        return np.zeros_like(x)

    def transform(self, s: FloatArray) -> Estimates | None:
        """E[exp(-sX)] for s above 0, if the method has a formula for it."""
        return None


@dataclass(frozen=True)
class Waits:
    """The wait before service, the sojourn, and the server's idle time before an arrival."""

    wait: Distribution
    sojourn: Distribution
    idle: Distribution | None
    idle_transform: Transform | None = None  # the Laplace transform of the idle time's tail
    columns: Mapping[str, float] = field(default_factory=dict)

    def of(self, variable: Variable) -> Distribution:
        chosen = {"wait": self.wait, "sojourn": self.sojourn, "idle": self.idle}[variable]
        if chosen is None:
            raise NoMethodError("no exact method gives the idle time of this queue.")
        return chosen


class Autocorrelation(NamedTuple):
    """Of the gaps between departures, at the lags asked for (along the last axis)."""

    correlations: Estimates
    variance: float | FloatArray


def with_all(openers: FloatArray, by_type: Estimates) -> Estimates:
    """The rows of the types, and a last for all. The types open periods in the ratio `openers`."""
    shares = openers / openers.sum()
    return Estimates(*(np.vstack([rows, shares @ rows]) for rows in by_type))


class BusyMeans(NamedTuple):
    """One entry for each opening type, then one for all busy periods together."""

    no_wait: FloatArray  # P(an arrival is of the type, and does not wait)
    busy: Estimates
    idle: FloatArray
    customers: FloatArray

    @classmethod
    def of_types(
        cls, no_wait: FloatArray, busy: Estimates, idle: FloatArray, customers: FloatArray
    ) -> "BusyMeans":
        def and_all(values: FloatArray) -> FloatArray:
            return np.append(values, no_wait @ values / no_wait.sum())

        overall = Estimates(and_all(busy.values), and_all(busy.errors))
        return cls(np.append(no_wait, no_wait.sum()), overall, and_all(idle), and_all(customers))
