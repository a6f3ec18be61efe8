"""From a table's columns to the panels of a chart."""

import re
from dataclasses import dataclass, replace
from typing import Any

from queuecli import limits
from queuecli.notation.places import fault
from queuecli.results.charts import Chart, Panel, Series, Style
from queuecli.results.tables import Row, Table


@dataclass(frozen=True)
class FigureSpec:
    """`y` against `x`: a line for each value of `curve`, and a figure for each value of `each`."""

    x: str
    y: tuple[str, ...]
    curve: tuple[str, ...] = ()
    each: str | None = None
    log: bool = False
    name: str | None = None
    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.x, *self.y, *self.curve, *([self.each] if self.each else []))


def _shown(value: object) -> str:
    return f"{value:.6g}".replace("inf", "\N{INFINITY}") if isinstance(value, float) else str(value)


def _groups(table: Table, names: tuple[str, ...]) -> dict[tuple[Any, ...], Table]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row, *key in zip(table.rows, *map(table.column, names), strict=True):
        groups.setdefault(tuple(key), []).append(row)
    return {key: replace(table, rows=tuple(rows)) for key, rows in groups.items()}


def _curve_columns(table: Table, figure: FigureSpec) -> tuple[str, ...]:
    """With an x repeated, the other keys that vary say which rows belong together."""
    if figure.curve or len(set(table.column(figure.x))) == len(table.rows):
        return figure.curve
    varying = tuple(key for key in table.keys if key != figure.x and table.varies(key))
    # A load that only follows from the other keys would lengthen each label and tell nothing.
    others = tuple(key for key in varying if key != "load")
    return others if len(_groups(table, others)) == len(_groups(table, varying)) else varying


def _legend(table: Table, figure: FigureSpec, column: str) -> str:
    """The first y names the axis, so its line is named for how it was found."""
    if column != figure.y[0] or figure.y_label:
        return table.label(column)
    return "simulated" if table.rows[0].get("method") == "simulate" else "exact"


def _series(table: Table, x: str, y: str, label: str, style: Style) -> Series:
    if any(isinstance(cell, str) for cell in table.column(y)):
        raise fault(y, f"the column '{y}' holds text, and cannot be a figure's y.")
    rows = [row for row in table.rows if row.get(x) is not None and row.get(y) is not None]
    if any(isinstance(row[x], str) for row in rows):
        style = "bars"
    else:
        rows.sort(key=lambda row: row[x])
    series = Series([row[x] for row in rows], [row[y] for row in rows], label, style)
    if y == "simulated":
        return replace(series, style="points", errors=[row["simulated_error"] for row in rows])
    return series


def panel_of(table: Table, figure: FigureSpec, style: Style = "line") -> Panel:
    curve = _curve_columns(table, figure)
    groups = _groups(table, curve)
    limits.CURVES.check(len(groups) * len(figure.y))
    series = []
    for key, group in groups.items():
        names = [f"{name} = {_shown(value)}" for name, value in zip(curve, key, strict=True)]
        for column in figure.y:
            label = [_legend(table, figure, column), *names] if len(figure.y) > 1 else names
            series.append(_series(group, figure.x, column, ", ".join(label), style))
    x_label = figure.x_label or table.label(figure.x)
    return Panel(x_label, figure.y_label or table.label(figure.y[0]), series, figure.log)


def panels_of(table: Table, figure: FigureSpec) -> list[Panel]:
    if figure.each is None:
        return [panel_of(table, figure)]
    groups = _groups(table, (figure.each,))
    limits.CURVES.check(len(groups))
    return [
        replace(panel_of(group, figure), title=f"{figure.each} = {_shown(value)}")
        for (value,), group in groups.items()
    ]


def cdf_and_tail(table: Table, name: str, style: Style = "line") -> list[Panel]:
    """The two usual views of the law of a time, from the columns x, cdf and tail."""
    x_label = f"time {table.label('x')}"
    at_most = f"P({name} \N{LESS-THAN OR EQUAL TO} x)"
    cdf = FigureSpec("x", ("cdf",), x_label=x_label, y_label=at_most)
    tail = FigureSpec("x", ("tail",), log=True, x_label=x_label, y_label=f"P({name} > x)")
    return [panel_of(table, cdf, style), panel_of(table, tail, style)]


def separate_charts(table: Table, figures: tuple[FigureSpec, ...], usual_name: str) -> list[Chart]:
    """A chart for each panel of each figure, with names that differ."""
    charts: dict[str, Chart] = {}
    for figure in figures:
        for panel in panels_of(table, figure):
            plain_title = re.sub(r"[^\w.]+", "-", panel.title.replace("\N{INFINITY}", "inf"))
            suffix = plain_title.strip("-.")[:60]
            name = stem = "-".join(filter(None, [figure.name or usual_name, suffix]))
            while name in charts:
                name = f"{stem}-{len(charts) + 1}" if name == stem else name + "b"
            title = ", ".join(filter(None, [figure.title or table.title, panel.title]))
            charts[name] = Chart(name, title, [replace(panel, title="")])
    return list(charts.values())
