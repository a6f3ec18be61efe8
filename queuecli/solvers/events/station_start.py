"""Where a replication starts.

From empty, 10,000 servers take long to fill, a long line longer, and services with a heavy tail
practically for ever. So a replication starts near the steady state: the servers part of the way
through their services, and an overloaded station with its line. For M/G/∞ that is the steady state
itself; elsewhere the warm-up removes what is left.
"""

from typing import NamedTuple

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.models.station import ClosedStation, Station
from queuecli.solvers.events.station_memory import Sketch
from queuecli.solvers.events.ties import is_clockwork


class Remainder:
    """What is left of a time that is under way at a random moment. Its density is the law's tail
    divided by its mean. On a lattice of `step`, it is rounded up to the next point."""

    def __init__(self, law: Law, step: float) -> None:
        grid = np.geomspace(1e-6 * law.mean, law.reach(1e-30), 4_000)
        self._points, self._step = np.unique(np.r_[0.0, grid, law.edges]), step
        middles = (self._points[1:] + self._points[:-1]) / 2
        areas = np.r_[0.0, np.cumsum(law.tail(middles) * np.diff(self._points))]
        self._cdf = areas / areas[-1]

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        """In increasing order."""
        left: FloatArray = np.interp(np.sort(random.random(count)), self._cdf, self._points)
        return self._step * np.ceil(left / self._step) if self._step else left


class Start(NamedTuple):
    in_service: FloatArray  # when each will finish
    line: int  # customers who arrive at time 0, and will not give up
    away: FloatArray  # when each member of a finite population will next arrive


def empty(station: Station, random: np.random.Generator) -> Start:
    """Nobody is present, and every member of a finite population has just left."""
    if isinstance(station, ClosedStation):
        return Start(np.zeros(0), 0, station.arrival.sample(random, station.population))
    return Start(np.zeros(0), 0, np.zeros(0))


class Starts:
    """Draws a station's starting states."""

    def __init__(self, station: Station, sketch: Sketch, step: float) -> None:
        limits.PRESENT.check(min(sketch.busy, station.servers) + sketch.line)
        self._station, self._sketch = station, sketch
        self._service_left = Remainder(station.service, step)
        if isinstance(station, ClosedStation):
            self._away_left = Remainder(station.arrival, step)

    def draw(self, random: np.random.Generator) -> Start:
        station, line = self._station, int(self._sketch.line)
        if is_clockwork(station):  # its steady state is the one that it reaches from empty
            return empty(station, random)
        busy = int(station.servers if line else min(self._busy(random), station.servers))
        in_service = self._service_left.sample(random, busy)
        away: FloatArray = np.zeros(0)
        if isinstance(station, ClosedStation):
            coming = self._away_left.sample(random, station.population - busy - line)
            coming_back = in_service + station.arrival.sample(random, busy)
            away = np.r_[np.zeros(line), coming, coming_back]
        return Start(in_service, line, away)

    def _busy(self, random: np.random.Generator) -> int:
        station, mean = self._station, self._sketch.busy
        if isinstance(station, ClosedStation):
            return int(random.binomial(station.population, mean / station.population))
        return int(random.poisson(mean))
