"""The table in a text file, a workbook, a Parquet file or a data frame."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from queuecli.errors import InputError, shorten, unknown
from queuecli.files.tables import formats, frames
from queuecli.files.tables.delimiters import split_cells
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.headers import names_a_time, simplified
from queuecli.files.tables.margins import find_records, spilled_rows
from queuecli.files.tables.patterns import LOOKALIKES
from queuecli.files.tables.sheets import choose_sheets
from queuecli.files.tables.table import Table, Wording
from queuecli.files.tables.workbook import Sheet, is_workbook, read_sheets
from queuecli.files.text import name_of, read_bytes, text_blocks, unpacked
from queuecli.limits import LOG_BYTES

Source = str | os.PathLike[str] | Any  # a path, "-" for standard input, or a data frame


def is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def name_of_source(source: Source) -> str:
    """What messages call it."""
    return name_of(os.fspath(source)) if is_path(source) else "the data frame"


def read_table(
    source: Source,
    wanted: Iterable[str] = (),
    wording: Wording = Wording(),  # noqa: B008
    *,
    is_known: Callable[[str], bool] = names_a_time,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    join_sheets: bool = False,
    most_spilled: float = 0.0,
) -> Table:
    """The table in a file, or in a pandas or Polars frame.

    The header is the row with the most names that are `wanted` or `is_known`. With
    `join_sheets`, sheets with one header become one table, with a last column 'sheet'.
    `most_spilled` is the share of rows that may have too many values; the table then lists them.
    """
    if decimal not in (None, "point", "comma"):
        raise unknown("decimal mark", decimal, ("point", "comma"))
    asked = {simplified(name) for name in wanted if not name.strip().isdigit()} - {""}

    def expected(cell: str) -> bool:
        return simplified(cell) in asked or is_known(cell)

    def build(grid: Grid, notes: list[str], names: list[str] | None = None) -> Table:
        found, rows = find_records(grid, expected, notes, names)
        spilled = spilled_rows(grid, found if names is None else [], rows)
        if len(spilled) > most_spilled * len(rows):
            raise InputError(
                f"row {grid.line(spilled[0])} has more values than the header has names "
                f"({len(found)}): '{shorten(grid.raw(spilled[0]))}'. Name every column, and put "
                "quotes around a cell that holds the separator."
            )
        return Table(grid, found, rows, rows, decimal, wording, notes, tuple(spilled.tolist()))

    data = unpacked(read_bytes(os.fspath(source), LOG_BYTES), LOG_BYTES) if is_path(source) else b""
    if is_workbook(data):
        sheets = read_sheets(data, sheet)
        if separator:
            sheets = {title: _cut(found, decimal, separator) for title, found in sheets.items()}
        return choose_sheets(sheets, build, expected, join_sheets)
    if sheet is not None:
        raise InputError(f"this is not a workbook, so {wording.sheet} does not apply.")
    notes: list[str] = []
    if not is_path(source):
        known = formats.Known(*frames.from_frame(source))
    elif frames.is_parquet(data):
        known = formats.Known(*frames.from_parquet(data))
    else:
        blocks: Iterator[str] = map(_plain, text_blocks(data, encoding, notes))
        top = next(blocks, "")
        blocks = chain([top], blocks)
        if separator or not (found := formats.from_text(top, blocks, os.fspath(source))):
            grid, may_be_one_column = split_cells(top, blocks, decimal, separator)
            return replace(build(grid, notes), may_be_one_column=may_be_one_column)
        known = found
    return build(known.grid, [*notes, *known.notes], known.names)


def _cut(sheet: Sheet, decimal: str | None, separator: str) -> Sheet:
    """Text that is pasted into a sheet lands in its first column, a line to a cell."""
    if any(block.widest > 1 for block in sheet.grid.blocks):
        return sheet
    text = sheet.grid.column(0, np.arange(len(sheet.grid))).str.join("\n").item()
    return sheet._replace(grid=split_cells(text, [text], decimal, separator)[0])


def _plain(text: str) -> str:
    if not text.isascii():
        for lookalike, plain in LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    return text
