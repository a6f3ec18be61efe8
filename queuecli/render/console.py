"""A table for a terminal. No cell is ever cut short: a wide table is turned or split instead."""

import io
import sys
import textwrap
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from queuecli.render.formats import cells, is_numeric, printable
from queuecli.results.tables import Table

GAP = 2
MOST_STYLED_ROWS = 1000  # rich takes about a millisecond a row
Column = tuple[str, bool, list[str]]  # heading, whether it is aligned right, cells


def _width(columns: list[Column]) -> int:
    return sum(max(map(cell_len, [head, *body])) + GAP for head, _, body in columns) - GAP


def _layouts(table: Table, width: int) -> Iterator[list[Column]]:
    lines = cells(table)
    columns = [
        (printable(name), is_numeric(table, name), [line[i] for line in lines])
        for i, name in enumerate(table.columns)
    ]
    if _width(columns) <= width:
        yield columns
        return
    if not any(is_right for _, is_right, _ in columns):
        yield _wrapped(columns, width)
        return
    heads = [head for head, _, _ in columns]
    keys = [column for column in columns if column[0] in table.keys and len(set(column[2])) > 1]
    top = keys[0] if keys else columns[0]
    rest = [column for column in columns if column is not top]
    turned = [(top[0], False, [head for head, _, _ in rest])]
    turned += [
        (cell, True, [body[row] for _, _, body in rest]) for row, cell in enumerate(top[2][:5])
    ]
    if len(lines) <= 5 and (len(lines) == 1 or _width(turned) <= width):
        yield [("quantity", False, heads), ("value", True, lines[0])] if len(lines) == 1 else turned
        return
    keys = keys if _width(keys) < width / 2 else keys[:1]
    part: list[Column] = []
    for column in columns:
        if part and _width([*part, column]) > width:
            yield part
            part = [
                key
                for key in keys
                if key is not column and columns.index(key) < columns.index(column)
            ]
        part.append(column)
    yield part


def _wrapped(columns: list[Column], width: int) -> list[Column]:
    """A table of text alone, with its last column folded onto further lines."""
    room = max(width - _width(columns[:-1]) - GAP, 20)
    folded = [textwrap.wrap(cell, room) or [""] for cell in columns[-1][2]]
    others = [
        (
            head,
            False,
            [
                line
                for cell, lines in zip(body, folded, strict=True)
                for line in (cell, *[""] * (len(lines) - 1))
            ],
        )
        for head, _, body in columns[:-1]
    ]
    return [*others, (columns[-1][0], False, [line for lines in folded for line in lines])]


def _print(console: Console, columns: list[Column]) -> None:
    rows = list(zip(*(body for _, _, body in columns), strict=True))
    if len(rows) > MOST_STYLED_ROWS or _width(columns) > console.width:
        widths = [_width([column]) for column in columns]
        for line in ([head for head, _, _ in columns], *rows):
            console.file.write(
                (" " * GAP).join(cell.rjust(w) for cell, w in zip(line, widths, strict=True)) + "\n"
            )
        return
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for head, is_right, _ in columns:
        grid.add_column(Text(head), justify="right" if is_right else "left", no_wrap=True)
    for row in rows:
        grid.add_row(*map(Text, row))
    console.print(grid)


def print_table(table: Table, console: Console | None = None) -> None:
    console = console or Console(file=sys.stdout, highlight=False)
    if table.title:
        console.print(Text(printable(table.title), style="bold"))
    for index, columns in enumerate(_layouts(table, console.width) if table.rows else ()):
        if index:
            console.print()
        _print(console, columns)
    if table.understood and table.rows:
        console.print()
    for line in table.understood:
        console.print(Text(printable(line), style="dim"))


def as_text(table: Table) -> str:
    text = io.StringIO()
    print_table(table, Console(file=text, width=10_000, force_terminal=False))
    return text.getvalue()
