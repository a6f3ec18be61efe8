"""Dates and clock times as seconds.

A million stamps have a handful of shapes, such as 9999-99-99 99:99. A pattern is matched once
against each shape, and gives the layout in which Polars parses its cells. What no layout can
express, such as 25:30:00 or 1m 30s, is added up from its fields, which Polars cuts out.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.numbers import are_numbers
from queuecli.files.tables.patterns import AFTERNOON, DAY, HOUR, MINUTE, MONTHS, is_number
from queuecli.files.tables.table import BadRows, Column

_DIRECTIVES = {"month": "%m", "day": "%d", "hours": "%H", "minutes": "%M", "seconds": "%S"}


class Stamps(NamedTuple):
    whole: IntArray  # seconds since 1970 or since midnight, as written
    rest: FloatArray  # nan for a bad cell
    decimals: int
    offsets: IntArray  # seconds ahead of UTC
    zone: str  # "UTC" with a known offset, else the name that was written, if any


def by_shape(places: IntArray, cells: pl.Series) -> Iterator[tuple[IntArray, pl.Series]]:
    """The places and the cells of each shape of text. All numbers count as one shape."""
    # Picking out one shape is quick, and there is seldom another. Grouping copes with many.
    for _ in range(4):
        if cells.is_empty():
            return
        if is_number(cells[0]):
            alike = are_numbers(cells, "point", "comma")
        else:
            shape = re.sub("[0-9]", "[0-9]", pl.escape_regex(cells[0][:100]))
            alike = cells.str.contains(f"^{shape}$")
        if alike.all():
            yield places, cells
            return
        if alike.any():
            yield places[alike.to_numpy()], cells.filter(alike)
            places, cells = places[~alike.to_numpy()], cells.filter(~alike)
    shapes = cells.str.replace_all("[0-9]", "9").set(are_numbers(cells, "point", "comma"), "9")
    rest = pl.DataFrame({"place": places, "cell": cells, "shape": shapes})
    for _, group in rest.group_by("shape", maintain_order=True):
        yield group["place"].to_numpy(), group["cell"]


def saved_stamps(cells: pl.Series) -> Stamps:
    """Those that a workbook, a Parquet file or a frame holds as stamps, and not as text."""
    whole, nanoseconds = cells.dt.epoch("s").to_numpy(), cells.dt.nanosecond().to_numpy()
    decimals = next(count for count in (0, 3, 6, 9) if not (nanoseconds % 10 ** (9 - count)).any())
    return Stamps(whole, nanoseconds / 1e9, decimals, np.zeros(0, int), "")


def read_stamps(
    column: Column,
    cells: pl.Series,
    match: re.Match[str],
    order: DateOrder,
    short_unit: float | None,
    bad: BadRows,
) -> Stamps:
    """`cells` are those of `column`, and all have the shape of `match`.

    `short_unit` is the first field of 1:30, in seconds; None if that is not known.
    """
    fields = _Fields(cells, match)
    whole, invalid = _parsed(column, fields, order), np.zeros(len(cells), bool)
    if whole is None:
        whole, invalid = _seconds_of_clock(column, fields, short_unit)
        bad.add(column, invalid, "is not a valid time.")
        if "year" in fields.written:
            days, unreal = _days_of_date(column, fields, order)
            bad.add(column, unreal, "is not a date of the calendar.")
            whole, invalid = whole + days * DAY, invalid | unreal

    offsets, zone = fields["zone_hours"], fields.written.get("zone_name", "").upper()
    if fields.written.keys() & {"utc", "zone_sign"}:
        offsets, zone = offsets * HOUR + fields["zone_minutes"] * MINUTE, "UTC"
        bad.add(column, offsets > 15 * HOUR, "is not a valid time.")
        invalid |= offsets > 15 * HOUR
    decimals = len(fields.written.get("fraction", ""))
    rest = fields["fraction"] / 10**decimals
    rest[invalid] = np.nan
    is_behind = fields.written.get("zone_sign") == "-"
    return Stamps(whole, rest, decimals, -offsets if is_behind else offsets, zone)


class _Fields:
    """The fields of cells that have one shape, as numbers. One that is not written is 0."""

    def __init__(self, cells: pl.Series, match: re.Match[str]) -> None:
        self.cells, self.match = cells, match
        self.written = {name: text for name, text in match.groupdict().items() if text}

    def __getitem__(self, name: str) -> IntArray:
        if name not in self.written:
            return np.zeros(len(self.cells), np.int64)
        digits = self.cells.str.slice(self.match.start(name), len(self.written[name]))
        return digits.cast(pl.Int64).to_numpy()


def _parsed(column: Column, fields: _Fields, order: DateOrder) -> IntArray | None:
    """The whole seconds since 1970, if all are true stamps, in digits and on a 24-hour clock."""
    written, match = fields.written, fields.match
    in_words = written.keys() & {"month_name", "half", "half_before"}
    if len(written.get("year", "")) != 4 or "hours" not in written or in_words:
        return None
    directives = _DIRECTIVES | {"year": "%Y"} | dict(zip(order.fields, ("%d", "%m"), strict=True))
    layout, end = "", 0
    for name in sorted(written.keys() & directives, key=match.start):
        layout += match.string[end : match.start(name)] + directives[name]
        end = match.end(name)
    cells = fields.cells if end == len(match.string) else fields.cells.str.head(end)
    stamps = cells.str.to_datetime(layout, strict=False, cache=False)
    if stamps.has_nulls():
        return None
    if "first" in written and not order.proven:
        _day_and_month(column, fields, order)
    return (stamps.to_physical() // 10**6).to_numpy()


def _seconds_of_clock(
    column: Column, fields: _Fields, short_unit: float | None
) -> tuple[IntArray, BoolArray]:
    """The seconds since midnight, and which cells no clock could show."""
    written = fields.written
    hours, minutes, seconds = fields["hours"], fields["minutes"], fields["seconds"]
    invalid = (minutes > 59) | (seconds > 60)
    if "spelled" in written:
        invalid[:] = False  # 90m 5s is a length like any other
    elif half := written.get("half") or written.get("half_before"):
        invalid |= hours > 12
        hours = hours % 12 + (12 if half.lower() in AFTERNOON else 0)
    elif not written.keys() & {"year", "seconds", "days"}:
        if "fraction" in written or short_unit in (1, MINUTE):
            hours, minutes, seconds = seconds, hours, minutes
        elif short_unit != HOUR:
            advice = column.table.wording.short_clock
            raise column.error(0, f"could be minutes:seconds or hours:minutes. {advice}")
    whole = hours * HOUR + minutes * MINUTE + seconds + fields["days"] * DAY
    return whole, (invalid | (whole > DAY) if "year" in written else invalid)


def _days_of_date(column: Column, fields: _Fields, order: DateOrder) -> tuple[IntArray, BoolArray]:
    """The days since 1970, and which cells are in no calendar."""
    written, year = fields.written, fields["year"]
    day, month = _day_and_month(column, fields, order)
    never = year + month + day == 0  # as databases write it: 0000-00-00
    layout = "%y%m%d" if len(written["year"]) == 2 else "%Y%m%d"
    digits = pl.Series(year * 10_000 + month * 100 + day).cast(pl.String)
    dates = digits.str.zfill(len(written["year"]) + 4).str.to_date(layout, strict=False)
    return dates.cast(pl.Int64).fill_null(0).to_numpy(), dates.is_null().to_numpy() & ~never


def _day_and_month(column: Column, fields: _Fields, order: DateOrder) -> tuple[IntArray, IntArray]:
    if name := fields.written.get("month_name"):
        return fields["day"], np.full(len(fields.cells), MONTHS[name.lower()])
    if "first" not in fields.written:
        return fields["day"], fields["month"]
    day, month = (fields[name] for name in order.fields)
    order.check(column, day, month, fields.written["divider"])
    return day, month
