"""The row of `waiting` at the fewest servers that meet the targets."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from queuecli.errors import (
    InputError,
    Retry,
    demand,
)
from queuecli.models.descriptions import station_from
from queuecli.models.kendall import Open, is_kendall, with_servers
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import most_servers
from queuecli.models.station import Station
from queuecli.questions.about_a_queue import (
    QueueQuestion,
)
from queuecli.questions.question import Result, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.staff.request import StaffRequest
from queuecli.questions.staff.search import doubts, fewest_servers
from queuecli.questions.staff.trials import Trials, error_of, margin
from queuecli.questions.waiting.answer import QUESTION as WAITING
from queuecli.questions.waiting.answer import waiting_details
from queuecli.results.charts import Panel, Series
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.results.tables import Row
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.simulation.replications import Plan

CLOSE = 2  # errors within which a value could be on either side of its target
NEIGHBOURS = 5  # numbers of servers that the figure shows on each side of the answer


class Staff(QueueQuestion[Station, StaffRequest]):
    keys = ("servers", "scheduled")
    labels = WAITING.labels

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        subject, notation = super().subject(spec, swept), spec.get("queue")
        if is_kendall(notation) and not isinstance(subject.written["servers"], Open):
            error = InputError(f"{notation} has its servers already, and staff is to find them.")
            raise error.advising(Retry("To find them", {"queue": with_servers(str(notation), "c")}))
        demand(
            not subject.needs_load, "staff needs to know the demand, as in --arrival-rate 200/h."
        )
        subject.written["servers"] = 1  # until they are found; a model file's own are set aside
        return subject

    def model(self, written: dict[str, Any], laws: LawReader) -> Station:
        return station_from(written, laws)

    def reply(self, queue: Station, request: StaffRequest, plan: Plan) -> Reply:
        trials = Trials(queue, request, plan)
        if request.servers:
            return Reply("mean_wait", [trials.lean(servers).rows[0] for servers in request.servers])
        servers = fewest_servers(
            queue, request.target, lambda count: trials.accurate(count).rows[0], trials.guides()
        )
        close_calls = _close_calls(trials.accurate(servers), request)
        if servers > queue.fewest_stable_servers:
            fewer = trials.verdict(servers - 1)
            if all(margin(fewer, target) <= CLOSE for target in request.target):
                close_calls[:0] = _close_calls(fewer, request)
        reply = trials.whole(servers)
        reply.rows = [{"servers": servers} | reply.rows[0]]
        reply.notes += doubts(queue, request.target, reply.rows[0]) + close_calls
        return reply

    def details(self, rows: Sequence[Row], request: StaffRequest) -> Collection[str]:
        return waiting_details(rows, request.target)

    def chart(self, result: Result[Station, StaffRequest]) -> list[Panel]:
        table, request = result.table, result.first.request
        if len(table.rows) > 1:
            swept = next((name for name in result.first.values if table.varies(name)), "offered")
            shown = tuple(name for name in ("servers", "scheduled") if name in table.columns)
            return [panel_of(table, FigureSpec(swept, shown, y_label="number needed"))]
        station, found = result.first.model, table.rows[0]["servers"]
        stride = max(round(math.sqrt(station.offered) / 8), 1)
        around = range(found - NEIGHBOURS * stride, found + NEIGHBOURS * stride + 1, stride)
        counts = [n for n in around if station.fewest_stable_servers <= n <= most_servers(station)]
        curves = result.again((), replace(request, servers=tuple(counts)))
        panels = []
        for column, bound, _, _ in request.target:
            panel = panel_of(curves, FigureSpec("servers", (column,)))
            chosen = Series([found], [table.rows[0][column]], f"{found:,} servers", "points")
            target = Series([counts[0], counts[-1]], [bound, bound], "target", "dotted")
            panels.append(replace(panel, series=[*panel.series, target, chosen]))
        return panels


def _close_calls(reply: Reply, request: StaffRequest) -> list[str]:
    """Where a value is within twice its error of the target, the answer could be one server off."""
    (row,), notes = reply.rows, []
    for target in request.target:
        error = error_of(reply, target.column)
        is_exact = reply.method != SIMULATE and not reply.approximation
        if abs(target.excess(row)) < CLOSE * error and not is_exact:
            notes.append(
                f"It is a close call: with {row['servers']:,} servers, {target.column} is "
                f"{row[target.column]:.4g} give or take {error:.1g}. "
                "A smaller --precision can settle it."
            )
    return notes


QUESTION = Staff()
