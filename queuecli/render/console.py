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
from queuecli.render.layout import Column, Page, columns_of, fitted
from queuecli.results.tables import Table

GAP = 2
MOST_STYLED_ROWS = 1000  # rich takes about a millisecond a row


def _parts(table: Table, page: Page) -> list[list[Column]]:
    if not table.rows:
        return []
    columns = columns_of(table)
    is_text = not any(column.is_right for column in columns)
    if is_text and not page.fits(columns):
        return [_wrapped(columns, page)]
    main = [each for each in columns if each.head not in table.details]
    if page.fits(columns) or len(main) == len(columns):
        return fitted(columns, table.keys, page)
    if len(table.rows) == 1:
        return fitted(main, table.keys, page)
    varying = [each for each in main if each.head in table.keys and table.varies(each.head)]
    rest = [*varying, *(each for each in columns if each.head in table.details)]
    return fitted(main, table.keys, page) + fitted(rest, table.keys, page)


def _details_in_words(table: Table, page: Page) -> list[str]:
    """A single row's lesser columns take a line or two, where they would take a line each."""
    if len(table.rows) != 1 or page.fits(columns := columns_of(table)):
        return []
    pairs = [f"{each.head}={each.body[0]}" for each in columns if each.head in table.details]
    return textwrap.wrap(f"Also: {', '.join(pairs)}", int(page.width)) if pairs else []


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
    for index, columns in enumerate(_parts(table, page)):
        if index:
            console.print()
        _print(console, columns, page)
    details = _details_in_words(table, page)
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
