"""Simulated waits, numbers present and departures of a station, with 95% intervals.

The intervals come from the spread between independent replications. They can be trusted when the
run is many times longer than `memory`, and the quantity has a finite variance.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import InputError
from queuecli.models.station import ClosedStation, Station
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.events.customers import Outcome, Path
from queuecli.solvers.events.station_memory import can_wait, memory, usual_customers
from queuecli.solvers.simulation.replications import Plan, frequencies, jackknife
from queuecli.solvers.simulation.samples import Sampled, Tally
from queuecli.solvers.station_answers import StationWaits

if TYPE_CHECKING:
    from queuecli.solvers.events.station_run import Run

__all__ = ["autocorrelation", "departures", "lengths", "memory", "usual_customers", "waits"]

Result = TypeVar("Result")
NEVER = Estimate(0.0, 0.0)


def replicated(
    collect: Callable[["Run"], Result], station: Station, plan: Plan, levels: int = 0
) -> list[Result]:
    from queuecli.solvers.events.station_run import replicate

    return replicate(collect, station, plan, levels)


def clump_of(station: Station, plan: Plan) -> float:
    """The share of the run that one excursion takes."""
    return memory(station) / plan.customers


def demand_served(counts: FloatArray, plan: Plan) -> None:
    if not counts.any():
        raise InputError(
            f"too few of the {plan.customers:,} simulated customers were served to measure "
            "anything. Raise --customers."
        )


@dataclass
class _SeldomPositive(Sampled):
    """A time that may be above 0 too seldom for the spread between replications to be trusted. Its
    moments' errors then gain the three clumps that could well have been missed."""

    def _missed(self) -> tuple[float, float]:
        """Their share of the sample, and their likely size."""
        _, positive, total, _ = np.array([tally.sums for tally in self.tallies]).T
        share = 0.0 if positive.all() else min(3 * self.clump, 1.0)
        return share, max(self.tallies[0].scale, total.sum() / max(positive.sum(), 1))

    def mean(self) -> Estimate:
        (value, error), (share, size) = super().mean(), self._missed()
        return Estimate(value, error + share * size if value else share * size)

    def variance(self) -> Estimate:
        (value, error), (share, size) = super().variance(), self._missed()
        return Estimate(value, error + 2 * share * size**2)


class _Fates(NamedTuple):
    """Sums over one replication."""

    arrivals: float
    admitted: float
    delayed: float
    served: float
    time_in_queue: float
    duration: float


def _tally_waits(
    points: FloatArray, of: str, quantiles: bool, run: "Run"
) -> tuple[Tally, Tally, FloatArray]:
    station = run.station
    between_services = station.mean_service / station.servers if can_wait(station) else 1.0
    wait = run.tally(between_services, points, quantiles and of == "wait")
    if of == "sojourn":
        sojourn = run.tally(station.mean_service, points, quantiles)
    else:
        sojourn = run.tally(station.mean_service, np.zeros(0))
    sums = np.zeros(len(_Fates._fields))
    run.warm_up()
    for path, delayed in run.measured():
        waits, services, admitted = path.wait, path.service, path.wait.size
        if not station.is_plain:
            served = np.flatnonzero(path.outcome == Outcome.SERVED.value)
            waits, services = waits[served], services[served]
            admitted = int(np.count_nonzero(path.outcome != Outcome.BLOCKED.value))
        wait.add(waits)
        sojourn.add(waits + services)
        sums += _Fates(
            path.wait.size, admitted, delayed, waits.size, path.wait.sum(), path.arrival[-1]
        )
    return wait, sojourn, sums


def waits(
    station: Station,
    plan: Plan,
    points: FloatArray,
    of: Literal["wait", "sojourn"],
    quantiles: bool,
) -> StationWaits:
    """What becomes of the customers. The wait and the sojourn have their moments; the wait and `of`
    have their tails at `points`; and `of` has its quantiles, if they are asked for."""
    most_found = station.population - 1 if isinstance(station, ClosedStation) else np.inf
    can_block = station.capacity is not None and station.capacity <= most_found
    if station.is_plain and not can_wait(station):  # endless servers: nobody meets anybody
        plan = replace(plan, warmup=0)
    results = replicated(partial(_tally_waits, points, of, quantiles), station, plan)
    wait_tallies, sojourn_tallies, sums = zip(*results, strict=True)
    arrivals, admitted, delayed, served, time_in_queue, duration = np.array(sums).T
    demand_served(served, plan)
    clump = clump_of(station, plan)

    def share(counts: FloatArray, totals: FloatArray, is_possible: bool) -> Estimate:
        return frequencies(counts[:, None], totals, clump).at(0) if is_possible else NEVER

    arrival_rate = Estimate.within(1 / station.mean_gap)
    if isinstance(station, ClosedStation):
        arrival_rate = _ratio(arrivals, duration)
    if can_wait(station):
        wait = _SeldomPositive(wait_tallies, clump)
        sojourn = Sampled(sojourn_tallies, clump)
    else:  # every wait is 0, and the sojourns are independent services
        wait = _SeldomPositive(wait_tallies, 0.0)
        sojourn = Sampled(sojourn_tallies, 1 / served.sum())
    can_abandon = station.patience is not None and can_wait(station)
    in_queue = wait.mean()
    if can_abandon:
        value, error = _ratio(time_in_queue, admitted)
        in_queue = Estimate(value, error if delayed.all() else error + in_queue.error)
    return StationWaits(
        wait=wait,
        sojourn=sojourn,
        arrival_rate=arrival_rate,
        prob_blocked=share(arrivals - admitted, arrivals, can_block),
        prob_wait=share(delayed, admitted, can_wait(station)),
        prob_abandon=share(admitted - served, admitted, can_abandon),
        time_in_queue=in_queue,
    )


