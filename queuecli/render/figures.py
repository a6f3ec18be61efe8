"""Charts as PNG, SVG or PDF."""

import io
import math
import textwrap
import warnings
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from queuecli.render.formats import printable
from queuecli.results.charts import Chart, Panel, Series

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
STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "grid.color": "#E6E6E6",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "svg.hashsalt": "queuecli",
    "agg.path.chunksize": 10_000,
}
UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def _literal(text: str, width: int = 200) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return textwrap.fill(printable(text), width, max_lines=4).replace("$", r"\$")


def _draw(axes: Axes, series: Series, index: int, panel: Panel) -> Any:
    colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
    # Later markers are hollow, so that one on top of another hides nothing.
    hollow: dict[str, Any] = (
        {"markersize": 6.5, "fillstyle": "none"} if index else {"markersize": 4.5}
    )
    y = np.array(series.y, dtype=float)
    y[np.isinf(y) | (panel.log & (y <= 0))] = np.nan
    if series.style == "bars":
        count = sum(other.style == "bars" for other in panel.series)
        is_text = any(isinstance(x, str) for x in series.x)
        centres = np.arange(y.size) if is_text else np.array(series.x)
        if is_text:
            axes.set_xticks(centres, [_literal(str(x), 18) for x in series.x])
        return axes.bar(
            centres + (index - (count - 1) / 2) * 0.8 / count, y, 0.8 / count, color=colour
        )
    x = np.array(series.x, dtype=float)
    if series.style == "area":
        return axes.fill_between(x, y, color=colour, alpha=0.35, linewidth=0)
    if series.style == "points":
        return axes.errorbar(
            x,
            y,
            series.errors or None,
            fmt=marker,
            color=colour,
            capsize=2,
            zorder=3,
            **hollow,
        )
    (line,) = axes.plot(
        x,
        y,
        color=colour,
        linewidth=1.5 if x.size < 2000 else 0.7,
        linestyle=":" if series.style == "dotted" else DASHES[index % len(DASHES)],
        drawstyle="steps-post" if series.style == "steps" else "default",
        marker=marker if series.style == "line" and x.size <= MARKED_POINTS else "",
        **hollow,
    )
    return line


def _fill(axes: Axes, panel: Panel, legend_above: bool) -> None:
    if not any(0 < y < math.inf for each in panel.series for y in each.y):
        panel = replace(panel, log=False)
    drawn = [
        (_draw(axes, each, index, panel), each.label) for index, each in enumerate(panel.series)
    ]
    axes.set(
        xlabel=_literal(panel.x_label, 70),
        ylabel=_literal(panel.y_label, 45),
        title=_literal(panel.title, 50),
    )
    if panel.log:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        if low > 0.01 and high < min(1e4, 100 * low):
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
    elif all(isinstance(y, int) for each in panel.series for y in each.y):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    low, high = axes.get_ylim()
    if not panel.log and 0 < low < 0.6 * high:
        axes.set_ylim(bottom=0)
    if panel.series and all(isinstance(x, int) for x in panel.series[0].x):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if labelled := [(handle, _literal(label, 50)) for handle, label in drawn if label]:
        handles, labels = zip(*labelled, strict=True)
        if legend_above:
            axes.legend(handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)
        elif len(labels) > 8:
            axes.legend(
                handles,
                labels,
                loc="upper left",
                bbox_to_anchor=(1, 1),
                ncols=1 + len(labels) // 25,
            )
        else:
            axes.legend(handles, labels, loc="best")


def figure_bytes(chart: Chart, kind: str) -> bytes:
    count = len(chart.panels)
    across = 1 if chart.stacked else min(count, 3)
    down = -(-count // across)
    size = (
        (9.0, 5.4)
        if chart.stacked
        else (6.4, 4.2)
        if count == 1
        else (4.6 * across, 3.6 * down + 0.2)
    )
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", UserWarning
        )  # glyphs missing from the font, crowded layouts
        figure = Figure(figsize=size, layout="constrained")
        grid = figure.add_gridspec(
            down, across, height_ratios=[2.5, *[1] * (down - 1)] if chart.stacked else None
        )
        for index, panel in enumerate(chart.panels):
            axes = figure.add_subplot(
                grid[divmod(index, across)],
                sharex=figure.axes[0] if chart.stacked and index else None,
            )
            _fill(axes, panel, legend_above=chart.stacked)
            if chart.stacked:
                axes.label_outer()
        if chart.title:
            figure.suptitle(_literal(chart.title, int(11.5 * size[0])), fontsize=11)
        output = io.BytesIO()
        figure.savefig(output, format=kind, dpi=150, metadata=UNDATED[kind])
    return output.getvalue()
