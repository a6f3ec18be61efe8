"""The roots and constants in Jeffcoat's formulas, for queues with phase-type gaps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from queuecli.arrays import NumberArray
from queuecli.errors import InputError
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import Independent, SingleServer
from queuecli.numerics.estimates import ROUNDING, Estimates
from queuecli.questions.about_a_queue import QueueQuestion, single_server_from
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.questions.roots.request import RootsRequest
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.results.tables import Row
from queuecli.solvers import traits
from queuecli.solvers.markov.backward_roots import Roots as BackwardRoots
from queuecli.solvers.markov.process import Process
from queuecli.solvers.simulation.replications import Plan


class Roots(QueueQuestion[SingleServer, RootsRequest]):
    keys = ("load", "quantity", "index")

    def model(self, written: dict[str, Any], laws: LawReader) -> SingleServer:
        return single_server_from(written, laws, "roots")

    def reply(self, queue: SingleServer, request: RootsRequest, plan: Plan) -> Reply:
        queue.check_stable()
        if not (isinstance(queue, Independent) and traits.is_markovian(queue)):
            raise InputError(
                "roots needs gaps of phase type: exp, erlang, hyperexp, ph, or a chain."
            )
        if traits.has_exponential_gaps(queue):
            return Reply("value", _means(queue) + _real_roots(queue), method="procedure-b")
        return Reply("value", _means(queue) + _eigenvalues(queue), method="matrix")

    def chart(self, result: Result[SingleServer, RootsRequest]) -> list[Panel]:
        roots = tuple(row for row in result.table.rows if row["quantity"] in ("pole", "zero"))
        figure = FigureSpec(
            "value", ("imaginary",), ("quantity",), x_label="real part", y_label="imaginary part"
        )
        return [panel_of(replace(result.table, rows=roots), figure, "points")]


def _rows(quantity: str, found: Estimates, indices: Sequence[object] = ()) -> list[Row]:
    """A row for each value, which may be complex. They count from 1 unless `indices` name them."""
    indices = indices or range(1, found.values.size + 1)
    return [
        {
            "quantity": quantity,
            "index": str(index),
            "value": float(np.real(value)),
            "imaginary": float(np.imag(value)),
            "error": float(error),
        }
        for index, value, error in zip(indices, *found, strict=True)
    ]


def _means(queue: Independent) -> list[Row]:
    types = [*(t.number for t in queue.types), "all"]
    gaps = np.array([*(t.arrival.mean for t in queue.types), queue.mean_gap])
    services = np.append(queue.service_means, queue.mean_service)
    return [
        *_rows("mean_gap", Estimates.within(gaps), types),
        *_rows("mean_service", Estimates.within(services), types),
        *_rows("drift", Estimates(np.array([queue.drift]), ROUNDING * gaps[-1:]), ["all"]),
    ]


def _real_roots(queue: Independent) -> list[Row]:
    roots = BackwardRoots(queue)
    slope, weights = roots.reward(roots.type_means)
    return [
        *_rows("pole", Estimates.within(roots.rates)),
        *_rows("zero", Estimates.within(roots.roots, roots.error)),
        *_rows("weight", Estimates(weights, roots.with_error(np.abs(weights)).errors)),
        *_rows("slope", roots.with_error(np.array([1 + slope])), ["all"]),
    ]


def _eigenvalues(queue: Independent) -> list[Row]:
    process = Process.of(queue)

    def with_errors(roots: NumberArray) -> Estimates:
        # Roots that nearly coincide share an error, as its root of their number.
        near = np.count_nonzero(np.abs(roots - roots[:, None]) < 1e-3 * np.abs(roots), axis=1)
        return Estimates.within(roots, (100 * process.at_zero[1]) ** (1 / np.maximum(near, 1)))

    poles, zeros = process.poles(), np.r_[0, process.zeros()]
    return _rows("pole", with_errors(poles)) + _rows("zero", with_errors(zeros))


QUESTION = Roots()
