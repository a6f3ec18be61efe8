"""The roles of columns whose names say nothing, from the order of the times within each row."""

from contextlib import suppress
from itertools import pairwise, permutations, product

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.compact import compact_clock, compact_dates, compact_stamps
from queuecli.files.tables.patterns import DAY, HOUR, has_date, is_date
from queuecli.files.tables.table import BadRows, Column, Table
from queuecli.files.tables.values import CLOCK, DATED, MEASURED, PLAIN, Values, read_leniently
from queuecli.logs.disguises import is_compact_clock
from queuecli.logs.names import FAINT, hints_at_day, hints_at_start, role_of

_EVENTS = ("arrival", "start", "end")
_MOSTLY = 0.9  # of the rows must keep the order
_MEANINGS = {"arrival": "the arrival", "start": "the start of service", "end": "its end"}
_MOST_COLUMNS = 100
_MOST_INSTANTS = 8
_NEIGHBOURS = 200  # rows at the top of a sample
_SHARED = 0.75  # distinct dates for each row, at most
_ALIKE = 0.8  # as a correlation


def roles_by_order(table: Table, known: dict[str, Column], notes: list[str]) -> dict[str, Column]:
    """Three times that keep one order are the arrival, the start and the end."""
    if known.keys() >= set(_EVENTS) or known.keys() >= {"arrival", "service", "end"}:
        return {}
    samples = _samples(table, known)
    events = _beside_service(samples, known) if "service" in known else {}
    if not events and not known.keys() >= {"arrival", "service"}:
        events = dict(zip(_EVENTS, _three_events(samples, known), strict=False))
    if not events:
        return {}
    found = {
        role: Column(table, values.column.index, table.rows) for role, values in events.items()
    }
    taken = ", ".join(f"{column} for {_MEANINGS[role]}" for role, column in found.items())
    notes.append(Caution(f"From the order of the times in each row, took {taken}."))
    days = [column for column in table.columns() if hints_at_day(column.name)]
    if len(days) == 1 and "date" not in known and not _day_columns(samples):
        found["date"] = days[0]
    return found


def unnamed_dates(table: Table, known: dict[str, Column], notes: list[str]) -> dict[str, Column]:
    """The dates of clock times, from the one column that can hold them."""
    lead = known.get("arrival") or known.get("start") or known.get("end")
    if lead is None or known.keys() & {"date", "start date", "group"}:
        return {}
    if has_date(lead.cell(0)):
        return {}  # known without cutting a block of rows
    clock = values_in(lead, table.rows[:_NEIGHBOURS])
    if not clock or clock.kind != CLOCK or len(days := _day_columns(_samples(table, known))) != 1:
        return {}
    column = Column(table, days[0].column.index, table.rows)
    jumps = np.abs(np.diff(days[0].since()[:_NEIGHBOURS])) > 0
    # Dates that jump about beside a steady clock may be those of bookings.
    if _rises(clock.since()) and jumps.mean() > 0.5:
        advice = f"If they are the days of the log, give --date-column {column.index + 1}."
        notes.append(Caution(f"Did not use the dates in {column}. {advice}"))
        return {}
    return {"date": column}


def _day_columns(samples: list[Values]) -> list[Values]:
    """Many rows share the date of a visit, and few a date of birth."""
    return [
        values
        for values in samples
        if _are_dates(values) and len(set(values.column.sample())) <= _SHARED * len(values.whole)
    ]


def _three_events(samples: list[Values], known: dict[str, Column]) -> tuple[Values, ...]:
    """If several threes keep an order, that in which a name or the times show the start."""
    instants = _instants(samples)
    if len(instants) < 3 and all(values.kind == PLAIN for values in instants):
        instants = [values for values in samples if _is_varied(values)]  # in rows out of order
    threes = [three for three in permutations(instants[:_MOST_INSTANTS], 3) if _fits(three, known)]
    threes = [three for three in threes if hints_at_start(three[1].column.name)] or threes
    if len(threes) == 1 and threes[0][0].kind != PLAIN:
        return threes[0]
    best = max(threes, key=_likeness_to_a_queue, default=())
    return best if best and _likeness_to_a_queue(best) > 0.5 else ()


def _fits(three: tuple[Values, ...], known: dict[str, Column]) -> bool:
    """Whether they keep their order and any roles that they have. A hang-up may be the end."""
    indexes = {role: values.column.index for role, values in zip(_EVENTS, three, strict=True)}
    if any(known[role].index != indexes[role] for role in known.keys() & indexes):
        return False
    if "exit" in known and known["exit"].index in (indexes["arrival"], indexes["start"]):
        return False
    return all(_precedes(*pair) for pair in pairwise(three))


def _beside_service(samples: list[Values], known: dict[str, Column]) -> dict[str, Values]:
    """The arrival if there is no other time, or a start that follows the arrival."""
    instants = [values for values in _instants(samples) if values.kind != PLAIN]
    if known.keys().isdisjoint(_EVENTS):
        is_alone = len(instants) == 1 and role_of(instants[0].column.name) is None
        return {"arrival": instants[0]} if is_alone else {}
    if "arrival" in known and known.keys().isdisjoint({"start", "wait", "exit"}):
        for arrival, start in permutations(instants, 2):
            is_arrival = arrival.column.index == known["arrival"].index
            if is_arrival and hints_at_start(start.column.name) and _precedes(arrival, start):
                return {"start": start}
    return {}


