"""The result of an experiment."""

from dataclasses import dataclass
from typing import Any

from queuecli.errors import located, unknown
from queuecli.notation.places import place_of


@dataclass(frozen=True)
class Table:
    """Rows of numbers and text. A cell that does not apply to a row is missing from it."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]
    keys: tuple[str, ...] = ()  # the columns that tell rows apart
    understood: tuple[str, ...] = ()  # how the input was read
    warnings: tuple[str, ...] = ()
    status: int = 0  # 1 after a failed check or solver, 2 if some point's input was bad

    def require(self, name: str) -> None:
        if name not in self.columns and not any(name in row for row in self.rows):
            with located(place_of(name)):
                raise unknown("column", name, self.columns)

    def column(self, name: str) -> list[Any]:
        self.require(name)
        return [row.get(name) for row in self.rows]


KEY_COLUMNS = (
    "source",
    "load",
    "type",
    "quantity",
    "index",
    "customer",
    "t",
    "lag",
    "n",
    "x",
    "s",
    "work",
)
LAST_COLUMNS = ("method", "error", "simulated", "simulated_error", "agrees")


def ordered_columns(
    rows: list[dict[str, Any]], parameters: list[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """All the columns that the rows have, and those among them that tell rows apart."""
    present = dict.fromkeys(name for shape in dict.fromkeys(map(tuple, rows)) for name in shape)
    keys = tuple(dict.fromkeys(name for name in (*parameters, *KEY_COLUMNS) if name in present))
    last = tuple(name for name in LAST_COLUMNS if name in present)
    return (
        *keys,
        *(name for name in present if name not in keys and name not in last),
        *last,
    ), keys
