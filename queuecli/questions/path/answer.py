"""One sample path, from an empty queue whose first customer arrives at time 0."""

from dataclasses import replace

import numpy as np

from queuecli.errors import demand
from queuecli.models.single_server import SingleServer
from queuecli.questions.about_a_queue import QueueQuestion
from queuecli.questions.path.chart import service_load_panels
from queuecli.questions.path.request import PathRequest
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.results.charts import Chart
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.simulation.arrivals import Source
from queuecli.solvers.simulation.replications import Plan, tie_of
from queuecli.solvers.simulation.server import Server


class Path(QueueQuestion[PathRequest]):
    keys = ("load", "type", "customer")
    always_drawn = True

    def reply(self, queue: SingleServer, request: PathRequest, plan: Plan) -> Reply:
        queue.check_stable()
        count = request.customers
        customers = Source(queue, replace(plan, seed=request.seed).random(0)).draw(count)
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

    def chart(self, result: Result[SingleServer, PathRequest]) -> Chart:
        table = result.table
        demand(
            table.column("customer").count(1) == 1, "a figure shows one path. Give a single load."
        )
        return Chart("", "The service load u(t)", service_load_panels(table), stacked=True)


QUESTION = Path()
