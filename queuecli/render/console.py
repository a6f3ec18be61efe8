"""A table for a terminal."""

import io
import sys
import textwrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from queuecli.render.cells import printable
from queuecli.render.layout import MOST_ROWS_TURNED, Column, Page, columns_of, fitted
from queuecli.results.tables import Table

GAP = 2
MOST_STYLED_ROWS = 1000  # rich takes about a millisecond a row


def _laid_out(table: Table, page: Page) -> tuple[list[list[Column]], list[str]]:
    """The parts of the table, and the lines that hold what needs no column of its own.

    A table that is too wide shows its details last. Those with one value take a few words each.
    """
    if not table.rows:
        return [], []
    columns = columns_of(table)
    if page.fits(columns):
        return [columns], []
    if not any(column.is_right for column in columns):
        return [_wrapped(columns, page)], []
    if not table.details:
        return fitted(columns, table.keys, page), []
    if len(table.rows) == 1:
        lead, in_words = "Also", [each for each in columns if each.head in table.details]
    else:
        lead, in_words = "In every row", [each for each in columns if len(set(each.body)) == 1]
    columns = [each for each in columns if each not in in_words] or columns
    main = [each for each in columns if each.head not in table.details]
    details = [each for each in columns if each.head in table.details]
    if main and details and len(table.rows) > MOST_ROWS_TURNED:
        keys = [each for each in main if each.head in table.keys]
        parts = fitted(main, table.keys, page) + fitted(keys + details, table.keys, page)
    else:
        parts = fitted(main + details, table.keys, page)
    pairs = ", ".join(f"{each.head}={each.body[0]}" for each in in_words)
    return parts, textwrap.wrap(f"{lead}: {pairs}", int(page.width)) if pairs else []


def _wrapped(columns: list[Column], page: Page) -> list[Column]:
    """A table of text alone, with its last column folded onto further lines."""
    *others, last = columns
    room = max(int(page.width - page.width_of(others)) - GAP, 20)
    wrapped = [Column(column.head, False, []) for column in columns]
    for row, cell in enumerate(last.body):
        lines = textwrap.wrap(cell, room) or [""]
        for column, target in zip(others, wrapped, strict=False):
            target.body.extend([column.body[row]] + [""] * (len(lines) - 1))
        wrapped[-1].body.extend(lines)
    return wrapped


def _print(console: Console, columns: list[Column], page: Page) -> None:
    rows = list(zip(*(column.body for column in columns), strict=True))
    if len(rows) > MOST_STYLED_ROWS or not page.fits(columns):
        widths = [int(page.width_of([column])) for column in columns]
        for line in ([column.head for column in columns], *rows):
            console.file.write((" " * GAP).join(map(str.rjust, line, widths)) + "\n")
        return
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for head, is_right, _ in columns:
        grid.add_column(Text(head), justify="right" if is_right else "left", no_wrap=True)
    for row in rows:
        grid.add_row(*map(Text, row))
    console.print(grid)


def print_table(table: Table, console: Console | None = None) -> None:
    console = console or Console(file=sys.stdout, highlight=False)
    page = Page(console.width, GAP, cell_len)
    if table.title:
        console.print(Text(printable(table.title), style="bold"))
    parts, details = _laid_out(table, page)
    for index, columns in enumerate(parts):
        if index:
            console.print()
        _print(console, columns, page)
    if (table.understood or details) and table.rows:
        console.print()
    for line in details:
        console.print(Text(line))
    for line in table.understood:
        console.print(Text(printable(line), style="dim"))


def as_text(table: Table) -> str:
    text = io.StringIO()
    print_table(table, Console(file=text, width=10_000, force_terminal=False))
    return text.getvalue()
