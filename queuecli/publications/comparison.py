"""Each printed number against the computed one. Only this module reads the printed numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from queuecli.files.yaml_documents import read_document
from queuecli.notation.numbers import parse_number, parse_range
from queuecli.publications.library import CONFIGS
from queuecli.results.tables import Table

Tables = Callable[[str], Table]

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
)


@dataclass(frozen=True)
class Cell:
    experiment: str
    table: str
    row: str
    column: str
    published: str
    computed: float | None
    status: str
    note: str
    converged: float | None


def printed_data(publication: str) -> dict[str, Any]:
    data: dict[str, Any] = read_document(CONFIGS / "printed" / f"{publication}.yaml")
    return data


def agrees(printed: str, value: float | None) -> bool:
    """Whether the value rounds to the printed decimals. Whole numbers and fractions are exact."""
    half_unit = 0.5 * 10.0 ** -len(printed.partition(".")[2]) if "." in printed else 0.0
    return value is not None and abs(value - parse_number(printed)) <= half_unit + 1e-11


def _row(table: Table, where: dict[str, str]) -> dict[str, Any]:
    def matches(cell: object, wanted: str) -> bool:
        return cell == (wanted if isinstance(cell, str) else parse_number(wanted))

    keys = [key for key in where if key in table.keys]
    return next(
        (row for row in table.rows if all(matches(row[key], where[key]) for key in keys)), {}
    )


def _value(row: dict[str, Any], column: dict[str, str], printed: str) -> float | None:
    value = row.get(column["column"])
    if value is None or "pick" not in column:
        return value
    weights = parse_range(value)
    before, after = next(
        (pair for pair in pairwise(weights) if pair[1] - pair[0] > 0.015), (None, None)
    )
    nearest = min(weights, key=lambda weight: abs(weight - parse_number(printed)))
    picks = {
        "first": weights[0],
        "last": weights[-1],
        "nearest": nearest,
        "before-break": before,
        "after-break": after,
    }
    return picks[column["pick"]]


def compare(data: dict[str, Any], printed_table: dict[str, Any], tables: Tables) -> Iterator[Cell]:
    """A cell with an erratum must give the erratum's value, or it differs like any other."""
    for entry in printed_table["rows"]:
        where = entry["where"]
        label = entry.get("label") or ", ".join(
            f"{key}={value}" for key, value in where.items() if key != "t"
        )
        for (name, column), printed in zip(
            printed_table["columns"].items(), entry["printed"], strict=True
        ):
            if printed == "none":
                continue
            table = tables(column.get("spec", printed_table["spec"]))
            row = _row(table, where)
            computed = _value(row, column, printed)
            status = "match" if agrees(printed, computed) else "differs"
            notes = [data["notes"][column["note"]]] if "note" in column else []
            if erratum := entry.get("errata", {}).get(name):
                holds, reasons = (
                    agrees(erratum["gives"], computed),
                    [data["errata"][erratum["why"]]],
                )
                if instead := erratum.get("printed_at"):
                    holds &= agrees(printed, _value(_row(table, where | instead), column, printed))
                    reasons += [
                        f"The print comes out at {key} = {value}." for key, value in instead.items()
                    ]
                status = "erratum" if holds else "differs"
                notes = (
                    reasons if holds else [f"A known erratum should give {erratum['gives']} here."]
                ) + notes
            converged = row.get(column.get("converged", ""))
            spec, title = printed_table["spec"], printed_table["name"]
            yield Cell(
                spec, title, label, name, printed, computed, status, " ".join(notes), converged
            )
