"""Simulated waits, queue lengths and departures."""

from dataclasses import replace
from functools import partial

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.laws.base import Law
from queuecli.models.single_server import SingleServer
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.simulation.arrivals import Customers
from queuecli.solvers.simulation.discounts import averages, discounted_sums
from queuecli.solvers.simulation.replications import (
    Plan,
    Run,
    default_warmup,
    frequencies,
    jackknife,
    memory,
    replicate,
    tie_of,
)
from queuecli.solvers.simulation.samples import Sampled, Tally
from queuecli.solvers.simulation.server import Server

_ARRAYS = {
    "service-load": "service_loads",
    "wait": "waits",
    "sojourn": "sojourns",
    "idle": "idles",
    "departure": "departure_gaps",
}


def _tally_times(
    times: tuple[str, ...], points: FloatArray, quantiles: bool, run: Run
) -> list[Tally]:
    queue = run.queue
    tallies = [
        Tally(queue.mean_service, points, tie_of(queue), quantiles and time == times[-1])
        for time in times
    ]
    for block in run.measured():
        for time, tally in zip(times, tallies, strict=True):
            tally.add(getattr(block, _ARRAYS[time]))
    return tallies


def times(
    queue: SingleServer, plan: Plan, names: tuple[str, ...], points: FloatArray, quantiles: bool
) -> list[Sampled]:
    """The laws of the named times at `points`, and if asked for, quantiles of the last of them."""
    tallies = replicate(partial(_tally_times, names, points, quantiles), queue, plan)
    return [Sampled(each, memory(queue) / plan.customers) for each in zip(*tallies, strict=True)]


def _discounted(time: str, s: FloatArray, run: Run) -> FloatArray:
    return discounted_sums((getattr(block, _ARRAYS[time]) for block in run.measured()), s)


def transform(queue: SingleServer, plan: Plan, time: str, s: FloatArray) -> Estimates:
    """The average of exp(-sX) for the named time."""
    sums = replicate(partial(_discounted, time, s), queue, plan)
    return averages(sums, memory(queue) / plan.customers)


def _second_waits(service: Law, run: Run) -> FloatArray:
    second, sums = Server(tie_of(run.queue)), np.zeros(2)
    for is_measured, count in ((False, run.warmup), (True, run.count)):
        for block in run.blocks(count):
            services = service.sample(run.random, block.gaps.size)
            waits = second.serve(Customers(block.departure_gaps, services, block.types)).waits
            if is_measured:
                sums += [waits.size, waits.sum()]
    return sums


def second_station(queue: SingleServer, plan: Plan, service: Law) -> Estimate:
    """The mean wait at a station that is fed by this queue's departures."""
    if plan.warmup is None:
        direct = replace(queue, types=tuple(t._replace(service=service) for t in queue.types))
        plan = replace(plan, warmup=default_warmup(memory(queue) + memory(direct)))
    sums = np.array(replicate(partial(_second_waits, service), queue, plan))
    return jackknife(sums, lambda total: total[1:] / total[0]).at(0)


def _occupancy(seen_by: SeenBy, count: int, run: Run) -> FloatArray:
    """The time spent with, or the number of arrivals who find, 0, 1, ..., `count` or more."""
    weights, pending = np.zeros(count + 1), np.zeros(0)
    for is_measured, customers in ((False, run.warmup), (True, run.count)):
        for block in run.blocks(customers):
            arrivals = np.cumsum(block.gaps)
            departures = np.maximum.accumulate(np.r_[pending, arrivals + block.sojourns])
            gone = np.searchsorted(departures, arrivals + block.tie, side="right")
            ahead = pending.size + np.arange(arrivals.size)
            if is_measured and seen_by == "arrival":
                weights += np.bincount(np.clip(ahead - gone, 0, count), minlength=count + 1)
            elif is_measured:
                events = np.r_[arrivals, departures[: gone[-1]]]
                order = np.argsort(events, kind="stable")
                steps = np.where(order < arrivals.size, 1, -1)
                present = np.clip(pending.size + np.cumsum(steps) - steps, 0, count)
                weights += np.bincount(present, np.diff(events[order], prepend=0.0), count + 1)
            pending = departures[gone[-1] :] - arrivals[-1]
    return weights


def length(
    queue: SingleServer, plan: Plan, seen_by: SeenBy, count: int
) -> tuple[Estimates, Estimates]:
    """P(N = n) and P(N > n) for n < count."""
    weights = np.array(replicate(partial(_occupancy, seen_by, count), queue, plan))
    totals, clump = weights.sum(axis=1), memory(queue) / plan.customers
    tails = frequencies(series.tail_sums(weights)[:, :-1], totals, clump)
    return frequencies(weights[:, :-1], totals, clump), tails


def _products(lags: IntArray, run: Run) -> FloatArray:
    most, sums = int(lags.max()), np.zeros(lags.size + 3)
    blocks = run.measured()
    earlier = run.next(most).departure_gaps - run.queue.mean_gap
    for block in blocks:
        gaps = block.departure_gaps - run.queue.mean_gap
        joined = np.r_[earlier, gaps]
        products = series.correlate(joined, gaps)[most - lags]
        sums += np.r_[gaps.size, gaps.sum(), np.square(gaps).sum(), products]
        earlier = joined[-most:]
    return sums


def autocorrelation(queue: SingleServer, plan: Plan, lags: IntArray) -> tuple[Estimates, float]:
    """The sample autocorrelations of the departure gaps at `lags`, and their variance.

    The half-widths are about 2 / sqrt(customers), which hides any smaller correlation.
    """

    def statistic(total: FloatArray) -> FloatArray:
        moments = total[2:] / total[0] - (total[1] / total[0]) ** 2
        return np.asarray(np.r_[moments[0], moments[1:] / moments[0]])

    values, errors = jackknife(
        np.array(replicate(partial(_products, lags), queue, plan)), statistic
    )
    return Estimates(values[1:], errors[1:]), float(values[0])
