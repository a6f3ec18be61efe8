"""The rows of a day: one for each interval, and one for all."""

import math
from collections.abc import Sequence

import numpy as np

from queuecli.errors import Remark, counted
from queuecli.models.day import Forecast
from queuecli.numerics.estimates import Estimates
from queuecli.questions.day.request import DayRequest
from queuecli.questions.day.staffing import load_of, shortfall
from queuecli.questions.day.steady import formula_name, steady_row
from queuecli.questions.reply import Reply
from queuecli.questions.staff.search import scheduled
from queuecli.results.tables import Row
from queuecli.solvers.time_answers import DayColumns

MOST_NAMED = 6
SHORT_LINE = 0.1  # of the day's mean queue


class DayReply(Reply):
    @property
    def relative_error(self) -> float:
        """An interval with hardly any line would take for ever to reach a precision of its own."""
        least = SHORT_LINE * self.rows[-1][self.main]
        if not least:
            return 0.0
        return float(max(row["error"] / max(row[self.main], least) for row in self.rows))


def _add_time_worked(rows: list[Row], forecast: Forecast, people: str, name: str) -> float:
    """From the column `people`, a column `name`_hours, or with no unit `name`_time. Returns its
    total."""
    column = f"{name}_hours" if forecast.hour else f"{name}_time"
    for row, interval in zip(rows[:-1], forecast.intervals, strict=True):
        row[column] = row[people] * interval.length / (forecast.hour or 1.0)
    rows[-1][column] = total = math.fsum(row[column] for row in rows[:-1])
    return total


def _facts(forecast: Forecast, shrinkage: float | None) -> list[Row]:
    """The columns that need no solving. They are enough for `day` to read the rows back."""
    rows: list[Row] = []
    for start, interval, servers in zip(
        forecast.starts, forecast.intervals, forecast.servers, strict=True
    ):
        row: Row = {"interval": str(len(rows) + 1), **({"day": start.day} if start.day else {})}
        row |= {"start": start.shown, "arrivals": interval.arrivals, "servers": servers}
        if shrinkage is not None:
            row["scheduled"] = scheduled(servers, shrinkage)
        rows.append(row | {"load": load_of(interval, servers)})
    lengths = [each.length for each in forecast.intervals]
    whole: Row = {"interval": "all", "arrivals": math.fsum(row["arrivals"] for row in rows)}
    for name in [each for each in ("servers", "scheduled") if each in rows[0]]:
        whole[name] = float(np.average([row[name] for row in rows], weights=lengths))
    work = math.fsum(each.arrivals * each.mean_service for each in forecast.intervals)
    whole["load"] = work / math.fsum(lengths) / whole["servers"] if work else 0.0
    return [*rows, whole]


def shown_columns(forecast: Forecast, request: DayRequest) -> list[str]:
    names = ["prob_wait", "mean_queue", "mean_wait"]
    if request.within is not None:
        names.append("service_level")
    names.append("prob_abandon")
    if forecast.days[0].capacity or any(each.column == "prob_blocked" for each in request.target):
        names.append("prob_blocked")
    return [*names, "end_system"]


def solved_rows(forecast: Forecast, request: DayRequest, columns: DayColumns) -> Reply:
    """A column about customers is left empty in an interval that has none."""
    reply = DayReply("mean_queue", _facts(forecast, request.shrinkage))
    for name in [each for each in shown_columns(forecast, request) if each in columns]:
        values, errors = columns[name]
        known = ~np.isnan(values)
        floor = forecast.intervals[0].mean_service if name == "mean_wait" else 1.0
        reply.take(name, Estimates(values[known], errors[known]), floor)
        for place in np.flatnonzero(known):
            reply.rows[place][name] = float(values[place])
    return reply.add(error=columns["mean_queue"].errors)


def add_context(reply: Reply, forecast: Forecast, request: DayRequest) -> None:
    """Give the rows the steady-state values, the intervals' own facts, and the totals."""
    day, (*rows, whole) = forecast.days[0], reply.rows
    names = ["prob_wait"] if request.within is None else ["prob_wait", "service_level"]
    for row, interval in zip(rows, forecast.intervals, strict=True):
        if interval.arrivals:
            steady = steady_row(day, interval, row["servers"], request.within)
            row |= {f"steady_{name}": steady[name] for name in names}
        row |= {"mean_service": interval.mean_service, "interval_length": interval.length}
    for name in [f"steady_{each}" for each in names if whole["arrivals"]]:
        whole[name] = sum(row["arrivals"] * row.get(name, 0) for row in rows) / whole["arrivals"]
    _add_time_worked(reply.rows, forecast, "servers", "server")
    if request.shrinkage is not None:
        _add_time_worked(reply.rows, forecast, "scheduled", "scheduled")
    if not day.is_exponential:
        reply.notes.append(Remark("The steady columns take the laws as exponential."))


def missing_rows(rows: Sequence[Row], request: DayRequest) -> list[Row]:
    return [row for row in rows[:-1] if shortfall(row, request.target)]


def _named(rows: Sequence[Row]) -> str:
    shown = ", ".join(row["interval"] for row in rows[:MOST_NAMED])
    return f"{counted(len(rows), 'interval')} ({shown}{', ...' if rows[MOST_NAMED:] else ''})"


def add_verdict(reply: Reply, request: DayRequest) -> None:
    """Whether each interval meets the targets, with servers that the user chose."""
    missing = missing_rows(reply.rows, request)
    for row in reply.rows[:-1]:
        row["meets_target"] = not shortfall(row, request.target)
    reply.rows[-1]["meets_target"] = not missing
    if missing:
        reply.notes.append(
            f"The servers given miss the target in {_named(missing)}. --restaff finds a plan."
        )
    else:
        reply.notes.append(Remark("The servers given meet the target in every interval."))


def add_steady_plan(reply: Reply, other: Reply, forecast: Forecast, request: DayRequest) -> None:
    """Beside a plan, that of the steady-state formula: `other` has what it would achieve."""
    names = ["servers", *(each.column for each in request.target)]
    for row, theirs in zip(reply.rows, other.rows, strict=True):
        row |= {f"erlang_{name}": theirs[name] for name in names if name in theirs}
    ours = _add_time_worked(reply.rows, forecast, "servers", "server")
    total = _add_time_worked(reply.rows, forecast, "erlang_servers", "erlang_server")
    outcome = "would meet the target too"
    if missing := missing_rows(other.rows, request):
        worst = max(missing, key=lambda row: shortfall(row, request.target))
        column = next(each.column for each in request.target if shortfall(worst, (each,)))
        outcome = f"would miss the target in {_named(missing)}"
        outcome += f", with {column} {worst[column]:.3g} at worst"
    amount = "{:,.6g} server-hours" if forecast.hour else "a server time of {:,.6g}"
    reply.notes.append(
        Remark(
            f"This plan takes {amount.format(ours)}. Taken interval by interval, "
            f"{formula_name(forecast.days[0])} asks for {total:,.6g}, and {outcome}."
        )
    )


def doubts_about_targets(reply: Reply, columns: DayColumns, request: DayRequest) -> list[str]:
    """For a simulation: where the targets are within its noise."""
    close = [
        row
        for place, row in enumerate(reply.rows[:-1])
        if any(
            abs(each.excess(row)) < columns[each.column].errors[place]
            for each in request.target
            if each.column in row and each.column in columns
        )
    ]
    if not close:
        return []
    return [
        f"In {_named(close)} the target is within the simulation's error, so it may be met or "
        "missed. Raise --customers to be surer."
    ]
