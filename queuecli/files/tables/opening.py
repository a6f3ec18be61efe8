"""The table in a text file, a workbook, a Parquet file or a data frame."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, chain
from typing import Any

import numpy as np

from queuecli.errors import Caution, InputError, shorten, unknown
from queuecli.files.tables import formats
from queuecli.files.tables.delimiters import split_cells
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.headers import names_a_time, simplified
from queuecli.files.tables.margins import find_records
from queuecli.files.tables.table import Table, Wording
from queuecli.files.tables.workbook import Sheet, is_workbook, read_sheets
from queuecli.files.text import name_of, read_bytes, text_blocks, unpacked
from queuecli.limits import LOG_BYTES

Source = str | os.PathLike[str] | Any  # a path, "-" for standard input, or a data frame

_LOOKALIKES = {
    "\u00a0": " ",
    "\u202f": " ",
    "\u2009": " ",
    "\u200b": "",
    "\u2212": "-",
    "\u2019": "'",
} | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,:/-"}  # full-width forms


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
) -> Table:
    """The table in a file, or in a pandas or Polars frame.

    The header is the row with the most names that are `wanted` or `is_known`. With
    `join_sheets`, sheets with one header become one table, with a last column 'sheet'.
    """
    if decimal not in (None, "point", "comma"):
        raise unknown("decimal mark", decimal, ("point", "comma"))
    asked = {simplified(name) for name in wanted if not name.strip().isdigit()} - {""}

    def expected(cell: str) -> bool:
        return simplified(cell) in asked or is_known(cell)

    def build(grid: Grid, notes: list[str], names: list[str] | None = None) -> Table:
        names, rows = find_records(grid, expected, notes, names)
        return Table(grid, names, rows, rows, decimal, wording, notes)

    data = unpacked(read_bytes(os.fspath(source), LOG_BYTES), LOG_BYTES) if is_path(source) else b""
    if is_workbook(data):
        return _choose_sheets(read_sheets(data, sheet, decimal), build, expected, join_sheets)
    if sheet is not None:
        raise InputError(f"this is not a workbook, so {wording.sheet} does not apply.")
    notes: list[str] = []
    if not is_path(source):
        known = formats.from_frame(source)
    elif formats.is_parquet(data):
        known = formats.from_parquet(data)
    else:
        blocks: Iterator[str] = map(_plain, text_blocks(data, encoding, notes))
        top = next(blocks, "")
        blocks = chain([top], blocks)
        if separator or not (found := formats.from_text(top, blocks, os.fspath(source))):
            grid, may_be_one_column = split_cells(top, blocks, decimal, separator)
            return replace(build(grid, notes), may_be_one_column=may_be_one_column)
        known = found
    return build(Grid(known.blocks, known.delimiter), [*notes, *known.notes], known.names)


def _plain(text: str) -> str:
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    return text


def _choose_sheets(
    sheets: dict[str, Sheet],
    build: Callable[[Grid, list[str]], Table],
    is_known: Callable[[str], bool],
    join: bool,
) -> Table:
    """The only sheet with a table, the only one with known names, or all with one header."""
    tables, failure = {}, InputError("there are no rows with numbers or times.")
    for title, sheet in sheets.items():
        try:
            tables[title] = build(Grid([_plain(sheet.text)], "\t"), list(sheet.notes))
        except InputError as error:
            failure = InputError(" ".join([str(error), *sheet.notes]))
    if not tables:
        raise failure
    likely = [title for title in tables if any(map(is_known, tables[title].names))] or list(tables)
    if len(likely) == 1:
        if len(sheets) > 1:
            tables[likely[0]].notes.insert(0, f"Read the sheet '{likely[0]}'.")
        return tables[likely[0]]

    by_header: dict[tuple[str, ...], list[str]] = {}
    for title in likely:
        header = "\t".join(map(simplified, tables[title].names)).rstrip("\t")
        names = tuple(header.split("\t"))
        key = next((other for other in by_header if _begin_alike(names, other)), names)
        by_header.setdefault(key, []).append(title)
    series = [titles for header, titles in by_header.items() if any(header) and len(titles) > 1]
    choose = f"Choose with {tables[likely[0]].wording.sheet}."
    if not join or len(series) != 1:
        raise InputError(f"the sheets {_quoted(likely)} each hold a table. {choose}")
    table = _joined({title: tables[title] for title in series[0]}, sheets)
    if others := [title for title in likely if title not in series[0]]:
        table.notes.append(Caution(f"Left out {_quoted(others)}, with another header. {choose}"))
    return table


def _begin_alike(some: tuple[str, ...], others: tuple[str, ...]) -> bool:
    """One day's sheet may have a further column, such as remarks."""
    shared = min(len(some), len(others))
    return shared > 1 and some[:shared] == others[:shared]


def _joined(tables: dict[str, Table], sheets: dict[str, Sheet]) -> Table:
    width = max(sheets[title].width for title in tables)
    texts = []
    for title in tables:
        label = "\t" * (width - sheets[title].width + 1) + title.replace('"', " ")
        texts.append(_plain(sheets[title].text).replace("\n", f"{label}\n"))
    grid = Grid(texts, "\t")
    firsts = list(accumulate((len(table.grid) for table in tables.values()), initial=0))
    grid.sheets = dict(zip(firsts, tables, strict=False))
    rows = np.concatenate([tables[title].rows + first for first, title in grid.sheets.items()])
    notes = [f"Read the {len(tables)} sheets {_quoted(tables)}, which have one header."]
    for title, table in tables.items():
        notes += [type(note)(f"Sheet '{title}': {note}") for note in table.notes]
    model = next(iter(tables.values()))
    names = [*(model.names + [""] * width)[:width], "sheet"]
    return replace(model, grid=grid, names=names, rows=rows, all_rows=rows, notes=notes)


def _quoted(titles: Iterable[str]) -> str:
    return shorten(", ".join(f"'{title}'" for title in titles), 200)
