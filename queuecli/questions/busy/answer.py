"""Busy periods: their means by opening type or by opening work, transform, or law."""

from collections.abc import Callable, Iterator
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
from queuecli.results.tables import Row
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
        "busy --work --transform": methods.BUSY_TRANSFORM_GIVEN_WORK,
        "busy --at": methods.BUSY_TAIL,
        "busy --at --by-type": methods.BUSY_TAIL_BY_TYPE,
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
        if request.work and request.transform:
            table = methods.BUSY_TRANSFORM_GIVEN_WORK
            return best_reply(table, queue, method, partial(_transform_by_work, request))
        if request.work:
            return best_reply(methods.BUSY_GIVEN_WORK, queue, method, partial(_by_work, request))
        if request.transform:
            describe = partial(_transform, queue, request)
            return best_reply(methods.BUSY_TRANSFORM, queue, method, describe)
        if request.at:
            tails = methods.BUSY_TAIL_BY_TYPE if _is_split(queue, request) else methods.BUSY_TAIL
            return best_reply(tails, queue, method, partial(_distribution, queue, request))
        return best_reply(methods.BUSY_MEANS, queue, method, lambda solve: _means(queue, solve()))

    def simulated(self, queue: SingleServer, request: BusyRequest, plan: Plan) -> Reply:
        by_type = _is_split(queue, request)
        if request.work and request.transform:
            return _transform_by_work(
                request, lambda work, s: periods.transform_given_work(queue, work, s, plan)
            )
        if request.work:
            return _by_work(request, lambda work: periods.given_work(queue, work, plan))
        if request.transform:
            return _transform(queue, request, lambda s: periods.transform(queue, s, plan, by_type))
        if request.at:
            return _distribution(queue, request, lambda x: periods.tail(queue, x, plan, by_type))
        return _means(queue, periods.means(queue, plan))

    def chart(self, result: Result[SingleServer, BusyRequest]) -> list[Panel]:
        table, request = result.table, result.first.request
        if request.at:
            return cdf_and_tail(table, "busy period")
        if request.transform:
            x = "work" if len(request.work) > len(request.transform) else "s"
            return [panel_of(table, FigureSpec(x, ("transform",)))]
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


def _is_split(queue: SingleServer, request: BusyRequest) -> bool:
    return request.by_type and len(queue.types) > 1


def _for_types(
    queue: SingleServer, request: BusyRequest, found: Estimates
) -> Iterator[tuple[Row, Estimates]]:
    """Those asked for of the rows in `found`, whose last is for all types, each with its label."""
    values, errors = map(np.atleast_2d, found)
    if request.by_type and queue.has_types:
        for row, kind in enumerate(queue.types):
            yield {"type": str(kind.number)}, Estimates(values[row], errors[row])
    yield {"type": "all"} if request.by_type else {}, Estimates(values[-1], errors[-1])


def _transform(queue: SingleServer, request: BusyRequest, transform_at: Curve) -> Reply:
    reply, s = Reply("transform"), np.array(request.transform)
    # The transform is 1 at s = 0, where a solver is asked for another value, to keep its shape.
    solved = transform_at(np.where(s > 0, s, s.max() or 1 / queue.mean_service))
    found = Estimates(np.where(s > 0, solved.values, 1.0), np.where(s > 0, solved.errors, 0.0))
    for label, (values, errors) in _for_types(queue, request, found):
        reply.take("transform", Estimates(values, errors), 1.0)
        rows = Reply("transform").fill(s=s, transform=values, error=errors).rows
        reply.rows += [label | row for row in rows]
    return reply


def _transform_by_work(
    request: BusyRequest, transform_at: Callable[[FloatArray, FloatArray], Estimates]
) -> Reply:
    reply, work, s = Reply("transform"), np.array(request.work), np.array(request.transform)
    values, errors = np.ones((work.size, s.size)), np.zeros((work.size, s.size))
    if work.any() and s.any():  # otherwise the period or the discount is 0
        inside = np.ix_(work > 0, s > 0)
        values[inside], errors[inside] = transform_at(work[work > 0], s[s > 0])
    reply.take("transform", Estimates(values, errors), 1.0)
    return reply.fill(
        work=np.repeat(work, s.size),
        s=np.tile(s, work.size),
        transform=values.ravel(),
        error=errors.ravel(),
    )


def _distribution(queue: SingleServer, request: BusyRequest, tail_at: Curve) -> Reply:
    reply, x = Reply("tail"), np.array(request.at)
    for label, (tails, errors) in _for_types(queue, request, tail_at(x)):
        reply.take("tail", Estimates(tails, errors), 1.0)
        rows = Reply("tail").fill(x=x, cdf=1 - tails, tail=tails, error=errors).rows
        reply.rows += [label | row for row in rows]
    return reply


QUESTION = Busy()
