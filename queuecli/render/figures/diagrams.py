"""A diagram of boxes and arrows, drawn on a figure of its own. Lengths are in inches."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path

from queuecli.arrays import FloatArray
from queuecli.errors import shorten
from queuecli.render.figures.panels import COLOURS, literal
from queuecli.render.figures.placing import cells_of
from queuecli.results.charts import Arrow, Box, Diagram

CELL = np.array([2.3, -1.8])
HALF_BOX = np.array([0.66, 0.42])
BAR = 0.09
MARGIN = np.array([0.3, 0.2])
NARROWEST = 6.4
ARROW_COLOUR = "#555555"
BENDS = (0.0, 0.42, -0.42, 0.7, -0.7, 1.0, -1.0, 1.5, -1.5, 2.1, -2.1)  # of a curve, at its middle
# Places on a box's edge, in halves of its width and height
WAYS_IN = ((-1, 0), (0, 1), (-0.5, 1), (0.5, 1), (0, -1), (-0.5, -1), (1, 0))
WAYS_OUT = ((0, -1), (0.5, -1), (-0.5, -1), (1, 0), (0, 1), (0.5, 1), (-1, 0))
STEPS = np.linspace(0, 1, 201)[:, None]


def diagram_figure(diagram: Diagram) -> Figure:
    centres = np.array(cells_of(diagram)) * CELL
    curves = _curves(diagram, centres)
    drawn = np.vstack([centres - HALF_BOX, centres + HALF_BOX, *curves])
    low, high = drawn.min(axis=0) - MARGIN, drawn.max(axis=0) + MARGIN
    width, height = high - low
    figure = Figure(figsize=(max(width, NARROWEST), height + 0.9), layout="constrained")
    axes = figure.add_subplot(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    for box, centre in zip(diagram.boxes, centres, strict=True):
        _draw_box(axes, box, centre)
    largest = max(arrow.size for arrow in diagram.arrows)
    labelled: list[FloatArray] = []
    pairs = zip(diagram.arrows, curves, strict=True)
    # The label of a way in or out has but one place, so those go first.
    for arrow, curve in sorted(pairs, key=lambda pair: not _is_stub(pair[0])):
        _draw_arrow(axes, curve, 0.7 + 2.3 * arrow.size / largest)
        labelled.append(place := _place_for_label(arrow, curve, curves, labelled))
        _write(axes, place, arrow.label, size=8, bbox={"fc": "white", "ec": "none", "pad": 1})
    figure.supxlabel(literal(diagram.caption, int(14 * figure.get_figwidth())), fontsize=9)
    return figure


def _is_stub(arrow: Arrow) -> bool:
    return arrow.start is None or arrow.end is None


def _write(axes: Axes, place: FloatArray, text: str, **look: Any) -> None:
    axes.text(place[0], place[1], literal(text), ha="center", va="center", zorder=4, **look)


def _draw_box(axes: Axes, box: Box, centre: FloatArray) -> None:
    colour = COLOURS[1] if box.is_marked else COLOURS[0]
    (left, foot), (width, height) = centre - HALF_BOX, 2 * HALF_BOX
    border = 2.2 if box.is_marked else 1.0
    axes.add_patch(
        Rectangle((left, foot), width, height, fc="white", ec=colour, lw=border, zorder=3)
    )
    filled = width * min(box.fullness, 1.0)
    axes.add_patch(Rectangle((left, foot), filled, BAR, fc=colour, ec="none", zorder=3))
    heights = np.linspace(foot + height, foot + BAR, 2 * len(box.lines) + 5)[2:-1:2]
    title = shorten(box.title, 24)
    size = min(9.5, 125 / max(len(title), 1))
    _write(axes, np.array([centre[0], heights[0]]), title, size=size, weight="bold")
    for line, up in zip(box.lines, heights[1:], strict=True):
        _write(axes, np.array([centre[0], up]), line, size=min(8.5, 160 / max(len(line), 1)))


def _draw_arrow(axes: Axes, curve: FloatArray, width: float) -> None:
    # The head takes its direction from the last stretch, which must be longer than the head.
    is_far = np.hypot(*(curve - curve[-1]).T) > 0.12
    path = Path(np.vstack([curve[: np.flatnonzero(is_far)[-1] + 1], curve[-1]]))
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11, "joinstyle": "miter"}
    axes.add_patch(FancyArrowPatch(path=path, lw=width, color=ARROW_COLOUR, **look))


def _curves(diagram: Diagram, centres: FloatArray) -> list[FloatArray]:
    """Points along each arrow. Those between boxes come first, and the others keep clear."""
    found: dict[int, FloatArray] = {}
    arrows = sorted(enumerate(diagram.arrows), key=lambda pair: _freedom(pair[1], centres))
    for index, arrow in arrows:
        taken = np.vstack([np.zeros((0, 2)), *(each[::4] for each in found.values())])
        choices, room = _choices(arrow, centres), 0.3 if _is_stub(arrow) else 0.14
        costs = [
            rank
            + 200 * _share_near(each, centres, HALF_BOX + 0.1, arrow)
            + _crowding(each, taken, room)
            for rank, each in enumerate(choices)
        ]
        found[index] = choices[int(np.argmin(costs))]
    return [found[index] for index in range(len(found))]


def _freedom(arrow: Arrow, centres: FloatArray) -> tuple[float, float]:
    """Short arrows that lead on have the first choice of a way."""
    if arrow.start is None or arrow.end is None or arrow.start == arrow.end:
        return (np.inf if _is_stub(arrow) else 0.0), -arrow.size
    return float(np.hypot(*(centres[arrow.end] - centres[arrow.start]))), -arrow.size


def _choices(arrow: Arrow, centres: FloatArray) -> list[FloatArray]:
    """The ways that an arrow could take, the plainest first."""
    if arrow.start is None and arrow.end is not None:
        return [_stub(centres[arrow.end], side)[::-1] for side in WAYS_IN]
    assert arrow.start is not None
    start = centres[arrow.start]
    if arrow.end is None:
        return [_stub(start, side) for side in WAYS_OUT]
    if arrow.end == arrow.start:
        arch = np.c_[0.28 * np.cos(np.pi * STEPS), HALF_BOX[1] + 0.33 * np.sin(np.pi * STEPS)]
        return [start + arch, start - arch]
    return [_bent(start, centres[arrow.end], bend) for bend in BENDS]


def _stub(centre: FloatArray, side: tuple[float, float]) -> FloatArray:
    """Outwards from a place on the box's edge."""
    outwards = np.trunc(side)
    return np.asarray(centre + HALF_BOX * side + (0.45 if outwards[0] else 0.3) * STEPS * outwards)


