"""A day with any laws of service and patience, simulated over and over."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.models.day import Day, Forecast
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.events.ties import TIE
from queuecli.solvers.simulation.fresh_starts import averages, starts_in
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan, jackknife
from queuecli.solvers.time_answers import DayColumns, Totals, day_columns, with_all

if TYPE_CHECKING:
    from queuecli.solvers.events.day_loop import Callers

BLOCK = 2**17
MOST_KEPT = 4_000_000  # customers, at 32 bytes each
_IN_A_DAY = limits.Limit("customers in one simulated day", 2 * limits.PLACES.most)


def _callers(day: Day, runs: int, random: np.random.Generator) -> Iterator["Callers"]:
    """The customers of so many runs, a block at a time. They do not depend on the servers."""
    from queuecli.solvers.events.day_loop import Callers
    from queuecli.solvers.events.sampling import sampler

    lengths, arrivals, _ = np.array(day.intervals, float).T
    # Those present at the start arrive in a first interval of no length.
    opens, spans = np.r_[0.0, 0.0, day.ends[:-1]], np.r_[0.0, lengths]
    at_once = max(int(BLOCK / (arrivals.sum() + day.initial + lengths.size)), 1)
    for done in range(0, runs, at_once):
        drawn = random.poisson(arrivals, (min(at_once, runs - done), lengths.size))
        counts = np.c_[np.full(len(drawn), day.initial), drawn]
        cells = np.repeat(np.arange(counts.size), counts.ravel())
        shares = np.sort(cells + random.random(cells.size)) - cells
        places, size = cells % opens.size, cells.size
        work = sampler(day.service, random)(size) / day.service.mean
        patience = np.full(size, math.inf)
        if day.patience:
            patience[:] = sampler(day.patience, random)(size)
        times = opens[places] + shares * spans[places]
        yield Callers(counts.sum(axis=1), day.initial, times, work, patience, random.random(size))


def _day_totals(day: Day, within: float, blocks: Iterable["Callers"]) -> FloatArray:
    from queuecli.solvers.events.day_loop import Rota, run_days
    from queuecli.solvers.events.heap import Heap

    lengths, _, means = np.array(day.intervals, float).T.copy()
    ends, capacity = np.array(day.ends), float(day.capacity or math.inf)
    rota = Rota(ends, np.array(day.on_duty), means, capacity, within, TIE * float(means.min()))
    totals = np.zeros((ends.size, len(Totals._fields)))
    for callers in blocks:
        free_at = Heap.of(np.zeros(max(*day.on_duty, 1)))
        line = Heap.of(np.zeros(min(day.capacity or 0, callers.arrival.size) + 1))
        run_days(rota, callers, free_at, line, totals)
        totals[:, Totals._fields.index("length")] += callers.counts.size * lengths
    return totals


def _runs(forecast: Forecast, plan: Plan) -> int:
    return starts_in(plan, max(forecast.customers, len(forecast.intervals)))


def _draw(forecast: Forecast, plan: Plan, index: int) -> list[Iterator["Callers"]]:
    """One replication's customers, for each day."""
    pairs = zip(forecast.days, plan.random(index).spawn(len(forecast.days)), strict=True)
    return [_callers(day, _runs(forecast, plan), random) for day, random in pairs]


def _serve(forecast: Forecast, within: float, drawn: Iterable[Iterable["Callers"]]) -> FloatArray:
    pairs = zip(forecast.days, drawn, strict=True)
    return with_all(np.vstack([_day_totals(day, within, blocks) for day, blocks in pairs]))


def _replication(forecast: Forecast, within: float, plan: Plan, index: int) -> FloatArray:
    return _serve(forecast, within, _draw(forecast, plan, index))


def simulate(forecast: Forecast, plan: Plan, within: float | None) -> DayColumns:
    """Each error is a 95% half-width, from independent batches of whole days."""
    _IN_A_DAY.check(forecast.customers)
    work = partial(_replication, forecast, within or 0.0, replace(plan, spread=map))
    return _columns(np.array(list(plan.spread(work, range(REPLICATIONS)))), _runs(forecast, plan))


class Trials:
    """`simulate` for a search, which tries many plans on one forecast. No plan is run twice, and
    if the customers fit in memory they are drawn only once."""

    def __init__(self, forecast: Forecast, plan: Plan, within: float | None) -> None:
        self._forecast, self.plan, self._within = forecast, plan, within
        self._runs = _runs(forecast, plan)
        self._known: dict[tuple[int, ...], DayColumns] = {}

    @cached_property
    def _drawn(self) -> list[list[list["Callers"]]]:
        """By replication, day and block."""
        by_replication = (_draw(self._forecast, self.plan, each) for each in range(REPLICATIONS))
        return [[list(blocks) for blocks in days] for days in by_replication]

    def simulate(self, staffed: Forecast, plan: Plan) -> DayColumns:
        if plan != self.plan:
            return simulate(staffed, plan, self._within)
        if staffed.servers not in self._known:
            self._known[staffed.servers] = self._tried(staffed)
        return self._known[staffed.servers]

    def _tried(self, staffed: Forecast) -> DayColumns:
        if REPLICATIONS * self._runs * staffed.customers > MOST_KEPT:
            return simulate(staffed, self.plan, self._within)
        sums = [_serve(staffed, self._within or 0.0, drawn) for drawn in self._drawn]
        return _columns(np.array(sums), self._runs)


def _columns(sums: FloatArray, runs: int) -> DayColumns:
    """From each replication's totals over so many runs."""
    names = list(day_columns(sums[0]))
    values, errors = jackknife(sums, lambda total: np.array(list(day_columns(total).values())))
    columns = {name: Estimates(*pair) for name, *pair in zip(names, values, errors, strict=True)}
    # These two are means for one run, and may rest on a few rare events.
    by_batch = [day_columns(each) for each in sums]
    queues = runs * np.array([each["mean_queue"] for each in by_batch])
    columns["mean_queue"] = averages(queues, runs, 1.0)
    columns["end_system"] = averages(np.array([each["end_system"] for each in by_batch]), runs, 1.0)
    return columns
