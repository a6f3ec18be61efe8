"""The roots and constants inside the publications' formulas."""

from dataclasses import replace
from typing import Any

from queuecli.errors import InputError
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import Independent, SingleServer
from queuecli.questions.about_a_queue import QueueQuestion, single_server_from
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.questions.roots import rows
from queuecli.questions.roots.request import RootsRequest
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.results.tables import Table
from queuecli.solvers import traits
from queuecli.solvers.simulation.replications import Plan

PHASE_TYPE = "of phase type (exp, erlang, hyperexp, ph)"


class Roots(QueueQuestion[SingleServer, RootsRequest]):
    keys = ("load", "s", "quantity", "index")

    def model(self, written: dict[str, Any], laws: LawReader) -> SingleServer:
        return single_server_from(written, laws, "roots")

    def reply(self, queue: SingleServer, request: RootsRequest, plan: Plan) -> Reply:
        queue.check_stable()
        if not isinstance(queue, Independent):
            raise InputError("roots needs independent gaps. For a moving average, waiting gives T.")
        if request.transform:
            if not traits.is_markovian(queue):
                _check_transforms(queue)
                raise InputError(f"roots --transform needs gaps {PHASE_TYPE}, or a chain.")
            return rows.of_transform(queue, request.transform)
        groups = list(rows.groups(queue))
        if not groups:
            _check_transforms(queue)
            raise InputError(
                f"roots needs gaps or services {PHASE_TYPE}, a chain, or laws on one lattice. "
                "With backward types it must be the gaps."
            )
        reply = Reply("value", rows.means(queue), method=groups[0].method)
        for group in groups:
            reply.rows += [row | {"method": group.method} for row in group.rows]
            reply.notes += group.notes
        return reply

    def chart(self, result: Result[SingleServer, RootsRequest]) -> list[Panel]:
        table = result.table
        if len(result.first.request.transform) > 1:
            return [_against_s(table, "zero"), _against_s(table, "weight")]
        panels = []
        if (roots := _only(table, "pole", "zero", "left_pole", "left_zero")).rows:
            plane = FigureSpec(
                "value",
                ("imaginary",),
                ("quantity",),
                x_label="real part",
                y_label="imaginary part",
            )
            panels.append(panel_of(roots, plane, "points"))
        if (factors := _only(table, "ascending", "descending")).rows:
            numbered = tuple(row | {"index": int(row["index"])} for row in factors.rows)
            heights = FigureSpec(
                "index", ("value",), ("quantity",), x_label="ladder height", y_label="probability"
            )
            panels.append(panel_of(replace(factors, rows=numbered), heights, "points"))
        return panels or [panel_of(table, FigureSpec("quantity", ("value",)))]


def _only(table: Table, *quantities: str) -> Table:
    return replace(table, rows=tuple(row for row in table.rows if row["quantity"] in quantities))


def _against_s(table: Table, quantity: str) -> Panel:
    figure = FigureSpec("s", ("value",), y_label=f"{quantity}, real part")
    return panel_of(_only(table, quantity), figure)


def _check_transforms(queue: Independent) -> None:
    if not all(law.has_complex_transform for law in queue.laws):
        raise InputError(
            "roots cannot take a law from SciPy, or a mixture of constants and densities. "
            "waiting answers such a queue without its roots."
        )


QUESTION = Roots()
