"""Busy periods: their means by opening type or by opening work, transform, or law."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import demand
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.questions.about_a_queue import LABELS, single_server_from
from queuecli.questions.busy.request import BusyRequest
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, cdf_and_tail, panel_of
from queuecli.solvers import methods
from queuecli.solvers.answers import BusyMeans
from queuecli.solvers.simulation import periods
from queuecli.solvers.simulation.replications import Plan

Curve = Callable[[FloatArray], Estimates]


class Busy(SolvedQuestion[SingleServer, BusyRequest]):
    keys = ("load", "type", "x", "work", "s")
    method_tables = {
        "busy": methods.BUSY_MEANS,
        "busy --work": methods.BUSY_GIVEN_WORK,
        "busy --transform": methods.BUSY_TRANSFORM,
        "busy --at": methods.BUSY_TAIL,
    }
    labels = LABELS | {
        "mean_busy": "mean busy period",
        "mean_idle": "mean idle period after it",
        "work": "work that opens the period",
        "transform": "E[exp(-s \N{MULTIPLICATION SIGN} busy period)]",
        "type": "opening type",
    }

    def model(self, written: dict[str, Any], laws: LawReader) -> SingleServer:
        return single_server_from(written, laws, "busy")

    def check_answerable(self, queue: SingleServer, request: BusyRequest) -> None:
        queue.check_stable()
        demand(
            not (request.work and queue.is_clockwork),
            "at load 1, extra work is never cleared, so that busy period has no end.",
        )

    def exact(self, queue: SingleServer, request: BusyRequest) -> Reply:
        method = request.method
        if request.work:
            return best_reply(methods.BUSY_GIVEN_WORK, queue, method, partial(_by_work, request))
        if request.transform:
            return best_reply(methods.BUSY_TRANSFORM, queue, method, partial(_transform, request))
        if request.at:
            return best_reply(methods.BUSY_TAIL, queue, method, partial(_distribution, request))
        return best_reply(methods.BUSY_MEANS, queue, method, lambda solve: _means(queue, solve()))

    def simulated(self, queue: SingleServer, request: BusyRequest, plan: Plan) -> Reply:
        if request.work:
            return _by_work(request, lambda work: periods.given_work(queue, work, plan))
        if request.transform:
            return _transform(request, lambda s: periods.transform(queue, s, plan))
        if request.at:
            return _distribution(request, lambda x: periods.tail(queue, x, plan))
        return _means(queue, periods.means(queue, plan))

    def chart(self, result: Result[SingleServer, BusyRequest]) -> list[Panel]:
        table, request = result.table, result.first.request
        if request.at:
            return cdf_and_tail(table, "busy period")
        if request.transform:
            return [panel_of(table, FigureSpec("s", ("transform",)))]
        if request.work or len(result.loads) > 1:
            x = "work" if request.work else "load"
            return [panel_of(table, FigureSpec(x, ("mean_busy",), y_label="mean length"))]
        both = ("mean_busy", "mean_idle")
        return [panel_of(table, FigureSpec("type", both, y_label="mean length"))]


def _means(queue: SingleServer, means: BusyMeans) -> Reply:
    reply = Reply("mean_busy")
    reply.take("mean_busy", means.busy)
    reply.fill(
        type=[*(str(t.number) for t in queue.types), "all"],
        start_prob=means.no_wait / means.no_wait[-1],
        mean_busy=means.busy.values,
        mean_idle=means.idle,
        mean_customers=means.customers,
        prob_no_wait=means.no_wait,
        error=means.busy.errors,
    )
    reply.rows = reply.rows if queue.has_types else reply.rows[-1:]
    return reply


def _by_work(request: BusyRequest, mean_at: Curve) -> Reply:
    reply, work = Reply("mean_busy"), np.array(request.work)
    means, errors = np.zeros((2, work.size))
    opens_a_period = work > 0
    if opens_a_period.any():
        means[opens_a_period], errors[opens_a_period] = mean_at(work[opens_a_period])
    reply.take("mean_busy", Estimates(means, errors))
    return reply.fill(work=work, mean_busy=means, error=errors)


def _transform(request: BusyRequest, transform_at: Curve) -> Reply:
    reply, found = Reply("transform"), transform_at(np.array(request.transform))
    reply.take("transform", found, 1.0)
    return reply.fill(s=request.transform, transform=found.values, error=found.errors)


def _distribution(request: BusyRequest, tail_at: Curve) -> Reply:
    reply, tails = Reply("tail"), tail_at(np.array(request.at))
    reply.take("tail", tails, 1.0)
    return reply.fill(x=request.at, cdf=1 - tails.values, tail=tails.values, error=tails.errors)


QUESTION = Busy()
