"""A column of text as numbers, clock times or dated stamps."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution
from queuecli.files.tables import patterns
from queuecli.files.tables.date_order import DateOrder, in_either_order
from queuecli.files.tables.headers import unit_of
from queuecli.files.tables.numbers import Numbers, read_numbers, saved_numbers
from queuecli.files.tables.patterns import DAY, HOUR, MISSING, SERIAL_OF_1970, UNSAVED, match_time
from queuecli.files.tables.stamps import Stamps, by_shape, read_stamps, saved_stamps
from queuecli.files.tables.table import REFUSE, BadRows, Column

PLAIN, MEASURED, CLOCK, DATED = "a plain number", "a number with a unit", "a time", "a date"
UNSAVED_ADVICE = "Open the workbook in a spreadsheet program and save it again."

_KINDS = (PLAIN, MEASURED, CLOCK, DATED)
_DOTTED_CLOCK = r"^([0-2]?[0-9])\.([0-5][0-9])\.([0-5][0-9])$"
_SHORT_DATE = r"^([0-9]{2})[-/.][01]?[0-9][-/.]([0-9]{1,2})(?:[ T]|$)"
_LONG_STAMP = r"^((?:19|20)[0-9]{6})([0-9]{6})([0-9]{6,9})$"  # too many digits for an integer
_SURE_TOTAL = 8  # rows; among fewer, the last may equal the sum of the others by chance
_ROUNDED_TOTAL = 0.01  # the share by which rounded cells may miss their total


@dataclass
class Values:
    """Each value is whole + rest, in two parts so that large times lose no digits."""

    column: Column
    kind: str
    whole: IntArray
    rest: FloatArray  # nan for an empty or bad cell
    offsets: IntArray  # seconds ahead of UTC
    unit: float | None  # in seconds, if known
    decimals: int = 0
    zone: str = ""

    @property
    def missing(self) -> BoolArray:
        return np.isnan(self.rest)

    def since(self, origin: int = 0) -> FloatArray:
        """The values as plain numbers: seconds unless the kind is PLAIN, and UTC if zoned."""
        whole = self.whole - self.offsets if self.offsets.any() else self.whole
        return (whole - origin if origin else whole) + self.rest

    def only(self, kept: BoolArray | IntArray) -> "Values":
        """Some rows, by a mask or by their places."""
        if kept.dtype == bool and kept.all():
            return self
        whole, rest, offsets = self.whole[kept], self.rest[kept], self.offsets[kept]
        return replace(self, column=self.column.only(kept), whole=whole, rest=rest, offsets=offsets)


def read_values(
    column: Column,
    notes: list[str],
    order: DateOrder,
    short_unit: float | None = HOUR,
    bad: BadRows = REFUSE,
    is_none: Callable[[str], bool] | None = None,
) -> Values:
    """The values of a column, which must be of one kind. A cell that is not goes to `bad`.

    `short_unit` is the first field of 1:30, in seconds, unless the column's name gives it.
    `is_none` tells which other words than the usual ones stand for no value.
    """
    size, unit = len(column.rows), unit_of(column.name)
    whole, offsets = np.zeros(size, np.int64), np.zeros(size, np.int32)
    values = Values(column, PLAIN, whole, np.full(size, np.nan), offsets, unit)
    kinds = np.zeros(size, np.int8)  # places in _KINDS
    is_number = np.zeros(size, bool)
    number_cells, zones, is_spelled = [], set[str](), False
    for places, cells in _alike_parts(column):
        if cells.dtype == pl.Datetime:
            kinds[places] = _KINDS.index(DATED)
            _fill_in(values, places, saved_stamps(cells), zones)
        elif cells.dtype == pl.Float64:
            _fill_in_numbers(values, places, saved_numbers(column.only(places), cells, bad))
        elif patterns.is_number(cells[0]):
            is_number[places] = True
            number_cells.append(cells)
        elif match := match_time(cells[0]):
            stamps = read_stamps(column.only(places), cells, match, order, unit or short_unit, bad)
            kinds[places] = _KINDS.index(DATED if "year" in match.re.groupindex else CLOCK)
            is_spelled |= "spelled" in match.re.groupindex
            _fill_in(values, places, stamps, zones)
        elif cells[0].lower() not in MISSING and not (is_none and is_none(cells[0])):
            advice = f" {UNSAVED_ADVICE}" if cells[0] == UNSAVED else ""
            bad.add(column, places, f"is not a number or a time.{advice}")
    if number_cells:
        numbers = read_numbers(column.only(is_number), pl.concat(number_cells), notes, bad)
        _fill_in_numbers(values, is_number, numbers)
        kinds[is_number] = np.where(numbers.has_unit, _KINDS.index(MEASURED), _KINDS.index(PLAIN))
    if is_spelled:  # 45s and 2m stand among cells such as 1m 30s
        measured = (kinds == _KINDS.index(MEASURED)) & ~values.missing
        whole[measured], values.rest[measured] = np.divmod(values.rest[measured], 1)
        kinds[measured] = _KINDS.index(CLOCK)
    _date_the_serials(values, kinds)
    _keep_the_usual_kind(values, kinds, bad)
    return values


def _fill_in_numbers(values: Values, chosen: BoolArray | IntArray, numbers: Numbers) -> None:
    values.whole[chosen], values.rest[chosen] = numbers.whole, numbers.rest
    values.decimals = max(values.decimals, numbers.decimals)


def _fill_in(values: Values, places: IntArray, stamps: Stamps, zones: set[str]) -> None:
    """`zones` are those that the column has shown so far."""
    values.whole[places], values.rest[places] = stamps.whole, stamps.rest
    values.decimals = max(values.decimals, stamps.decimals)
    if stamps.zone:
        values.offsets[places] = stamps.offsets
    if stamps.whole.any():
        values.zone = stamps.zone
        zones.add(stamps.zone)
    if len(zones) > 1:
        raise values.column.error(
            places[0],
            "cannot be compared with the times above it: give all of them an offset such as "
            "+01:00, or none a zone.",
        )


def read_leniently(column: Column) -> Values:
    """The values in whichever order of day and month fits, with no word of the bad cells."""
    read = partial(read_values, column, [], bad=BadRows())
    return in_either_order(read, lambda *_: True, None)


def _alike_parts(column: Column) -> Iterator[tuple[IntArray, pl.Series]]:
    """The places and the cells of each part that has one type or, as text, one shape."""
    repair = _punctuation(column)
    for places, cells in column.parts():
        if cells.dtype == pl.String:
            yield from by_shape(places, cells.str.replace(*repair) if repair else cells)
        else:
            yield places, cells


def _punctuation(column: Column) -> tuple[str, str] | None:
    """A pattern and its replacement, for times that would pass for other dates or for numbers."""
    if _has_years_first(column):
        return _SHORT_DATE, "20${0}"
    sample = "\n".join(column.sample())
    dotted = re.findall(_DOTTED_CLOCK, sample, re.MULTILINE)
    fields = [(int(minutes), int(seconds)) for _, minutes, seconds in dotted]
    is_varied = len({seconds for _, seconds in fields}) >= 8  # too much so for a year
    if is_varied and max(minutes for minutes, _ in fields) > 12:
        return _DOTTED_CLOCK, "${1}:${2}:${3}"
    if re.search(_LONG_STAMP, sample, re.MULTILINE):
        return _LONG_STAMP, "${1}T${2}.${3}"
    return None


def _has_years_first(column: Column) -> bool:
    """26/03/16 and 26/03/17 are a day apart, and not a year."""
    if not any(re.match(_SHORT_DATE, cell) for cell in column.sample()[:20]):
        return False
    dates = [
        date for row in column.table.sample for cell in row if (date := re.match(_SHORT_DATE, cell))
    ]
    firsts, lasts = {int(date[1]) for date in dates}, {int(date[2]) for date in dates}
    return min(firsts) > 12 and len(firsts) < len(lasts) and max(lasts) <= 31


def _date_the_serials(values: Values, kinds: IntArray) -> None:
    """A spreadsheet's date that has lost its format, as 46094.375, falls among the others."""
    is_dated = kinds == _KINDS.index(DATED)
    if is_dated.all() or not (dates := values.whole[is_dated & (values.whole > 0)]).size:
        return
    places = np.flatnonzero((kinds == _KINDS.index(PLAIN)) & (values.whole == 0))
    seconds = np.round((values.rest[places] - SERIAL_OF_1970) * DAY, 3)
    fits = (seconds > dates.min() - DAY) & (seconds < dates.max() + DAY)
    if fits.any() and not values.zone:
        values.whole[places[fits]], values.rest[places[fits]] = np.divmod(seconds[fits], 1)
        kinds[places[fits]] = _KINDS.index(DATED)


