"""What calamine does not tell of a workbook: hidden rows, failed formulas and size.

The size is needed beforehand, since calamine fills the whole rectangle around a sheet's values.
"""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from queuecli.limits import WORKBOOK_BYTES

_BYTES_IN_A_CELL = 16  # counted for each, empty or not
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?'
)
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>/]*>.*?<v>([^<]*)</v>')
_HIDDEN = re.compile(rb'<row [^>]*hidden="(?:1|true)"[^>/]*>')
_FAR_VALUE = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')
# The records of an xls file, by Microsoft's "[MS-XLS]": each is a type, a length and a body.
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ROW = re.compile(rb"(?s)\x08\x02\x10\x00.{4}(?!\x00\x00).{4}\x00\x00..(.)")  # one with cells
_XLS_FORMULA = re.compile(rb"(?s)\x06\x00[\x19-\xff]\x00(..)(.)\x00.[\x00-\x0f](.{8}).\x00.{5}\x00")
_XLS_HIDDEN = 0x20  # among the flags of a row
_XLS_FAILED = re.compile(rb"(?s)\x02.{5}\xff\xff")  # as the result of a formula
_XLS_NOTHING = re.compile(rb"(?s)\x03.{5}\xff\xff")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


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
        return dict(_ods_sheets(archive.open("content.xml")))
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
    last_number = max(xml.rfind(b"</v>"), 0)
    last_value = max(xml.rfind(b"</is>", last_number), last_number)
    last_row = re.match(rb'<row r="(\d+)', xml[max(xml.rfind(b"<row ", 0, last_value), 0) :][:30])
    width = max(map(_column_number, set(_FAR_VALUE.findall(xml))), default=1)
    first_cell = xml.find(b"<row ")

    def has(text: bytes, rare_letter: bytes) -> bool:
        """A search for one letter is many times quicker."""
        found = xml.find(rare_letter, first_cell, xml.rfind(b"</row>"))
        return found >= 0 and xml.find(text, max(found - len(text), 0)) >= 0

    formulas = _FORMULA.findall(xml) if has(b"</f>", b"f") else []
    # Some programs write 0 as the value of every formula, and leave the work to the next reader.
    all_zero = len(formulas) > 2 and all(value == b"0" for *_, value in formulas)
    unsaved = tuple(
        (int(row) - 1, _column_number(letters) - 1)
        for letters, row, attributes, value in formulas
        if all_zero or not (value or b't="str"' in attributes)
    )
    hidden = _HIDDEN.findall(xml) if has(b"hidden", b"h") else []
    errors = tuple(
        (int(row) - 1, _column_number(letters) - 1, text.decode())
        for letters, row, text in (_ERROR.findall(xml) if has(b"<v>#", b"#") else [])
    )
    return Markup(width * int(last_row[1]) if last_row else 0, len(hidden), unsaved, errors)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


def xls_markup(data: bytes, titles: list[str]) -> dict[str, Markup]:
    """By title. The records are searched for, as a library would read the whole file again."""
    sheets = _XLS_SHEET.split(data)[1:]
    if len(sheets) != len(titles):  # a format from before 1997
        return {}
    return dict(zip(titles, map(_xls_sheet, sheets), strict=True))


def _xls_sheet(records: bytes) -> Markup:
    hidden = [flags for flags in _XLS_ROW.findall(records) if ord(flags) & _XLS_HIDDEN]
    results = {
        (int.from_bytes(row, "little"), ord(column)): result
        for row, column, result in _XLS_FORMULA.findall(records)
    }
    failed = [place for place, result in results.items() if _XLS_FAILED.match(result)]
    # No saved value looks like the value "", but a program that saves none does so throughout.
    unsaved = tuple(results) if all(map(_XLS_NOTHING.match, results.values())) else ()
    return Markup(0, len(hidden), unsaved, tuple((*place, "#VALUE!") for place in failed))


def _ods_sheets(content: IO[bytes]) -> Iterator[tuple[str, Markup]]:
    """Each element comes once it is complete, so a table comes after its rows."""
    row = height = width = hidden = 0
    unsaved, errors = list[tuple[int, int]](), list[tuple[int, int, str]]()
    for _, element in ElementTree.iterparse(content):
        if element.tag == f"{_TABLE}table":
            check_size(width * height)  # calamine reads every sheet of such a file as it opens it
            title = element.get(f"{_TABLE}name", "")
            yield title, Markup(width * height, hidden, tuple(unsaved), tuple(errors))
            row = height = width = hidden = 0
            unsaved, errors = [], []
        if element.tag != f"{_TABLE}table-row":
            continue
        column, repeats = 0, int(element.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in element:
            if "error" in cell.attrib.values():
                errors.append((row, column, "".join(cell.itertext())))
            elif f"{_TABLE}formula" in cell.attrib and _TYPE not in cell.attrib and not len(cell):
                unsaved.append((row, column))
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if _TYPE in cell.attrib:
                width, height = max(width, column), row + repeats
        if height > row and element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            hidden += repeats
        row += repeats
        element.clear()
