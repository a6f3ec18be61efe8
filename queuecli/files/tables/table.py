"""A file as named columns of text, each of which can point at the row of a bad value."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, IntArray
from queuecli.errors import InputError, shorten, unknown
from queuecli.files.tables.cell_types import as_text, by_type
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.headers import simplified
from queuecli.files.tables.margins import describe_rows
from queuecli.files.tables.patterns import is_value

_SAMPLE_ROWS = 200
_MOST_LISTED = 12


class Wording(NamedTuple):
    """How messages spell the options, which differs between a command and a law."""

    point: str = "--decimal point"
    comma: str = "--decimal comma"
    sheet: str = "--sheet"
    short_clock: str = "Give --time-unit minutes or --time-unit hours, for the first of the two."


@dataclass(frozen=True)
class Table:
    grid: Grid
    names: list[str]  # empty without a header
    rows: IntArray  # of the grid, those that hold the chosen records
    all_rows: IntArray  # those that hold records, chosen or not
    decimal: str | None
    wording: Wording
    notes: list[str]
    spilled: tuple[int, ...] = ()  # rows with more values than there are names
    may_be_one_column: bool = False  # with decimal commas

    def only(self, kept: BoolArray) -> "Table":
        return self if kept.all() else replace(self, rows=self.rows[kept])

    @cached_property
    def sampled_rows(self) -> IntArray:
        """Some rows at the top, and some spread over the rest."""
        spread = self.rows[_SAMPLE_ROWS :: len(self.rows) // _SAMPLE_ROWS + 1]
        return np.concatenate([self.rows[:_SAMPLE_ROWS], spread])

    @cached_property
    def sample(self) -> list[list[str]]:
        return self.grid.rows(self.sampled_rows)

    @cached_property
    def _used(self) -> list[int]:
        top = (self.names, *self.sample[:_SAMPLE_ROWS])
        return sorted({index for cells in top for index, cell in enumerate(cells) if cell})

    def columns(self) -> list["Column"]:
        """Every column that has a name, or a cell near the top."""
        return [Column(self, index, self.rows) for index in self._used]

    def column(self, wanted: str) -> "Column":
        """The column with this name or, failing that, at this position from 1."""
        columns = self.columns()
        spellings: tuple[Callable[[str], str], ...] = (str.strip, simplified)
        choices = (
            [c for c in columns if spell(c.name) == spell(wanted) != ""] for spell in spellings
        )
        bare = [simplified(re.split(r"[(\[\uff08]", c.name)[0]) for c in columns]
        without_unit = [
            c for c, name in zip(columns, bare, strict=True) if name == simplified(wanted) != ""
        ]
        named = next(filter(None, choices), without_unit)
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
                f"there is no column '{shorten(wanted)}'. The file has {listed(columns, 60)}."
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

    def only(self, kept: BoolArray | IntArray) -> "Column":
        """Some rows, by a mask or by their places."""
        return replace(self, rows=self.rows[kept])

    def cells(self) -> Iterator[pl.Series]:
        """As they were saved, in one piece or several."""
        return self.table.grid.cells(self.index, self.rows)

    def blocks(self) -> Iterator[pl.Series]:
        """The cells as text, in one piece or several."""
        return map(as_text, self.cells())

    def parts(self) -> Iterator[tuple[IntArray, pl.Series]]:
        """The places and the cells of each piece, in which all are texts, numbers or stamps."""
        done = 0
        for cells in self.cells():
            yield from by_type(np.arange(done, done + len(cells)), cells)
            done += len(cells)

    def labels(self) -> tuple[IntArray, list[str]]:
        """A code for each cell, and the label of each code. An empty cell has the code -1.

        Letter case and spacing do not tell labels apart.
        """
        codes: dict[str, int] = {"": -1, "-": -1, "--": -1}
        names, found = list[str](), []
        for cells in self.blocks():
            texts = cells.unique(maintain_order=True).to_list()
            keys = [" ".join(text.casefold().split()) for text in texts]
            for text, key in zip(texts, keys, strict=True):
                if key not in codes:
                    codes[key] = len(names)
                    names.append(text)
            found.append(cells.replace_strict(texts, [codes[key] for key in keys]))
        return pl.concat(found).to_numpy(), names

    def sample(self) -> list[str]:
        """The filled cells in the table's sample of rows."""
        cells = (row[self.index] for row in self.table.sample if self.index < len(row))
        return list(filter(None, cells))

    def holds_values(self) -> bool:
        return any(map(is_value, self.sample()))

    def cell(self, place: int) -> str:
        cells = self.table.grid.row(self.rows[place])
        return cells[self.index] if self.index < len(cells) else ""

    def where(self, chosen: BoolArray | IntArray) -> str:
        return describe_rows(self.table.grid, self.rows[chosen])

    def error(self, place: int, problem: str, kind: type[InputError] = InputError) -> InputError:
        cell = self.cell(place)
        shown = f"'{shorten(cell)}'" if cell else "an empty cell"
        return kind(f"row {self.table.grid.line(self.rows[place])}, {self}: {shown} {problem}")


class BadRows:
    """Collects the rows that cannot be true, or refuses at the first if it is `strict`."""

    def __init__(self, *, strict: bool = False) -> None:
        self.strict = strict
        self.faults: list[tuple[Column, str]] = []  # each column has only its bad rows

    def add(self, column: Column, bad: BoolArray | IntArray, problem: str) -> None:
        """`bad` is a mask or places, and `problem` completes "row 7, column 'x': '2x' ..."."""
        if len((faulty := column.only(bad)).rows):
            if self.strict:
                raise faulty.error(0, problem)
            self.faults.append((faulty, problem))

    def rows(self) -> IntArray:
        """Of the grid, ascending."""
        return np.unique(np.concatenate([np.zeros(0, int), *(c.rows for c, _ in self.faults)]))

    def among(self, column: Column) -> BoolArray:
        return np.isin(column.rows, self.rows())

    def first(self) -> InputError:
        column, problem = min(self.faults, key=lambda fault: fault[0].rows[0])
        return column.error(0, problem)


REFUSE = BadRows(strict=True)


def listed(columns: list[Column], most: int = _MOST_LISTED) -> str:
    shown = [
        f"{c.index + 1} '{shorten(c.name, 30)}'" if c.name else str(c.index + 1)
        for c in columns[:most]
    ]
    if len(columns) > most:
        shown.append("...")
    return f"{'column' if len(columns) == 1 else 'columns'} {', '.join(shown)}"
