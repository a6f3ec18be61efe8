"""The moments of the gap between departures, or its law at given points."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.descriptions import queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue, has_endless_departure_variance
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimate
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.curves import (
    simulated_transform,
    transform_panel,
    transform_reply,
    with_atoms,
)
from queuecli.questions.departures.request import DeparturesRequest
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.questions.time_axes import is_discrete, time_axis
from queuecli.results.charts import Panel, Series, Style
from queuecli.results.plotting import FigureSpec, cdf_and_tail, panel_of
from queuecli.results.tables import Table
from queuecli.solvers import methods, station_methods
from queuecli.solvers.answers import Distribution
from queuecli.solvers.atoms import atoms_of, can_tie
from queuecli.solvers.events import station_measures
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan
from queuecli.solvers.transforms import values


class Departures(SolvedQuestion[Queue, DeparturesRequest]):
    keys = ("load", "x", "s")
    method_tables = {
        "departures": [*methods.DEPARTURES, *station_methods.DEPARTURES],
        "departures --transform": [*methods.DEPARTURE_TRANSFORM, *station_methods.DEPARTURES],
    }
    labels = LABELS | {"pdf": "density"}

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def exact(self, queue: Queue, request: DeparturesRequest) -> Reply:
        def describe(solve: Callable[[], Distribution]) -> Reply:
            gap, x = solve(), np.array(request.at)
            if not request.at:
                return _moments(queue, gap)
            reply = _distribution(gap, x)
            densities = reply.take("pdf", gap.density(x), 1 / queue.mean_gap)
            return with_atoms(reply.add(pdf=densities), atoms_of(queue, gap, x, can_tie(queue)))

        if request.transform:
            return _transform(queue, request)
        table = station_methods.DEPARTURES if isinstance(queue, Station) else methods.DEPARTURES
        return best_reply(table, queue, request.method, describe)

    def falls_back(self, queue: Queue, request: DeparturesRequest) -> bool:
        return super().falls_back(queue, request) or bool(request.transform)

    def simulated(self, queue: Queue, request: DeparturesRequest, plan: Plan) -> Reply:
        if request.transform:
            return simulated_transform(queue, plan, "departure", request.transform)
        x, width = np.array(request.at), queue.mean_gap / 50
        if isinstance(queue, Station):
            gap = station_measures.departures(queue, plan, np.r_[x, x + width])
        else:
            (gap,) = measures.times(queue, plan, ("departure",), np.r_[x, x + width], False)
        if not request.at:
            return _moments(queue, gap)
        atoms, slopes = gap.atom(x), (gap.tail(x).values - gap.tail(x + width).values) / width
        return _distribution(gap, x).add(pdf=atoms if is_discrete(queue) else slopes, atom=atoms)

    def chart(self, result: Result[Queue, DeparturesRequest]) -> list[Panel]:
        table = result.table
        if result.first.request.transform:
            return [transform_panel(table, "gap")]
        style: Style = "line"
        if not result.first.request.at:
            table, style = _whole_law(result)
        is_mass = is_discrete(result.first.model)
        y_label = "P(gap = x)" if is_mass else "density"
        figure = FigureSpec("x", ("pdf",), x_label="time x", y_label=y_label)
        density = panel_of(table, figure, "points" if is_mass else "line")
        atoms = [row for row in table.rows if row["atom"]]
        if atoms and not is_mass:
            places, sizes = [row["x"] for row in atoms], [row["atom"] for row in atoms]
            density.series.append(Series(places, sizes, "atom, as a probability", "points"))
        return [density, cdf_and_tail(table, "gap", style)[0]]


def _moments(queue: Queue, gap: Distribution) -> Reply:
    reply, mean = Reply("variance"), gap.mean().value
    if has_endless_departure_variance(queue):
        variance = Estimate(math.inf, 0.0)
        reply.notes.append("The variance is infinite, because that of the gaps or the services is.")
    else:
        variance = gap.variance()
    value = max(reply.take("variance", variance, 1e-6 * mean**2), 0.0)
    return reply.fill(mean=[mean], variance=[value], scv=[value / mean**2], error=[variance.error])


def _distribution(gap: Distribution, x: FloatArray) -> Reply:
    reply, tails = Reply("cdf"), gap.tail(x)
    reply.take("cdf", tails, 1.0)
    return reply.fill(x=x, cdf=1 - tails.values, tail=tails.values, error=tails.errors)


def _transform(queue: Queue, request: DeparturesRequest) -> Reply:
    describe = partial(transform_reply, request.transform)
    if not isinstance(queue, Station):
        return best_reply(methods.DEPARTURE_TRANSFORM, queue, request.method, describe)
    return best_reply(
        station_methods.DEPARTURES,
        queue,
        request.method,
        lambda solve: describe(partial(values.at_station, queue, solve())),
    )


def _whole_law(result: Result[Queue, DeparturesRequest]) -> tuple[Table, Style]:
    """The law at enough points to draw it, when only its moments were asked for."""
    queue, rows = result.first.model, result.table.rows
    end = max(row["mean"] + 3.5 * min(row["variance"] ** 0.5, 2 * row["mean"]) for row in rows)
    x, style = time_axis(queue, end, bool(result.loads))
    if style == "line":
        # A point on each side of an atom of service draws its jump upright.
        services = [] if isinstance(queue, Station) else [each.service for each in queue.types]
        discrete = [law for law in services if law.atoms]
        atoms = [float(edge) for law in discrete for edge in law.edges[:20] if edge < end]
        x = tuple(sorted({*x, *atoms, *(0.999 * atom for atom in atoms)}))
    return result.again(result.loads, result.first.request.afresh(at=x)), style


QUESTION = Departures()
