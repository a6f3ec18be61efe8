"""The Markov chain of a MAP/PH/c station, on plain matrices.

Its level is the number present. Within a level, state `phase * servers.states(busy) + state` is the
arrivals' phase together with the servers' state. Nothing here needs the entries to be rates: they
may be negative or complex, so long as alpha sums to 1 and the rows of d0 + d1 to 0.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import NumberArray
from queuecli.numerics.estimates import ROUNDING
from queuecli.numerics.matrices import stationary
from queuecli.solvers.qbd.servers import Servers, count_states

NEGLIGIBLE_DECAY = 48.0  # exp(-48) is 1e-21


def kron(outer: NumberArray, inner: NumberArray) -> NumberArray:
    """NumPy's Kronecker product, without the checks that cost more than a small product does."""
    product = outer[:, None, :, None] * inner[None, :, None, :]
    return np.asarray(product.reshape(len(outer) * len(inner), -1))


def norm(matrix: NumberArray) -> float:
    return float(np.abs(matrix).sum(axis=-1).max())


@dataclass(frozen=True, eq=False)
class Chain:
    """Arrivals (d0, d1) at servers whose service time is (alpha, generator)."""

    d0: NumberArray
    d1: NumberArray
    alpha: NumberArray
    generator: NumberArray
    count: int  # of servers
    capacity: int | None = None
    abandon_rate: float = 0.0  # of each customer in line

    @property
    def is_plain(self) -> bool:
        return self.capacity is None and not self.abandon_rate

    @cached_property
    def servers(self) -> Servers:
        return Servers(self.alpha, self.generator, self.count)

    @cached_property
    def arrival_rates(self) -> NumberArray:
        return np.asarray(self.d1.sum(axis=1))

    @cached_property
    def _phase_shares(self) -> NumberArray:
        return stationary(self.d0 + self.d1)

    @cached_property
    def arrival_rate(self) -> float:
        return float(np.real(self._phase_shares @ self.arrival_rates))

    @cached_property
    def _time_in_phases(self) -> NumberArray:
        return np.linalg.inv(-self.generator)

    @cached_property
    def mean_service(self) -> float:
        return float(np.real(self.alpha @ self._time_in_phases).sum())

    @cached_property
    def arrival_factors(self) -> tuple[NumberArray, NumberArray]:
        """d1 = trigger @ restart, where the rows of `restart` sum to 1.

        Independent gaps restart in one way only, which makes most matrices far narrower.
        """
        rates = self.arrival_rates
        busiest = np.abs(rates).argmax()
        restart = self.d1[[busiest]] / rates[busiest]
        if np.all(np.abs(rates[:, None] * restart - self.d1) <= ROUNDING * np.abs(self.d1)):
            return rates[:, None], restart
        return self.d1, np.eye(rates.size)

    @cached_property
    def _memory(self) -> NumberArray:
        """The time that arrivals spend in each phase beyond its share, given where they start."""
        settled = np.outer(np.ones(len(self.d0)), self._phase_shares)
        inverse = np.linalg.inv(self.arrival_rate * settled - self.d0 - self.d1)
        return np.asarray(inverse - settled / self.arrival_rate)

    @property
    def stiffness(self) -> float:
        """The ratio of the slowest time scale to the fastest, in arrivals plus in service."""
        of_service = norm(self.generator) * norm(self._time_in_phases)
        return norm(self.d0) * norm(self._memory) + of_service

    @cached_property
    def variability(self) -> float:
        """Half the sum of the SCV of service and its like for arrivals in the long run."""
        bursts = self._phase_shares @ self.d1 @ self._memory @ self.arrival_rates
        half_square = (self.alpha @ self._time_in_phases @ self._time_in_phases).sum()
        return float(np.real(bursts / self.arrival_rate + half_square / self.mean_service**2))

    def likely_top(self) -> int:
        """A guess at the last level that matters, for a station that is not plain.

        It is where a birth-and-death process, slowed for the variability, has died away.
        """
        most = math.inf if self.capacity is None else self.capacity
        waiting = np.unique(np.geomspace(1, 1e8, 400).astype(int))
        leaving = self.count / self.mean_service + self.abandon_rate * waiting
        decay = np.maximum(np.log(leaving / self.arrival_rate), 0) * np.diff(waiting, prepend=0)
        reached = np.searchsorted(decay.cumsum(), NEGLIGIBLE_DECAY * max(self.variability, 1))
        line = int(waiting[min(int(reached), waiting.size - 1)])
        # A capacity within reach is kept, so that even a tiny chance of blocking has its digits.
        return int(most) if most <= self.count + 4 * line else self.count + line

    def states(self, level: int) -> int:
        return len(self.d0) * count_states(self.alpha.size, min(level, self.count))

    def staying(self, level: int) -> NumberArray:
        """The rates within a level, before any allowance for those who give up."""
        moves = self.servers.moves(level) if level < self.count else self.servers.all_moving
        phases, states = np.arange(len(self.d0)), np.arange(len(moves))
        rates = np.zeros((phases.size, states.size) * 2, np.result_type(self.d0, self.d1, moves))
        rates[:, states, :, states] = self.d0
        rates[phases, :, phases, :] += moves
        return rates.reshape(phases.size * states.size, -1)

    def joining(self, level: int) -> NumberArray:
        """What an arrival who brings the number up to `level` does to the servers' state."""
        if level <= self.count:
            return self.servers.starts(level)
        return np.eye(self.servers.states(self.count))

    def finishing(self, level: int) -> NumberArray:
        """The rates at which a service ends at `level`, between states of the servers."""
        return self.servers.finishes(level) if level <= self.count else self.servers.handovers

    def giving_up(self, level: int) -> float:
        return self.abandon_rate * max(level - self.count, 0)
