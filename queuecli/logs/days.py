"""Where one day or shift ends and the next begins."""

from dataclasses import replace

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.files.tables.compact import compact_dates
from queuecli.files.tables.conditions import last_filled
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.patterns import DAY, HOUR, is_number, is_value
from queuecli.files.tables.table import REFUSE, BadRows, Column
from queuecli.files.tables.values import DATED, Values, read_values
from queuecli.logs.names import names_longer_period

HALF_DAY = DAY // 2


def read_labels(column: Column, notes: list[str]) -> IntArray:
    """A number for each row, the same for the same label, in order of first appearance."""
    codes, _ = _with_unchosen(column).labels()
    return codes[_filled_down(codes >= 0, column, notes)]


def read_days(column: Column, notes: list[str]) -> IntArray:
    """The same for labels such as Mon or 13, which come again in another week, month or year."""
    days = read_labels(column, notes)
    for other in column.table.columns():
        is_period = other.index != column.index and names_longer_period(other.name)
        if is_period and _with_unchosen(other).cell(0):
            periods = read_labels(replace(other, rows=column.rows), [])
            # A customer's year of birth changes from row to row.
            if 0 < np.count_nonzero(np.diff(periods)) < len(periods) / 10:
                days = joint_labels(periods, days)
                notes.append(f"The days in {column} were told apart by {other} too.")
    return days


def joint_labels(some: IntArray, others: IntArray) -> IntArray:
    return some.astype(np.int64) * (int(others.max()) + 1) + others


def read_dates(column: Column, order: DateOrder, bad: BadRows, notes: list[str]) -> Values | None:
    """Each date as the seconds at its midnight; None if the column holds labels instead."""
    cells = column.sample()
    is_compact = all(cell.isdigit() for cell in cells)
    if not is_compact and not any(is_value(cell) and not is_number(cell) for cell in cells):
        return None
    dates = read_values(column, notes, order, HOUR, bad)
    if dates.kind != DATED:
        if (compact := compact_dates(dates, bad)) is None and not is_compact:
            raise column.error(0, "is not a date. Write dates as 2026-03-13.")
        return compact
    whole = dates.whole // DAY * DAY
    return replace(dates, whole=whole, rest=dates.rest * 0, offsets=dates.offsets * 0)


def with_dates(
    clock: Values, column: Column, order: DateOrder, bad: BadRows, notes: list[str]
) -> Values | None:
    """Clock times on the dates of a column beside them; None if it holds labels instead."""
    faults = BadRows()
    dates = read_dates(_with_unchosen(column), order, faults, notes)
    if dates is None:
        return None
    for faulty, problem in faults.faults:
        bad.add(column, np.isin(column.rows, faulty.rows), problem)
    midnights = dates.whole[_filled_down(~dates.missing, column, notes)]
    REFUSE.add(column, midnights == 0, "is not a date.")
    if (later := _past_business_midnight(clock.whole + clock.rest, midnights)).any():
        notes.append(
            f"The clock passes midnight under one date: {column.where(later)} moved on a day."
        )
        midnights[later] += DAY
    return replace(clock, kind=DATED, whole=clock.whole + midnights)


def _with_unchosen(column: Column) -> Column:
    """A date that is written once may stand in a row that was not chosen."""
    return replace(column, rows=column.table.all_rows)


def _filled_down(filled: BoolArray, column: Column, notes: list[str]) -> IntArray:
    """For each row of the column, the nearest filled one of all rows at or above it."""
    places = np.searchsorted(column.table.all_rows, column.rows)
    sources = last_filled(filled)[places]
    REFUSE.add(column, ~filled[sources], "does not say which day or group the row belongs to.")
    if (empty := sources != places).any():
        notes.append(f"Filled {column} from the row above in {column.where(empty)}.")
    return sources


def midnights_passed(values: Values, labels: IntArray | None, *, one_day_each: bool) -> IntArray:
    """For clock times with no date, the day of each within its group, counted from 0."""
    clock = values.whole + values.rest
    days = np.zeros(len(clock), np.int64)
    order = np.arange(len(clock)) if labels is None else np.argsort(labels, kind="stable")
    edges = order[:0] if labels is None else np.flatnonzero(np.diff(labels[order])) + 1
    for places in np.split(order, edges):
        times = clock[places]
        if (times[1:] < times[:-1]).any():
            passed = _unwind(times, places, values.column)
            # A day that would last over 24 hours has its rows out of order instead.
            if not one_day_each or np.ptp(times + passed * DAY) < DAY:
                days[places] = passed
    return days


