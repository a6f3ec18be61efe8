"""The figure that suits each question, for when a spec names none."""

from dataclasses import replace
from typing import Any

import numpy as np

from queuecli.errors import InputError
from queuecli.experiments.charts import panel_of, panels_of
from queuecli.experiments.running import Point, points_of, run_experiment
from queuecli.experiments.specs import Experiment, FigureSpec
from queuecli.models.single_server import Renewal
from queuecli.questions import autocorr
from queuecli.results.charts import Chart, Panel, Series, Style
from queuecli.results.tables import Table
from queuecli.solvers import traits

_SIMULATION = ("method", "customers", "seed", "warmup")


def natural_chart(experiment: Experiment, table: Table) -> Chart:
    """One chart of the result. Some need further points, which are worked out here."""
    if experiment.figures:
        panels = [panel for figure in experiment.figures for panel in panels_of(table, figure)]
    elif experiment.question == "path":
        if table.column("customer").count(1) > 1:
            raise InputError("a figure shows one path. Give a single load.")
        return Chart(
            experiment.name, table.title or "The service load u(t)", _path(table), stacked=True
        )
    else:
        point = points_of(experiment)[0]
        panels = _PANELS[experiment.question](experiment, table, point)
    return Chart(experiment.name, table.title, panels)


def _again(experiment: Experiment, loads: tuple[float, ...], **options: Any) -> Table:
    simulating = str(experiment.options.get("method")) == "simulate"
    kept = {
        key: experiment.options[key]
        for key in _SIMULATION
        if simulating and key in experiment.options
    }
    return run_experiment(replace(experiment, options=kept | options, loads=loads, columns=()))


def _varies(table: Table, column: str) -> bool:
    return column in table.columns and len(set(table.column(column))) > 1


def _cdf_and_tail(table: Table, name: str, style: Style = "line") -> list[Panel]:
    return [
        panel_of(
            table,
            FigureSpec(
                "x", ("cdf",), x_label="time x", y_label=f"P({name} \N{LESS-THAN OR EQUAL TO} x)"
            ),
            style,
        ),
        panel_of(
            table,
            FigureSpec("x", ("tail",), log=True, x_label="time x", y_label=f"P({name} > x)"),
            style,
        ),
    ]


def _grid(point: Point, end: float) -> tuple[list[float], Style]:
    """Points from 0 to `end`: those of the queue's lattice, if it is coarse enough to show."""
    unit = None if point.loads or point.options.target else traits.lattice_unit(point.queue)
    if unit and end / unit <= 300:
        return (unit * np.arange(int(end / unit) + 2)).tolist(), "steps"
    return np.linspace(0, end, 121).tolist(), "line"


def _waiting(experiment: Experiment, table: Table, point: Point) -> list[Panel]:
    options = point.options
    if options.at:
        return _cdf_and_tail(
            table, options.of, "steps" if traits.is_discrete(point.queue) else "line"
        )
    if "t" in table.columns:
        return [panel_of(table, FigureSpec("t", ("iterations",), log=True, y_label="iterations"))]
    if len(table.rows) > 1:
        swept = next((name for name in experiment.sweep if _varies(table, name)), None)
        if swept and len(experiment.loads) < 2:
            return [panel_of(table, FigureSpec(swept, ("mean_wait", "kingman")))]
        return [
            panel_of(
                table,
                FigureSpec("load", ("mean_queue", "kingman_queue")),
                "line" if experiment.loads else "points",
            )
        ]
    loads = (table.rows[0]["load"],) if options.target else experiment.loads
    row = _again(experiment, loads, of=options.of, quantiles=(0.9, 0.9999)).rows[0]
    # A heavy tail would stretch the axis until the bulk of the law is a corner.
    far = min(row["p99.99"], 15 * max(row["p90"], point.queue.mean_service))
    x, style = _grid(point, far or point.queue.mean_service)
    return _cdf_and_tail(_again(experiment, loads, of=options.of, at=x), options.of, style)


def _length(_: Experiment, table: Table, __: Point) -> list[Panel]:
    return [
        panel_of(table, FigureSpec("n", ("prob",), y_label="P(N = n)")),
        panel_of(table, FigureSpec("n", ("tail",), log=True, y_label="P(N > n)")),
    ]