def _keep_the_usual_kind(values: Values, kinds: IntArray, bad: BadRows) -> None:
    filled = ~values.missing
    nonzero = filled & ((values.whole != 0) | (values.rest != 0))  # 0 fits among any kind
    voters = kinds[nonzero] if nonzero.any() else kinds[filled]
    counts = [np.count_nonzero(voters == code) for code in range(len(_KINDS))]
    usual = int(np.argmax(counts))
    values.kind = _KINDS[usual]
    values.unit = values.unit if values.kind == PLAIN else 1
    for code, kind in enumerate(_KINDS):
        if code != usual and counts[code]:
            odd = nonzero & (kinds == code)
            bad.add(values.column, odd, f"is {kind}, where other rows have {values.kind}.")
            values.whole[odd], values.rest[odd] = 0, np.nan


def check_durations(values: Values, bad: BadRows = REFUSE) -> None:
    if values.kind == DATED:
        REFUSE.add(values.column, ~values.missing, "is a date, not a length of time.")
    # The difference of two equal times may come out as -1e-15.
    values.rest[(values.rest < 0) & (values.rest > -1e-9)] = 0
    bad.add(values.column, values.since() < 0, "is negative, which a length of time cannot be.")


def ends_in_total(values: Values, notes: list[str], *, stands_apart: bool = False) -> bool:
    """Whether the last row is a sum with no label. One that may be so by chance is only noted."""
    numbers = values.since()
    above = np.count_nonzero(numbers[:-1] > 0)
    miss = abs(np.nansum(numbers[:-1]) - numbers[-1])
    if above < 2 or not miss <= _ROUNDED_TOTAL * numbers[-1]:
        return False
    row = f"row {values.column.table.grid.line(values.column.rows[-1])}"
    is_exact = miss <= 1e-9 * numbers[-1]
    if is_exact and (stands_apart or above >= _SURE_TOTAL):
        notes.append(Caution(f"Left out {row}: it is the total of {values.column}."))
        return True
    if above > 3:
        equals = "equals" if is_exact else "nearly equals"
        notes.append(
            Caution(f"Kept {row}, though it {equals} the total of {values.column} above it.")
        )
    return False
