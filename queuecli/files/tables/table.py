"""A file as named columns of text, each of which can point at the row of a bad value."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from queuecli.arrays import BoolArray, IntArray
from queuecli.errors import InputError, shorten, unknown
from queuecli.files.tables.cells import Cells, Grid
from queuecli.files.tables.delimiters import split_cells
from queuecli.files.tables.headers import role_of, simplified
from queuecli.files.tables.margins import describe_rows, find_records
from queuecli.files.tables.patterns import is_value
from queuecli.files.tables.workbook import is_workbook, read_sheets
from queuecli.files.text import decode, read_bytes
from queuecli.limits import LOG_BYTES

_SAMPLE_ROWS = 200
_LOOKALIKES = {
    "\u00a0": " ",
    "\u202f": " ",
    "\u2009": " ",
    "\u200b": "",
    "\u2212": "-",
    "\u2019": "'",
} | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,:/-"}  # full-width forms


class Wording(NamedTuple):
    """How messages spell the options, which differs between a command and a law."""

    point: str
    comma: str
    sheet: str
    short_clock: str


@dataclass(frozen=True)
class Table:
    grid: Grid
    names: list[str]  # empty without a header
    rows: IntArray  # of the grid, those that hold records
    decimal: str | None
    wording: Wording
    notes: list[str]
    may_be_one_column: bool  # with decimal commas

    def columns(self) -> list["Column"]:
        """Every column that has a name, or a cell near the top."""
        sample = (self.grid.row(row) for row in self.rows[:_SAMPLE_ROWS])
        used = {
            index for cells in (self.names, *sample) for index, cell in enumerate(cells) if cell
        }
        return [Column(self, index, self.rows) for index in sorted(used)]

    def column(self, wanted: str) -> "Column":
        """The column with this name or, failing that, at this position from 1."""
        columns = self.columns()
        named = [column for column in columns if column.name == wanted.strip() != ""] or [
            column for column in columns if simplified(column.name) == simplified(wanted) != ""
        ]
        if len(named) > 1:
            raise InputError(
                f"{len(named)} columns are named '{shorten(wanted)}'. Give a position: "
                f"{' or '.join(str(column.index + 1) for column in named[:5])}."
            )
        for column in named or columns:
            if named or wanted.strip() == str(column.index + 1):
                return column
        if wanted.strip().isdigit() or not self.names:
            raise InputError(
                f"there is no column '{shorten(wanted)}'. The file has {listed(columns)}."
            )
        raise unknown("column", wanted, [shorten(name) for name in self.names[:30] if name])

    def check_commas(self, used: Iterable["Column"]) -> None:
        """Refuse to read 1,5 as a 1 with a 5 beside it, unless both halves are asked for."""
        if self.may_be_one_column and len({column.index for column in used}) < 2:
            raise InputError(
                f"row {self.grid.line(self.rows[0])}: '{shorten(self.grid.raw(self.rows[0]))}' "
                f"could be one number or two columns. Give {self.wording.comma} for one number, "
                f"or {self.wording.point} for two columns."
            )


@dataclass(frozen=True)
class Column:
    table: Table
    index: int
    rows: IntArray

    @property
    def name(self) -> str:
        return self.table.names[self.index] if self.index < len(self.table.names) else ""

    def __str__(self) -> str:
        return f"column '{shorten(self.name)}'" if self.name else f"column {self.index + 1}"

    def blocks(self) -> Iterator[Cells]:
        return self.table.grid.column(self.index, self.rows)

    def sample(self) -> list[str]:
        """The filled cells among some rows at the top and some spread over the rest."""
        spread = self.rows[_SAMPLE_ROWS :: len(self.rows) // _SAMPLE_ROWS + 1]
        rows = np.concatenate([self.rows[:_SAMPLE_ROWS], spread])
        cells = next(self.table.grid.column(self.index, rows))
        return [cell.decode(errors="replace") for cell in cells.tolist() if cell]

    def holds_values(self) -> bool:
        return any(map(is_value, self.sample()))

    def cell(self, place: int) -> str:
        cells = self.table.grid.row(self.rows[place])
        return cells[self.index] if self.index < len(cells) else ""

    def where(self, chosen: BoolArray) -> str:
        return describe_rows(self.table.grid, self.rows[chosen])

    def error(self, place: int, problem: str, kind: type[InputError] = InputError) -> InputError:
        cell = self.cell(place)
        shown = f"'{shorten(cell)}'" if cell else "an empty cell"
        return kind(f"row {self.table.grid.line(self.rows[place])}, {self}: {shown} {problem}")

    def refuse(self, bad: BoolArray, problem: str) -> None:
        """Raise the error for the first bad row, if there is one."""
        if bad.any():
            raise self.error(int(bad.argmax()), problem)


def listed(columns: list[Column]) -> str:
    shown = [
        f"{c.index + 1} '{shorten(c.name, 30)}'" if c.name else str(c.index + 1)
        for c in columns[:12]
    ]
    return f"column{'s' * (len(columns) != 1)} {', '.join(shown)}{', ...' * (len(columns) > 12)}"


def read_table(
    path: str | Path,
    wanted: Iterable[str],
    wording: Wording,
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The table in a text file or workbook. The `wanted` names help to find its header."""
    if decimal not in (None, "point", "comma"):
        raise unknown("decimal mark", decimal, ("point", "comma"))
    names = {simplified(name) for name in wanted if not name.strip().isdigit()} - {""}

    def is_known(cell: str) -> bool:
        return simplified(cell) in names or role_of(cell) is not None

    def build(grid: Grid, notes: list[str], may_be_one_column: bool = False) -> Table:
        header, rows = find_records(grid, is_known, notes)
        return Table(grid, header, rows, decimal, wording, notes, may_be_one_column)

    data = read_bytes(path, LOG_BYTES)
    if is_workbook(data):
        return _choose_sheet(read_sheets(data, sheet, decimal), build, is_known, wording)
    if sheet is not None:
        raise InputError(f"this is not a workbook, so {wording.sheet} does not apply.")
    text = _plain(decode(data, encoding))
    del data  # a large log is held once at a time
    grid, may_be_one_column = split_cells(text, decimal)
    del text
    return build(grid, [], may_be_one_column)


def _plain(text: str) -> str:
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return text


def _choose_sheet(
    sheets: dict[str, str],
    build: Callable[[Grid, list[str]], Table],
    is_known: Callable[[str], bool],
    wording: Wording,
) -> Table:
    """The only sheet with a table, or the only one with columns of known names."""
    tables, failure = {}, InputError("there are no rows with numbers or times.")
    for title, text in sheets.items():
        notes = [f"Read the sheet '{title}'."] if len(sheets) > 1 else []
        try:
            tables[title] = build(Grid(_plain(text), "\t"), notes)
        except InputError as error:
            failure = error
    if not tables:
        raise failure
    likely = [title for title in tables if any(map(is_known, tables[title].names))] or list(tables)
    if len(likely) > 1:
        shown = shorten(", ".join(f"'{title}'" for title in likely), 200)
        raise InputError(f"the sheets {shown} each hold a table. Choose with {wording.sheet}.")
    return tables[likely[0]]
