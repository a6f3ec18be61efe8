"""How long customers wait: which of the question's tables a request asks for."""

from collections.abc import Mapping
from typing import ClassVar

from queuecli.errors import demand
from queuecli.models.single_server import SingleServer
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.question import Point, Result, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.solved import SolvedQuestion, planned
from queuecli.questions.values import Numbers
from queuecli.questions.waiting import iterations, rows
from queuecli.questions.waiting.chart import waiting_panels
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.questions.waiting.second_station import second_station
from queuecli.questions.waiting.targets import highest_load
from queuecli.results.charts import Panel
from queuecli.solvers.simulation.replications import Plan


class Waiting(SolvedQuestion[WaitingRequest]):
    keys = ("load", "t", "x")
    labels: ClassVar[Mapping[str, str]] = LABELS | {
        "mean_queue": "mean number waiting",
        "kingman": "Kingman's approximation",
        "kingman_queue": "Kingman's approximation",
        "prob_wait": "P(wait > 0)",
        "t": "weight t",
        "Q0": "true Q0",
        "Q0_conjectured": "Finch's conjecture",
        "not_a_queue_best_queue": "as the thesis computes it (not a queue)",
        "best_queue": "as a best weight leaves it",
    }

    def chooses_load(self, request: WaitingRequest) -> bool:
        return bool(request.target)

    def settled(self, request: WaitingRequest, subject: Subject, loads: Numbers) -> WaitingRequest:
        demand(
            not (loads and request.target),
            "a target chooses the load. Give a load or a target, not both.",
        )
        return super().settled(request, subject, loads)

    def reply(self, queue: SingleServer, request: WaitingRequest, plan: Plan) -> Reply:
        if request.target:
            load, request = highest_load(queue, request, request.target)
            reply = super().reply(queue.at_load(load), request, plan)
            return reply.add(load=[load])
        reply = super().reply(queue, request, plan)
        for service in request.then:
            columns, notes = second_station(queue, planned(plan, request), service)
            reply.rows[0] |= columns
            reply.notes += notes
        return reply

    def exact(self, queue: SingleServer, request: WaitingRequest) -> Reply:
        if request.best_t:
            return iterations.with_best_weight(queue, request)
        if request.t or request.eps:
            return iterations.by_weight(queue, request)
        return rows.exact(queue, request)

    def simulated(self, queue: SingleServer, request: WaitingRequest, plan: Plan) -> Reply:
        return rows.simulated(queue, request, plan)

    def to_compare(
        self, queue: SingleServer, request: WaitingRequest, plan: Plan, exact: Reply
    ) -> Reply:
        sample = self.simulate(queue, request, plan)
        if request.t:
            sample.rows *= len(request.t)  # every weight solves the same queue
        return sample

    def understood(
        self, points: list[Point[SingleServer, WaitingRequest]], is_only: bool
    ) -> list[str]:
        lines = super().understood(points, is_only)
        for service in points[0].request.then:
            lines += [
                f"second station's service: mean {service.mean:.6g}, SCV {service.scv:.4g}",
                "then_*_simulated: fed by the real, correlated departures",
                "then_*_independent: exact, if those gaps were drawn independently",
            ]
        return lines

    def chart(self, result: Result[SingleServer, WaitingRequest]) -> list[Panel]:
        return waiting_panels(result)


QUESTION = Waiting()
