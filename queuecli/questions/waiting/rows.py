"""The rows of `waiting` for a single server, and the columns that a station's rows share."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError, NoMethodError, demand
from queuecli.models.single_server import Forward, Independent, MovingAverage, SingleServer
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.questions.curves import transform_reply, with_atoms
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.targets import quantile_column
from queuecli.questions.values import Numbers
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.tables import Row
from queuecli.solvers import methods, service_load, traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.atoms import atoms_of, can_tie
from queuecli.solvers.service_load import SampledServiceLoad, ServiceLoad
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan
from queuecli.solvers.simulation.samples import Sampled
from queuecli.solvers.transforms import values


def kingman(load: float, gap_scv: float, service_scv: float, mean_service: float) -> float:
    if load >= 1:
        return 0.0 if gap_scv + service_scv == 0 else math.inf
    return load / (1 - load) * (gap_scv + service_scv) / 2 * mean_service


def little_columns(mean_wait: float, mean_service: float, mean_gap: float) -> Row:
    sojourn = mean_wait + mean_service
    return {
        "mean_sojourn": sojourn,
        "mean_queue": mean_wait / mean_gap,
        "mean_system": sojourn / mean_gap,
    }


def _infinite_moment(queue: SingleServer) -> int | None:
    """The lowest infinite moment of the wait, which has one fewer finite than the service."""
    if all(each.service.bounds[1] < math.inf for each in queue.types):
        return None
    return next((k for k in (1, 2) if queue.service_moment(k + 1) == math.inf), None)


def time_columns(
    reply: Reply,
    request: WaitingRequest,
    wait: Distribution,
    chosen: Distribution,
    prob_wait: Callable[[], Estimate],
    scale: float,
    infinite: int | None,
) -> Row:
    """The moments of the wait, and the percentiles of the `chosen` time.

    `scale` is the mean service, and `infinite` the wait's lowest infinite moment.
    """
    endless, only = Estimate(math.inf, 0.0), request.only
    mean = endless if infinite == 1 else wait.mean()
    row: Row = {"mean_wait": reply.take("mean_wait", mean, 1e-9 * scale), "error": mean.error}
    if not only or "var_wait" in only:
        variance = endless if infinite else wait.variance()
        row["var_wait"] = reply.take("var_wait", variance, 1e-3 * scale**2)
    if not only or "prob_wait" in only:
        row["prob_wait"] = reply.take("prob_wait", prob_wait(), 1e-6)
    if request.of != "wait" and not only:
        row["of"] = request.of
        inherited = None if request.of == "idle" else infinite
        mean_floor = 1e-3 * scale if request.of == "service-load" else 0.0  # which can be 0
        row["mean"] = reply.take("mean", endless if inherited == 1 else chosen.mean(), mean_floor)
        variance = endless if inherited else chosen.variance()
        row["variance"] = reply.take("variance", variance, 1e-3 * scale**2)
        row["prob_positive"] = reply.take("prob_positive", chosen.positive(), 1e-3)
    for level in request.quantiles:
        column = quantile_column(level)
        row[column] = reply.take(column, chosen.quantile(level), 0.01 * scale)
    return row


def _summary(
    queue: SingleServer,
    request: WaitingRequest,
    wait: Distribution,
    chosen: Distribution,
) -> Reply:
    reply, service, infinite = Reply("mean_wait"), queue.mean_service, _infinite_moment(queue)
    row = time_columns(reply, request, wait, chosen, wait.positive, service, infinite)
    scvs = queue.gap_variance / queue.mean_gap**2, queue.service_variance / service**2
    approximation = kingman(queue.load, *scvs, service)
    row |= little_columns(row["mean_wait"], service, queue.mean_gap)
    row |= {"kingman": approximation, "kingman_queue": approximation / queue.mean_gap}
    if request.as_station:
        row = {"servers": 1, "offered": queue.load} | row
        row |= {"utilisation": queue.load, "throughput": 1 / queue.mean_gap}
        row |= {"prob_blocked": 0.0, "prob_abandon": 0.0, "mean_time_in_queue": row["mean_wait"]}
    else:
        row |= _residual_column(queue)
    if request.within is not None:
        late, error = wait.tail(np.array([request.within])).at(0)
        row["service_level"] = reply.take("service_level", Estimate(1 - late, error), 1.0)
    reply.rows = [row]
    if infinite:
        what, moment = ("mean", "second") if infinite == 1 else ("variance", "third")
        reply.notes.append(
            f"The {what} of the wait is infinite, because the {moment} moment of the service time "
            "is."
        )
    return reply


def _residual_column(queue: SingleServer) -> Row:
    """Poisson arrivals see the time average of the service left: E[S^2] / (2 E[gap])."""
    gaps = [t.arrival for t in queue.types]
    is_poisson = isinstance(queue, Independent) and all(
        traits.is_exponential(gap) and math.isclose(gap.mean, queue.mean_gap, rel_tol=1e-12)
        for gap in gaps
    )
    return {"mean_residual": queue.service_moment(2) / (2 * queue.mean_gap)} if is_poisson else {}


def distribution(request: WaitingRequest, chosen: Distribution, atoms: FloatArray) -> Reply:
    reply, tails = Reply("tail"), chosen.tail(np.array(request.at))
    reply.take("tail", tails, 1e-9 if min(request.at) >= 0 else 1e-3)  # below 0 it is 1 less a tail
    reply.fill(x=request.at, cdf=1 - tails.values, tail=tails.values, error=tails.errors)
    return with_atoms(reply, atoms)


def _chosen(queue: SingleServer, request: WaitingRequest, waits: Waits) -> Distribution:
    if request.of == "service-load":
        return ServiceLoad(waits.wait, waits.of("idle"), can_tie(queue))
    return waits.of(request.of)


def _atoms(queue: SingleServer, request: WaitingRequest, chosen: Distribution) -> FloatArray:
    x, can_hide = np.array(request.at), can_tie(queue)
    if isinstance(chosen, ServiceLoad):
        return chosen.atom_from(lambda law, times: atoms_of(queue, law, times, can_hide), x)
    is_plain = request.of != "idle" and isinstance(queue, Forward) and traits.never_waits(queue)
    return atoms_of(queue, chosen, x, can_hide and not is_plain)


def _transform(
    queue: SingleServer, request: WaitingRequest, waits: Waits, s: FloatArray
) -> Estimates:
    if request.of != "service-load":
        return values.of_waits(queue, waits, request.of, s)
    if not isinstance(queue, Independent):
        raise NoMethodError("no exact method gives the service load of this queue.")
    return service_load.transform(queue, lambda time: values.of_waits(queue, waits, time, s), s)


def exact(queue: SingleServer, request: WaitingRequest) -> Reply:
    def describe(waits: Waits) -> Reply:
        if request.transform:
            reply = transform_reply(request.transform, partial(_transform, queue, request, waits))
        elif request.at:
            chosen = _chosen(queue, request, waits)
            reply = distribution(request, chosen, _atoms(queue, request, chosen))
        else:
            reply = _summary(queue, request, waits.wait, _chosen(queue, request, waits))
        for row in reply.rows:
            row |= waits.columns
        return reply

    try:
        return best_reply(methods.WAITS, queue, request.method, lambda solve: describe(solve()))
    except ConvergenceError as failure:
        if request.only or request.at or request.transform or not request.quantiles:
            raise
        return _without_highest_percentile(queue, request, failure)


def _without_highest_percentile(
    queue: SingleServer, request: WaitingRequest, failure: ConvergenceError
) -> Reply:
    """A percentile that is out of reach leaves an empty cell, and the other columns still come."""
    highest = max(request.quantiles)
    lower = tuple(level for level in request.quantiles if level < highest)
    reply, column = exact(queue, replace(request, quantiles=lower)), quantile_column(highest)
    reply.notes.append(f"{column} is missing: {failure}")
    reply.has_failed = True
    return reply.add(**{column: [None]})


def demand_finite_spread(queue: SingleServer, s: Numbers) -> None:
    """The average of exp(-su) has an interval only if exp(-2su) has a mean."""
    shared = 1 + queue.beta if isinstance(queue, MovingAverage) else 1  # a bound, for two draws
    twice = np.array([2 * max(s) * shared])
    demand(
        all(np.isfinite(service_load.growth(t.arrival, twice)[0]) for t in queue.types),
        f"at s = {max(s):g}, exp(-su) may have an infinite variance, so it cannot be simulated.",
    )


def simulated(queue: SingleServer, request: WaitingRequest, plan: Plan) -> Reply:
    points = np.abs(np.array(request.points))
    wants_quantiles = bool(request.quantiles) and not request.at

    def sampled(*names: str) -> list[Sampled]:
        return measures.times(queue, plan, tuple(dict.fromkeys(names)), points, wants_quantiles)

    chosen: Distribution
    if request.of == "service-load":  # the same random numbers give both sides the same path
        (wait,), (idle,) = sampled("wait"), sampled("idle")
        chosen = SampledServiceLoad(wait, idle, can_tie(queue))
    else:
        laws = sampled(request.of) if request.at else sampled("wait", request.of)
        wait, chosen = laws[0], laws[-1]
    if request.at:
        return distribution(request, chosen, chosen.atom(np.array(request.at)))
    return _summary(queue, request, wait, chosen)
