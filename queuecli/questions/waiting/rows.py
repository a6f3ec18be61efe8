"""The rows of `waiting` for a single server, and the columns that a station's rows share."""

import math
from collections.abc import Callable

import numpy as np

from queuecli.models.single_server import Forward, SingleServer
from queuecli.numerics.estimates import Estimate
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.targets import quantile_column
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.tables import Row
from queuecli.solvers import methods, traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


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
    if isinstance(queue, Forward) and traits.never_waits(queue):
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
        inherited = infinite if request.of == "sojourn" else None
        row["mean"] = reply.take("mean", endless if inherited == 1 else chosen.mean())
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


def distribution(request: WaitingRequest, chosen: Distribution) -> Reply:
    reply, tails = Reply("tail"), chosen.tail(np.array(request.at))
    reply.take("tail", tails, 1e-9)
    return reply.fill(x=request.at, cdf=1 - tails.values, tail=tails.values, error=tails.errors)


def exact(queue: SingleServer, request: WaitingRequest) -> Reply:
    def describe(waits: Waits) -> Reply:
        if request.at:
            reply = distribution(request, waits.of(request.of))
        else:
            reply = _summary(queue, request, waits.wait, waits.of(request.of))
        for row in reply.rows:
            row |= waits.columns
        return reply

    return best_reply(methods.WAITS, queue, request.method, lambda solve: describe(solve()))


def simulated(queue: SingleServer, request: WaitingRequest, plan: Plan) -> Reply:
    points = np.array(request.points)
    if request.at:
        (chosen,) = measures.times(queue, plan, (request.of,), points, False)
        return distribution(request, chosen)
    names = tuple(dict.fromkeys(("wait", request.of)))
    sampled = measures.times(queue, plan, names, points, bool(request.quantiles))
    return _summary(queue, request, sampled[0], sampled[-1])
