"""The roles of columns whose names say nothing, from the order of the times within each row."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.compact import compact_dates, compact_stamps
from queuecli.files.tables.patterns import DAY, HOUR, is_date
from queuecli.files.tables.table import BadRows, Column, Table
from queuecli.files.tables.values import CLOCK, DATED, MEASURED, PLAIN, Values, read_leniently
from queuecli.logs.names import role_of

_EVENTS = ("arrival", "start", "end")
_MOSTLY = 0.9  # of the rows must keep the order
_MOST_COLUMNS = 100


def roles_by_order(table: Table, known: dict[str, Column], notes: list[str]) -> dict[str, Column]:
    """Three times that keep one order are the arrival, the start and the end."""
    if known.keys() >= set(_EVENTS):
        return {}
    samples = _samples(table, known)
    events = _in_order(_instants(samples))
    places = [values.column.index for values in events]
    if "arrival" in known and known["arrival"].index in places:  # earlier times are no part of it
        events = events[places.index(known["arrival"].index) :]
    if len(events) != 3 or (events[0].kind == PLAIN and not _looks_like_a_queue(events)):
        return {}
    columns = (Column(table, values.column.index, table.rows) for values in events)
    found = dict(zip(_EVENTS, columns, strict=True))
    if any(known[role].index != found[role].index for role in known.keys() & found.keys()):
        return {}
    notes.append(
        Caution(
            f"From the order of the times in each row, {found['arrival']} was taken for the "
            f"arrival, {found['start']} for the start of service and {found['end']} for its end."
        )
    )
    dates = [values.column.index for values in samples if _are_dates(values)]
    if len(dates) == 1 and events[0].kind == CLOCK and "date" not in known:
        found["date"] = Column(table, dates[0], table.rows)
    return found


def guesses(table: Table, known: dict[str, Column]) -> list[dict[str, Column]]:
    """Some ways to read a table in which no name says where the arrivals are, best first."""
    samples = [values for values in _samples(table, known) if not _is_counter(values)]
    instants = _instants(samples)
    events = [values.column for values in _in_order(instants) or instants]
    dates = [values.column for values in samples if _are_dates(values)]
    lengths = [v.column for v in samples if v.column not in (*events, *dates) and v.kind != DATED]
    if not events and not lengths:
        return []
    lead = "arrival" if events else "gap"
    first, *later = events or lengths[:1]
    services = [column for column in lengths if column.index != first.index]
    tails: list[dict[str, Column]] = []
    if len(later) >= 2:
        tails.append({"start": later[-2], "end": later[-1]})
    if not known.keys() & {"service", "end"}:
        tails += [{"end": column} for column in later[-1:]]
        tails += [{"service": column} for column in services[:3]]
    dated = {"date": dates[0]} if len(dates) == 1 and "date" not in known else {}
    return [{lead: first} | dated | tail for tail in (*tails, {})]


def _samples(table: Table, known: dict[str, Column]) -> list[Values]:
    """Some values of each column that holds any, unless it is known not to be an event."""
    others = {column.index for role, column in known.items() if role not in _EVENTS}
    found = []
    for column in table.columns()[:_MOST_COLUMNS]:
        suggested = role_of(column.name)
        is_other = column.index in others or (suggested and suggested[0] in ("service", "wait"))
        if is_other or not column.holds_values():
            continue
        some = Column(table, column.index, table.sampled_rows)
        with suppress(InputError):
            values = read_leniently(some)
            if not values.missing.all():
                found.append(compact_stamps(values, BadRows()) or values)
    return found


def _are_dates(values: Values) -> bool:
    if values.kind == PLAIN:
        return compact_dates(values, BadRows()) is not None
    return values.kind == DATED and all(map(is_date, values.column.sample()))


def _is_counter(values: Values) -> bool:
    steps = np.diff(values.since()[:100])
    return values.kind == PLAIN and len(steps) > 1 and bool(np.mean(steps == 1) > _MOSTLY)


def _instants(samples: list[Values]) -> list[Values]:
    """The columns that hold points in time, as opposed to lengths, dates and counts."""
    samples = [v for v in samples if v.kind != MEASURED and not _are_dates(v)]
    stamps = [values for values in samples if values.kind == DATED]
    clocks = [v for v in samples if v.kind == CLOCK and np.nanmedian(v.since()) >= HOUR]
    rising = [v for v in samples if v.kind != DATED and not _is_counter(v) and _rises(v.since())]
    return stamps + clocks or rising


def _rises(numbers: FloatArray) -> bool:
    numbers = numbers[~np.isnan(numbers)]
    if len(numbers) < 2 or np.ptp(numbers) == 0:
        return False
    return bool(np.corrcoef(numbers / np.ptp(numbers), np.arange(len(numbers)))[0, 1] > 0.8)


def _lags(early: Values, late: Values) -> FloatArray:
    """In the rows that have both times; 0 stands for never."""
    both = ~early.missing & ~late.missing & (late.since() != 0)
    lags: FloatArray = (late.since() - early.since())[both]
    if CLOCK in (early.kind, late.kind):  # the shorter way round the dial
        return (lags + DAY / 2) % DAY - DAY / 2
    return lags


def _in_order(instants: list[Values]) -> list[Values]:
    """Earliest first; none unless nearly every row has them in that order."""

    def count_earlier(values: Values) -> int:
        lags = (_lags(other, values) for other in instants)
        return sum(1 for lag in lags if np.count_nonzero(lag > 0) > np.count_nonzero(lag < 0))

    ordered = sorted(instants, key=count_earlier)
    for early, late in pairwise(ordered):
        lags = _lags(early, late)
        if len(lags) < 3 or np.mean(lags >= 0) < _MOSTLY:
            return []
    return ordered


def _looks_like_a_queue(events: list[Values]) -> bool:
    """Any running totals are in order. In a queue, service begins at an arrival or an end."""
    arrival, start, end = (values.since() for values in events)
    return bool(np.mean((start == arrival) | np.isin(start, end)) > 0.5)
