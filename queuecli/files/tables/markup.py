"""What calamine does not tell of a zipped workbook: hidden rows, failed formulas and size.

The size is needed beforehand, since calamine fills the whole rectangle around a sheet's values.
"""

import re
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from queuecli.limits import WORKBOOK_BYTES

_BYTES_IN_A_CELL = 16  # counted for each, empty or not
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?'
)
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>/]*>.*?<v>([^<]*)</v>')
_FAR_VALUE = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')
_ODS_ROW = re.compile(rb"<table:table-row\b([^>]*?)(?:/>|>(.*?)</table:table-row>)", re.DOTALL)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")


class Markup(NamedTuple):
    cells: int = 0
    hidden_rows: int = 0
    unsaved: tuple[tuple[int, int], ...] = ()  # the row and column of each, from 0
    errors: tuple[tuple[int, int, str], ...] = ()  # the same, and a text such as #DIV/0!


def check_size(cells: int) -> None:
    WORKBOOK_BYTES.check(cells * _BYTES_IN_A_CELL)


def read_markup(archive: ZipFile) -> dict[str, Markup]:
    """By the title of each sheet."""
    WORKBOOK_BYTES.check(sum(member.file_size for member in archive.infolist()))
    if "content.xml" in archive.namelist():
        return _ods_sheets(archive.read("content.xml"))
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): link.get("Target", "") for link in links}
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        path = "xl/" + paths[link].removeprefix("/").removeprefix("xl/")
        if path in archive.namelist():
            found[sheet.get("name", "")] = _xlsx_sheet(archive.read(path))
    return found


def _xlsx_sheet(xml: bytes) -> Markup:
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    last_row = re.match(rb'<row r="(\d+)', xml[max(xml.rfind(b"<row ", 0, last_value), 0) :][:30])
    width = max(map(_column_number, set(_FAR_VALUE.findall(xml))), default=1)
    formulas = _FORMULA.findall(xml) if b"</f>" in xml else []
    # Some programs write 0 as the value of every formula, and leave the work to the next reader.
    all_zero = len(formulas) > 2 and all(value == b"0" for *_, value in formulas)
    unsaved = tuple(
        (int(row) - 1, _column_number(letters) - 1)
        for letters, row, attributes, value in formulas
        if all_zero or not (value or b't="str"' in attributes)
    )
    hidden = re.findall(rb'<row [^>]*hidden="(?:1|true)"[^>/]*>', xml) if b"hidden" in xml else []
    errors = tuple(
        (int(row) - 1, _column_number(letters) - 1, text.decode())
        for letters, row, text in (_ERROR.findall(xml) if b't="e"' in xml else [])
    )
    return Markup(width * int(last_row[1]) if last_row else 0, len(hidden), unsaved, errors)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


def _ods_sheets(xml: bytes) -> dict[str, Markup]:
    from html import unescape

    found = {}
    for sheet in xml.split(b"<table:table ")[1:]:
        title = re.search(rb'table:name="([^"]*)"', sheet)
        found[unescape(title[1].decode()) if title else ""] = markup = _ods_sheet(sheet)
        check_size(markup.cells)  # calamine reads every sheet of such a file as it opens it
    return found


def _ods_sheet(xml: bytes) -> Markup:
    row = height = width = hidden = 0
    unsaved = []
    for attributes, cells in _ODS_ROW.findall(xml):
        column = 0
        for cell in _ODS_CELL.findall(cells):
            if b"table:formula=" in cell and b"value-type=" not in cell:
                unsaved.append((row, column))
            column += _repeats(cell)
            if b"value-type=" in cell:
                width, height = max(width, column), row + _repeats(attributes)
        if height > row and re.search(b'visibility="(?:collapse|filter)"', attributes):
            hidden += _repeats(attributes)
        row += _repeats(attributes)
    return Markup(width * height, hidden, tuple(unsaved))


def _repeats(attributes: bytes) -> int:
    count = re.search(rb'-repeated="(\d+)"', attributes)
    return int(count[1]) if count else 1
