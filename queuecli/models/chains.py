"""Jeffcoat's guiding chains: a Markov chain decides when customers come, and of what type."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.laws.base import Law
from queuecli.laws.phase_type import PhaseType
from queuecli.numerics.matrices import reachable

Dependence = Literal["forward", "backward"]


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
    dependence: Dependence

    def __post_init__(self) -> None:
        limits.TYPES.check(self.rates.size)
        if self._starts_at_once and self.transitions[0, 0] > 0:
            raise InputError("with a first rate of inf, state 0 cannot move to itself.")
        if not (reach := reachable(self.transitions)).all():
            start, end = np.argwhere(~reach)[0]
            raise InputError(f"the chain is reducible: state {start} never leads to state {end}.")

    @property
    def _starts_at_once(self) -> bool:
        """Whether no time passes in state 0."""
        return bool(np.isinf(self.rates[0]))

    def slowed(self, factor: float) -> Self:
        return replace(self, rates=self.rates / factor)

    def phases(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Over the states where time passes: the generator between arrivals, and for each state
        as a type, the rates of its arrivals (columns) and the state that follows one (rows)."""
        size = self.rates.size
        timed = slice(1, None) if self._starts_at_once else slice(None)
        rates, moves = self.rates[timed, None], self.transitions[timed].copy()
        into_zero = moves[:, :1].copy()
        if self.dependence == "backward":
            moves[:, 0] = 0
            exits = rates * into_zero * np.eye(size)[timed]
            restart = self.transitions[0, 1:] if self._starts_at_once else np.eye(size)[0]
            restarts = np.tile(restart, (size, 1))
        else:
            leaving = into_zero if self._starts_at_once else np.eye(size)[:, :1]
            exits, restarts = rates * leaving * self.transitions[0], np.eye(size)[:, timed]
            if not self._starts_at_once:
                moves[0] = 0
        return rates * (moves[:, timed] - np.eye(len(moves))), exits, restarts

    def types(self, services: list[Law]) -> tuple[CustomerType, ...]:
        """Each arrival renews the chain, so gaps and types come in independent pairs."""
        generator, exits, restarts = self.phases()
        types = []
        for state in np.flatnonzero(exits.any(axis=0)):
            if self.dependence == "forward":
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
