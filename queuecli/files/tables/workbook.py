"""The sheets of an xlsx, xls or ods workbook as tab-separated text, a line for each row."""

import gc
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from io import BytesIO
from itertools import compress, repeat
from operator import is_, sub
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from queuecli.errors import Caution, InputError, counted, shorten, unknown
from queuecli.files.tables.markup import Markup, check_size, read_markup, xls_markup
from queuecli.files.tables.patterns import UNSAVED
from queuecli.limits import WORKBOOK_BYTES

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOP_ROWS = 30
_EPOCH = datetime(1970, 1, 1)
_YEAR_1905 = (datetime(1905, 1, 1) - _EPOCH).total_seconds()  # anything earlier is a clock time


class Sheet(NamedTuple):
    text: str
    notes: list[str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_sheets(data: bytes, sheet: str | None, decimal: str | None) -> dict[str, Sheet]:
    """The chosen sheet (a name, or a position from 1), or else every visible one with cells."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        markup = read_markup(zipfile.ZipFile(BytesIO(data))) if data.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        if data.startswith(_OLD_OFFICE):
            markup = xls_markup(data, [page.name for page in pages])
        sheets = {}
        for title in _choose(pages, sheet):
            extras = markup.get(title, Markup())
            check_size(extras.cells)
            with _no_garbage_collection():
                cells = book.get_sheet_by_name(title)
                sheets[title] = _as_sheet(cells, extras, "," if decimal == "comma" else ".")
            WORKBOOK_BYTES.check(sum(len(each.text) for each in sheets.values()))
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
    return {title: found for title, found in sheets.items() if found.text.strip()}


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


def _as_sheet(cells: Any, markup: Markup, mark: str) -> Sheet:
    rows, notes = cells.to_python(skip_empty_area=False), list[str]()
    if markup.hidden_rows:
        hidden = counted(markup.hidden_rows, "hidden row")
        notes.append(Caution(f"Read {hidden} like the others. Delete rows to leave them out."))
    if markup.unsaved:
        unsaved = counted(len(markup.unsaved), "formula")
        notes.append(Caution(f"The sheet has {unsaved} with no saved value."))
    for row, column, text in (*markup.errors, *((*place, UNSAVED) for place in markup.unsaved)):
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    width = len(rows[0]) if rows else 0
    # Below the titles and the header, a column mostly has one type of cell.
    top, rest = rows[:_TOP_ROWS], rows[_TOP_ROWS:]
    columns = [
        pl.concat([_as_texts([row[place] for row in part], mark) for part in (top, rest)])
        for place in range(width)
    ]
    WORKBOOK_BYTES.check(sum(int(each.str.len_bytes().cast(pl.Int64).sum()) for each in columns))
    frame = pl.DataFrame({str(place): each for place, each in enumerate(columns)})
    text = frame.write_csv(include_header=False, separator="\t", quote_style="never")
    return Sheet(text, notes)


def _as_texts(cells: list[Any], mark: str) -> pl.Series:
    """Polars writes the usual types of cell, many times faster than Python."""
    kinds = set(map(type, cells))
    texts = pl.repeat(None, len(cells), dtype=pl.String, eager=True)
    for kind in _WRITERS.keys() & kinds:
        if len(kinds) == 1:
            texts = _written(kind, cells, mark)
        else:
            is_kind = np.fromiter(map(is_, map(type, cells), repeat(kind)), bool)
            written = _written(kind, list(compress(cells, is_kind.tolist())), mark)
            texts = texts.scatter(np.flatnonzero(is_kind), written)
    if not texts.has_nulls():
        return texts
    others = texts.is_null().arg_true()
    rest = [_as_text(cells[place], mark) for place in others.to_list()]
    return texts.scatter(others, pl.Series(rest, dtype=pl.String))


def _written(kind: type, cells: list[Any], mark: str) -> pl.Series:
    texts = _WRITERS[kind](cells)
    return texts.str.replace(".", mark, literal=True) if kind is float and mark != "." else texts


def _words(cells: list[str]) -> pl.Series:
    return pl.Series(cells).str.replace_all(r'[\x00-\x1f"]', " ")


def _numbers(cells: list[float]) -> pl.Series:
    written = pl.Series(cells).cast(pl.String).str.strip_suffix(".0")
    # A fourth decimal keeps 1.234 from looking like a thousand and more.
    return (written + "0").zip_with(written.str.contains(r"\.[0-9]{3}$"), written)


def _stamps(cells: list[datetime]) -> pl.Series:
    """Polars takes in a float much faster than a datetime."""
    since_1970 = map(sub, cells, repeat(_EPOCH))
    seconds = np.fromiter(map(timedelta.total_seconds, since_1970), float, len(cells))
    milliseconds = np.round(np.where(seconds < _YEAR_1905, np.nan, seconds) * 1000)
    stamps = pl.Series(milliseconds, nan_to_null=True).cast(pl.Int64).cast(pl.Datetime("ms"))
    return stamps.cast(pl.String)


def _dates(cells: list[date]) -> pl.Series:
    dates = pl.Series(cells)
    return dates.cast(pl.String).set(dates.dt.year() < 1905, None)


def _times(cells: list[time]) -> pl.Series:
    return pl.Series(cells).dt.to_string("%H:%M:%S%.f")


# Each leaves a null for a cell that needs `_as_text`.
_WRITERS: dict[type, Callable[[list[Any]], pl.Series]] = {
    str: _words,
    float: _numbers,
    datetime: _stamps,
    date: _dates,
    time: _times,
}


def _as_text(cell: object, mark: str) -> str:
    if isinstance(cell, date) and cell.year in (1899, 1900, 1904):  # a clock that ran past 24:00
        day_zero = datetime(1904, 1, 1) if cell.year == 1904 else datetime(1899, 12, 31)
        return str(datetime.fromisoformat(cell.isoformat()) - day_zero)
    if isinstance(cell, timedelta) and cell < timedelta(0):
        return f"{cell.total_seconds():.4f} s".replace(".", mark)
    return str(cell)
