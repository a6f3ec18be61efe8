"""The figure of a day: demand and servers, with the service that they give below."""

import math
from collections.abc import Sequence
from dataclasses import replace

from queuecli.models.day import Forecast
from queuecli.questions.day.request import DayRequest
from queuecli.questions.day.steady import formula_name
from queuecli.questions.question import Result
from queuecli.results.charts import Chart, Panel, Series, Style

LABELS = {
    "prob_wait": "P(wait)",
    "prob_abandon": "P(give up)",
    "prob_blocked": "P(blocked)",
    "mean_queue": "mean in line",
}


def _steps(
    forecast: Forecast, heights: Sequence[float], label: str, style: Style = "steps"
) -> Series:
    """Level across each interval, and broken across closed hours."""
    x: list[float] = []
    y: list[float] = []
    scale = forecast.hour if forecast.is_on_clock and forecast.hour else 1.0
    for start, interval, height in zip(forecast.starts, forecast.intervals, heights, strict=True):
        if x and not math.isclose(x[-1], start.on_axis):
            x.append(x[-1])
            y.append(math.nan)
        x += [start.on_axis, start.on_axis + interval.length / scale]
        y += [float(height)] * 2
    return Series(x, y, label, style)


def day_chart(result: Result[Forecast, DayRequest]) -> Chart:
    """Of the first point, if there is a sweep."""
    forecast, request, table = result.first.model, result.first.request, result.table
    rows, formula = table.rows[: len(forecast.intervals)], formula_name(forecast.days[0])
    x_label = "time"
    if forecast.is_on_clock:
        x_label = (
            "hour of the day"
            if forecast.starts[-1].on_axis < 24
            else "hours from the first midnight"
        )

    def lines(**labels: str) -> list[Series]:
        return [
            _steps(forecast, [row.get(name, math.nan) for row in rows], label)
            for name, label in labels.items()
            if name in table.columns
        ]

    def panel(column: str) -> Panel:
        own = "simulated" if rows[0]["method"] == "simulate" else "exact"
        # The rival plan has the same place, and so the same colour, in every panel.
        others = {f"erlang_{column}": f"with the plan of {formula}"}
        others[f"steady_{column}"] = f"as {formula} has it"
        series = lines(**{column: own}, **others)
        for target in request.target:
            if target.column == column:
                series.append(_steps(forecast, [target.bound] * len(rows), "target", "dotted"))
        if len(series) == 1:
            series = [replace(series[0], label="")]
        return Panel(x_label, table.label(column), series)

    demand = _steps(
        forecast, [each.offered for each in forecast.intervals], "demand (erlangs)", "area"
    )
    staff = lines(servers="servers", erlang_servers=f"plan of {formula}")
    service = "prob_wait" if request.within is None else "service_level"
    second = next((each.column for each in request.target if each.column != service), "mean_wait")
    panels = [Panel(x_label, "servers", [*staff, demand]), panel(service), panel(second)]
    is_sweep = len(table.rows) > len(rows) + 1
    return Chart("day", result.first.label if is_sweep else "", panels, stacked=True)
