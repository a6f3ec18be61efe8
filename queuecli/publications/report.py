"""The report of a reproduction: tables, printed beside computed, figures and errata."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from queuecli.errors import counted
from queuecli.publications.comparison import STATUSES, Cell
from queuecli.publications.figures import reworded
from queuecli.render.cells import shown
from queuecli.render.documents import Block, Bullets, Entry, Grid, Heading, Paragraph, Picture
from queuecli.results.charts import Chart
from queuecli.results.tables import Table

TITLE = "The publications, reproduced by queuecli"
MOST_ROWS_SHOWN = 20
SIGNS = {"match": "=", "erratum": "\N{NOT EQUAL TO}", "differs": "DIFFERS from"}
# Words of the headings that stand for symbols.
SYMBOLS = {
    "E(W)": "$E(W)$",
    "E_2": "$E_2$",
    "E_3": "$E_3$",
    "E_k": "$E_k$",
    "Lq": "$L_q$",
    "Q0": "$Q_0$",
    "H'1": "$H'_1$",
    "H'2": "$H'_2$",
    "H'3": "$H'_3$",
    "H(s)": "$H(s)$",
    "beta": r"$\beta$",
    "gamma": r"$\gamma$",
    "lambda": r"$\lambda$",
    "mu": r"$\mu$",
    "tau": r"$\tau$",
}
INTRODUCTION = (
    "Each compared cell shows the printed number, then the computed one. A match (=) agrees to the "
    "printed digits; one with a remark (\N{ALMOST EQUAL TO}) is right in another way, such as cut "
    "off and not rounded. An erratum (\N{NOT EQUAL TO}) differs, and its letter names the cause "
    "that we found. Every cell is a row of"
)
ABOUT_THE_SCANS = (
    "We worked from scanned text, not from the pages. These formulas are garbled in our copy, and "
    "may well be right in print, so they are not errata."
)


@dataclass(frozen=True)
class Section:
    """What was reproduced of one publication."""

    data: dict[str, Any]
    tables: dict[str, Table]
    charts: dict[str, list[Chart]]
    cells: list[Cell]

    @property
    def letters(self) -> dict[str, str]:
        """A letter for each cause, by which a cell refers to it."""
        causes = [*self.data.get("errata", ()), *self.data.get("not_errors", ())]
        return {cause: chr(ord("A") + index) for index, cause in enumerate(causes)}


def summary(sections: list[Section]) -> Table:
    rows = []
    for section in sections:
        counts = Counter(cell.status for cell in section.cells)
        row: dict[str, Any] = {
            "publication": str(section.data["publication"]),
            "tables": len(section.tables),
            "figures": sum(map(len, section.charts.values())),
            "printed": len(section.cells),
        }
        rows.append(row | {status: counts[status] for status in STATUSES})
    return Table("", tuple(rows[0]), tuple(rows), ("publication",))


def report(sections: list[Section], with_figures: bool) -> list[Block]:
    blocks: list[Block] = [
        Heading(1, TITLE),
        Paragraph(INTRODUCTION, "comparison.csv"),
        _grid(summary(sections)),
    ]
    for section in sections:
        blocks += _findings(section)
        compared = {cell.experiment for cell in section.cells}
        for name in sorted(section.tables, key=lambda name: name not in compared):
            blocks += _experiment(section, name, with_figures)
    return blocks


def _findings(section: Section) -> Iterator[Block]:
    data = section.data
    yield Heading(2, data["publication"])
    yield Paragraph(data["citation"])
    for heading, kind in (("Errata, by cause", "errata"), ("Matches with a remark", "not_errors")):
        if causes := list(_causes(section, data.get(kind, {}))):
            yield Heading(3, heading)
            yield Bullets(causes)
    yield Heading(3, "Remarks")
    yield Bullets(data["remarks"])
    if "garbled" in data:
        yield Heading(3, "Garbled in our copy")
        yield Paragraph(ABOUT_THE_SCANS)
        yield Bullets(data["garbled"])


def _causes(section: Section, reasons: Mapping[str, str]) -> Iterator[str]:
    for cause, reason in reasons.items():
        if cells := [cell for cell in section.cells if cell.cause == cause]:
            tables = "; ".join(dict.fromkeys(cell.table for cell in cells))
            count = counted(len(cells), "number")
            yield f"({section.letters[cause]}) {count}. {_typeset(reason)} In: {tables}."


def _experiment(section: Section, name: str, with_figures: bool) -> Iterator[Block]:
    table = section.tables[name]
    yield Heading(3, _typeset(table.title))
    if cells := [cell for cell in section.cells if cell.experiment == name]:
        yield _compared(cells, section.letters, section.data.get("wording", {}).get(name, {}))
        caveats = dict.fromkeys(cell.caveat for cell in cells if cell.caveat)
        yield from map(Paragraph, caveats)
    elif len(table.rows) <= MOST_ROWS_SHOWN:
        yield _grid(table)
    yield Paragraph("Computed rows:", f"tables/{name}.csv")
    if with_figures:
        for chart in section.charts[name]:
            yield Picture(chart.title, f"figures/{chart.name}.png")


def _typeset(text: str) -> str:
    words = "|".join(map(re.escape, SYMBOLS))
    return re.sub(rf"(?<!\w)(?:{words})(?!\w)", lambda word: SYMBOLS[word[0]], text)


def _grid(table: Table) -> Grid:
    columns = [name for name in table.columns if name not in ("error", "agrees")]
    rows = [[Entry(shown(name, row.get(name))) for name in columns] for row in table.rows]
    return Grid([_typeset(name) for name in columns], rows)


def _compared(cells: list[Cell], letters: Mapping[str, str], wording: Mapping[str, str]) -> Grid:
    found = {(cell.row, cell.column): cell for cell in cells}
    labels = list(dict.fromkeys(cell.row for cell in cells))
    columns = [("case", [Entry(_typeset(reworded(label, wording))) for label in labels])]
    for name in dict.fromkeys(cell.column for cell in cells):
        column = [found.get((label, name)) for label in labels]
        pairs = [_pair(cell, letters) if cell else Entry("") for cell in column]
        columns.append((_typeset(name), pairs))
        converged = [shown(name, cell.converged, 8) if cell else "" for cell in column]
        if any(converged):
            columns.append(("converged", [Entry(text) for text in converged]))
    heads, bodies = zip(*columns, strict=True)
    return Grid(heads, list(zip(*bodies, strict=True)))


def _pair(cell: Cell, letters: Mapping[str, str]) -> Entry:
    printed_digits = len(cell.published.lstrip("-0.").replace(".", ""))
    digits = min(max(printed_digits + 2, 5), 8)
    computed = shown(cell.column, cell.computed, digits)
    is_match = cell.status == "match"
    sign = "\N{ALMOST EQUAL TO}" if is_match and cell.cause else SIGNS[cell.status]
    text = f"{cell.published} {sign} {computed}"
    if cell.cause:
        text += f" ({letters[cell.cause]})"
    there = ""
    if cell.printed_at:
        there = f"{shown(cell.column, cell.computed_there, digits)} at {cell.printed_at}"
    return Entry(text, "" if is_match else cell.status, there)
