"""A day's waits with the servers given, or the servers that meet a target."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from queuecli.errors import (
    Caution,
    ConvergenceError,
    InputError,
    NoMethodError,
    counted,
    demand,
    located,
)
from queuecli.laws.densities import Gamma
from queuecli.models.day import Day, Forecast
from queuecli.models.day_descriptions import SERVICE_MEANS, forecast_from
from queuecli.models.law_reader import LawReader
from queuecli.notation.places import path_from, place_of, required
from queuecli.questions.day import rows, staffing
from queuecli.questions.day.chart import LABELS, day_chart
from queuecli.questions.day.request import COLUMNS, READING, DayRequest
from queuecli.questions.day.steady import steady_plan
from queuecli.questions.question import Point, Question, Result, Subject
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.solved import as_fallback, compare, to_precision
from queuecli.questions.values import Numbers
from queuecli.results.charts import Chart
from queuecli.results.tables import Row
from queuecli.solvers import time_methods
from queuecli.solvers.choice import SIMULATE, candidates
from queuecli.solvers.events.day_measures import Trials
from queuecli.solvers.simulation.replications import Mapper, Plan

FEWEST_DAYS = 256  # simulated, unless --customers says otherwise
MOST_CUSTOMERS = 10_000_000
# The columns that come first, for a reader who is judging a plan
OF_A_PLAN = ("arrivals", "servers", "scheduled", "mean_wait", "service_level", "prob_abandon")

DayPoint = Point[Forecast, DayRequest]


class DayQuestion(Question[Forecast, DayRequest]):
    keys = ("interval", "day", "start")
    labels = LABELS
    method_tables = {"day": time_methods.DAY}
    reading_is_a_guess = True

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        required(spec, "file", "a spec for a day")
        return Subject({name: spec[name] for name in DayRequest.naming if name in spec})

    def settled(self, request: DayRequest, subject: Subject, loads: Numbers) -> DayRequest:
        demand(not loads, "a day takes its loads from the forecast.")
        return request

    def model(self, written: dict[str, Any], laws: LawReader) -> Forecast:
        from queuecli.logs.forecasts import ForecastOptions, read_forecast  # this brings in Polars

        def read(name: str, otherwise: object = None) -> Any:
            if name not in written:
                return otherwise
            with located(place_of(written[name])):
                return DayRequest.naming[name].kind.read(written[name], laws)

        demand(read("interval") != 0, "--interval must be above 0.")
        demand(
            not (read("restaff") and "servers" in written), "give --servers or --restaff, not both."
        )
        is_taken_over = {
            "servers": "servers" in written or read("restaff"),
            "service": written.keys() & SERVICE_MEANS,
        }
        options = ForecastOptions(
            {name.removesuffix("_column"): read(name) for name in COLUMNS if name in written},
            tuple(filter(is_taken_over.get, is_taken_over)),
            **{name: read(name) for name in READING},
        )
        source = written["file"]
        if isinstance(source, str | os.PathLike):
            source = path_from(source, beside=source)
        found = read_forecast(source, options, laws.units)
        return forecast_from(found, written, laws, read("initial", 0))

    def answer(self, point: DayPoint, spread: Mapper) -> Reply:
        forecast, request = point.model, point.request
        usual = min(max(Plan.customers, FEWEST_DAYS * forecast.customers), MOST_CUSTOMERS)
        plan = Plan(request.customers or int(usual), request.seed, None, point.stream, spread)
        trials = Trials(forecast, plan, request.within)
        if forecast.servers:
            reply = _evaluated(forecast, request, trials)
            rows.add_context(reply, forecast, request)
            if request.target:
                rows.add_verdict(reply, request)
        else:
            reply = _staffed(forecast, request, trials)
        reply.notes[:0] = [note for note in forecast.notes if isinstance(note, Caution)]
        return reply

    def understood(self, points: list[DayPoint], is_only: bool) -> list[str]:
        lines = []
        for point in points:
            forecast, day = point.model, point.model.days[0]
            lengths = _span([each.length for each in forecast.intervals])
            means = _span([each.mean_service for each in forecast.intervals])
            line = (
                f"{counted(len(forecast.intervals), 'interval')} of length {lengths}; service: "
                f"mean {means}, SCV {day.service.scv:.4g}"
            )
            if day.patience:
                line += f"; patience: mean {day.patience.mean:.6g}, SCV {day.patience.scv:.4g}"
            lines += [line, *(note for note in forecast.notes if not isinstance(note, Caution))]
        return list(dict.fromkeys(lines))

    def details(self, rows: Sequence[Row], request: DayRequest) -> Collection[str]:
        if request.within is None and not request.target:
            return ("mean_service", "interval_length")
        first = {*self.keys, *OF_A_PLAN, "meets_target", *(each.column for each in request.target)}
        return [name for name in rows[0] if name not in first]

    def chart(self, result: Result[Forecast, DayRequest]) -> Chart:
        return day_chart(result)


def _span(numbers: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{each:.6g}" for each in (min(numbers), max(numbers))))


def _simulated(forecast: Forecast, request: DayRequest, trials: Trials) -> Reply:
    def simulate(plan: Plan) -> Reply:
        columns = trials.simulate(forecast, plan)
        reply = rows.solved_rows(forecast, request, columns)
        if not request.check:
            reply.notes += rows.doubts_about_targets(reply, columns, request)
        return reply

    return to_precision(simulate, trials.plan, request)[0]


def _evaluated(
    forecast: Forecast, request: DayRequest, trials: Trials, only: Collection[str] = ()
) -> Reply:
    """The rows for a forecast that has its servers. With `only`, they may lack other columns."""
    wanted = only or rows.shown_columns(forecast, request)
    if request.is_simulated:
        return _simulated(forecast, request, trials)
    try:
        reply = best_reply(
            time_methods.DAY,
            forecast,
            request.method,
            lambda solve: rows.solved_rows(forecast, request, solve(request.within, wanted)),
        )
    except (NoMethodError, ConvergenceError):
        if request.method:
            raise
        return as_fallback(_simulated(forecast, replace(request, check=False), trials), request)
    if request.check:
        compare(reply, _simulated(forecast, request, trials))
    return reply


def _staffed(forecast: Forecast, request: DayRequest, trials: Trials) -> Reply:
    if not request.target:
        raise InputError(
            "nothing says how many servers there are. Give --servers or --servers-column, or "
            "have them found, as in --within 20s --target 'service_level>=80%'."
        )
    by_formula = forecast.staffed(steady_plan(forecast, request.target, request.within))
    if request.method and not request.is_simulated:
        next(candidates(time_methods.DAY, forecast, request.method))  # refuses before the search
    staffed = forecast.staffed(
        [count for day in by_formula.days for count in _exponential_plan(day, request)]
    )
    if request.is_simulated or not forecast.days[0].is_exponential:
        staffed = _refined_by_simulation(staffed, request, trials)
    reply = _evaluated(staffed, request, trials)
    if reply.method == SIMULATE and rows.missing_rows(reply.rows, request):
        reply.notes.append(
            "The plan was found by a shorter simulation, and in this one it misses the target in "
            "places. Raise --customers."
        )
    rows.add_context(reply, staffed, request)
    targeted = [each.column for each in request.target]
    other = _evaluated(by_formula, replace(request, check=False, precision=None), trials, targeted)
    rows.add_steady_plan(reply, other, staffed, request)
    return reply


def _exponential_plan(day: Day, request: DayRequest) -> tuple[int, ...]:
    """Exact if the laws are exponential, and otherwise a good place to start."""
    patience = Gamma(1.0).scaled(day.patience.mean) if day.patience else None
    alike = replace(day, service=Gamma(1.0), patience=patience)
    return staffing.exact_plan(alike, request.target, request.within)


def _refined_by_simulation(forecast: Forecast, request: DayRequest, trials: Trials) -> Forecast:
    def missed(trial: Forecast) -> list[int]:
        columns = trials.simulate(trial, trials.plan)
        found = rows.missing_rows(rows.solved_rows(trial, request, columns).rows, request)
        return [int(row["interval"]) - 1 for row in found]

    return staffing.simulated_plan(forecast, request.target, missed)


QUESTION = DayQuestion()
