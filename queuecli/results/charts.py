"""A chart as plain data: panels of series."""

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
class Chart:
    name: str
    title: str
    panels: list[Panel] = field(default_factory=list)
    stacked: bool = False  # panels one above the other, on a shared x axis
