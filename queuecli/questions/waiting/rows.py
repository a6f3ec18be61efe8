"""The usual row of `waiting`, and the law of a time at given points."""

import math

import numpy as np

from queuecli.models.single_server import Forward, SingleServer
from queuecli.numerics.estimates import Estimate
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.tables import Row
from queuecli.solvers import methods, traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


def quantile_column(level: float) -> str:
    return f"p{100 * level:.12g}"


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


def _summary(
    queue: SingleServer,
    request: WaitingRequest,
    wait: Distribution,
    chosen: Distribution,
    only: str | None = None,
) -> Reply:
    reply, scale, infinite = Reply("mean_wait"), queue.mean_service, _infinite_moment(queue)
    endless = Estimate(math.inf, 0.0)
    mean = endless if infinite == 1 else wait.mean()
    row: Row = {"mean_wait": reply.take("mean_wait", mean, 1e-9 * scale)}
    if only in (None, "var_wait"):
        variance = endless if infinite else wait.variance()
        row["var_wait"] = reply.take("var_wait", variance, 1e-3 * scale**2)
    if only in (None, "prob_wait"):
        row["prob_wait"] = reply.take("prob_wait", wait.positive(), 1e-6)
    if request.of != "wait" and not only:
        row["of"] = request.of
        tails_carry = infinite if request.of == "sojourn" else None
        row["mean"] = reply.take("mean", endless if tails_carry == 1 else chosen.mean())
        row["variance"] = reply.take(
            "variance", endless if tails_carry else chosen.variance(), 1e-3 * scale**2
        )
        row["prob_positive"] = reply.take("prob_positive", chosen.positive(), 1e-3)
    for level in request.quantiles:
        column = quantile_column(level)
        row[column] = reply.take(column, chosen.quantile(level), 0.01 * scale)
    scvs = queue.gap_variance / queue.mean_gap**2, queue.service_variance / scale**2
    approximation = kingman(queue.load, *scvs, scale)
    row |= little_columns(mean.value, scale, queue.mean_gap)
    row |= {"kingman": approximation, "kingman_queue": approximation / queue.mean_gap}
    reply.rows = [row | {"error": mean.error}]
    if infinite:
        what, moment = ("mean", "second") if infinite == 1 else ("variance", "third")
        reply.notes.append(
            f"The {what} of the wait is infinite, because the {moment} moment of the service time "
            "is."
        )
    return reply


def _distribution(request: WaitingRequest, chosen: Distribution) -> Reply:
    reply, tails = Reply("tail"), chosen.tail(np.array(request.at))
    reply.take("tail", tails, 1e-9)
    return reply.fill(x=request.at, cdf=1 - tails.values, tail=tails.values, error=tails.errors)


def exact(queue: SingleServer, request: WaitingRequest, only: str | None = None) -> Reply:
    """`only` names the one column that is wanted, so that costly others can be left out."""

    def describe(waits: Waits) -> Reply:
        if request.at:
            reply = _distribution(request, waits.of(request.of))
        else:
            reply = _summary(queue, request, waits.wait, waits.of(request.of), only)
        for row in reply.rows:
            row |= waits.columns
        return reply

    return best_reply(methods.WAITS, queue, request.method, lambda solve: describe(solve()))


def simulated(queue: SingleServer, request: WaitingRequest, plan: Plan) -> Reply:
    if request.at:
        (chosen,) = measures.times(queue, plan, (request.of,), np.array(request.at), False)
        return _distribution(request, chosen)
    names = tuple(dict.fromkeys(("wait", request.of)))
    sampled = measures.times(queue, plan, names, np.zeros(0), bool(request.quantiles))
    return _summary(queue, request, sampled[0], sampled[-1])
