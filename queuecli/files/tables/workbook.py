"""The sheets of an xlsx workbook as tab-separated text, a line for each row."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from io import BytesIO
from itertools import islice
from typing import Any

from queuecli.errors import InputError, shorten, unknown
from queuecli.limits import WORKBOOK_BYTES

_MOST_ROWS = 2**20  # of a sheet, by the format's own rule
_AS_BLANKS = dict.fromkeys([*range(32), ord('"')], " ")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old (.xls) or encrypted workbook. Save it as xlsx or CSV.")
    if data.startswith(b"\x1f\x8b"):
        raise InputError("this file is compressed. Unpack it first.")
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, sheet: str | None, decimal: str | None) -> dict[str, str]:
    """The chosen sheet (a name, or a position from 1), or else every visible one with cells."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            WORKBOOK_BYTES.check(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = load_workbook(BytesIO(data), read_only=True, data_only=True)
            texts = {
                page.title: "\n".join(_lines(page, "," if decimal == "comma" else "."))
                for page in _choose(book.worksheets, sheet)
            }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl with any type of error
        raise InputError(
            f"this is not a readable xlsx workbook ({shorten(error)}). Save it as xlsx or CSV."
        ) from None
    return {title: text for title, text in texts.items() if text.strip()}


def _choose(pages: list[Any], sheet: str | None) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"]
    by_position = {str(position): page for position, page in enumerate(pages, 1)}
    by_name = {page.title.strip().casefold(): page for page in pages}
    chosen = (by_position | by_name).get(sheet.strip().casefold())
    if chosen is None:
        raise unknown("sheet", sheet, [page.title for page in pages])
    return [chosen]


def _lines(page: Any, mark: str) -> Iterator[str]:
    page.reset_dimensions()  # some programs declare too few rows
    size = 0
    for row in islice(page.iter_rows(values_only=True), _MOST_ROWS):
        line = "\t".join([_as_text(cell, mark) for cell in row])
        size += len(line)
        WORKBOOK_BYTES.check(size)
        yield line


def _as_text(cell: object, mark: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        text = repr(cell)
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        return (text + "0" * (text[-4:-3] == ".")).replace(".", mark)
    if isinstance(cell, datetime) and cell.year == 1900:  # a clock time that ran past 24:00
        cell -= datetime(1899, 12, 31)
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return str(cell)
    return str(cell).translate(_AS_BLANKS)
