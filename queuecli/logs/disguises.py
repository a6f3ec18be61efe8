"""Times that are not what they seem: stamps and clock times as plain numbers, and afternoons."""

import re

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Caution
from queuecli.files.tables.compact import SERIALS, compact_clock, compact_stamps, serials_as_stamps
from queuecli.files.tables.patterns import DAY, HOUR
from queuecli.files.tables.table import BadRows
from queuecli.files.tables.values import CLOCK, PLAIN, Values
from queuecli.logs.afternoons import with_afternoons
from queuecli.logs.timeline import EVENTS

_SHORTENED = re.compile(r"\d[.,]\d{1,5}E\+1\d")


def unmask_times(
    values: dict[str, Values], unit: float | None, bad: BadRows, notes: list[str], *, dated: bool
) -> None:
    """Change the events among `values` into what they are, or refuse if that is in doubt.

    `dated` tells whether a column of dates stands beside them.
    """
    events = [role for role in EVENTS if role in values]
    for role in events:
        if not values[role].unit and (stamps := compact_stamps(values[role], bad)):
            values[role] = stamps
            notes.append(f"Read the digits in {stamps.column} as a date and a time of day.")
    arrival = values["arrival"]
    _check_not_rounded_away(arrival)
    _check_short_clock(arrival, notes)
    plain = [role for role in events if values[role].kind == PLAIN]
    if unit is None and plain == events and not any(values[role].unit for role in events):
        _unmask_clocks(values, events, notes, dated=dated)
    if (decimals := _serial_decimals(values["arrival"], unit)) is not None:
        values |= {role: serials_as_stamps(values[role], decimals) for role in plain}
        notes.append(f"Read {arrival.column} as a spreadsheet's dates, counted in days.")
    values |= with_afternoons({role: values[role] for role in events}, notes)


def is_compact_clock(values: Values) -> bool:
    """Whether plain numbers are times of day such as 90501."""
    if values.kind != PLAIN or values.unit:
        return False
    numbers = np.unique(values.since()[~values.missing])
    return _are_hours_minutes_seconds(numbers[numbers != 0])


def _unmask_clocks(
    values: dict[str, Values], events: list[str], notes: list[str], *, dated: bool
) -> None:
    column = values["arrival"].column
    written = [values[role].since()[~values[role].missing][:10_000] for role in events]
    numbers = np.unique(np.concatenate(written))
    numbers = numbers[numbers != 0]  # which stands for never
    is_short = all(values[role].decimals <= 2 for role in events) and _are_hours_minutes(numbers)
    if is_short and (not dated or (numbers % 1).any()):
        raise column.error(
            0,
            "could be a plain number or hours and minutes, since no time here ends in 60 to 99. "
            "For plain numbers give --time-unit; write clock times with a colon, as 8:55.",
        )
    if is_short or _are_hours_minutes_seconds(numbers):
        values |= {role: compact_clock(values[role], has_seconds=not is_short) for role in events}
        notes.append(
            Caution(
                f"Read {column} as {'hhmm' if is_short else 'hhmmss'}, since no minute or second "
                "in it is 60 to 99. For plain numbers give --time-unit."
            )
        )


def _check_not_rounded_away(arrivals: Values) -> None:
    """A spreadsheet saves 20260313090500 as 2.02603E+13, so that all arrivals coincide."""
    cells = arrivals.column.sample()
    if len(set(cells)) < len(cells) / 2 and all(map(_SHORTENED.fullmatch, cells)):
        raise arrivals.column.error(
            0, "has lost its last digits. Format the cells as text, and export the log again."
        )


def _check_short_clock(arrivals: Values, notes: list[str]) -> None:
    """An arrival at 9:05 is a time of day, but 0:45 may come from a stopwatch."""
    cells = arrivals.column.sample()
    short = arrivals.kind == CLOCK and all(cell.count(":") == 1 for cell in cells)
    if short and not (arrivals.whole % 60).any() and "hh" not in arrivals.column.name.lower():
        advice = "If it is minutes:seconds, add (mm:ss) to the names of the columns."
        if arrivals.whole.max() > DAY:
            raise arrivals.column.error(
                int((arrivals.whole > DAY).argmax()),
                "is not a time of day. Add (mm:ss) or (hh:mm) to the names of the columns.",
            )
        if arrivals.whole[0] < 5 * HOUR:
            notes.append(f"Read {arrivals.column} as hours:minutes. {advice}")


def _are_hours_minutes(numbers: FloatArray) -> bool:
    """Times typed as 0855 or 8.55 would gain 40 minutes at every full hour."""
    hours, minutes = np.divmod(np.rint(numbers * (100 if (numbers % 1).any() else 1)), 100)
    # Twelve plain numbers all end in 00 to 59 about once in 500 logs.
    many = numbers.size >= 12 and np.unique(minutes).size >= 8
    return bool(many and minutes.max() < 60 and 1 <= hours[0] < hours[-1] < 24)


def _are_hours_minutes_seconds(numbers: FloatArray) -> bool:
    if numbers.size < 20 or (numbers % 1).any() or not 10_000 <= numbers[-1] < 240_000:
        return False
    minutes, seconds = numbers // 100 % 100, numbers % 100
    is_varied = np.unique(minutes).size >= 8 and np.unique(seconds).size >= 12
    return bool(is_varied and minutes.max() < 60 and seconds.max() < 60 and numbers[0] > 0)


def _serial_decimals(arrival: Values, unit: float | None) -> int | None:
    """If these are like 46094.375, a spreadsheet's date, the decimals of their seconds."""
    if arrival.kind != PLAIN or arrival.unit or arrival.decimals < 4:
        return None
    days = arrival.since()[~arrival.missing]
    if len(days) < 2 or not SERIALS[0] < days.min() <= days.max() < SERIALS[1]:
        return None
    ticks = days * DAY
    slack = max(DAY * 10.0**-arrival.decimals, 1e-4)
    if slack < 0.01 and (np.abs(ticks - np.round(ticks)) <= slack).all():
        return 0
    if unit is None and np.median(np.diff(np.sort(days))) < HOUR / DAY:
        raise arrival.column.error(
            0,
            "could be a spreadsheet's date, counted in days. Format the cells as dates, or give "
            "--time-unit days; if it is not a date, give --time-unit seconds.",
        )
    return 3 if unit == DAY else None
