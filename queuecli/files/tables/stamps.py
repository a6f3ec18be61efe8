"""Dates and clock times as seconds.

A million stamps have a handful of shapes, such as 9999-99-99 99:99. A pattern is matched once
against each shape, and tells where each field stands in all of its cells. Polars parses the
usual shape, ISO 8601, by itself.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import InputError
from queuecli.files.tables.patterns import AFTERNOON, DAY, HOUR, MINUTE, MONTHS
from queuecli.files.tables.table import BadRows, Column

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d:[0-5]\d")


class DateOrderError(InputError):
    """A date has no such month in the order that was tried."""


class Stamps(NamedTuple):
    whole: IntArray  # seconds since 1970 or since midnight, as written
    rest: FloatArray  # nan for a bad cell
    decimals: int
    offsets: IntArray  # seconds ahead of UTC
    zone: str  # "UTC" with a known offset, else the name that was written, if any


class DateOrder:
    """Whether 03/04/2026 has its day or month first, and what the dates read so far show."""

    def __init__(self, name: str = "dmy", *, given: bool = False) -> None:
        self.name, self.given = name, given
        self.proven = given
        self.doubtful: Column | None = None  # starts at the first date that needed the order

    def day_and_month(
        self, column: Column, first: IntArray, second: IntArray, divider: str
    ) -> tuple[IntArray, IntArray]:
        day, month = (second, first) if self.name == "mdy" else (first, second)
        if (wrong := (month > 12) & (day <= 12)).any():
            order = "day/month/year" if self.name == "dmy" else "month/day/year"
            why = "as --date-order says" if self.given else "like other dates in the file"
            raise column.error(int(wrong.argmax()), f"is not {order}, {why}.", DateOrderError)
        # Nobody who writes dates with points puts the month first.
        self.proven |= bool(((day > 12) & (month <= 12)).any()) or divider == "."
        self.doubtful = self.doubtful or column
        return day, month


def by_shape(cells: pl.Series) -> Iterator[tuple[IntArray, pl.Series]]:
    """The places and the cells of each shape, in the order in which the shapes first appear."""
    rest = cells.to_frame("cell").with_row_index("place")
    # Picking out one shape is quick, and there is seldom another. Grouping copes with many.
    for _ in range(4):
        if rest.is_empty():
            return
        shape = re.sub("[0-9]", "[0-9]", pl.escape_regex(rest["cell"][0][:100]))
        alike = rest["cell"].str.contains(f"^{shape}$")
        if alike.all():
            yield rest["place"].to_numpy(), rest["cell"]
            return
        if alike.any():
            yield rest["place"].filter(alike).to_numpy(), rest["cell"].filter(alike)
            rest = rest.filter(~alike)
    shapes = pl.col("cell").str.replace_all("[0-9]", "9").alias("shape")
    for _, group in rest.group_by(shapes, maintain_order=True):
        yield group["place"].to_numpy(), group["cell"]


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
    whole, invalid = _iso_seconds(cells), np.zeros(len(cells), bool)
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
    rest = np.where(invalid, np.nan, fields["fraction"] / 10**decimals)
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


def _iso_seconds(cells: pl.Series) -> IntArray | None:
    """The whole seconds since 1970, if every cell is a true stamp like 2026-03-13 09:05:00."""
    if not (iso := _ISO.match(cells[0])):
        return None
    layout = f"%Y-%m-%d{iso[1]}%H:%M:%S"
    stamps = cells.str.head(iso.end()).str.to_datetime(layout, strict=False, cache=False)
    return None if stamps.has_nulls() else stamps.dt.epoch("s").to_numpy()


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
    day, month = fields["day"], fields["month"]
    if "first" in written:
        first, second = fields["first"], fields["second"]
        day, month = order.day_and_month(column, first, second, written["divider"])
    elif "month_name" in written:
        month = np.full(len(day), MONTHS.index(written["month_name"].lower()) + 1)
    never = year + month + day == 0  # as databases write it: 0000-00-00
    days, exists = days_since_1970(full_year(year, len(written["year"])), month, day)
    return days, ~exists & ~never


def full_year(year: IntArray, digits: int) -> IntArray:
    return year + np.where(year < 69, 2000, 1900) if digits == 2 else year


def days_since_1970(year: IntArray, month: IntArray, day: IntArray) -> tuple[IntArray, BoolArray]:
    """The day numbers, and which of the dates exist; one that does not is day 0."""
    runs = pl.Series(year * 10_000 + month * 100 + day).rle().struct  # a date fills many rows
    dates = runs["value"].cast(pl.String).str.zfill(8).str.to_date("%Y%m%d", strict=False)
    lengths = runs["len"].to_numpy().astype(np.intp)
    days = dates.cast(pl.Int64).fill_null(0).to_numpy()
    return np.repeat(days, lengths), np.repeat(dates.is_not_null().to_numpy(), lengths)
