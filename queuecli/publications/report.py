"""The report of a reproduction: tables, printed beside computed, figures and errata."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from queuecli.publications.comparison import Cell
from queuecli.render.cells import shown
from queuecli.render.documents import Block, Bullets, Entry, Grid, Heading, Paragraph, Picture
from queuecli.results.charts import Chart
from queuecli.results.tables import Table

TITLE = "The publications, reproduced by queuecli"
MOST_ROWS_SHOWN = 20


@dataclass(frozen=True)
class Section:
    """What was reproduced of one publication."""

    data: dict[str, Any]
    tables: dict[str, Table]
    charts: dict[str, list[Chart]]
    cells: list[Cell]


def summary(sections: list[Section]) -> Table:
    rows = []
    for section in sections:
        counts = Counter(cell.status for cell in section.cells)
        sizes = {
            "tables": len(section.tables),
            "figures": sum(map(len, section.charts.values())),
            "printed": len(section.cells),
        }
        statuses = {status: counts[status] for status in ("match", "erratum", "differs")}
        rows.append({"publication": str(section.data["publication"])} | sizes | statuses)
    return Table("", tuple(rows[0]), tuple(rows), ("publication",))


def _grid(table: Table) -> Grid:
    columns = [name for name in table.columns if name not in ("error", "agrees")]
    return Grid(
        columns, [[Entry(shown(name, row.get(name))) for name in columns] for row in table.rows]
    )


def _compared(cells: list[Cell]) -> Grid:
    columns = list(dict.fromkeys(cell.column for cell in cells))
    with_converged = {cell.column for cell in cells if cell.converged is not None}
    rows = []
    for label in dict.fromkeys(cell.row for cell in cells):
        row, found = [Entry(label)], {cell.column: cell for cell in cells if cell.row == label}
        for name in columns:
            cell = found.get(name)
            row.append(_pair(cell) if cell else Entry(""))
            row += (
                [Entry(shown(name, cell and cell.converged, 9))] if name in with_converged else []
            )
        rows.append(row)
    heads = [
        head
        for name in columns
        for head in ([name, "converged"] if name in with_converged else [name])
    ]
    return Grid(["case", *heads], rows)


def _pair(cell: Cell) -> Entry:
    digits = len(cell.published.strip("-0.").replace(".", "")) + 2
    computed = shown(cell.column, cell.computed, max(digits, 5))
    mark = "" if cell.status == "match" else cell.status
    sign = {"match": "=", "erratum": "\N{NOT EQUAL TO}", "differs": "DIFFERS from"}[cell.status]
    return Entry(f"{cell.published} {sign} {computed}", mark)


def _section(section: Section, with_figures: bool) -> Iterator[Block]:
    data = section.data
    yield from (
        Heading(2, data["publication"]),
        Paragraph(data["citation"]),
        Heading(3, "Errata and remarks"),
    )
    uses = {
        reason: [c for c in section.cells if reason in c.note]
        for reason in data.get("errata", {}).values()
    }
    errata = [
        f"{reason} ({len(cells)} number{'s' * (len(cells) > 1)} in "
        f"{', '.join(dict.fromkeys(c.table for c in cells))}.)"
        for reason, cells in uses.items()
        if cells
    ]
    yield Bullets([*errata, *data["remarks"]])
    compared = {cell.experiment for cell in section.cells}
    for name, table in sorted(section.tables.items(), key=lambda item: item[0] not in compared):
        yield Heading(3, table.title)
        if cells := [cell for cell in section.cells if cell.experiment == name]:
            yield _compared(cells)
        elif len(table.rows) <= MOST_ROWS_SHOWN:
            yield _grid(table)
        yield Paragraph("Computed rows:", f"tables/{name}.csv")
        if with_figures:
            yield from (
                Picture(chart.title, f"figures/{chart.name}.png") for chart in section.charts[name]
            )


def report(sections: list[Section], with_figures: bool) -> list[Block]:
    return [
        Heading(1, TITLE),
        Paragraph(
            "Each compared cell shows the printed number, then the computed one. A match (=) "
            "agrees to the printed digits. An erratum (\N{NOT EQUAL TO}) differs for a reason "
            "given with its publication, and has the value which that reason implies. Every cell "
            "is a row of",
            "comparison.csv",
        ),
        _grid(summary(sections)),
        *(block for section in sections for block in _section(section, with_figures)),
    ]