def _ratio(above: FloatArray, below: FloatArray) -> Estimate:
    return jackknife(np.c_[above, below], lambda total: total[:1] / total[1]).at(0)


def _occupancy(seen_by: SeenBy, count: int, run: "Run") -> FloatArray:
    """The time spent with, or the number of arrivals who find, 0, 1, ..., `count` or more."""
    found = np.zeros(count + 1)
    run.warm_up()
    for path, _ in run.measured():
        if seen_by == "arrival":
            found += np.bincount(np.minimum(path.found, count), minlength=count + 1)
    return found if seen_by == "arrival" else run.state.time_with


def lengths(
    station: Station, plan: Plan, seen_by: SeenBy, count: int
) -> tuple[Estimates, Estimates]:
    """P(N = n) and P(N > n) for n < count. Arrivals include those who are blocked."""
    weights = np.array(replicated(partial(_occupancy, seen_by, count), station, plan, count + 1))
    totals, clump = weights.sum(axis=1), clump_of(station, plan)
    probs = frequencies(weights[:, :-1], totals, clump)
    tails = frequencies(series.tail_sums(weights)[:, :-1], totals, clump)
    most = station.most_present
    if seen_by == "arrival" and isinstance(station, ClosedStation):
        most = min(most, station.population - 1)
    probs.errors[np.arange(count) > most] = 0.0  # impossible, rather than rare
    tails.errors[np.arange(count) >= most] = 0.0
    return probs, tails


class _DepartureGaps:
    """Puts the departures of served customers in order of time."""

    def __init__(self, run: "Run") -> None:
        self._tie = run.rules.tie
        self._pending = run.state.free_at.entries().copy()
        self._last: FloatArray = np.zeros(0)  # the last departure given out, once there is one

    def settled_by(self, path: Path) -> FloatArray:
        """The gaps up to the block's last start of service: no later customer leaves before it."""
        served = np.flatnonzero(path.outcome == Outcome.SERVED.value)
        times = np.sort(np.r_[self._pending, path.departure[served]])
        last_start = (path.arrival + path.wait)[served].max(initial=path.arrival[-1])
        count = np.searchsorted(times, last_start, side="right")
        settled, origin = np.r_[self._last, times[:count]], path.arrival[-1]
        self._pending, self._last = times[count:] - origin, settled[-1:] - origin
        gaps = np.diff(settled)
        return np.where(gaps > self._tie, gaps, 0.0)


def departure_gaps(run: "Run") -> Iterator[FloatArray]:
    gaps = _DepartureGaps(run)
    for path, _ in run.warmup():
        gaps.settled_by(path)
    for path, _ in run.measured():
        yield gaps.settled_by(path)


def _usual_departure_gap(station: Station) -> float:
    return max(station.mean_gap, station.mean_service / min(station.servers, station.most_present))


def _tally_departures(points: FloatArray, run: "Run") -> Tally:
    tally = run.tally(_usual_departure_gap(run.station), points)
    for gaps in departure_gaps(run):
        tally.add(gaps)
    return tally


def departures(station: Station, plan: Plan, points: FloatArray) -> Sampled:
    """The law of the gap between departures of served customers, with its tail at `points`."""
    tallies = replicated(partial(_tally_departures, points), station, plan)
    demand_served(np.array([tally.sums[0] for tally in tallies]), plan)
    return Sampled(tallies, clump_of(station, plan))


def _products(lags: IntArray, run: "Run") -> FloatArray:
    """The number of gaps; their sum; and their products with those 0, and each of `lags`, before.
    The first gaps serve only as the earlier ones of products."""
    most, sums = int(lags.max()), np.zeros(lags.size + 3)
    earlier: FloatArray = np.zeros(0)
    for block in departure_gaps(run):
        joined = np.r_[earlier, block - _usual_departure_gap(run.station)]
        gaps, earlier = joined[most:], joined[max(joined.size - most, 0) :]
        if gaps.size:
            products = series.correlate(joined, gaps)[most - lags]
            sums += np.r_[gaps.size, gaps.sum(), gaps @ gaps, products]
    return sums


def autocorrelation(station: Station, plan: Plan, lags: IntArray) -> tuple[Estimates, float]:
    """Of the gaps between departures of served customers, and the variance of those gaps. Gaps
    that never vary have no correlations, and are given NaN."""

    def variance_and_correlations(total: FloatArray) -> FloatArray:
        covariances = total[2:] / total[0] - (total[1] / total[0]) ** 2
        return np.asarray(np.r_[covariances[0], covariances[1:] / covariances[0]])

    sums = np.array(replicated(partial(_products, lags), station, plan))
    demand_served(sums[:, 0], plan)
    values, errors = jackknife(sums, variance_and_correlations)
    if values[0] < 1e-13 * _usual_departure_gap(station) ** 2:  # nothing but rounding
        return Estimates(np.full(lags.size, np.nan), np.full(lags.size, np.inf)), 0.0
    return Estimates(values[1:], errors[1:]), float(values[0])
