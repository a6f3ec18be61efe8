"""A chart as plain data: panels of series, or a diagram of boxes and arrows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Style = Literal["line", "steps", "points", "bars", "dotted", "area"]


@dataclass(frozen=True)
class Series:
    x: Sequence[Any]
    y: Sequence[float]
    label: str = ""
    style: Style = "line"
    errors: Sequence[float] = ()


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    series: list[Series]
    log: bool = False
    title: str = ""


@dataclass(frozen=True)
class Box:
    title: str
    lines: Sequence[str]
    fullness: float  # from 0 to 1, shown by a bar along its foot
    is_marked: bool = False


@dataclass(frozen=True)
class Arrow:
    """Between the boxes at two positions. None is the outside."""

    start: int | None
    end: int | None
    size: float  # sets its width
    label: str


@dataclass(frozen=True)
class Diagram:
    """Arrows from outside lead to every box, in one step or more."""

    boxes: Sequence[Box]
    arrows: Sequence[Arrow]
    caption: str = ""


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    panels: list[Panel] = field(default_factory=list)
    stacked: bool = False  # panels one above the other, on a shared x axis
    diagram: Diagram | None = None  # in the place of panels
