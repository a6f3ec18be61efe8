"""The figure that suits each table of `waiting`."""

from queuecli.models.queues import Queue
from queuecli.questions.curves import transform_panel
from queuecli.questions.question import Result
from queuecli.questions.time_axes import is_discrete, time_axis
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.charts import Panel, Style
from queuecli.results.plotting import FigureSpec, cdf_and_tail, panel_of

WaitingResult = Result[Queue, WaitingRequest]


def waiting_panels(result: WaitingResult) -> list[Panel]:
    table, request = result.table, result.first.request
    if request.transform:
        return [transform_panel(table, request.of)]
    if request.at:
        style: Style = "steps" if is_discrete(result.first.model) else "line"
        return cdf_and_tail(table, request.of, style)
    if request.step and len(request.t) < 2:
        cost = FigureSpec("step", ("error",), log=True, y_label="error of the mean wait")
        return [panel_of(table, cost, "line" if len(request.step) > 1 else "points")]
    if request.is_iterated:
        return [panel_of(table, FigureSpec("t", ("iterations",), log=True, y_label="iterations"))]
    return [_sweep(result)] if len(table.rows) > 1 else _whole_law(result)


def _sweep(result: WaitingResult) -> Panel:
    table = result.table
    swept = next((name for name in result.swept if table.varies(name)), None)
    shown = 2 if "kingman" in table.columns else 1  # stations that lose customers have no such rule
    if swept and len(result.loads) < 2:
        return panel_of(table, FigureSpec(swept, ("mean_wait", "kingman")[:shown]))
    figure = FigureSpec("load", ("mean_queue", "kingman_queue")[:shown])
    return panel_of(table, figure, "line" if result.loads else "points")


def _whole_law(result: WaitingResult) -> list[Panel]:
    queue, request = result.first.model, result.first.request
    loads = (result.table.rows[0]["load"],) if request.target else result.loads
    is_two_sided = request.of == "service-load"
    levels = (0.005, 0.9, 0.9999) if is_two_sided else (0.9, 0.9999)
    (row,) = result.again(loads, request.afresh(of=request.of, quantiles=levels)).rows
    # A heavy tail would stretch the axis until the bulk of the law is a corner.
    far = min(row["p99.99"], 15 * max(row["p90"], queue.mean_service))
    x, style = time_axis(queue, far if far > 0 else queue.mean_service, bool(loads))
    if is_two_sided and row["p0.5"] < 0:
        idle_times, idle_style = time_axis(queue, -row["p0.5"], bool(loads))
        x = (*(-time for time in idle_times[:0:-1]), *x)
        style = style if style == idle_style else "line"
    return cdf_and_tail(result.again(loads, request.afresh(of=request.of, at=x)), request.of, style)