def only_event(table: Table, known: dict[str, Column]) -> Column | None:
    """The column that holds points in time, if no second one does."""
    instants = _instants(_samples(table, known))
    return Column(table, instants[0].column.index, table.rows) if len(instants) == 1 else None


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
    lengths_of_time = [v.column for v in samples if v.kind != PLAIN and v.column in services]
    tails: list[dict[str, Column]] = []
    if len(later) >= 2:
        tails.append({"start": later[-2], "end": later[-1]})
    if not known.keys() & {"service", "end"}:
        for column, service in product(later[-1:], lengths_of_time[:1]):
            tails += [{role: column, "service": service} for role in ("end", "start")]
        tails += [{"end": column} for column in later[-1:]]
        if len(lengths_of_time) == 2 and "wait" not in known:
            tails.append(dict(zip(("wait", "service"), lengths_of_time, strict=True)))
        tails += [{"service": column} for column in services[:3]]
    days = _day_columns(samples)
    dated = {"date": days[0].column} if len(days) == 1 and "date" not in known else {}
    found = [{lead: first} | dated | tail for tail in (*tails, {})]
    if len(later) == 1 and not lengths_of_time:  # if the two are no arrival and end
        found.insert(1, {"start": first, "end": later[0]} | dated)
    return found


def _samples(table: Table, known: dict[str, Column]) -> list[Values]:
    """Some values of each column that holds any, unless it is known not to be an event."""
    others = {column.index for role, column in known.items() if role not in (*_EVENTS, "exit")}
    found = []
    for column in table.columns()[:_MOST_COLUMNS]:
        suggested = role_of(column.name)
        is_length = suggested and suggested[0] in ("service", "wait") and suggested[1] != FAINT
        if is_length or column.index in others or not column.holds_values():
            continue
        if (values := values_in(column, table.sampled_rows)) and not values.missing.all():
            found.append(values)
    return found


def values_in(column: Column, rows: IntArray) -> Values | None:
    """Those in some rows, for guessing with; None if they cannot be read."""
    with suppress(InputError):
        values = read_leniently(Column(column.table, column.index, rows))
        if is_compact_clock(values) and not _are_dates(values):
            return compact_clock(values)
        return compact_stamps(values, BadRows()) or values
    return None


def _are_dates(values: Values) -> bool:
    if values.kind == PLAIN:
        return compact_dates(values, BadRows()) is not None
    return values.kind == DATED and all(map(is_date, values.column.sample()))


def _is_counter(values: Values) -> bool:
    steps = np.diff(values.since()[:100])
    return values.kind == PLAIN and len(steps) > 1 and bool(np.mean(steps == 1) > _MOSTLY)


def _is_varied(values: Values) -> bool:
    if values.kind != PLAIN or _is_counter(values):
        return False
    return len(np.unique(values.since()[~values.missing])) > len(values.whole) / 2


def _instants(samples: list[Values]) -> list[Values]:
    """The columns that hold points in time, as opposed to lengths, dates and counts."""
    samples = [v for v in samples if v.kind != MEASURED and not _are_dates(v)]
    stamps = [values for values in samples if values.kind == DATED]
    clocks = [v for v in samples if v.kind == CLOCK and np.nanmedian(v.since()) >= HOUR]
    rising = [v for v in samples if v.kind != DATED and not _is_counter(v) and _rises(v.since())]
    return stamps + clocks or rising


def _rises(numbers: FloatArray) -> bool:
    numbers = numbers[numbers > 0]  # 0 and -1 stand for never
    if len(numbers) < 2 or np.ptp(numbers) == 0:
        return False
    return bool(np.corrcoef(numbers / np.ptp(numbers), np.arange(len(numbers)))[0, 1] > _ALIKE)


def _lags(early: Values, late: Values) -> FloatArray:
    """In the rows that have both times; 0 stands for never."""
    both = ~early.missing & ~late.missing & (late.since() > 0)
    lags: FloatArray = (late.since() - early.since())[both]
    if CLOCK in (early.kind, late.kind):  # the shorter way round the dial
        return (lags + DAY / 2) % DAY - DAY / 2
    return lags


def _precedes(early: Values, late: Values) -> bool:
    """Whether nearly every row has them in this order. Equal times go by their columns."""
    lags = _lags(early, late)
    if len(lags) < 3 or np.mean(lags >= 0) < _MOSTLY:
        return False
    return bool(np.sign(lags).sum() > 0) if lags.any() else early.column.index < late.column.index


def _in_order(instants: list[Values]) -> list[Values]:
    """Earliest first; none unless nearly every row has them in that order."""
    ordered = sorted(
        instants, key=lambda late: sum(1 for early in instants if _precedes(early, late))
    )
    return ordered if all(_precedes(*pair) for pair in pairwise(ordered)) else []


def _likeness_to_a_queue(events: tuple[Values, ...]) -> float:
    """Any running totals are in order. In a queue, service begins at an arrival or an end."""
    arrival, start, end = (values.since()[:_NEIGHBOURS] for values in events)
    served = (start > 0) & (end > start)
    if np.count_nonzero(served) < 3 or np.ptp(end[served]) == 0:
        return 0.0
    # Starts and ends move on together, over a time much longer than a service.
    is_long = np.ptp(start[served]) > 2 * np.mean((end - start)[served])
    if not is_long or np.corrcoef(start[served], end[served])[0, 1] < _ALIKE:
        return 0.0
    return float(np.mean(((start == arrival) | np.isin(start, end[served]))[served]))
