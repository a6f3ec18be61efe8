"""The rows of `waiting` for a station."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.models.station import RenewalStation, Station
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.questions.curves import transform_reply
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.questions.waiting.rows import distribution, time_columns
from queuecli.results.tables import Row
from queuecli.solvers import station_methods
from queuecli.solvers.answers import Distribution
from queuecli.solvers.atoms import atoms_of, can_tie
from queuecli.solvers.birth_death import erlang
from queuecli.solvers.events import station_measures
from queuecli.solvers.simulation.replications import Plan
from queuecli.solvers.station_answers import StationWaits
from queuecli.solvers.transforms import values


def exact(station: Station, request: WaitingRequest) -> Reply:
    def describe(solve: Callable[[], StationWaits]) -> Reply:
        waits = solve()
        chosen = _chosen(request, waits)
        if request.transform:
            reply = transform_reply(request.transform, partial(_transform, station, request, waits))
        elif request.at:
            can_hide = can_tie(station) and waits.prob_wait.value > 0
            atoms = atoms_of(station, chosen, np.array(request.at), can_hide)
            reply = distribution(request, chosen, atoms)
        else:
            reply = _summary(station, request, waits, chosen)
        reply.approximation = waits.approximation
        return reply

    table = station_methods.WAITS
    if request.precision or request.check:
        table = station_methods.however_slow(table)
    return best_reply(table, station, request.method, describe)


def simulated(station: Station, request: WaitingRequest, plan: Plan) -> Reply:
    of: Literal["wait", "sojourn"] = "wait" if request.of == "wait" else "sojourn"
    wants_quantiles = bool(request.quantiles) and not request.at
    waits = station_measures.waits(station, plan, np.array(request.points), of, wants_quantiles)
    chosen = _chosen(request, waits)
    if request.at:
        reply = distribution(request, chosen, chosen.atom(np.array(request.at)))
    else:
        reply = _summary(station, request, waits, chosen)
    if not (request.method or request.precision or request.check):
        reply.slow_method = station_methods.too_slow_for_waits(station)
    return reply


def _chosen(request: WaitingRequest, waits: StationWaits) -> Distribution:
    return waits.wait if request.of == "wait" else waits.sojourn


def _transform(
    station: Station, request: WaitingRequest, waits: StationWaits, s: FloatArray
) -> Estimates:
    waited = values.at_station(station, waits.wait, s)
    return waited if request.of == "wait" else values.then_served(station, waited, s)


def _summary(
    station: Station,
    request: WaitingRequest,
    waits: StationWaits,
    chosen: Distribution,
) -> Reply:
    """By Little's law, a mean number present is a rate of arrivals times their mean stay."""
    reply, service, infinite = Reply("mean_wait"), station.mean_service, _infinite_moment(station)
    row: Row = {"servers": station.servers, "offered": station.offered}
    row |= time_columns(
        reply, request, waits.wait, chosen, lambda: waits.prob_wait, service, infinite
    )
    if "variance" in row and station.service_variance == math.inf:
        row["variance"] = math.inf
    blocked = reply.take("prob_blocked", waits.prob_blocked, 1e-6)
    abandon = reply.take("prob_abandon", waits.prob_abandon, 1e-6)
    in_queue = math.inf if infinite == 1 else waits.time_in_queue.value
    admitted_rate = waits.arrival_rate.value * (1 - blocked)
    throughput = admitted_rate * (1 - abandon)
    row |= {
        "mean_sojourn": row["mean_wait"] + service,
        "mean_queue": admitted_rate * in_queue,
        "mean_system": admitted_rate * in_queue + throughput * service,
        **_kingman_columns(station),
        "utilisation": min(throughput * service / station.servers, 1.0),
        "throughput": throughput,
        "prob_blocked": blocked,
        "prob_abandon": abandon,
        "mean_time_in_queue": in_queue,
    }
    if request.within is not None:
        late, error = waits.wait.tail(np.array([request.within])).at(0)
        level = (1 - blocked) * (1 - abandon) * (1 - late)
        error += waits.prob_blocked.error + waits.prob_abandon.error
        row["service_level"] = reply.take("service_level", Estimate(level, error), 1.0)
    reply.rows = [row]
    if infinite:
        what = "mean" if infinite == 1 else "variance"
        reply.notes.append(
            f"The {what} of the wait is infinite, because service has so heavy a tail."
        )
    return reply


def _infinite_moment(station: Station) -> int | None:
    """The lowest infinite moment of the wait, if service has a power tail of index a.

    A long wait needs enough long services at once to overload the other servers: k of them, with
    k = servers - floor(offered). What is left of each has the index a - 1, so the wait has the
    index k (a - 1). With a limit on the line it takes all the servers, and the last to be held up
    lets in only a few, so the index is servers * (a - 1) + 1.
    """
    if station.patience or station.most_present <= station.servers:
        return None
    residual = tail_index(station.service) - 1
    if station.most_present < math.inf:
        index = station.servers * residual + 1
    else:
        index = (station.servers - math.floor(station.offered)) * residual
    return next((order for order in (1, 2) if index <= order), None)


def _kingman_columns(station: Station) -> Row:
    """The usual two-moment rule: the wait in M/M/c, times the mean of the two SCVs."""
    if not station.is_plain:
        return {}
    variability = (station.arrival.scv + station.service.scv) / 2
    if variability == 0 or station.servers == math.inf:
        return {"kingman": 0.0, "kingman_queue": 0.0}
    exponential = RenewalStation(
        arrival=Gamma(1.0, scale=station.mean_gap),
        service=Gamma(1.0, scale=station.mean_service),
        servers=station.servers,
    )
    wait = variability * erlang.waits(exponential).time_in_queue.value
    return {"kingman": wait, "kingman_queue": wait / station.mean_gap}


def tail_index(law: Law) -> float:
    """The a for which P(X > x) falls like x^-a; inf if the third moment is finite."""
    if law.moment(3) < math.inf:
        return math.inf
    far = law.reach(1e-12)
    near_tail, far_tail = law.tail(np.array([far, 2 * far]))
    return round(math.log2(near_tail / far_tail), 3)
