"""A column of text as numbers, clock times or dated stamps."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution
from queuecli.files.tables.decimals import choose_mark, read_numbers
from queuecli.files.tables.headers import unit_of
from queuecli.files.tables.patterns import HOUR, MISSING, NUMBER, UNIT_SECONDS, match_time
from queuecli.files.tables.shapes import Shape, shapes_of
from queuecli.files.tables.stamps import DateOrder, read_stamps
from queuecli.files.tables.table import Column

PLAIN, MEASURED, CLOCK, DATED = "a plain number", "a number with a unit", "a time", "a date"
_SURE_TOTAL = 8  # rows; among fewer, the last may equal the sum of the others by chance


@dataclass
class Values:
    """Each value is whole + rest, in two parts so that large times lose no digits."""

    column: Column
    kind: str
    whole: IntArray
    rest: FloatArray  # nan for an empty cell
    offsets: IntArray  # seconds ahead of UTC
    unit: float | None  # in seconds, if known
    decimals: int = 0
    zone: str = ""

    @property
    def missing(self) -> BoolArray:
        return np.isnan(self.rest)

    def since(self, origin: int = 0) -> FloatArray:
        return (self.whole - self.offsets - origin) + self.rest

    def only(self, kept: BoolArray) -> "Values":
        if kept.all():
            return self
        column = replace(self.column, rows=self.column.rows[kept])
        whole, rest, offsets = self.whole[kept], self.rest[kept], self.offsets[kept]
        return replace(self, column=column, whole=whole, rest=rest, offsets=offsets)


def read_values(
    column: Column, notes: list[str], order: DateOrder, short_unit: float | None = HOUR
) -> Values:
    """`short_unit` is the first field of 1:30, in seconds, unless the column's name gives it."""
    kind, shapes = _shapes_of_one_kind(column)
    size = len(column.rows)
    unit = unit_of(column.name)
    values = Values(
        column, kind, np.zeros(size, np.int64), np.full(size, np.nan), np.zeros(size, np.int32),
        unit if kind == PLAIN else 1,
    )  # fmt: skip
    numbers = [shape for shape in shapes if _classify(shape.text)[0] in (PLAIN, MEASURED)]
    _fill_numbers(values, numbers, notes)
    zones = set()
    for shape in shapes:
        if match := _classify(shape.text)[1]:
            stamps = read_stamps(column, shape, match, order, unit or short_unit)
            values.whole[shape.places], values.rest[shape.places] = stamps.whole, stamps.rest
            if stamps.zone:
                values.offsets[shape.places] = stamps.offsets
            values.decimals = max(values.decimals, stamps.decimals)
            if not shape.is_zero():
                values.zone = stamps.zone
                zones.add(stamps.zone)
            if len(zones) > 1:
                raise column.error(
                    shape.places[0],
                    "cannot be compared with the times above it: give all of them an offset "
                    "such as +01:00, or none a zone.",
                )
    return values


def _fill_numbers(values: Values, shapes: list[Shape], notes: list[str]) -> None:
    column = values.column
    mark = choose_mark(column, shapes)
    remark = None
    for shape in shapes:
        whole, rest, decimals = read_numbers(column, shape, mark)
        if suffix := re.search("[a-z]+$", shape.text.lower()):
            seconds = UNIT_SECONDS[suffix[0]]
            whole, rest = 0, (whole + rest) * seconds
            decimals += extra_decimals(seconds)
        values.whole[shape.places], values.rest[shape.places] = whole, rest
        values.decimals = max(values.decimals, decimals)
        if remark is None and ("," in shape.text or (mark == "comma" and "." in shape.text)):
            place = shape.places[0]
            number = values.whole[place] + values.rest[place]
            remark = f"In {column}, '{column.cell(place)}' was read as {number:.15g}."
    if remark and values.kind == PLAIN:
        notes.append(remark)


def extra_decimals(factor: float) -> int:
    """The decimals that a change of unit adds: 3 from milliseconds to seconds."""
    return max(0, round(-np.log10(factor)))


@lru_cache(maxsize=1024)
def _classify(shape: str) -> tuple[str | None, re.Match[str] | None]:
    """The kind of a shape, and its fields if it is a time."""
    for pattern in NUMBER.values():
        if number := pattern.fullmatch(shape):
            return (MEASURED if number["unit"] else PLAIN), None
    if match := match_time(shape):
        return (DATED if "year" in match.re.groupindex else CLOCK), match
    return None, None


def _shapes_of_one_kind(column: Column) -> tuple[str, list[Shape]]:
    shapes, counts = [], Counter[str]()
    for shape in shapes_of(column.blocks()):
        if shape.text.lower() in MISSING:
            continue
        kind = _classify(shape.text)[0]
        if kind is None:
            raise column.error(shape.places[0], "is not a number or a time.")
        shapes.append(shape)
        if kind != PLAIN or not shape.is_zero():  # a bare 0 fits among values of any kind
            counts[kind] += len(shape.places)
    usual = max(counts, key=counts.__getitem__, default=PLAIN)
    for shape in shapes:
        kind = _classify(shape.text)[0]
        if kind != usual and not shape.is_zero():
            nonzero = ((shape.letters > ord("0")) & (shape.letters <= ord("9"))).any(axis=1)
            raise column.error(
                shape.places[nonzero][0], f"is {kind}, where other rows have {usual}."
            )
    return usual, shapes


def check_durations(values: Values) -> None:
    if values.kind == DATED:
        values.column.refuse(~values.missing, "is a date, not a length of time.")
    values.column.refuse(values.since() < 0, "is negative, which a length of time cannot be.")


def ends_in_total(values: Values, notes: list[str], *, stands_apart: bool = False) -> bool:
    """Whether the last row is a sum with no label. One that may be so by chance is only noted."""
    numbers = values.since()
    above = np.count_nonzero(numbers[:-1] > 0)
    if above < 2 or not abs(np.nansum(numbers[:-1]) - numbers[-1]) <= 1e-9 * numbers[-1]:
        return False
    row = f"row {values.column.table.grid.line(values.column.rows[-1])}"
    if stands_apart or above >= _SURE_TOTAL:
        notes.append(Caution(f"Left out {row}: it is the total of {values.column}."))
        return True
    if above > 3:
        notes.append(
            Caution(f"Kept {row}, though it equals the total of {values.column} above it.")
        )
    return False
