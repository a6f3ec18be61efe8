"""Charts as plain data, and those that a spec's `figures` make of a table."""

import re
from dataclasses import replace
from typing import Any

from queuecli import limits
from queuecli.experiments.specs import Experiment, FigureSpec
from queuecli.notation.places import fault
from queuecli.results.charts import Chart, Panel, Series, Style
from queuecli.results.tables import Table

LABELS = {
    "load": "load (mean service / mean gap)",
    "autocorr": "autocorrelation of departure gaps",
    "mean_wait": "mean wait",
    "mean_queue": "mean number waiting",
    "kingman": "Kingman's approximation",
    "kingman_queue": "Kingman's approximation",
    "mean_busy": "mean busy period",
    "mean_idle": "mean idle period after it",
    "prob": "probability",
    "prob_wait": "P(wait > 0)",
    "cdf": "P(X \N{LESS-THAN OR EQUAL TO} x)",
    "tail": "P(X > x)",
    "pdf": "density",
    "n": "number in the system, n",
    "t": "weight t",
    "work": "work that opens the period",
    "transform": "E[exp(-s \N{MULTIPLICATION SIGN} busy period)]",
    "type": "opening type",
    "Q0": "true Q0",
    "Q0_conjectured": "Finch's conjecture",
    "simulated": "simulated, with 95% interval",
    "not_a_queue_best_queue": "as the thesis computes it (not a queue)",
    "best_queue": "as a best weight leaves it",
}


def label_of(column: str) -> str:
    return LABELS.get(column, column.replace("_", " "))


def _shown(value: object) -> str:
    return f"{value:.6g}".replace("inf", "\N{INFINITY}") if isinstance(value, float) else str(value)


def _groups(table: Table, names: tuple[str, ...]) -> dict[tuple[Any, ...], Table]:
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row, *key in zip(table.rows, *map(table.column, names), strict=True):
        groups.setdefault(tuple(key), []).append(row)
    return {key: replace(table, rows=tuple(rows)) for key, rows in groups.items()}


def _legend(table: Table, figure: FigureSpec, column: str) -> str:
    """The first y names the axis, so its line is named for how it was found."""
    if column != figure.y[0] or figure.y_label:
        return label_of(column)
    return "simulated" if table.rows[0].get("method") == "simulate" else "exact"


def panel_of(table: Table, figure: FigureSpec, style: Style = "line") -> Panel:
    curve = figure.curve
    if not curve and len(set(table.column(figure.x))) < len(table.rows):
        # With an x repeated, the other keys that vary say which rows belong together.
        curve = tuple(
            key for key in table.keys if key != figure.x and len(set(table.column(key))) > 1
        )
        curve = (
            curve[:-1]
            if curve[-1:] == ("load",)
            and len(_groups(table, curve[:-1])) == len(_groups(table, curve))
            else curve
        )
    series = []
    groups = _groups(table, curve)
    limits.CURVES.check(len(groups) * len(figure.y))
    for key, group in groups.items():
        names = [f"{name} = {_shown(value)}" for name, value in zip(curve, key, strict=True)]
        for column in figure.y:
            if any(isinstance(cell, str) for cell in group.column(column)):
                raise fault(
                    column, f"the column '{column}' holds text, and cannot be a figure's y."
                )
            cells = zip(group.column(figure.x), group.column(column), group.rows, strict=True)
            kept = [cell for cell in cells if cell[0] is not None and cell[1] is not None]
            is_text = any(isinstance(x, str) for x, _, _ in kept)
            kept = kept if is_text else sorted(kept, key=lambda cell: cell[0])
            label = ", ".join(
                [*([_legend(table, figure, column)] if len(figure.y) > 1 else []), *names]
            )
            line = Series(
                [c[0] for c in kept], [c[1] for c in kept], label, "bars" if is_text else style
            )
            if column == "simulated":
                line = replace(line, style="points", errors=[c[2]["simulated_error"] for c in kept])
            series.append(line)
    return Panel(
        figure.x_label or label_of(figure.x),
        figure.y_label or label_of(figure.y[0]),
        series,
        figure.log,
    )


def panels_of(table: Table, figure: FigureSpec) -> list[Panel]:
    if figure.each is None:
        return [panel_of(table, figure)]
    groups = _groups(table, (figure.each,))
    limits.CURVES.check(len(groups))
    return [
        replace(panel_of(group, figure), title=f"{figure.each} = {_shown(value)}")
        for (value,), group in groups.items()
    ]


def spec_charts(experiment: Experiment, table: Table) -> list[Chart]:
    """A chart for each panel of each of the spec's figures, with names that differ."""
    charts: dict[str, Chart] = {}
    for figure in experiment.figures:
        for panel in panels_of(table, figure):
            suffix = re.sub(r"[^\w.]+", "-", panel.title.replace("\N{INFINITY}", "inf")).strip(
                "-."
            )[:60]
            name = stem = "-".join(filter(None, [figure.name or experiment.name, suffix]))
            while name in charts:
                name = f"{stem}-{len(charts) + 1}" if name == stem else name + "b"
            title = ", ".join(filter(None, [figure.title or table.title, panel.title]))
            charts[name] = Chart(name, title, [replace(panel, title="")])
    return list(charts.values())
