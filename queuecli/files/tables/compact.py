"""Dates and times that are written as plain numbers: 990131, 20260313100501, 46094.375."""

from dataclasses import replace

import numpy as np

from queuecli.arrays import BoolArray, IntArray
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE
from queuecli.files.tables.stamps import days_since_1970, full_year
from queuecli.files.tables.table import BadRows
from queuecli.files.tables.values import CLOCK, DATED, PLAIN, Values

_SERIAL_OF_1970 = 25_569
_MOSTLY = 0.9  # of the cells must fit a layout; the others are mistakes
_DATE_LAYOUTS = ("yyyymmdd", "ddmmyyyy", "mmddyyyy", "yymmdd", "ddmmyy", "mmddyy")
# In capitals, the time of day: hours, minutes, seconds and thousandths.
_STAMP_LAYOUTS = ("yyyymmddHHMMSS", "yyyymmddHHMM", "yyyymmddHHMMSSFFF", "yymmddHHMMSS")
_YEAR_LAST_LAYOUTS = ("ddmmyyyyHHMMSS", "mmddyyyyHHMMSS", "ddmmyyyyHHMM", "mmddyyyyHHMM")


def compact_stamps(values: Values, bad: BadRows) -> Values | None:
    """Numbers such as 20260313100501 as stamps; None if they are not."""
    if values.kind != PLAIN or values.whole.max() < 10**10:
        return None
    readings = (_read_as(values, layout) for layout in _STAMP_LAYOUTS)
    reading = next(filter(None, readings), None) or _closest(values, _YEAR_LAST_LAYOUTS)
    return _accept(values, reading, bad)


def compact_dates(values: Values, bad: BadRows) -> Values | None:
    """Numbers such as 990131 as dates; None if they are not."""
    if values.kind != PLAIN or not np.nanmax(values.since(), initial=0) >= 10_101:
        return None
    return _accept(values, _closest(values, _DATE_LAYOUTS), bad)


def _closest(values: Values, layouts: tuple[str, ...]) -> tuple[Values, BoolArray] | None:
    """130326 is a date in two layouts. The one that puts the days closest together is taken."""
    readings = filter(None, (_read_as(values, layout) for layout in layouts))

    def merit(reading: tuple[Values, BoolArray]) -> tuple[int, int]:
        dates, valid = reading
        return int(np.count_nonzero(~valid)), int(np.ptp(dates.whole[valid]))

    return min(readings, key=merit, default=None)


def compact_clock(values: Values) -> Values:
    """Numbers such as 90501 as times of day."""
    seconds, _ = _clock(_digits(values), "HHMMSS")
    return replace(values, kind=CLOCK, whole=seconds, rest=values.rest * 0, unit=1)


def serials_as_stamps(values: Values, decimals: int) -> Values:
    """A spreadsheet's count of days as stamps, rounded to `decimals` of a second."""
    serials = np.clip(values.since(), 0, 1e6)
    seconds = np.round(np.where(serials == 0, 0, serials - _SERIAL_OF_1970) * DAY, decimals)
    whole = np.nan_to_num(seconds).astype(np.int64)
    return replace(values, kind=DATED, whole=whole, rest=seconds - whole, unit=1, decimals=3)


def _digits(values: Values) -> IntArray:
    return values.whole + np.clip(np.nan_to_num(values.rest), 0, 1e18).astype(np.int64)


def _field(digits: IntArray, layout: str, letter: str) -> IntArray:
    after = len(layout) - 1 - layout.rfind(letter)
    found: IntArray = digits // 10**after % 10 ** layout.count(letter)
    return found


def _clock(digits: IntArray, layout: str) -> tuple[IntArray, BoolArray]:
    hours, minutes, seconds = (_field(digits, layout, letter) for letter in "HMS")
    return hours * HOUR + minutes * MINUTE + seconds, (hours < 24) & (minutes < 60) & (seconds < 61)


def _read_as(values: Values, layout: str) -> tuple[Values, BoolArray] | None:
    """The stamps and which of them are valid, if most are."""
    digits = _digits(values)
    year = full_year(_field(digits, layout, "y"), layout.count("y"))
    is_likely = (year >= 1900) & (year < 2200) & (digits < 10 ** len(layout))
    if np.count_nonzero(is_likely) < _MOSTLY * np.count_nonzero(digits):
        return None
    days, valid = days_since_1970(year, _field(digits, layout, "m"), _field(digits, layout, "d"))
    seconds, on_the_dial = _clock(digits, layout)
    valid &= on_the_dial & is_likely
    if not valid.any() or np.count_nonzero(valid) < _MOSTLY * np.count_nonzero(digits):
        return None
    rest = values.rest % 1 + _field(digits, layout, "F") / 1000
    stamps = replace(
        values,
        kind=DATED,
        whole=np.where(valid, days * DAY + seconds, 0),
        rest=np.where(valid | (digits == 0), rest, np.nan),
        unit=1,
        decimals=values.decimals + layout.count("F"),
    )
    return stamps, valid


def _accept(values: Values, read: tuple[Values, BoolArray] | None, bad: BadRows) -> Values | None:
    if read is None:
        return None
    bad.add(values.column, read[0].missing & ~values.missing, "is not a date of the calendar.")
    return read[0]
