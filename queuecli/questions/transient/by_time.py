"""The rows and the figure of `transient --time`."""

from dataclasses import replace

import numpy as np

from queuecli.models.queues import Queue
from queuecli.models.single_server import Renewal
from queuecli.models.station import RenewalStation
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.transient.request import TransientRequest
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.solvers import time_methods
from queuecli.solvers.events import from_start
from queuecli.solvers.simulation.replications import Plan
from queuecli.solvers.time_answers import Presence


def _as_station(queue: Queue) -> Queue:
    if isinstance(queue, Renewal):
        return RenewalStation(arrival=queue.arrival, service=queue.service)
    return queue


def exact(queue: Queue, request: TransientRequest) -> Reply:
    return best_reply(
        time_methods.PRESENCE,
        _as_station(queue),
        request.method,
        lambda solve: _rows(request, solve(request.initial, np.array(request.time))),
    )


def simulated(queue: Queue, request: TransientRequest, plan: Plan) -> Reply:
    times = np.array(request.time)
    return _rows(request, from_start.presence(_as_station(queue), plan, request.initial, times))


def _rows(request: TransientRequest, presence: Presence) -> Reply:
    reply = Reply("mean_system")
    return reply.fill(
        t=[float(time) for time in request.time],
        mean_system=reply.take("mean_system", presence.mean_system, 1.0),
        mean_queue=reply.take("mean_queue", presence.mean_queue, 1.0),
        prob_empty=reply.take("prob_empty", presence.prob_empty, 1.0),
        error=presence.mean_system.errors,
    )


def chart(result: Result[Queue, TransientRequest]) -> list[Panel]:
    table, request = result.table, result.first.request
    if len(request.time) == 1:
        # One time makes no curve, so show the way there.
        way = np.linspace(0, request.time[0], 61)
        table = result.again(result.loads, replace(request, time=tuple(way.tolist()), check=False))
    present = ("mean_system", "simulated") if "simulated" in table.columns else ("mean_system",)
    columns = (present, ("mean_queue",), ("prob_empty",))
    return [panel_of(table, FigureSpec("t", y)) for y in columns]
