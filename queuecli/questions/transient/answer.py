"""The first customers of a queue that starts empty."""

import math
from dataclasses import replace
from typing import Any

from queuecli.errors import InputError
from queuecli.models.descriptions import queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.questions.transient import by_customer
from queuecli.questions.transient.request import TransientRequest
from queuecli.results.charts import Panel
from queuecli.solvers import time_methods
from queuecli.solvers.simulation.replications import Plan

FEWEST_STARTS = 2000  # unless --customers says otherwise
MOST_CUSTOMERS = 50_000_000


class Transient(SolvedQuestion[Queue, TransientRequest]):
    keys = ("load", "customer", "x")
    method_tables = {"transient --nth": time_methods.NTH_MEANS}
    labels = LABELS | {
        "customer": "customer",
        "mean_wait": "mean wait",
        "prob_wait": "P(wait)",
        "mean_gap": "mean gap to the next departure",
    }

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def check_answerable(self, queue: Queue, request: TransientRequest) -> None:
        """Any load will do."""

    def falls_back(self, queue: Queue, request: TransientRequest) -> bool:
        return True

    def exact(self, queue: Queue, request: TransientRequest) -> Reply:
        return by_customer.exact(_single_server(queue), request)

    def simulate(self, queue: Queue, request: TransientRequest, plan: Plan) -> Reply:
        enough = min(FEWEST_STARTS * max(request.nth), MOST_CUSTOMERS)
        customers = request.customers or max(plan.customers, enough)
        return super().simulate(queue, replace(request, customers=customers), plan)

    def simulated(self, queue: Queue, request: TransientRequest, plan: Plan) -> Reply:
        return by_customer.simulated(_single_server(queue), request, plan)

    def doubts(self, queue: Queue, plan: Plan) -> list[str]:
        if queue.service_variance < math.inf:
            return []
        return [
            "With a service tail this heavy, simulated mean waits converge slowly and their error "
            "is too small."
        ]

    def chart(self, result: Result[Queue, TransientRequest]) -> list[Panel]:
        return by_customer.chart(result)


def _single_server(queue: Queue) -> SingleServer:
    if not isinstance(queue, SingleServer):
        raise InputError(
            "--nth is for one server with unlimited room, patient customers from an endless "
            "population, and no mmpp or map."
        )
    return queue


QUESTION = Transient()
