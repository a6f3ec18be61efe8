"""Dates and clock times as seconds."""

import re
from typing import NamedTuple

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import InputError
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE, MONTHS
from queuecli.files.tables.shapes import Shape
from queuecli.files.tables.table import Column


class DateOrderError(InputError):
    """A date has no such month in the order that was tried."""


class Stamps(NamedTuple):
    whole: IntArray  # seconds since 1970 or since midnight, as written
    rest: FloatArray
    decimals: int
    offsets: IntArray  # seconds ahead of UTC
    zone: str  # "UTC" with a known offset, else the name that was written, if any


class DateOrder:
    """Whether 03/04/2026 has its day or month first, and what the dates read so far show."""

    def __init__(self, name: str, *, given: bool) -> None:
        self.name, self.given = name, given
        self.proven = given
        self.doubtful: tuple[Column, int] | None = None

    def day_and_month(
        self, column: Column, shape: Shape, match: re.Match[str]
    ) -> tuple[IntArray, IntArray]:
        day, month = shape.field(match, "first"), shape.field(match, "second")
        if self.name == "mdy":
            day, month = month, day
        if (wrong := month > 12).any():
            order = "day/month/year" if self.name == "dmy" else "month/day/year"
            why = "as --date-order says" if self.given else "like other dates in the file"
            raise column.error(shape.places[wrong][0], f"is not {order}, {why}.", DateOrderError)
        # Nobody who writes dates with points puts the month first.
        self.proven |= bool((day > 12).any()) or match["divider"] == "."
        self.doubtful = self.doubtful or (column, int(shape.places[0]))
        return day, month


def read_stamps(
    column: Column, shape: Shape, match: re.Match[str], order: DateOrder, short_unit: float | None
) -> Stamps:
    """`short_unit` is the first field of 1:30, in seconds; None if that is not known."""

    def refuse(bad: BoolArray, problem: str) -> None:
        if bad.any():
            raise column.error(shape.places[bad][0], problem)

    groups = match.groupdict()
    dated = "year" in groups
    hours, minutes, seconds = (shape.field(match, name) for name in ("hours", "minutes", "seconds"))
    refuse((minutes > 59) | (seconds > 60), "is not a valid time.")
    if groups.get("half"):
        refuse(hours > 12, "is not a valid time.")
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    elif not dated and not match["seconds"] and not match["days"]:
        if match["fraction"] or short_unit in (1, MINUTE):
            hours, minutes, seconds = seconds, hours, minutes
        elif short_unit != HOUR:
            raise column.error(
                shape.places[0],
                f"could be minutes:seconds or hours:minutes. {column.table.wording.short_clock}",
            )
    whole = hours * HOUR + minutes * MINUTE + seconds + shape.field(match, "days") * DAY
    if dated:
        refuse(whole > DAY, "is not a valid time.")
        days, exists = _days_since_1970(column, shape, match, order)
        blank = ~((shape.letters > ord("0")) & (shape.letters <= ord("9"))).any(axis=1)
        refuse(~exists & ~blank, "is not a date of the calendar.")
        whole += days * DAY * ~blank  # databases write 0000-00-00 for "never"

    decimals = len(match["fraction"] or "")
    offsets = shape.field(match, "zone_hours") * HOUR + shape.field(match, "zone_minutes") * MINUTE
    refuse(offsets > 15 * HOUR, "has no valid time zone.")
    zone = "UTC" if match["utc"] or match["zone_sign"] else (match["zone_name"] or "").upper()
    rest = shape.field(match, "fraction") / 10**decimals
    return Stamps(whole, rest, decimals, -offsets if match["zone_sign"] == "-" else offsets, zone)


def _days_since_1970(
    column: Column, shape: Shape, match: re.Match[str], order: DateOrder
) -> tuple[IntArray, BoolArray]:
    """The day numbers, and which of the dates exist."""
    year = shape.field(match, "year")
    if len(match["year"]) == 2:
        year += np.where(year < 69, 2000, 1900)
    day: IntArray = shape.field(match, "day")
    month: IntArray = shape.field(match, "month")
    if "first" in match.re.groupindex:
        day, month = order.day_and_month(column, shape, match)
    elif "month_name" in match.re.groupindex:
        month = month + MONTHS.index(match["month_name"].lower()) + 1
    months = (year - 1970) * 12 + month - 1
    earliest = months.min()
    calendar = np.arange(earliest, months.max() + 2).astype("datetime64[M]")
    first_days = calendar.astype("datetime64[D]").astype(np.int64)
    days = first_days[months - earliest] + day - 1
    return days, (month >= 1) & (month <= 12) & (day >= 1) & (
        days < first_days[months - earliest + 1]
    )
