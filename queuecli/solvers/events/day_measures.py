"""A day with any laws of service and patience, simulated over and over."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.models.day import Day, Forecast
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.events.ties import TIE
from queuecli.solvers.simulation.fresh_starts import averages, starts_in
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan, jackknife
from queuecli.solvers.time_answers import DayColumns, Totals, day_columns, with_all

BLOCK = 2**17
_IN_A_DAY = limits.Limit("customers in one simulated day", 2 * limits.PLACES.most)


def _day_totals(day: Day, within: float, runs: int, random: np.random.Generator) -> FloatArray:
    from queuecli.solvers.events.day_loop import Callers, Rota, run_days
    from queuecli.solvers.events.heap import Heap

    lengths, arrivals, means = np.array(day.intervals, float).T.copy()
    ends, capacity = np.array(day.ends), float(day.capacity or math.inf)
    rota = Rota(ends, np.array(day.on_duty), means, capacity, within, TIE * float(means.min()))
    # Those present at the start arrive in a first interval of no length.
    opens, spans = np.r_[0.0, 0.0, ends[:-1]], np.r_[0.0, lengths]
    # The customers have random numbers of their own, so are the same whatever the servers.
    for_customers, for_servers = random.spawn(2)
    totals = np.zeros((ends.size, len(Totals._fields)))
    totals[:, Totals._fields.index("length")] = runs * lengths
    at_once = max(int(BLOCK / (arrivals.sum() + day.initial + ends.size)), 1)
    for done in range(0, runs, at_once):
        drawn = for_customers.poisson(arrivals, (min(at_once, runs - done), ends.size))
        counts = np.c_[np.full(len(drawn), day.initial), drawn]
        cells = np.repeat(np.arange(counts.size), counts.ravel())
        shares = np.sort(cells + for_customers.random(cells.size)) - cells
        places, size = cells % opens.size, cells.size
        work = day.service.sample(for_customers, size) / day.service.mean
        patience = np.full(size, math.inf)
        if day.patience:
            patience[:] = day.patience.sample(for_customers, size)
        times = opens[places] + shares * spans[places]
        callers = Callers(counts.sum(axis=1), day.initial, times, work, patience)
        free_at = Heap.of(np.zeros(max(*day.on_duty, 1)))
        line = Heap.of(np.zeros(min(day.capacity or 0, size) + 1))
        run_days(rota, callers, free_at, line, for_servers, totals)
    return totals


def _runs(forecast: Forecast, plan: Plan) -> int:
    return starts_in(plan, max(forecast.customers, len(forecast.intervals)))


def _replication(forecast: Forecast, within: float, plan: Plan, index: int) -> FloatArray:
    pairs = zip(forecast.days, plan.random(index).spawn(len(forecast.days)), strict=True)
    runs = _runs(forecast, plan)
    return with_all(np.vstack([_day_totals(day, within, runs, random) for day, random in pairs]))


def simulate(forecast: Forecast, plan: Plan, within: float | None) -> DayColumns:
    """Each error is a 95% half-width, from independent batches of whole days."""
    _IN_A_DAY.check(forecast.customers)
    work = partial(_replication, forecast, within or 0.0, replace(plan, spread=map))
    sums = np.array(list(plan.spread(work, range(REPLICATIONS))))
    names = list(day_columns(sums[0]))
    values, errors = jackknife(sums, lambda total: np.array(list(day_columns(total).values())))
    columns = {name: Estimates(*pair) for name, *pair in zip(names, values, errors, strict=True)}
    # These two are means for one run, and may rest on a few rare events.
    by_batch, runs = [day_columns(each) for each in sums], _runs(forecast, plan)
    queues = runs * np.array([each["mean_queue"] for each in by_batch])
    columns["mean_queue"] = averages(queues, runs, 1.0)
    columns["end_system"] = averages(np.array([each["end_system"] for each in by_batch]), runs, 1.0)
    return columns
