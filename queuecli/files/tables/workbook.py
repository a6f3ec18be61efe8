"""The sheets of an xlsx, xls or ods workbook as grids of cells."""

import gc
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any, NamedTuple

import polars as pl

from queuecli.errors import Caution, InputError, counted, shorten, unknown
from queuecli.files.tables.blocks import FrameBlock
from queuecli.files.tables.cell_types import column_of
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.markup import Markup, check_size, read_markup, xls_markup
from queuecli.files.tables.patterns import UNSAVED
from queuecli.limits import WORKBOOK_BYTES

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOP_ROWS = 30

Rows = list[list[Any]]


class Sheet(NamedTuple):
    grid: Grid
    notes: list[str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_sheets(data: bytes, sheet: str | None) -> dict[str, Sheet]:
    """The chosen sheet (a name, or a position from 1), or else every visible one with cells."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        markup = read_markup(zipfile.ZipFile(BytesIO(data))) if data.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        if data.startswith(_OLD_OFFICE):
            markup = xls_markup(data, [page.name for page in pages])
        sheets, size = {}, 0
        for title in _choose(pages, sheet):
            extras = markup.get(title, Markup())
            check_size(extras.cells)
            with _no_garbage_collection():
                parts = list(_columns_by_block(_rows(book, title, extras)))
            size += sum(int(column.estimated_size()) for part in parts for column in part)
            WORKBOOK_BYTES.check(size)
            grid = Grid((FrameBlock(columns, "\t") for columns in parts), "\t")
            sheets[title] = Sheet(grid, _notes_on(extras))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged workbook fails in any way, even by a Rust panic
        raise InputError(
            f"this is not a readable xlsx, xls or ods workbook ({shorten(error)}). "
            "Save it as xlsx or CSV, without a password."
        ) from None
    if sheet is None and (hidden := [f"'{p.name}'" for p in pages if p.name not in sheets]):
        for found in sheets.values():
            found.notes.append(
                Caution(f"Left out the hidden sheets: {shorten(', '.join(hidden))}.")
            )
    return {title: found for title, found in sheets.items() if len(found.grid)}


def _choose(pages: list[Any], sheet: str | None) -> list[str]:
    from python_calamine import SheetVisibleEnum

    if sheet is None:
        return [page.name for page in pages if page.visible == SheetVisibleEnum.Visible]
    by_position = {str(position): page.name for position, page in enumerate(pages, 1)}
    by_name = {page.name.strip().casefold(): page.name for page in pages}
    chosen = (by_position | by_name).get(sheet.strip().casefold())
    if chosen is None:
        raise unknown("sheet", sheet, [page.name for page in pages])
    return [chosen]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """It would go through all the rows again and again while they are being made."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _notes_on(markup: Markup) -> list[str]:
    notes: list[str] = []
    if markup.hidden_rows:
        hidden = counted(markup.hidden_rows, "hidden row")
        notes.append(Caution(f"Read {hidden} like the others. Delete rows to leave them out."))
    if markup.unsaved:
        unsaved = counted(len(markup.unsaved), "formula")
        notes.append(Caution(f"The sheet has {unsaved} with no saved value."))
    return notes


def _rows(book: Any, title: str, markup: Markup) -> Rows:
    """With a text for each formula that failed or has no value, which calamine leaves empty."""
    rows: Rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    for row, column, text in (*markup.errors, *((*place, UNSAVED) for place in markup.unsaved)):
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    return rows


def _columns_by_block(rows: Rows) -> Iterator[list[pl.Series]]:
    """Below the titles and the header, a column mostly has one type of cell, which is quicker."""
    for part in filter(None, (rows[:_TOP_ROWS], rows[_TOP_ROWS:])):
        yield [column_of([row[place] for row in part]) for place in range(len(part[0]))]
