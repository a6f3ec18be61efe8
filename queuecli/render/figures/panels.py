"""One panel of a chart, drawn on Matplotlib's axes."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from queuecli.render.cells import printable
from queuecli.results.charts import Panel, Series

# Okabe and Ito's colours, each with a dash and a marker so that none relies on colour alone.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (1, 1.2)),
    (0, (9, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
    "-",
)
MARKERS = "os^Dv<>PX"
MARKED_POINTS = 30


def literal(text: str, width: int = 200) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return textwrap.fill(printable(text), width, max_lines=4).replace("$", r"\$")


def fill(axes: Axes, panel: Panel, legend_above: bool) -> None:
    heights = [y for each in panel.series for y in each.y]
    is_log = panel.log and any(0 < y < math.inf for y in heights)
    drawn = [_draw(axes, panel, index, is_log) for index in range(len(panel.series))]
    axes.set(
        xlabel=literal(panel.x_label, 70),
        ylabel=literal(panel.y_label, 45),
        title=literal(panel.title, 50),
    )
    if is_log:
        _scale_by_logarithm(axes)
    else:
        _scale_evenly(axes, heights)
    if panel.series and all(isinstance(x, int) for x in panel.series[0].x):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _add_legend(axes, drawn, panel.series, legend_above)


def _draw(axes: Axes, panel: Panel, index: int, is_log: bool) -> Any:
    series = panel.series[index]
    colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
    y = np.array(series.y, dtype=float)
    y[np.isinf(y)] = np.nan
    if is_log:
        y[y <= 0] = np.nan
    if series.style == "bars":
        centres, width = _place_bars(axes, panel, index)
        return axes.bar(centres, y, width, color=colour)
    x = np.array(series.x, dtype=float)
    if series.style == "area":
        return axes.fill_between(x, y, color=colour, alpha=0.35, linewidth=0)
    look: dict[str, Any] = {"color": colour, "markersize": 4.5}
    if index > 0:  # later markers are hollow, so that one on top of another hides nothing
        look |= {"markersize": 6.5, "fillstyle": "none"}
    if series.style == "points":
        return axes.errorbar(x, y, series.errors or None, fmt=marker, capsize=2, zorder=3, **look)
    (line,) = axes.plot(
        x,
        y,
        linewidth=1.5 if x.size < 2000 else 0.7,
        linestyle=":" if series.style == "dotted" else DASHES[index % len(DASHES)],
        drawstyle="steps-post" if series.style == "steps" else "default",
        marker=marker if series.style == "line" and x.size <= MARKED_POINTS else "",
        **look,
    )
    return line


def _place_bars(axes: Axes, panel: Panel, index: int) -> tuple[Any, float]:
    """The centres and the width of one series' bars, beside those of the other series."""
    places = panel.series[index].x
    if any(isinstance(x, str) for x in places):
        axes.set_xticks(range(len(places)), [literal(str(x), 18) for x in places])
        places = range(len(places))
    count = len([each for each in panel.series if each.style == "bars"])
    width, middle = 0.8 / count, (count - 1) / 2
    return np.array(places) + (index - middle) * width, width


def _scale_by_logarithm(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    if low > 0.01 and high < min(1e4, 100 * low):  # too few powers of ten to label the axis
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())


def _scale_evenly(axes: Axes, heights: list[float]) -> None:
    if all(isinstance(y, int) for y in heights):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    low, high = axes.get_ylim()
    if 0 < low < 0.6 * high:
        axes.set_ylim(bottom=0)


def _add_legend(axes: Axes, drawn: list[Any], series: list[Series], above: bool) -> None:
    handles = [handle for handle, each in zip(drawn, series, strict=True) if each.label]
    labels = [literal(each.label, 50) for each in series if each.label]
    if not labels:
        return
    if above:
        axes.legend(handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)
    elif len(labels) > len(COLOURS):
        columns = 1 + len(labels) // 25
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    else:
        axes.legend(handles, labels, loc="best")
