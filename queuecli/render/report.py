"""One result as a self-contained page: in short, what to beware of, the figures and the rows."""

from collections.abc import Iterator

from queuecli.errors import Remark
from queuecli.render import documents
from queuecli.render.cells import printable, shown
from queuecli.render.documents import Block, Bullets, Entry, Grid, Heading, Picture
from queuecli.results.summaries import Summary
from queuecli.results.tables import Table

DIGITS = 4
MOST_ROWS_TURNED = 9
FIGURE = "figure.png"


def as_page(summary: Summary, table: Table, figure: bytes) -> str:
    """`figure` is a PNG. Any of the text may come from a user's file, so none is a formula."""
    blocks = list(_blocks(summary, table))
    return documents.as_html(blocks, {FIGURE: figure}, has_formulas=False)


def _blocks(summary: Summary, table: Table) -> Iterator[Block]:
    def listed(heading: str, lines: list[str]) -> list[Block]:
        return [Heading(2, heading), Bullets([printable(line) for line in lines])] if lines else []

    remarks = [str(each) for each in table.warnings if isinstance(each, Remark)]
    yield Heading(1, printable(table.title or summary.title))
    yield from listed("In short", list(summary.points))
    yield from listed("Findings", [each for each in table.warnings if each not in remarks])
    yield Heading(2, "Figures")
    yield Picture("The figures", FIGURE, is_wide=True)
    yield Heading(2, "Numbers")
    yield _grid(table)
    words = {*table.columns, *(row.get(key) for row in table.rows for key in table.keys)}
    yield Bullets([f"{term}: {text}" for term, text in summary.terms.items() if term in words])
    yield from listed("What was read", [*table.understood, *remarks])


def _grid(table: Table) -> Grid:
    """A few rows of many columns are read more easily when turned."""
    lines = [list(table.columns)]
    lines += [[_cell(name, row.get(name)) for name in table.columns] for row in table.rows]
    if len(table.rows) <= MOST_ROWS_TURNED < len(table.columns):
        lines = [list(line) for line in zip(*lines, strict=True)]
    return Grid(lines[0], [[Entry(cell) for cell in line] for line in lines[1:]])


def _cell(name: str, value: object) -> str:
    """Large numbers are written out, since 1.2e+03 means nothing to many readers."""
    text = shown(name, value, DIGITS)
    return f"{float(text):,.0f}" if isinstance(value, float) and "e+" in text else text
