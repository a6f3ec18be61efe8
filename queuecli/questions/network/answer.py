"""How long customers wait in a network: by which method, and how the input was read."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from queuecli.errors import ConvergenceError, InputError, NoMethodError, Remark
from queuecli.models.law_reader import LawReader
from queuecli.models.network import Network
from queuecli.models.network_descriptions import line_from, network_from
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.network import rows
from queuecli.questions.network.chart import network_chart
from queuecli.questions.network.naming import network_subject
from queuecli.questions.network.request import NetworkRequest
from queuecli.questions.network.words import in_words
from queuecli.questions.question import Point, Question, Result, Subject
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.solved import as_fallback, compare, is_too_rough, planned, to_precision
from queuecli.questions.values import Numbers
from queuecli.results.charts import Chart, Panel
from queuecli.results.tables import Row
from queuecli.solvers import network_methods
from queuecli.solvers.events.network_measures import Simulation
from queuecli.solvers.simulation.replications import Mapper, Plan


class NetworkQuestion(Question[Network, NetworkRequest]):
    keys = ("given_load", "station")
    method_tables = {"network": network_methods.WAITS}
    labels = LABELS | {"load": "load", "given_load": "load given"}

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        return network_subject(spec, swept)

    def model(self, written: dict[str, Any], laws: LawReader) -> Network:
        if "stations" in written:
            return network_from(written, laws)
        services = written.pop("then")
        return line_from(written, services, laws)

    def settled(self, request: NetworkRequest, subject: Subject, loads: Numbers) -> NetworkRequest:
        if subject.needs_load and not loads:
            raise InputError(
                "this line needs a load or an arrival rate. Give one, as in --load 0.8 or "
                "--arrival-rate 0.8."
            )
        return request

    def answer(self, point: Point[Network, NetworkRequest], spread: Mapper) -> Reply:
        network = _at_its_load(point)
        network.check_stable()
        reply = _reply(network, point.request, Plan(stream=point.stream, spread=spread))
        if point.loads:
            reply.add(given_load=point.loads * len(reply.rows))
        if point.loads and not network.has_known_rates:
            note = "--load counts as if nobody were lost, and all of a population were away."
            reply.notes.append(Remark(note))
        return reply

    def understood(self, points: list[Point[Network, NetworkRequest]], is_only: bool) -> list[str]:
        first = points[0]
        if is_only:
            return in_words(_at_its_load(first), is_stretched=False)
        lines = in_words(first.model, is_stretched=bool(first.loads))
        label = replace(first, loads=()).label
        return [f"At {label}:", *lines] if label else lines

    def details(self, rows: Sequence[Row], request: NetworkRequest) -> Collection[str]:
        totals = {name for row in rows for name in row if name.startswith("sojourn_")}
        return {"servers", "throughput", "visits", "mean_queue", "mean_system", *totals}

    def chart(self, result: Result[Network, NetworkRequest]) -> list[Panel] | Chart:
        return network_chart(result)


def _at_its_load(point: Point[Network, NetworkRequest]) -> Network:
    return point.model.at_load(point.loads[0]) if point.loads else point.model


def _reply(network: Network, request: NetworkRequest, plan: Plan) -> Reply:
    if request.is_simulated:
        return _simulated(network, request, plan)
    try:
        reply = best_reply(
            network_methods.WAITS,
            network,
            request.method,
            lambda solve: rows.reply_of(network, request, solve()),
        )
    except (NoMethodError, ConvergenceError):
        if request.method:
            raise
        return as_fallback(_simulated(network, request, plan), request)
    if is_too_rough(reply, request):
        return _simulated(network, request, plan)
    if request.check:
        compare(reply, _simulated(network, replace(request, quantiles=()), plan))
    return reply


def _simulated(network: Network, request: NetworkRequest, plan: Plan) -> Reply:
    plan = planned(plan, request)
    simulation = Simulation(network, plan)
    if not request.customers:
        plan = replace(plan, customers=simulation.memory.usual_customers())
    of = request.of if request.quantiles else None

    def simulate(plan: Plan) -> Reply:
        return rows.reply_of(network, request, simulation.waits(plan, of, request.within))

    return to_precision(simulate, plan, request)[0]


QUESTION = NetworkQuestion()
