"""What a queue is: one server, first come first served, and a law for what arrives."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import InputError, UnstableError
from queuecli.laws.base import Law
from queuecli.laws.phase_type import PhaseType
from queuecli.numerics.matrices import reachable

Dependence = Literal["forward", "backward"]

FULL_LOAD = 1 - 1e-14  # a load of 1, to within the rounding of two means


class CustomerType(NamedTuple):
    """Customers whose service is tied to a gap: the one after them, or the one before."""

    prob: float
    arrival: Law
    service: Law
    number: int = 1


@dataclass(frozen=True, eq=False)
class GuidingChain:
    """A Markov chain whose moves out of state 0 (forward) or into it (backward) are arrivals."""

    rates: FloatArray
    transitions: FloatArray

    def __post_init__(self) -> None:
        limits.TYPES.check(self.rates.size)
        if np.isinf(self.rates[0]) and self.transitions[0, 0] > 0:
            raise InputError("with a first rate of inf, state 0 cannot move to itself.")
        if not (reach := reachable(self.transitions)).all():
            start, end = np.argwhere(~reach)[0]
            raise InputError(f"the chain is reducible: state {start} never leads to state {end}.")

    @property
    def timed(self) -> slice:
        """The states where time passes."""
        return slice(int(np.isinf(self.rates[0])), None)

    def phases(self, dependence: Dependence) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Over the timed states: the generator between arrivals, and for each state as a type,
        the rates of its arrivals (columns) and the state that follows one (rows)."""
        timed, size = self.timed, self.rates.size
        rates, moves = self.rates[timed, None], self.transitions[timed].copy()
        into_zero = moves[:, :1].copy()
        if dependence == "backward":
            moves[:, 0] = 0
            exits = rates * into_zero * np.eye(size)[timed]
            restart = self.transitions[0, 1:] if timed.start else np.eye(size)[0]
            restarts = np.tile(restart, (size, 1))
        else:
            leaving = into_zero if timed.start else np.eye(size)[:, :1]
            exits, restarts = rates * leaving * self.transitions[0], np.eye(size)[:, timed]
            if not timed.start:
                moves[0] = 0
        return rates * (moves[:, timed] - np.eye(len(moves))), exits, restarts

    def types(self, dependence: Dependence, services: list[Law]) -> tuple[CustomerType, ...]:
        """Each arrival renews the chain, so gaps and types come in independent pairs."""
        generator, exits, restarts = self.phases(dependence)
        types = []
        for state in np.flatnonzero(exits.any(axis=0)):
            if dependence == "forward":
                prob, gap = self.transitions[0, state], PhaseType.of(restarts[state], generator)
            else:
                # Condition the chain on ending with this type (Doob's h-transform).
                chance = np.linalg.solve(-generator, exits[:, state])
                live = reachable(generator)[:, exits[:, state] > 0].any(axis=1)
                start, chance = restarts[state, live], chance[live]
                given = generator[np.ix_(live, live)] * chance / chance[:, None]
                prob, gap = start @ chance, PhaseType.of(start * chance, given)
            types.append(CustomerType(float(prob), gap, services[state], int(state)))
        return tuple(types)


@dataclass(frozen=True)
class Queue:
    """Customer types drawn independently. One type without `beta` is the GI/G/1 queue.

    With `beta`, gaps are U_n + beta * U_(n-1) and the type's `arrival` is the law of U.
    """

    types: tuple[CustomerType, ...]
    dependence: Dependence = "forward"
    beta: float | None = None
    chain: GuidingChain | None = None
    has_types: bool = False  # whether the user listed types, even if only one

    def __post_init__(self) -> None:
        for what, mean in (("gap", self.mean_gap), ("service time", self.mean_service)):
            if not 0 < mean < math.inf:
                raise InputError(f"the mean {what} is {mean:g}. It must be above 0 and finite.")

    @classmethod
    def renewal(cls, arrival: Law, service: Law, beta: float | None = None) -> "Queue":
        return cls((CustomerType(1.0, arrival, service),), beta=beta)

    @property
    def arrival(self) -> Law:
        """The law of gaps of a queue with one type."""
        return self.types[0].arrival

    @property
    def service(self) -> Law:
        return self.types[0].service

    @property
    def is_renewal(self) -> bool:
        return len(self.types) == 1 and not self.beta

    @property
    def is_backward(self) -> bool:
        return self.dependence == "backward" and len(self.types) > 1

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
        return math.fsum(t.prob * t.arrival.mean for t in self.types) * (1 + (self.beta or 0))

    @cached_property
    def mean_service(self) -> float:
        return math.fsum(t.prob * t.service.mean for t in self.types)

    @property
    def gap_variance(self) -> float:
        if self.beta:
            return self.arrival.variance * (1 + self.beta**2)
        parts = ((t.prob, t.arrival) for t in self.types)
        return sum(p * (law.variance + (law.mean - self.mean_gap) ** 2) for p, law in parts)

    @property
    def service_variance(self) -> float:
        parts = ((t.prob, t.service) for t in self.types)
        return sum(p * (law.variance + (law.mean - self.mean_service) ** 2) for p, law in parts)

    def service_moment(self, order: int) -> float:
        return sum(t.prob * t.service.moment(order) for t in self.types)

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
        if self.beta or self.is_backward:
            return self.gap_variance == self.service_variance == 0 and abs(self.load - 1) < 1e-14
        return all(
            t.arrival.variance == t.service.variance == 0
            and math.isclose(t.arrival.mean, t.service.mean, rel_tol=1e-14)
            for t in self.types
        )

    def check_stable(self) -> None:
        if self.load > FULL_LOAD and not self.is_clockwork:
            digits = 2 if abs(self.load - round(self.load, 2)) < 1e-12 else 4
            raise UnstableError(
                f"the queue is unstable: load {self.load:.{digits}f} (mean service "
                f"{self.mean_service:.6g}, mean gap {self.mean_gap:.6g}). It must be below 1."
            )

    def at_load(self, load: float) -> "Queue":
        """The same queue with its arrival times stretched to give this load."""
        factor = self.load / load
        types = tuple(t._replace(arrival=t.arrival.scaled(factor)) for t in self.types)
        chain = self.chain and replace(self.chain, rates=self.chain.rates / factor)
        return replace(self, types=types, chain=chain)