def _unwind(clock: FloatArray, places: IntArray, column: Column) -> IntArray:
    steps = np.diff(clock)
    turns = np.round(steps / DAY).astype(np.int64)
    shortest = steps - turns * DAY  # the shorter way round the dial
    backward = np.count_nonzero(shortest < 0) / max(int(np.count_nonzero(shortest)), 1)
    unwound = -np.concatenate([[0], np.cumsum(turns)])
    direction = -1 if backward > 0.8 else 1  # newest first
    setbacks = np.flatnonzero(direction * shortest < -HOUR)
    if len(setbacks):
        orderly = not 1 / 3 < backward < 2 / 3
        restarts = _lasting(direction * (clock + unwound * DAY), setbacks, orderly=orderly)
        if 2 * len(restarts) >= len(setbacks):
            raise column.error(
                places[restarts[0] + 1],
                "sets the clock back by hours, so it could begin a new day or be out of order. "
                "Mark the days with --date-column or --group-column, or sort the rows.",
            )
    dial = np.sort(clock)
    pauses = np.diff(dial, append=dial[0] + DAY)
    if pauses.max() >= HALF_DAY:  # one opening, in whatever order its rows stand
        closing = dial[pauses.argmax()]
        return np.where((clock <= closing) & (closing < dial[-1]), 1, 0)
    if len(setbacks) > max(1, 0.15 * len(steps)):  # the shuffled rows of one long day
        return np.zeros(len(clock), np.int64)
    from_zero: IntArray = unwound - unwound.min()
    return from_zero


def _lasting(times: FloatArray, setbacks: IntArray, *, orderly: bool) -> IntArray:
    """The setbacks after which the clock goes over the same hours again, unlike a late entry."""
    reach = 2 if orderly else 8
    inner = setbacks[(setbacks >= reach - 1) & (setbacks + reach < len(times))]
    if not orderly:
        middle = (times[inner] + times[inner + 1]) / 2
        near = inner[:, None] + np.arange(1, reach + 1)
        apart = (times[near] < middle[:, None]) & (times[near - reach] > middle[:, None])
        return np.compress(apart.all(axis=1), inner)
    if len(setbacks) == 1 and times[-1] <= times[0]:  # two parts of one day, swapped
        return inner[:0]
    stays_behind = (times[inner + 2] < times[inner]) & (times[inner + 1] < times[inner - 1])
    return np.compress(stays_behind, inner)


def _past_business_midnight(clock: FloatArray, dates: IntArray) -> BoolArray:
    """The rows after midnight that still carry the date on which their shift began."""
    steps, same_date = np.diff(clock), np.diff(dates) == 0
    midnights = same_date & (steps < -HALF_DAY)
    disordered = same_date & ~midnights & ((steps < -HOUR) | (steps > HALF_DAY))
    if not midnights.any() or disordered.any() or (np.diff(dates) < 0).any():
        return np.zeros(len(clock), bool)
    passed = np.concatenate([[0], np.cumsum(midnights)])
    first_of_date = np.searchsorted(dates, dates)
    later: BoolArray = passed > passed[first_of_date]
    # A shift that went over the same hours again would be no shift, but rows out of order.
    twice = (passed > passed[first_of_date] + 1) | (clock >= clock[first_of_date])
    return np.zeros(len(clock), bool) if (later & twice).any() else later


def closed_hours(gaps: FloatArray, new_date: BoolArray) -> BoolArray:
    """Which gaps, in seconds, are pauses between openings. A nan gap is none."""
    positive = gaps[gaps > 0]
    if not len(positive) or positive.max() < 2 * HOUR:
        return np.zeros(len(gaps), bool)
    # An exponential gap passes 15 medians once in 30,000 times.
    median = np.quantile(positive, 0.5, method="lower")
    within_date = gaps[~new_date & (gaps > 0)]
    overnight = (gaps >= 2 * HOUR) & (gaps > 15 * median)
    if 2 * len(within_date) >= len(positive):
        overnight |= gaps >= max(6 * HOUR, 2 * within_date.max())
    # Night shifts close and open on the same date.
    closed: BoolArray = (new_date & overnight) | ((gaps >= 6 * HOUR) & (gaps > 30 * median))
    return closed
