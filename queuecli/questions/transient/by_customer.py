"""The rows and the figure of `transient --nth`."""

from dataclasses import replace

import numpy as np

from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.time_axes import is_discrete
from queuecli.questions.transient.request import TransientRequest
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, cdf_and_tail, panel_of
from queuecli.solvers import time_methods
from queuecli.solvers.simulation import fresh_starts
from queuecli.solvers.simulation.replications import Plan
from queuecli.solvers.time_answers import NthMeans


def exact(queue: SingleServer, request: TransientRequest) -> Reply:
    nth, x = np.array(request.nth), np.array(request.at)
    if request.at:
        return best_reply(
            time_methods.NTH_TAILS,
            queue,
            request.method,
            lambda tails: _law_rows(request, tails(nth, request.of, x)),
        )
    return best_reply(
        time_methods.NTH_MEANS,
        queue,
        request.method,
        lambda means: _mean_rows(queue, request, means(nth)),
    )


def simulated(queue: SingleServer, request: TransientRequest, plan: Plan) -> Reply:
    nth, x = np.array(request.nth), np.array(request.at)
    if request.at:
        return _law_rows(request, fresh_starts.tails(queue, plan, nth, request.of, x))
    return _mean_rows(queue, request, fresh_starts.means(queue, plan, nth))


def _mean_rows(queue: SingleServer, request: TransientRequest, means: NthMeans) -> Reply:
    reply = Reply("mean_wait")
    return reply.fill(
        customer=request.nth,
        mean_wait=reply.take("mean_wait", means.mean_wait, 1e-3 * queue.mean_service),
        prob_wait=reply.take("prob_wait", means.prob_wait, 1.0),
        mean_gap=reply.take("mean_gap", means.mean_gap),
        error=means.mean_wait.errors,
    )


def _law_rows(request: TransientRequest, tails: Estimates) -> Reply:
    reply = Reply("tail")
    return reply.fill(
        customer=np.repeat(request.nth, len(request.at)),
        x=request.at * len(request.nth),
        cdf=1 - tails.values,
        tail=reply.take("tail", tails, 1.0),
        error=tails.errors,
    )


def chart(result: Result[Queue, TransientRequest]) -> list[Panel]:
    table, request = result.table, result.first.request
    if len(request.at) > 1:
        name = "wait" if request.of == "wait" else "gap"
        return cdf_and_tail(table, name, "steps" if is_discrete(result.first.model) else "line")
    if len(request.nth) == 1:
        # One customer makes no curve, so show the way there.
        way = np.unique(np.linspace(1, max(request.nth[0], 2), 100).round().astype(int))
        table = result.again(result.loads, replace(request, nth=tuple(way.tolist()), check=False))
    first: tuple[str, ...] = ("tail",) if request.at else ("mean_wait",)
    if "simulated" in table.columns:
        first += ("simulated",)
    others = [] if request.at else [("prob_wait",), ("mean_gap",)]
    return [panel_of(table, FigureSpec("customer", y)) for y in (first, *others)]
