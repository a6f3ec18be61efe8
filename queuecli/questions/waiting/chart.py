"""The figure that suits each table of `waiting`."""

from queuecli.models.queues import Queue
from queuecli.questions.question import Result
from queuecli.questions.time_axes import is_discrete, time_axis
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.charts import Panel, Style
from queuecli.results.plotting import FigureSpec, cdf_and_tail, panel_of

WaitingResult = Result[Queue, WaitingRequest]


def waiting_panels(result: WaitingResult) -> list[Panel]:
    table, request = result.table, result.first.request
    if request.at:
        style: Style = "steps" if is_discrete(result.first.model) else "line"
        return cdf_and_tail(table, request.of, style)
    if request.t or request.eps:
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
    (row,) = result.again(loads, request.afresh(of=request.of, quantiles=(0.9, 0.9999))).rows
    # A heavy tail would stretch the axis until the bulk of the law is a corner.
    far = min(row["p99.99"], 15 * max(row["p90"], queue.mean_service))
    x, style = time_axis(queue, far or queue.mean_service, bool(loads))
    return cdf_and_tail(result.again(loads, request.afresh(of=request.of, at=x)), request.of, style)
