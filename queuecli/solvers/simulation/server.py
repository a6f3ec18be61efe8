"""One first-come-first-served server, by Lindley's recursion on whole blocks of customers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.solvers.simulation.arrivals import Customers


@dataclass(frozen=True)
class Block:
    gaps: FloatArray
    services: FloatArray
    types: IntArray
    waits: FloatArray
    lows: FloatArray  # the running minimum of the walk, each drop of which is an idle time
    tie: float

    @cached_property
    def idles(self) -> FloatArray:
        """The server's idle time just before each customer."""
        idles = -np.diff(self.lows, prepend=0.0)
        return np.where(idles > self.tie, idles, 0.0)

    @property
    def sojourns(self) -> FloatArray:
        return self.waits + self.services

    @property
    def service_loads(self) -> FloatArray:
        return self.waits - self.idles

    @property
    def departure_gaps(self) -> FloatArray:
        return self.idles + self.services


class Server:
    """Times within `tie` of each other are equal, so that 0.1 + 0.2 does not outlast 0.3."""

    def __init__(self, tie: float) -> None:
        self.tie, self._sojourn = tie, 0.0

    def serve(self, customers: Customers) -> Block:
        """W' = max(W + service - gap, 0) is the walk of those steps, less its lowest point so far.

        See Lindley, The Theory of Queues with a Single Server. Rounding grows with the walk's
        length, so it starts afresh with each block.
        """
        gaps, services, types = customers
        walk = np.empty(gaps.size)
        walk[0] = self._sojourn - gaps[0]
        np.subtract(services[:-1], gaps[1:], out=walk[1:])
        np.cumsum(walk, out=walk)
        lows = np.minimum(np.fmin.accumulate(walk), 0.0)
        waits = np.subtract(walk, lows, out=walk)
        if self.tie:
            np.putmask(waits, waits <= self.tie, 0.0)
        self._sojourn = float(waits[-1] + services[-1])
        return Block(gaps, services, types, waits, lows, self.tie)
