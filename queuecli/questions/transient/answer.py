"""A queue from a given start: by the time that has passed, or by the customers who have come."""

import math
from dataclasses import replace
from typing import Any

from queuecli import limits
from queuecli.errors import InputError
from queuecli.models.descriptions import queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.models.station import Station
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.questions.transient import by_customer, by_time
from queuecli.questions.transient.request import TransientRequest
from queuecli.results.charts import Panel
from queuecli.solvers import time_methods
from queuecli.solvers.events.from_start import customers_until
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan

FEWEST_STARTS = 2000  # unless --customers says otherwise
MOST_CUSTOMERS = 20_000_000


class Transient(SolvedQuestion[Queue, TransientRequest]):
    keys = ("load", "t", "customer", "x")
    method_tables = {
        "transient --time": time_methods.PRESENCE,
        "transient --nth": time_methods.NTH_MEANS,
    }
    labels = LABELS | {
        "t": "time",
        "mean_system": "mean number present",
        "mean_queue": "mean number in line",
        "prob_empty": "P(empty)",
        "mean_wait": "mean wait",
        "prob_wait": "P(wait)",
        "mean_gap": "mean gap to the next departure",
    }

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def check_answerable(self, queue: Queue, request: TransientRequest) -> None:
        """Any load will do."""
        if isinstance(queue, Station) and request.initial > queue.most_present:
            raise InputError(
                f"--initial is {request.initial:,}, but the capacity or the population allows only "
                f"{queue.most_present:,.0f} to be present."
            )

    def falls_back(self, queue: Queue, request: TransientRequest) -> bool:
        return True

    def exact(self, queue: Queue, request: TransientRequest) -> Reply:
        if request.time:
            return by_time.exact(queue, request)
        return by_customer.exact(_single_server(queue), request)

    def simulate(self, queue: Queue, request: TransientRequest, plan: Plan) -> Reply:
        if request.time:
            in_one = customers_until(queue, request.initial, max(request.time))
        else:
            in_one = max(request.nth)
        limits.CUSTOMERS.check(REPLICATIONS * in_one)
        enough = int(min(FEWEST_STARTS * in_one, MOST_CUSTOMERS))
        customers = request.customers or max(plan.customers, enough)
        reply = super().simulate(queue, replace(request, customers=customers), plan)
        if reply.main == "mean_wait" and queue.service_variance == math.inf:
            reply.notes.append(
                "With a service tail this heavy, simulated mean waits converge slowly and their "
                "error is too small."
            )
        return reply

    def simulated(self, queue: Queue, request: TransientRequest, plan: Plan) -> Reply:
        if request.time:
            return by_time.simulated(queue, request, plan)
        return by_customer.simulated(_single_server(queue), request, plan)

    def doubts(self, queue: Queue, plan: Plan) -> list[str]:
        """The usual ones are about reaching the steady state."""
        return []

    def chart(self, result: Result[Queue, TransientRequest]) -> list[Panel]:
        return by_time.chart(result) if result.first.request.time else by_customer.chart(result)


def _single_server(queue: Queue) -> SingleServer:
    if not isinstance(queue, SingleServer):
        raise InputError(
            "--nth is for one server with unlimited room, patient customers from an endless "
            "population, and no mmpp or map. For a station, use --time."
        )
    return queue


QUESTION = Transient()
