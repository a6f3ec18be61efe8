"""When the intervals of a forecast start, how long they last, and where its days end."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.cell_types import as_text
from queuecli.files.tables.compact import SERIALS, compact_clock, compact_stamps, serials_as_stamps
from queuecli.files.tables.conditions import last_filled
from queuecli.files.tables.date_order import DateOrder, in_either_order
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE
from queuecli.files.tables.table import REFUSE, Column
from queuecli.files.tables.values import CLOCK, DATED, PLAIN, Values, read_values
from queuecli.logs.days import read_dates

_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: ?[aApP][mM])?"
_SPAN = rf"^(.*?{_CLOCK}) ?(?:-|\u2013|\u2014|to) ?({_CLOCK})$"
SAME = 1e-6  # lengths that differ by a smaller share are equal


@dataclass(frozen=True)
class _SideOfSpan(Column):
    """The starts or the ends in a column of cells such as 08:00-08:30."""

    side: int

    def cells(self) -> Iterator[pl.Series]:
        for cells in super().cells():
            yield as_text(cells).str.replace(_SPAN, f"${{{self.side}}}")


def with_spans_split(columns: Mapping[str, Column]) -> dict[str, Column]:
    """08:00-08:30 would otherwise be read as a time with an offset from UTC."""
    if start := columns.get("start"):
        spans = [span for cell in start.sample() if (span := re.fullmatch(_SPAN, cell))]
        ends = {span[2] for span in spans}
        # An offset stays the same from row to row, but for a change of the clocks.
        if spans and len(ends) > min(len(spans) - 1, 2):
            sides = (_SideOfSpan(start.table, start.index, start.rows, side) for side in (1, 2))
            return {**columns, **dict(zip(("start", "end"), sides, strict=True))}
    return dict(columns)


class Starts(NamedTuple):
    values: Values
    times: FloatArray  # seconds if `is_on_clock`, and otherwise the numbers as they stand
    labels: list[str]  # empty unless they are on the clock
    day_names: list[str]  # empty unless the days have names in place of dates

    @property
    def is_on_clock(self) -> bool:
        return bool(self.labels)


def read_starts(columns: Mapping[str, Column], date_order: str | None, notes: list[str]) -> Starts:
    """If nothing shows whether the day or the month is first, it must make no difference."""

    def read(order: DateOrder) -> tuple[Starts, list[str]]:
        found: list[str] = []
        starts = _starts(columns, order, found)
        if order.name == "dmy" and order.doubtful and not order.proven:
            found.append("Dates were read with the day first. --date-order mdy would rename them.")
        return starts, found

    def alike(*readings: tuple[Starts, list[str]]) -> bool:
        steps, others = (np.diff(starts.times).clip(max=2 * DAY) for starts, _ in readings)
        return np.array_equal(steps, others)

    starts, found = in_either_order(read, alike, date_order)
    notes += found
    return starts


def _starts(columns: Mapping[str, Column], order: DateOrder, notes: list[str]) -> Starts:
    values = read_values(columns["start"], notes, order)
    REFUSE.add(values.column, values.missing, "stands where the interval's start should be.")
    meant = _unmasked(values, notes)
    times = meant.since() if meant.kind != CLOCK else meant.whole + meant.rest
    if meant.kind == DATED:
        return Starts(meant, times, _stamps(times, values.offsets), [])
    if meant.kind == PLAIN and meant.unit == HOUR and "date" in columns:
        times = times * HOUR
    elif meant.kind != CLOCK:
        return Starts(values, times, [], [])
    clocks = [_clock(time) for time in times]
    if "date" not in columns:
        return Starts(values, _past_midnight(times), clocks, [])
    dates = columns["date"]
    codes, names = dates.labels()
    REFUSE.add(dates, np.flatnonzero(codes[:1] < 0), "stands where the first date should be.")
    written = last_filled(codes >= 0)
    if found := read_dates(dates, order, REFUSE, notes):
        times = times + found.whole[written]
        return Starts(values, times, _stamps(times, found.offsets), [])
    days = np.cumsum(np.diff(codes[written], prepend=codes[0]) != 0)
    return Starts(values, times + days * DAY, clocks, [names[code] for code in codes[written]])


def _unmasked(values: Values, notes: list[str]) -> Values:
    """Plain numbers as the stamps or clock times that they stand for, if they do."""
    if values.kind != PLAIN or values.unit:
        return values
    if _are_serial_dates(values.since()):
        notes.append(f"Read {values.column} as a spreadsheet's dates: days since 1900.")
        return serials_as_stamps(values, 0)
    if _are_hours_and_minutes(values.since()):
        notes.append(f"Read {values.column} as clock times: 830 is 8:30.")
        return compact_clock(values, has_seconds=False)
    return compact_stamps(values, REFUSE) or values


def _are_serial_dates(numbers: FloatArray) -> bool:
    """Whether they are days of this century as spreadsheets count them, in whole minutes."""
    minutes = numbers * DAY / MINUTE
    are_whole = np.abs(minutes - np.round(minutes)).max() < 0.5 / MINUTE
    is_recent = SERIALS[0] < numbers.min() <= numbers.max() < SERIALS[1]
    return bool(are_whole and is_recent and (numbers % 1).any())


def _are_hours_and_minutes(numbers: FloatArray) -> bool:
    """Whether they go 800, 830, 900: evenly on a clock, and unevenly as numbers."""
    if numbers.size < 3 or (numbers % 5).any() or (numbers % 100 >= 60).any():
        return False
    steps = np.diff(numbers // 100 * 60 + numbers % 100)
    is_even = np.unique(steps[steps > 0]).size == 1
    return is_even and numbers.max() <= 2400 and np.unique(np.diff(numbers)[steps > 0]).size > 1


def _past_midnight(times: FloatArray) -> FloatArray:
    """Clock times may pass midnight once, as a night shift does."""
    falls = np.flatnonzero(np.diff(times) < -DAY / 2)
    if falls.size == 1 and times[-1] < times[0]:
        return np.where(np.arange(times.size) > falls[0], times + DAY, times)
    return times


def _clock(seconds: float) -> str:
    minutes, rest = divmod(seconds, MINUTE)
    shown = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    return f"{shown}:{rest:09.6f}".rstrip("0").rstrip(".") if rest else shown


def _stamps(times: FloatArray, offsets: IntArray) -> list[str]:
    """With their offsets from UTC only if those change, so that no hour seems to repeat."""
    labels = []
    for time, offset in zip(times.tolist(), offsets.tolist(), strict=True):
        stamp = datetime.fromtimestamp(0, timezone(timedelta(seconds=offset)))
        stamp += timedelta(seconds=time)
        shown = stamp if np.ptp(offsets) else stamp.replace(tzinfo=None)
        labels.append(shown.isoformat(" ", "auto" if time % MINUTE else "minutes"))
    return labels


def lengths_to(ends: Values, starts: Starts) -> FloatArray:
    """In the terms of `starts.times`."""
    REFUSE.add(ends.column, ends.missing, "stands where the interval's end should be.")
    if not starts.is_on_clock:
        lengths = ends.since() - starts.times
    else:
        if ends.kind == PLAIN and starts.values.kind == DATED:
            ends = _unmasked(ends, [])
        elif ends.kind == PLAIN and not starts.values.unit:
            ends = compact_clock(ends, has_seconds=False)
        times = ends.since() * HOUR if ends.kind == PLAIN else ends.since()
        lengths = times - starts.times
        if ends.kind != DATED or starts.values.kind != DATED:
            local = starts.values.offsets if starts.values.kind == DATED else 0
            lengths = (lengths + ends.offsets - local) % DAY
        # 08:00-08:29 stands for the whole half hour.
        short = float(np.median(np.diff(starts.times) - lengths[:-1])) if lengths.size > 1 else 0
        if short in (1, MINUTE):
            lengths = lengths + short
    REFUSE.add(ends.column, lengths <= 0, "does not end after its start.")
    return np.asarray(lengths)


def lengths_and_closings(
    starts: Starts, given: FloatArray | None, notes: list[str]
) -> tuple[FloatArray, BoolArray]:
    """Each interval's length, in the terms of `starts.times`, and whether closed hours follow."""
    column, steps = starts.values.column, np.diff(starts.times)
    later = column.only(np.arange(1, steps.size + 1))
    REFUSE.add(later, steps == 0, "repeats the start above it. Keep one row for each interval.")
    advice = " For several days, add a column of dates." if starts.values.kind != DATED else ""
    REFUSE.add(later, steps < 0, f"is before the start above it. Put the rows in order.{advice}")
    new_dates = np.zeros(steps.size, bool)
    if starts.is_on_clock:
        offsets = starts.values.offsets if starts.values.kind == DATED else 0
        new_dates = np.diff((starts.times + offsets) // DAY) > 0
    if given is None:
        return _until_the_next(later, steps, new_dates, notes)

    REFUSE.add(later, steps < given[:-1] * (1 - SAME), "overlaps the interval above it.")
    closings = steps > given[:-1] * (1 + SAME)
    if (breaks := closings & ~new_dates).any():
        if breaks.size > 1 and closings.all():
            raise later.error(
                0, "is later than the interval above it ends, as all are. Leave out --interval."
            )
        notes.append(
            Caution(f"Time is missing before {later.where(breaks)}: it is taken as closed.")
        )
    return given, np.append(closings, False)


def _until_the_next(
    later: Column, steps: FloatArray, new_dates: BoolArray, notes: list[str]
) -> tuple[FloatArray, BoolArray]:
    if not steps.size:
        raise InputError("one row does not show how long it lasts. Say so, as in --interval 30min.")
    usual = float(np.median(steps[~new_dates]) if not new_dates.all() else steps.min())
    lengths, closings, before = np.append(steps, 0.0), np.zeros(steps.size + 1, bool), usual
    for place, step in enumerate(steps):
        closings[place] = new_dates[place] and step > max(before, usual) * (1 + SAME)
        lengths[place] = before = before if closings[place] else step
    lengths[-1] = before
    if (longer := (lengths[:-1] > 1.5 * usual) & ~closings[:-1]).any():
        notes.append(
            Caution(
                f"The interval before {later.where(longer)} is longer than most, as each lasts "
                "until the next. If rows are missing, add them with 0 arrivals."
            )
        )
    return lengths, closings
