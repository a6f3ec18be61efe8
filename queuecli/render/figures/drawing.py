"""A chart as a Matplotlib figure, or as PNG, SVG or PDF; a formula as SVG."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib import ft2font
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from queuecli.render.figures.diagrams import diagram_figure
from queuecli.render.figures.panels import fill, literal
from queuecli.results.charts import Chart

# Pixels can be expected to repeat only under the same renderer.
RENDERER = f"Matplotlib {matplotlib.__version__}, FreeType {ft2font.__freetype_version__}"
STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "font.family": "DejaVu Sans",  # comes with Matplotlib
    "grid.color": "#E6E6E6",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "svg.hashsalt": "queuecli",
    "agg.path.chunksize": 10_000,
}
UNDATED: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
MOST_ACROSS = 3
POINTS_PER_INCH = 72


@contextmanager
def _own_style() -> Iterator[None]:
    """Matplotlib's defaults and our style. The user's settings come back afterwards."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # These are about glyphs missing from the font, and crowded layouts.
        warnings.simplefilter("ignore", UserWarning)
        yield


def figure_of(chart: Chart) -> Figure:
    """The chart as a figure to show or change. It is not handed to pyplot."""
    with _own_style():
        figure = _figure(chart)
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    return figure


def figure_bytes(chart: Chart, kind: str, metadata: Mapping[str, str] | None = None) -> bytes:
    """The chart as a file of the kind png, svg or pdf."""
    with _own_style():
        return _saved(_figure(chart), kind, metadata or {})


def _saved(figure: Figure, kind: str, metadata: Mapping[str, str]) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format=kind, dpi=150, metadata={**UNDATED[kind], **metadata})
    return output.getvalue()


def _figure(chart: Chart) -> Figure:
    if chart.diagram:
        figure = diagram_figure(chart.diagram)
    else:
        figure = _stacked(chart) if chart.stacked else _side_by_side(chart)
    if chart.title:
        letters_across = int(11.5 * figure.get_figwidth())
        figure.suptitle(literal(chart.title, letters_across), fontsize=11)
    return figure


def _stacked(chart: Chart) -> Figure:
    figure = Figure(figsize=(9.0, 5.4), layout="constrained")
    heights = [2.5] + [1.0] * (len(chart.panels) - 1)
    column = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
    for axes, panel in zip(column.flat, chart.panels, strict=True):
        fill(axes, panel, legend_above=True)
        axes.label_outer()
    return figure


def _side_by_side(chart: Chart) -> Figure:
    across = min(len(chart.panels), MOST_ACROSS)
    down = math.ceil(len(chart.panels) / across)
    size = (6.4, 4.2) if len(chart.panels) == 1 else (4.6 * across, 3.6 * down + 0.2)
    figure = Figure(figsize=size, layout="constrained")
    for place, panel in enumerate(chart.panels, 1):
        fill(figure.add_subplot(down, across, place), panel, legend_above=False)
    return figure


class Formula(NamedTuple):
    svg: bytes
    height: float  # in ems
    depth: float  # the part of the height that is below the baseline


def formula_svg(tex: str) -> Formula:
    """TeX mathematics as outlines, which need no font and no script to show."""
    em, margin = 12.0, 1.0  # points
    with _own_style(), matplotlib.rc_context({"savefig.transparent": True}):
        font = FontProperties(size=em, math_fontfamily="stix")
        width, height, depth, *_ = MathTextParser("path").parse(f"${tex}$", POINTS_PER_INCH, font)
        width, height, depth = width + 2 * margin, height + 2 * margin, depth + margin
        figure = Figure(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH))
        figure.text(margin / width, depth / height, f"${tex}$", fontproperties=font)
        return Formula(_saved(figure, "svg", {}), height / em, depth / em)
