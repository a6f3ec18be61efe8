"""Running a station for many customers, a block at a time, in constant memory."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.station import ClosedStation, ModulatedStation, Station
from queuecli.solvers.events.arrivals import arrival_times, gap_source
from queuecli.solvers.events.customers import Draws, Path, Rules
from queuecli.solvers.events.quick_tally import QuickTally
from queuecli.solvers.events.sampling import sampler
from queuecli.solvers.events.station_loop import NOBODY, StationState
from queuecli.solvers.events.station_memory import sketch, warmup_length
from queuecli.solvers.events.station_start import Starts
from queuecli.solvers.events.ties import is_clockwork, rules_of
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan

BLOCK = 2**14

Result = TypeVar("Result")


class Source:
    """An endless stream of customers. Gaps, services and patience each have random numbers of
    their own, so the nth customer is the same whatever the servers and the capacity."""

    def __init__(self, station: Station, random: np.random.Generator, step: float) -> None:
        self._station, self._step = station, step
        for_gaps, for_services, for_patience = random.spawn(3)
        self._gaps = gap_source(station.arrival, for_gaps)
        self._services = sampler(station.service, for_services)
        self._patience = sampler(station.patience, for_patience) if station.patience else None

    def draw(self, count: int) -> Draws:
        """The next customers, with their arrivals timed from the one before them."""
        station, gaps = self._station, _floats(self._gaps(count))
        services = _floats(self._services(count))
        patience = _floats(self._patience(count)) if self._patience else NOBODY
        if isinstance(station, ClosedStation):
            return Draws(np.empty(count), services, patience, gaps)
        return Draws(arrival_times(gaps, self._step), services, patience, NOBODY)


def _floats(values: FloatArray) -> FloatArray:
    return np.ascontiguousarray(values, dtype=float)


class Setup(NamedTuple):
    """What all the replications share."""

    station: Station
    plan: Plan
    rules: Rules
    starts: Starts
    warmup: int
    levels: int


class Run:
    """One replication. A block's times are counted from the last arrival of the block before."""

    def __init__(self, setup: Setup, index: int) -> None:
        station, plan, rules = setup.station, setup.plan, setup.rules
        self.station, self.rules = station, rules
        for_start, for_warmup, for_measuring = plan.random(index).spawn(3)
        self._count, self._warmup = (plan.customers + index) // REPLICATIONS, setup.warmup
        if is_clockwork(station):  # or every replication would cut its cycle at the same place
            self._warmup += int(for_start.integers(self._count + 1))

        # The warm-up's length depends on the servers. With customers of its own, it leaves those
        # who are measured the same. Modulated arrivals must go on from the phase that it ends in.
        self._measured_source = Source(station, for_measuring, rules.step)
        self._warmup_source = self._measured_source
        if not isinstance(station, ModulatedStation):
            self._warmup_source = Source(station, for_warmup, rules.step)

        start = setup.starts.draw(for_start)
        self.state = StationState(rules, setup.levels, start.in_service, start.away)
        if start.line:
            for draws in _cut(Source(station, for_start, rules.step), start.line):
                at_once = np.zeros(draws.service.size)
                self.state.serve(draws._replace(arrival=at_once, patience=NOBODY))

    def warmup(self) -> Iterator[tuple[Path, int]]:
        return self._serve(self._warmup_source, self._warmup)

    def warm_up(self) -> None:
        for _ in self.warmup():
            pass
        self.state.time_with[:] = 0.0

    def measured(self) -> Iterator[tuple[Path, int]]:
        """After the warm-up: each block's path, and how many in it found every server busy."""
        return self._serve(self._measured_source, self._count)

    def tally(self, scale: float, points: FloatArray, quantiles: bool = False) -> QuickTally:
        """An empty tally, for times of about `scale`."""
        return QuickTally(scale, points, self.rules.tie, quantiles)

    def _serve(self, source: Source, count: int) -> Iterator[tuple[Path, int]]:
        for draws in _cut(source, count):
            yield self.state.serve(draws)
            self.state.restart_clock()


def _cut(source: Source, count: int) -> Iterator[Draws]:
    for done in range(0, count, BLOCK):
        yield source.draw(min(BLOCK, count - done))


def default_warmup(station: Station, memory: float, customers: int) -> int:
    """Several memories, unless the run is far too short for such a memory in any case."""
    longest = max(1_000_000, customers // 8)
    warmup = min(math.ceil(warmup_length(memory, customers)) + 100, longest)
    if isinstance(station, ModulatedStation):
        return BLOCK * math.ceil(warmup / BLOCK)  # so that it seldom changes with the servers
    return warmup


def replicate(
    collect: Callable[[Run], Result], station: Station, plan: Plan, levels: int = 0
) -> list[Result]:
    """What `collect` makes of each replication. `levels` is that of `StationState`."""
    station.check_stable()
    rough, rules, warmup = sketch(station), rules_of(station), plan.warmup
    if warmup is None:
        warmup = default_warmup(station, rough.memory, plan.customers)
    alone = replace(plan, spread=map)  # an executor cannot be sent to its own workers
    setup = Setup(station, alone, rules, Starts(station, rough, rules.step), warmup, levels)
    return list(plan.spread(partial(_one, collect, setup), range(REPLICATIONS)))


def _one(collect: Callable[[Run], Result], setup: Setup, index: int) -> Result:
    return collect(Run(setup, index))
