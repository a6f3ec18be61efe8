"""How long customers wait: which of the question's tables a request asks for."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from queuecli.errors import InputError, Retry, demand
from queuecli.models.descriptions import STATION_KEYS, queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.models.station import Station
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.curves import simulated_transform
from queuecli.questions.question import Point, Result, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.solved import SolvedQuestion, planned
from queuecli.questions.targets import Target, is_percentile, levels_of
from queuecli.questions.values import Numbers
from queuecli.questions.waiting import iterations, rows, station_rows, steps
from queuecli.questions.waiting.chart import waiting_panels
from queuecli.questions.waiting.highest_load import highest_load
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.questions.waiting.second_station import second_station
from queuecli.results.charts import Panel
from queuecli.results.tables import Row
from queuecli.solvers import methods, station_methods
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.simulation.replications import Mapper, Plan

STATION_COLUMNS = (
    "utilisation",
    "throughput",
    "prob_blocked",
    "prob_abandon",
    "mean_time_in_queue",
)

# A spec may have its own use for these names, in a sweep or its cases, and then keeps it.
GIVE_WAY = {"atom", "mean_residual"}


class Waiting(SolvedQuestion[Queue, WaitingRequest]):
    keys = ("load", "step", "t", "x", "s")
    method_tables = {"waiting": [*methods.WAITS, *station_methods.WAITS]}
    labels = LABELS | {
        "mean_queue": "mean number waiting",
        "kingman": "Kingman's approximation",
        "kingman_queue": "Kingman's approximation",
        "prob_wait": "P(wait > 0)",
        "prob_blocked": "share who find no place",
        "prob_abandon": "share who give up",
        "t": "weight t",
        "step": "step of the lattice",
        "atom": "P(X = x)",
        "Q0": "true Q0",
        "Q0_conjectured": "Finch's conjecture",
        "not_a_queue_best_queue": "as we retrace the thesis (not a queue)",
        "best_queue": "as a best weight leaves it",
    }

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def chooses_load(self, request: WaitingRequest) -> bool:
        return bool(request.target)

    def settled(self, request: WaitingRequest, subject: Subject, loads: Numbers) -> WaitingRequest:
        demand(
            not (loads and request.target),
            "a target chooses the load. Give a load or a target, not both.",
        )
        return super().settled(request, subject, loads)

    def answer(self, point: Point[Queue, WaitingRequest], spread: Mapper) -> Reply:
        """Where the servers are swept, the row for one has the same columns as the others."""
        is_station = bool(point.values.keys() & set(STATION_KEYS)) or any(
            each.column in STATION_COLUMNS for each in point.request.target
        )
        if is_station:
            point = replace(point, request=replace(point.request, as_station=True))
        reply = super().answer(point, spread)
        for name in point.values.keys() & GIVE_WAY:
            for row in reply.rows:
                row.pop(name, None)
        return reply

    def check_answerable(self, queue: Queue, request: WaitingRequest) -> None:
        queue.check_stable()
        if isinstance(queue, Station):
            demand(request.of != "idle", "the idle time is that of a single server's queue.")
            demand(
                request.of != "service-load", "the service load is that of a single server's queue."
            )
            demand(not request.step, "--step is for a single server with unlimited room.")
            demand(
                not (request.t or request.eps or request.best_t),
                "the iterations are for a single server with unlimited room.",
            )
            if request.then:
                error = InputError("--then follows a single server with unlimited room.")
                raise error.advising(Retry("For this line of stations", {}, "network"))

    def reply(self, queue: Queue, request: WaitingRequest, plan: Plan) -> Reply:
        if request.target:
            load = highest_load(
                queue,
                request.target,
                lambda load: self.for_search(queue.at_load(load), request, plan),
            )
            reply = super().reply(queue.at_load(load), with_target_levels(request), plan)
            return _with_percentile_errors(reply.add(load=[load]))
        reply = _with_percentile_errors(super().reply(queue, request, plan))
        if request.within is not None and request.of != "wait":
            reply.notes.append(
                f"service_level is about the wait, whatever --of is. For the {request.of}, use a "
                "percentile such as p95."
            )
        if request.then and isinstance(queue, SingleServer):
            columns, notes = second_station(queue, planned(plan, request), request.then[0])
            reply.rows[0] |= columns
            reply.notes += notes
        return reply

    def for_search(self, queue: Queue, request: WaitingRequest, plan: Plan) -> Reply:
        """The row with the columns of the request's targets, and perhaps no others."""
        only = tuple(each.column for each in request.target)
        reply = super().reply(
            queue,
            replace(request, only=only, quantiles=levels_of(request.target), check=False),
            plan,
        )
        for column in only:
            demand(
                column in reply.rows[0] or column == "load", f"this queue has no column {column}."
            )
        return reply.add(load=[queue.load])

    def exact(self, queue: Queue, request: WaitingRequest) -> Reply:
        if isinstance(queue, Station):
            return station_rows.exact(queue, request)
        if request.step:
            return steps.by_step(queue, request, self.exact)
        if request.best_t:
            return iterations.with_best_weight(queue, request)
        if request.is_iterated:
            return iterations.by_weight(queue, request)
        return rows.exact(queue, request)

    def falls_back(self, queue: Queue, request: WaitingRequest) -> bool:
        return super().falls_back(queue, request) or bool(request.transform and not request.step)

    def simulated(self, queue: Queue, request: WaitingRequest, plan: Plan) -> Reply:
        if request.transform:
            if request.of == "service-load" and isinstance(queue, SingleServer):
                rows.demand_finite_spread(queue, request.transform)
            return simulated_transform(queue, plan, request.of, request.transform)
        if isinstance(queue, Station):
            return station_rows.simulated(queue, request, plan)
        return rows.simulated(queue, request, plan)

    def to_compare(self, queue: Queue, request: WaitingRequest, plan: Plan, exact: Reply) -> Reply:
        sample = self.simulate(queue, request, plan)
        sample.rows *= len(exact.rows) // len(sample.rows)  # for every weight and step
        return sample

    def understood(self, points: list[Point[Queue, WaitingRequest]], is_only: bool) -> list[str]:
        lines = super().understood(points, is_only)
        for service in points[0].request.then:
            lines += [
                f"second station's service: mean {service.mean:.6g}, SCV {service.scv:.4g}",
                "then_*_simulated: fed by the real, correlated departures",
                "then_*_independent: exact, if those gaps were drawn independently",
            ]
        return lines

    def details(self, rows: Sequence[Row], request: WaitingRequest) -> Collection[str]:
        return waiting_details(rows, request.target)

    def chart(self, result: Result[Queue, WaitingRequest]) -> list[Panel]:
        return waiting_panels(result)


def _with_percentile_errors(reply: Reply) -> Reply:
    """`error` is the mean's. Unless the method is exact, a high percentile is far less sure."""
    if reply.method == SIMULATE or reply.approximation:
        for column in filter(is_percentile, reply.errors):
            reply.rows[0][f"{column}_error"] = reply.errors[column]
    return reply


def waiting_details(rows: Sequence[Row], targets: Collection[Target] = ()) -> set[str]:
    details = {"var_wait", "mean_system", "kingman", "kingman_queue", "offered", "throughput"}
    details |= {"mean_time_in_queue", "mean_residual"}
    losses = {"prob_blocked", "prob_abandon"}
    unused = {name for name in losses if not any(row.get(name) for row in rows)}
    if unused == losses:
        details.add("utilisation")  # it is the load
    if len(rows) > 1:
        details |= {"mean_sojourn", "mean_queue"}
        details |= {f"{name}_error" for name in rows[0] if is_percentile(name)}
    return (details | unused) - {each.column for each in targets}


def with_target_levels(request: WaitingRequest) -> WaitingRequest:
    """So that the row shows each percentile that has a target."""
    levels = sorted({*request.quantiles, *levels_of(request.target)})
    return replace(request, quantiles=tuple(levels))


QUESTION = Waiting()
