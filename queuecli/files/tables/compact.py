"""Dates and times that are written as plain numbers: 990131, 20260313100501, 46094.375."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from queuecli.arrays import IntArray
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE, SERIAL_OF_1970
from queuecli.files.tables.table import BadRows
from queuecli.files.tables.values import CLOCK, DATED, PLAIN, Values

SERIALS = (36_526, 54_789)  # a spreadsheet's count of days, in the years 2000 to 2049

_MOSTLY = 0.9  # of the cells must fit a layout; the others are mistakes
_TRIED = 1000  # cells, before all are read in a layout
# Each layout, with its number of digits.
_DATES = {"%Y%m%d": 8, "%d%m%Y": 8, "%m%d%Y": 8, "%y%m%d": 6, "%d%m%y": 6, "%m%d%y": 6}
_STAMPS = {"%Y%m%d%H%M%S": 14, "%Y%m%d%H%M": 12, "%Y%m%d%H%M%S%3f": 17, "%y%m%d%H%M%S": 12}
_YEAR_LAST = {"%d%m%Y%H%M%S": 14, "%m%d%Y%H%M%S": 14, "%d%m%Y%H%M": 12, "%m%d%Y%H%M": 12}


def compact_stamps(values: Values, bad: BadRows) -> Values | None:
    """Numbers such as 20260313100501 as stamps; None if they are not."""
    if values.kind != PLAIN or values.whole.max() < 10**10:
        return None
    stamps = next(_readings(values, _STAMPS), None) or _closest(values, _YEAR_LAST)
    return _accept(values, stamps, bad)


def compact_dates(values: Values, bad: BadRows) -> Values | None:
    """Numbers such as 990131 as dates; None if they are not."""
    if values.kind != PLAIN or not np.nanmax(values.since(), initial=0) >= 10_101:
        return None
    return _accept(values, _closest(values, _DATES), bad)


def compact_clock(values: Values, *, has_seconds: bool = True) -> Values:
    """Numbers such as 90501, or else 905, as times of day."""
    digits = _digits(values) if has_seconds else _digits(values) * 100
    seconds = digits // 10_000 * HOUR + digits // 100 % 100 * MINUTE + digits % 100
    return replace(values, kind=CLOCK, whole=seconds, rest=values.rest * 0, unit=1)


def serials_as_stamps(values: Values, decimals: int) -> Values:
    """A spreadsheet's count of days as stamps, rounded to `decimals` of a second."""
    serials = np.clip(values.since(), 0, 1e6)
    seconds = np.round(np.where(serials == 0, 0, serials - SERIAL_OF_1970) * DAY, decimals)
    whole = np.nan_to_num(seconds).astype(np.int64)
    return replace(values, kind=DATED, whole=whole, rest=seconds - whole, unit=1, decimals=3)


def _digits(values: Values) -> IntArray:
    return values.whole + np.clip(np.nan_to_num(values.rest), 0, 1e18).astype(np.int64)


def _closest(values: Values, layouts: dict[str, int]) -> Values | None:
    """130326 is a date in two layouts. The one that puts the days closest together is taken."""

    def merit(dates: Values) -> tuple[int, int]:
        return int(np.count_nonzero(dates.missing)), int(np.ptp(dates.whole[dates.whole != 0]))

    return min(_readings(values, layouts), key=merit, default=None)


def _readings(values: Values, layouts: dict[str, int]) -> Iterator[Values]:
    """The values as stamps, in each layout that most of them fit. 0 stays 0, for never."""
    digits = _digits(values)
    some = digits[digits != 0][:: len(digits) // _TRIED + 1]
    for layout, width in layouts.items():
        if 2 * np.count_nonzero(_parsed(some, layout, width)) <= len(some):
            continue
        whole, milliseconds = np.divmod(_parsed(digits, layout, width), 1000)
        if np.count_nonzero(whole) >= _MOSTLY * np.count_nonzero(digits):
            rest = values.rest % 1 + milliseconds / 1000
            rest[(whole == 0) & (digits != 0)] = np.nan
            decimals = values.decimals + 3 if "%3f" in layout else values.decimals
            yield replace(values, kind=DATED, whole=whole, rest=rest, unit=1, decimals=decimals)


def _parsed(digits: IntArray, layout: str, width: int) -> IntArray:
    """Milliseconds since 1970, and 0 for what is no likely date in the layout."""
    texts = pl.Series(digits).cast(pl.String).str.zfill(width)
    stamps = texts.str.to_datetime(layout, time_unit="ms", strict=False)
    is_likely = stamps.dt.year().is_between(1900, 2199) & (texts.str.len_bytes() == width)
    return stamps.to_physical().set(~is_likely.fill_null(False), 0).to_numpy()


def _accept(values: Values, stamps: Values | None, bad: BadRows) -> Values | None:
    if stamps is not None:
        bad.add(values.column, stamps.missing & ~values.missing, "is not a date of the calendar.")
    return stamps