def _bent(start: FloatArray, end: FloatArray, bend: float) -> FloatArray:
    """A parabola between the centres of two boxes, less what lies inside them."""
    along = end - start
    aside = np.array([along[1], -along[0]]) / np.hypot(*along)
    curve = start + STEPS * along + 4 * bend * STEPS * (1 - STEPS) * aside
    is_inside = [np.all(np.abs(curve - each) < HALF_BOX, axis=1) for each in (start, end)]
    return np.asarray(curve[~np.any(is_inside, axis=0)])


def _share_near(curve: FloatArray, centres: FloatArray, reach: FloatArray, arrow: Arrow) -> float:
    """Of the curve, that which comes near a box other than the arrow's own."""
    others = np.delete(
        centres, [end for end in (arrow.start, arrow.end) if end is not None], axis=0
    )
    return float(np.all(np.abs(curve[:, None] - others) < reach, axis=2).any(axis=1).mean())


def _crowding(curve: FloatArray, taken: FloatArray, room: float) -> float:
    """Running along another arrow costs much, and crossing one little."""
    distances = np.linalg.norm(curve[::4, None] - taken, axis=2)
    return 25 * float((distances < room).any(axis=1).mean())


def _place_for_label(
    arrow: Arrow, curve: FloatArray, curves: list[FloatArray], labelled: list[FloatArray]
) -> FloatArray:
    if _is_stub(arrow):
        inner, outer = (curve[-1], curve[0]) if arrow.start is None else (curve[0], curve[-1])
        is_level = inner[1] == outer[1]
        return np.asarray((inner + outer) / 2 + ([0, 0.14] if is_level else [0.25, 0]))
    others = np.vstack([*(each[::4] for each in curves if each is not curve), *labelled])
    places = curve[(len(curve) * np.array([0.45, 0.35, 0.6, 0.27, 0.7])).astype(int)]
    clearances = np.linalg.norm(places[:, None] - others, axis=2).min(axis=1)
    return np.asarray(places[np.argmax(np.minimum(clearances, 0.25))])
