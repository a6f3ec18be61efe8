"""One sample path, from an empty queue whose first customer arrives at time 0."""

from dataclasses import replace
from typing import Any

import numpy as np

from queuecli.errors import demand
from queuecli.models.descriptions import queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.models.station import Station
from queuecli.questions.about_a_queue import QueueQuestion
from queuecli.questions.path.chart import service_load_panels, station_panels
from queuecli.questions.path.request import PathRequest
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.results.charts import Chart
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.events import station_path
from queuecli.solvers.simulation.arrivals import Source
from queuecli.solvers.simulation.replications import Plan, tie_of
from queuecli.solvers.simulation.server import Server


class Path(QueueQuestion[Queue, PathRequest]):
    keys = ("load", "type", "customer")
    always_drawn = True

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def reply(self, queue: Queue, request: PathRequest, plan: Plan) -> Reply:
        queue.check_stable()
        random = replace(plan, seed=request.seed).random(0)
        if isinstance(queue, Station):
            return _station_path(queue, random, request.customers)
        return _single_server_path(queue, random, request.customers)

    def chart(self, result: Result[Queue, PathRequest]) -> Chart:
        table = result.table
        demand(
            table.column("customer").count(1) == 1, "a figure shows one path. Give a single load."
        )
        if isinstance(result.first.model, Station):
            return Chart("", "A sample path", station_panels(table), stacked=True)
        return Chart("", "The service load u(t)", service_load_panels(table), stacked=True)


def _single_server_path(queue: SingleServer, random: np.random.Generator, count: int) -> Reply:
    customers = Source(queue, random).draw(count)
    customers.gaps[0] = 0
    block = Server(tie_of(queue)).serve(customers)
    arrivals = np.cumsum(block.gaps)
    departures = arrivals + block.sojourns
    gone = np.searchsorted(np.maximum.accumulate(departures), arrivals + block.tie, "right")
    reply = Reply("wait", method=SIMULATE).fill(
        customer=list(range(1, count + 1)),
        arrival=arrivals,
        service=block.services,
        wait=block.waits,
        idle=block.idles,
        departure=departures,
        found=np.maximum(np.arange(count) - gone, 0),
        error=np.zeros(count),
    )
    if queue.has_types:
        reply.add(type=[str(queue.types[index].number) for index in block.types])
    return reply


def _station_path(station: Station, random: np.random.Generator, count: int) -> Reply:
    path = station_path.sample_path(station, random, count)
    return Reply("wait", method=SIMULATE).fill(
        customer=list(range(1, count + 1)),
        arrival=path.arrival,
        service=path.service,
        wait=path.wait,
        departure=path.departure,
        found=path.found,
        outcome=[station_path.Outcome(each).name.lower() for each in path.outcome],
        error=np.zeros(count),
    )


QUESTION = Path()
