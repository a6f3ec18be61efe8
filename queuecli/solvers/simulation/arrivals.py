"""Drawing customers: for each, the gap before it, its service time and its type."""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.models.chains import GuidingChain
from queuecli.models.single_server import (
    Backward,
    Independent,
    MovingAverage,
    OneType,
    Renewal,
    SingleServer,
)


class Customers(NamedTuple):
    gaps: FloatArray
    services: FloatArray
    types: IntArray  # positions in the queue's list of types


class Source:
    """An endless stream of a queue's customers, drawn a block at a time."""

    def __init__(self, queue: SingleServer, random: np.random.Generator) -> None:
        self.queue, self.random = queue, random
        self._carried = self._pairs(1).gaps

    def draw(self, count: int) -> Customers:
        gaps, services, types = self._pairs(count)
        if isinstance(self.queue, Renewal | Backward):
            return Customers(gaps, services, types)
        previous = np.concatenate([self._carried, gaps[:-1]])
        self._carried = gaps[-1:]
        if isinstance(self.queue, MovingAverage):
            return Customers(gaps + self.queue.beta * previous, services, types)
        # A forward type's gap comes after its customer, so before the next.
        return Customers(previous, services, types)

    def _pairs(self, count: int) -> Customers:
        queue, random = self.queue, self.random
        if isinstance(queue, OneType):
            gaps, services = (
                queue.arrival.sample(random, count),
                queue.service.sample(random, count),
            )
            return Customers(gaps, services, np.broadcast_to(0, count))
        chain = queue.chain if isinstance(queue, Independent) else None
        if chain:
            gaps, states = self._walk(chain, count)
            types: IntArray = np.searchsorted([t.number for t in queue.types], states)
        else:
            gaps = np.empty(count)
            types = random.choice(len(queue.types), count, p=queue.type_probs)
        services = np.empty(count)
        for position, kind in enumerate(queue.types):
            chosen = np.flatnonzero(types == position)
            services[chosen] = kind.service.sample(random, chosen.size)
            if not chain:
                gaps[chosen] = kind.arrival.sample(random, chosen.size)
        return Customers(gaps, services, types)

    def _walk(self, chain: GuidingChain, count: int) -> tuple[FloatArray, IntArray]:
        """Round trips of the chain itself from state 0: their lengths, and the state that is
        their last (backward) or their first (forward)."""
        thresholds = np.cumsum(chain.transitions, axis=1)[:, :-1]
        lengths, marks = np.zeros(count), np.zeros(count, np.int64)
        active, state, is_first = np.arange(count), np.zeros(count, np.int64), True
        while active.size:
            lengths[active] += self.random.standard_exponential(active.size) / chain.rates[state]
            draws = self.random.random((active.size, 1))
            following = np.count_nonzero(draws >= thresholds[state], axis=1)
            if chain.dependence == "backward":
                marks[active] = state
            elif is_first:
                marks[active] = following
            active, state, is_first = active[following > 0], following[following > 0], False
        return lengths, marks
