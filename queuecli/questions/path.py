"""One sample path, from an empty queue whose first customer arrives at time 0."""

import numpy as np

from queuecli import limits
from queuecli.models.single_server import (
    SingleServer,
)
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply
from queuecli.solvers.simulation.arrivals import Source
from queuecli.solvers.simulation.replications import Plan, tie_of
from queuecli.solvers.simulation.server import Server

DEFAULT_CUSTOMERS = 20


def sample(queue: SingleServer, options: Options, plan: Plan) -> Reply:
    limits.PATH_CUSTOMERS.check(count := options.customers or DEFAULT_CUSTOMERS)
    customers = Source(queue, plan.random(0)).draw(count)
    customers.gaps[0] = 0
    block = Server(tie_of(queue)).serve(customers)
    arrivals = np.cumsum(block.gaps)
    departures = arrivals + block.sojourns
    gone = np.searchsorted(np.maximum.accumulate(departures), arrivals + block.tie, side="right")
    types = {"type": [str(queue.types[index].number) for index in block.types]}
    return Reply("wait", method="simulate").fill(
        customer=np.arange(1, count + 1).tolist(),
        **(types if queue.has_types else {}),
        arrival=arrivals,
        service=block.services,
        wait=block.waits,
        idle=block.idles,
        departure=departures,
        found=np.maximum(np.arange(count) - gone, 0),
        error=np.zeros(count),
    )
