"""Each printed number against the computed one. Only this package reads the printed numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

from queuecli.files.yaml_documents import read_document
from queuecli.notation.numbers import parse_number, parse_range
from queuecli.publications.digits import DIGITS
from queuecli.publications.library import CONFIGS
from queuecli.results.tables import Table

Tables = Callable[[str], Table]
Status = Literal["match", "erratum", "differs"]

STATUSES: tuple[Status, ...] = ("match", "erratum", "differs")
WEIGHT_STEP = 0.01
COLUMNS = (
    "experiment",
    "table",
    "row",
    "column",
    "published",
    "computed",
    "status",
    "note",
    "converged",
    "cause",
    "printed_at",
    "computed_there",
)


@dataclass(frozen=True)
class Cell:
    experiment: str
    table: str
    row: str
    column: str
    published: str
    computed: float | None
    status: Status
    converged: float | None = None
    caveat: str = ""  # what holds for the whole column
    cause: str = ""  # the name of the reason why the print is not the computed value, rounded
    reason: str = ""  # that reason in words
    printed_at: str = ""  # where the print does come out, as in "t = 0.49"
    computed_there: float | None = None

    @property
    def note(self) -> str:
        there = f"The print comes out at {self.printed_at}." if self.printed_at else ""
        return " ".join(filter(None, [self.reason, there, self.caveat]))


def printed_data(publication: str) -> dict[str, Any]:
    data: dict[str, Any] = read_document(CONFIGS / "printed" / f"{publication}.yaml")
    return data


def agrees(printed: str, value: float | None) -> bool:
    """Whether the value rounds to the printed decimals.

    A whole number or a fraction must agree to all the digits that the tables are written to.
    """
    if value is None:
        return False
    _, point, decimals = printed.partition(".")
    half_unit = 0.5 * 10.0 ** -len(decimals) if point else 0.0
    last_digit = abs(value) * 10.0 ** (1 - DIGITS)
    return abs(value - parse_number(printed)) <= half_unit + last_digit


def rows_where(table: Table, where: dict[str, str]) -> list[dict[str, Any]]:
    """The rows with these values, in those of the columns that the table has as keys."""

    def matches(cell: object, wanted: str) -> bool:
        return cell == (wanted if isinstance(cell, str) else parse_number(wanted))

    keys = [key for key in where if key in table.keys]
    return [row for row in table.rows if all(matches(row[key], where[key]) for key in keys)]


def compare(data: dict[str, Any], printed_table: dict[str, Any], tables: Tables) -> Iterator[Cell]:
    for entry in printed_table["rows"]:
        for name, printed in zip(printed_table["columns"], entry["printed"], strict=True):
            if printed != "none":
                yield _cell(data, printed_table, entry, name, printed, tables)


def _cell(
    data: dict[str, Any],
    printed_table: dict[str, Any],
    entry: dict[str, Any],
    name: str,
    printed: str,
    tables: Tables,
) -> Cell:
    column = {"spec": printed_table["spec"]} | printed_table["columns"][name]
    table, where = tables(column["spec"]), entry["where"]
    computed = _value(table, where, column, printed)
    label = ", ".join(f"{key}={value}" for key, value in where.items() if key != "t")
    cell = Cell(
        printed_table["spec"],
        printed_table["name"],
        entry.get("label", label),
        name,
        printed,
        computed,
        "match" if agrees(printed, computed) else "differs",
        converged=_first(table, where).get(column.get("converged", "")),
        caveat=data["notes"][column["note"]] if "note" in column else "",
    )
    claim = entry.get("explained", {}).get(name)
    if claim is None:
        return cell
    if elsewhere := claim.get("printed_at"):
        there = tables(claim.get("spec", column["spec"]))
        cell = replace(
            cell,
            printed_at=", ".join(f"{key} = {value}" for key, value in elsewhere.items()),
            computed_there=_value(there, where | elsewhere, column, printed),
        )
    return _explained(cell, claim, data)


def _explained(cell: Cell, claim: dict[str, Any], data: dict[str, Any]) -> Cell:
    """A cell with an explanation must have the values that it claims, or it differs."""
    holds_there = not cell.printed_at or agrees(cell.published, cell.computed_there)
    if not (agrees(claim["gives"], cell.computed) and holds_there):
        reason = f"The explanation on record does not hold. It should give {claim['gives']} here."
        return replace(cell, status="differs", reason=reason, printed_at="", computed_there=None)
    cause = claim["why"]
    if cause in data.get("errata", {}):
        return replace(cell, status="erratum", cause=cause, reason=data["errata"][cause])
    return replace(cell, status="match", cause=cause, reason=data["not_errors"][cause])


def _first(table: Table, where: dict[str, str]) -> dict[str, Any]:
    return next(iter(rows_where(table, where)), {})


def _value(
    table: Table, where: dict[str, str], column: dict[str, str], printed: str
) -> float | None:
    pick = column.get("pick")
    if pick == "lowest":
        return _lowest_of_the_best(table, where, column["column"])
    value = _first(table, where).get(column["column"])
    if value is None or pick is None:
        return value
    return _picked(parse_range(value), pick, parse_number(printed))


def _lowest_of_the_best(weights: Table, where: dict[str, str], column: str) -> float | None:
    """Among the weights that take the fewest iterations, that with the lowest value."""
    case = {key: value for key, value in where.items() if key != "t"}
    rows = rows_where(weights, case)
    return min(rows, key=lambda row: (row["iterations"], row[column]))["t"] if rows else None


def _picked(weights: Any, pick: str, printed: float) -> float | None:
    """One weight of the range of best weights, which may have a break in it."""
    breaks = [(low, high) for low, high in pairwise(weights) if high - low > 1.5 * WEIGHT_STEP]
    before, after = breaks[0] if breaks else (None, None)
    picks: dict[str, float | None] = {
        "first": weights[0],
        "last": weights[-1],
        "nearest": min(weights, key=lambda weight: abs(weight - printed)),
        "before-break": before,
        "after-break": after,
    }
    return picks[pick]
