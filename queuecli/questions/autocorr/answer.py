"""The autocorrelation of departures: at given loads, or at each curve's extreme."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from queuecli.errors import NoMethodError, Retry
from queuecli.models.descriptions import queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.single_server import FULL_LOAD, Renewal
from queuecli.models.station import Station
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.autocorr import rows
from queuecli.questions.autocorr.minima import minima
from queuecli.questions.autocorr.request import AutocorrRequest
from queuecli.questions.question import Point, Result, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.questions.values import Numbers
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of, panels_of
from queuecli.solvers import methods, station_methods, traits
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.simulation.replications import Mapper, Plan

AutocorrPoint = Point[Queue, AutocorrRequest]

NEAR_THE_ENDS = {0.0: 0.01, 1.0: 0.99}  # where a limit at load 0 or 1 is simulated


class Autocorr(SolvedQuestion[Queue, AutocorrRequest]):
    keys = ("load", "lag")
    method_tables = {"autocorr": [*methods.AUTOCORR, *station_methods.AUTOCORR]}
    labels = LABELS | {"autocorr": "autocorrelation of departure gaps"}

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def chooses_load(self, request: AutocorrRequest) -> bool:
        return request.minima

    def settled(
        self, request: AutocorrRequest, subject: Subject, loads: Numbers
    ) -> AutocorrRequest:
        if subject.needs_load and not loads and not request.is_simulated:
            return replace(request, minima=True)
        return super().settled(request, subject, loads)

    def parts(self, point: AutocorrPoint) -> Iterator[AutocorrPoint]:
        request = point.request
        stable = tuple(load for load in point.loads if load < FULL_LOAD)
        if request.minima:
            yield replace(point, loads=())
        elif stable and rows.takes_many_loads(point.model, request.method) and not request.check:
            yield replace(point, loads=stable)
            yield from (replace(point, loads=(load,)) for load in point.loads if load >= FULL_LOAD)
        else:
            yield from super().parts(point)

    def answer(self, point: AutocorrPoint, spread: Mapper) -> Reply:
        if len(point.loads) > 1 and rows.takes_many_loads(point.model, point.request.method):
            return rows.over_loads(point.model, point.request.lags, point.loads)
        return super().answer(point, spread)

    def check_answerable(self, queue: Queue, request: AutocorrRequest) -> None:
        if not request.minima:
            queue.check_stable()
        rows.check_defined(queue)

    def exact(self, queue: Queue, request: AutocorrRequest) -> Reply:
        if not request.minima:
            return rows.exact(queue, request.lags, request.method)
        try:
            if isinstance(queue, Station):
                raise NoMethodError("the minima are for a single server with unlimited room.")
            return minima(queue, request.lags, request.method)
        except NoMethodError as error:
            curves = {"minima": None, "load": "0.1..0.9:0.1"}
            if not isinstance(queue, Station):
                curves |= {"check": None, "method": SIMULATE}
            raise error.advising(Retry("For the whole curves", curves)) from None

    def falls_back(self, queue: Queue, request: AutocorrRequest) -> bool:
        return super().falls_back(queue, request) and not request.minima

    def simulated(self, queue: Queue, request: AutocorrRequest, plan: Plan) -> Reply:
        return rows.simulated(queue, request.lags, plan)

    def to_compare(self, queue: Queue, request: AutocorrRequest, plan: Plan, exact: Reply) -> Reply:
        if not request.minima:
            return self.simulate(queue, request, plan)
        samples = Reply("autocorr")
        for row in exact.rows:
            load: float = row["load"]
            nearby = queue.at_load(NEAR_THE_ENDS.get(load, load))
            sample = self.simulate(nearby, replace(request, lags=(row["lag"],)), plan)
            if load in NEAR_THE_ENDS:
                # The curve's own change from the limit to there is no disagreement.
                (there,) = rows.exact(nearby, (row["lag"],), request.method).rows
                sample.rows[0]["error"] += abs(there["autocorr"] - row["autocorr"])
            samples.rows += sample.rows
            samples.notes += sample.notes
        return samples

    def chart(self, result: Result[Queue, AutocorrRequest]) -> list[Panel]:
        table, queue, request = result.table, result.first.model, result.first.request
        if request.minima:
            is_mg1 = isinstance(queue, Renewal) and traits.is_mg1(queue)
            step = 1 if is_mg1 or rows.takes_many_loads(queue, request.method) else 4
            loads = tuple(percent / 100 for percent in range(1, 100, step))
            table = result.again(loads, request.afresh(lags=request.lags))
        elif len(result.loads) < 2:
            return [panel_of(table, FigureSpec("lag", ("autocorr",)))]
        several = any(table.varies(name) for name in result.first.values)
        return panels_of(table, FigureSpec("load", ("autocorr",), each="lag" if several else None))


QUESTION = Autocorr()
