"""The result of an experiment."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from queuecli.errors import QueueError, located, unknown
from queuecli.notation.places import place_of

Row = dict[str, Any]

_A_TIME = re.compile(r"x|t|work|p[\d.]+|mean_(wait|sojourn|gap|service|busy|idle)")

LAST_COLUMNS = ("unit", "method", "error", "simulated", "simulated_error", "agrees")


class Skipped(NamedTuple):
    """A point of a sweep that has no rows, and why."""

    label: str
    error: QueueError


@dataclass(frozen=True)
class Table:
    """Rows of numbers and text. A cell that does not apply to a row is missing from it."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    keys: tuple[str, ...] = ()  # the columns that tell rows apart
    understood: tuple[str, ...] = ()  # how the input was read
    warnings: tuple[str, ...] = ()
    status: int = 0  # 1 after a failed check or solver, 2 if some point's input was bad
    skipped: tuple[Skipped, ...] = field(default=(), compare=False)
    labels: Mapping[str, str] = field(default_factory=dict, repr=False)  # of columns, for figures
    details: tuple[str, ...] = field(default=(), repr=False)  # columns that a reader needs last

    def require(self, name: str) -> None:
        if name not in self.columns and not any(name in row for row in self.rows):
            with located(place_of(name)):
                raise unknown("column", name, self.columns)

    def column(self, name: str) -> list[Any]:
        self.require(name)
        return [row.get(name) for row in self.rows]

    def varies(self, name: str) -> bool:
        return name in self.columns and len(set(self.column(name))) > 1

    def label(self, name: str) -> str:
        """For an axis. Times and rates say their unit, if they have one."""
        label = self.labels.get(name, name.replace("_", " "))
        unit = self.rows[0].get("unit") if self.rows and "unit" not in self.keys else None
        if unit and _A_TIME.fullmatch(name):
            return f"{label} ({unit})"
        return f"{label} (per {unit})" if unit and name.endswith("_rate") else label


def ordered_columns(rows: Sequence[Row], keys: Sequence[str]) -> tuple[str, ...]:
    """All the columns that the rows have: the keys first, and the method and its error last."""
    present: Row = {}
    for row in rows:
        present |= row
    middle = [name for name in present if name not in LAST_COLUMNS]
    return tuple(name for name in dict.fromkeys([*keys, *middle, *LAST_COLUMNS]) if name in present)