def _departures(experiment: Experiment, table: Table, point: Point) -> list[Panel]:
    style: Style = "line"
    if not point.options.at:
        end = max(
            row["mean"] + 3.5 * min(row["variance"] ** 0.5, 2 * row["mean"]) for row in table.rows
        )
        x, style = _grid(point, end)
        atoms = [
            edge for t in point.queue.types if t.service.atoms for edge in t.service.edges[:20]
        ]
        jumps = [
            edge * side
            for edge in atoms
            if edge < end and style == "line"
            for side in (1 - 1e-3, 1)
        ]
        table = _again(experiment, experiment.loads, at=sorted({*x, *jumps}))
    is_mass = traits.is_discrete(point.queue)
    density = FigureSpec(
        "x",
        ("pdf",),
        x_label="time x",
        y_label="P(gap = x)" if is_mass else "density",
    )
    panel = panel_of(table, density, "points" if is_mass else "line")
    if not is_mass and (masses := [(row["x"], row["atom"]) for row in table.rows if row["atom"]]):
        places, sizes = zip(*masses, strict=True)
        panel.series.append(Series(places, sizes, "atom, as a probability", "points"))
    return [panel, _cdf_and_tail(table, "gap", style)[0]]


def _autocorr(experiment: Experiment, table: Table, point: Point) -> list[Panel]:
    if point.options.minima:
        is_quick = autocorr.is_vectorised(point.queue, point.options) or (
            isinstance(point.queue, Renewal) and traits.is_mg1(point.queue)
        )
        loads = np.arange(1, 100, 1 if is_quick else 4) / 100
        table = _again(experiment, tuple(loads.tolist()), lags=point.options.lags)
    elif len(experiment.loads) < 2:
        return [panel_of(table, FigureSpec("lag", ("autocorr",)))]
    several = any(_varies(table, name) for name in point.values)
    return panels_of(table, FigureSpec("load", ("autocorr",), each="lag" if several else None))


def _busy(experiment: Experiment, table: Table, point: Point) -> list[Panel]:
    if point.options.at:
        return _cdf_and_tail(table, "busy period")
    if point.options.transform:
        return [panel_of(table, FigureSpec("s", ("transform",)))]
    x = "work" if point.options.work else "load" if len(experiment.loads) > 1 else "type"
    return [
        panel_of(
            table,
            FigureSpec(
                x,
                ("mean_busy",) if x != "type" else ("mean_busy", "mean_idle"),
                y_label="mean length",
            ),
        )
    ]


def _roots(_: Experiment, table: Table, __: Point) -> list[Panel]:
    roots = replace(
        table, rows=tuple(row for row in table.rows if row["quantity"] in ("pole", "zero"))
    )
    figure = FigureSpec(
        "value", ("imaginary",), ("quantity",), x_label="real part", y_label="imaginary part"
    )
    return [panel_of(roots, figure, "points")]


_PANELS = {
    "waiting": _waiting,
    "length": _length,
    "departures": _departures,
    "autocorr": _autocorr,
    "busy": _busy,
    "roots": _roots,
}


def number_in_system(arrivals: Any, departures: Any) -> Series:
    times = np.r_[departures, arrivals]
    order = np.argsort(times, kind="stable")
    present = np.cumsum(np.where(order < len(departures), -1, 1))
    return Series(times[order].tolist(), np.maximum(present, 0).tolist(), style="steps")


def _path(table: Table) -> list[Panel]:
    """Castle's figure: u(t) is the last arrival's departure time, less t."""
    arrivals, departures, waits, idles = (
        np.array(table.column(name)) for name in ("arrival", "departure", "wait", "idle")
    )
    ends, gap = np.r_[arrivals[1:], departures[-1]], np.full(arrivals.size, np.nan)

    def strokes(
        *corners: tuple[Any, Any], keep: Any = slice(None)
    ) -> tuple[list[float], list[float]]:
        x, y = (
            np.stack(axis, axis=1)[keep].ravel().tolist() for axis in zip(*corners, strict=True)
        )
        return x, y

    load = strokes(
        (arrivals, waits - idles), (arrivals, departures - arrivals), (ends, departures - ends)
    )
    still_there = strokes(
        (ends, departures - ends), (departures, 0 * ends), (gap, gap), keep=departures > ends
    )
    idle = strokes(
        (arrivals - idles, 0 * idles),
        (arrivals, -idles),
        (arrivals, 0 * idles),
        (gap, gap),
        keep=idles > 0,
    )
    series = [
        Series(*load, "service load u(t)"),
        Series(*still_there, "earlier customer, until it leaves", "dotted"),
        Series(arrivals.tolist(), waits.tolist(), "wait of the arriving customer", "points"),
        Series(*idle, "server idle", "area"),
    ]
    return [
        Panel("time t", "u(t)", series),
        Panel("time t", "number present", [number_in_system(arrivals, departures)]),
    ]
