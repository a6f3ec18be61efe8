"""The kinds of queue with one server, unlimited room, and service in order of arrival.

    SingleServer
      Independent         each customer's type is drawn afresh
        Forward           the type sets the service and the gap after it
          Renewal         one type: the GI/G/1 queue
        Backward          the type sets the service and the gap before it
      OneType             Renewal, or:
        MovingAverage     successive gaps are correlated

A method names the kind that it is right for, and so serves that kind and those under it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError, UnstableError
from queuecli.laws.base import Law
from queuecli.models.chains import CustomerType, Dependence, GuidingChain

FULL_LOAD = 1 - 1e-14  # a load of 1, to within the rounding of two means


@dataclass(frozen=True)
class SingleServer:
    """What every kind has: types of customer, each with a law of gaps and a law of service."""

    types: tuple[CustomerType, ...]

    def __post_init__(self) -> None:
        for what, mean in (("gap", self.mean_gap), ("service time", self.mean_service)):
            if not 0 < mean < math.inf:
                raise InputError(f"the mean {what} is {mean:g}. It must be above 0 and finite.")

    @property
    def has_types(self) -> bool:
        """Whether the user listed types, even if only one, and so expects a row for each."""
        return False

    @property
    def laws(self) -> list[Law]:
        return [law for each in self.types for law in (each.arrival, each.service)]

    @property
    def type_probs(self) -> FloatArray:
        return np.array([t.prob for t in self.types])

    @property
    def service_means(self) -> FloatArray:
        return np.array([t.service.mean for t in self.types])

    @cached_property
    def mean_gap(self) -> float:
        return math.fsum(t.prob * t.arrival.mean for t in self.types)

    @cached_property
    def mean_service(self) -> float:
        return math.fsum(t.prob * t.service.mean for t in self.types)

    @cached_property
    def gap_variance(self) -> float:
        parts = ((t.prob, t.arrival) for t in self.types)
        return sum(p * (law.variance + (law.mean - self.mean_gap) ** 2) for p, law in parts)

    @cached_property
    def service_variance(self) -> float:
        parts = ((t.prob, t.service) for t in self.types)
        return sum(p * (law.variance + (law.mean - self.mean_service) ** 2) for p, law in parts)

    def service_moment(self, order: int) -> float:
        return sum(t.prob * t.service.moment(order) for t in self.types)

    @property
    def load(self) -> float:
        return self.mean_service / self.mean_gap

    @property
    def drift(self) -> float:
        """The mean idle time for each customer."""
        return max(self.mean_gap - self.mean_service, 0.0)

    @property
    def is_clockwork(self) -> bool:
        """Whether every service ends just as the next customer arrives."""
        return self.gap_variance == self.service_variance == 0 and abs(self.load - 1) < 1e-14

    def check_stable(self) -> None:
        if self.load > FULL_LOAD and not self.is_clockwork:
            digits = 2 if abs(self.load - round(self.load, 2)) < 1e-12 else 4
            raise UnstableError(
                f"the queue is unstable: load {self.load:.{digits}f} (mean service "
                f"{self.mean_service:.6g}, mean gap {self.mean_gap:.6g}). It must be below 1, "
                f"which would take {math.floor(self.load / FULL_LOAD) + 1:,} servers."
            )

    def at_load(self, load: float) -> Self:
        """The same queue with its arrival times stretched to give this load."""
        factor = self.load / load
        types = tuple(t._replace(arrival=t.arrival.scaled(factor)) for t in self.types)
        return replace(self, types=types)


@dataclass(frozen=True)
class Independent(SingleServer):
    """Each customer's type is drawn afresh, by the types' probabilities or by a guiding chain."""

    chain: GuidingChain | None = None
    types_were_listed: bool = False

    @property
    def has_types(self) -> bool:
        return self.types_were_listed

    def step_moment(self, order: int) -> float:
        """E[(service - gap)^order], for a service and the gap that its type ties it to."""
        if self.service_moment(order) == math.inf:
            return math.inf

        def moment(law: Law, power: int) -> float:
            return law.moment(power) if power else 1.0

        return math.fsum(
            prob * math.comb(order, k) * (-1) ** k * moment(gap, k) * moment(service, order - k)
            for prob, gap, service, _ in self.types
            for k in range(order + 1)
        )

    def at_load(self, load: float) -> Self:
        stretched = super().at_load(load)
        if self.chain is None:
            return stretched
        return replace(stretched, chain=self.chain.slowed(self.load / load))


class Forward(Independent):
    """A type sets the service and the gap after it, so the wait moves by independent steps."""

    @property
    def is_clockwork(self) -> bool:
        return all(
            t.arrival.variance == t.service.variance == 0
            and math.isclose(t.arrival.mean, t.service.mean, rel_tol=1e-14)
            for t in self.types
        )


class Backward(Independent):
    """A type sets the service and the gap before it."""


class OneType(SingleServer):
    """All customers have the same two laws."""

    @property
    def arrival(self) -> Law:
        return self.types[0].arrival

    @property
    def service(self) -> Law:
        return self.types[0].service


class Renewal(Forward, OneType):
    """The GI/G/1 queue: all gaps and services are independent."""

    @classmethod
    def of(cls, arrival: Law, service: Law) -> Self:
        return cls((CustomerType(1.0, arrival, service),))


@dataclass(frozen=True)
class MovingAverage(OneType):
    """Gaps are U_n + beta * U_(n-1), where `arrival` is the law of U."""

    beta: float = 0.0

    @cached_property
    def mean_gap(self) -> float:
        return self.arrival.mean * (1 + self.beta)

    @property
    def gap_variance(self) -> float:
        return self.arrival.variance * (1 + self.beta**2)


@dataclass(frozen=True)
class PlainAverage(MovingAverage, Renewal):
    """A moving average with beta 0. It is a GI/G/1 queue too, so the methods of both apply."""


def moving_average(arrival: Law, service: Law, beta: float) -> MovingAverage:
    kind = MovingAverage if beta else PlainAverage
    return kind((CustomerType(1.0, arrival, service),), beta=beta)


def with_types(
    types: tuple[CustomerType, ...], dependence: Dependence, chain: GuidingChain | None = None
) -> Independent:
    """The queue of these types. With only one, nothing depends on anything."""
    if len(types) == 1:
        return Renewal(types, chain, types_were_listed=True)
    kind = Forward if dependence == "forward" else Backward
    return kind(types, chain, types_were_listed=True)
