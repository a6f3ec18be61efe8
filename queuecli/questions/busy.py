"""Busy and idle periods."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.models.single_server import (
    SingleServer,
)
from queuecli.numerics.estimates import Estimates
from queuecli.questions.options import Numbers, Options
from queuecli.questions.reply import Reply, best_reply
from queuecli.solvers import methods
from queuecli.solvers.answers import BusyMeans
from queuecli.solvers.simulation import periods
from queuecli.solvers.simulation.replications import Plan


class Curve(NamedTuple):
    argument: str
    main: str
    points: Numbers
    table: list[methods.Curve]
    simulate: Callable[[SingleServer, FloatArray, Plan], Estimates]

    def reply(self, compute: Callable[[FloatArray], Estimates]) -> Reply:
        points, reply = np.array(self.points), Reply(self.main)
        # No work opens no period.
        asked = points > 0 if self.argument == "work" else np.ones(points.size, bool)
        values, errors = np.zeros((2, points.size))
        if asked.any():
            values[asked], errors[asked] = compute(points[asked])
        reply.take(self.main, Estimates(values, errors), 0.0 if self.argument == "work" else 1.0)
        columns = {self.argument: points} | ({"cdf": 1 - values} if self.main == "tail" else {})
        return reply.fill(**columns, **{self.main: values}, error=errors)


def _curve(queue: SingleServer, options: Options) -> Curve | None:
    if options.work:
        if queue.is_clockwork:
            raise InputError(
                "at load 1, extra work is never cleared, so that busy period has no end."
            )
        return Curve("work", "mean_busy", options.work, methods.BUSY_GIVEN_WORK, periods.given_work)
    if options.transform:
        return Curve("s", "transform", options.transform, methods.BUSY_TRANSFORM, periods.transform)
    return Curve("x", "tail", options.at, methods.BUSY_TAIL, periods.tail) if options.at else None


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


def exact(queue: SingleServer, options: Options) -> Reply:
    if curve := _curve(queue, options):
        return best_reply(curve.table, queue, options.method, lambda solve: curve.reply(solve))
    return best_reply(
        methods.BUSY_MEANS, queue, options.method, lambda solve: _means(queue, solve())
    )


def simulated(queue: SingleServer, options: Options, plan: Plan) -> Reply:
    if curve := _curve(queue, options):
        return curve.reply(lambda x: curve.simulate(queue, x, plan))
    return _means(queue, periods.means(queue, plan))
