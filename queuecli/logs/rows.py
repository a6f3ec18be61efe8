"""The cells of a log's columns as the times and lengths of its rows."""

from dataclasses import replace

import numpy as np

from queuecli.arrays import BoolArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.patterns import HOUR
from queuecli.files.tables.table import REFUSE, BadRows, Column
from queuecli.files.tables.values import DATED, Values, check_durations, ends_in_total, read_values
from queuecli.logs.disguises import unmask_times
from queuecli.logs.names import is_joining, says_left
from queuecli.logs.timeline import EVENTS, HABIT, Timeline, TooFewCustomersError, lay_out
from queuecli.logs.units import unit_factors


def read_rows(
    columns: dict[str, Column], unit: float | None, order: DateOrder, bad: BadRows, notes: list[str]
) -> Timeline:
    """`unit` is that of numbers that state none, in seconds."""
    stand_in = None
    if columns.keys().isdisjoint({"arrival", "gap"}):  # a later event takes their place for now
        stand_in = "start" if "start" in columns else "end"
        renamed = {stand_in: "arrival", f"{stand_in} date": "date"}
        columns = {renamed.get(role, role): column for role, column in columns.items()}
    lead = "arrival" if "arrival" in columns else "gap"
    values: dict[str, Values] = {}
    for role in (lead, "start", "end", "service", "wait", "exit", "lost wait", "stay"):
        if role in columns:
            # Beside starts, waits and exits only tell of those who left. They spoil no row.
            is_aside = role in ("wait", "exit") and "start" in columns
            if is_aside and "outcome" not in columns and _all_started(values["start"]):
                continue
            faults, short_unit = BadRows() if is_aside else bad, HOUR if role in EVENTS else unit
            is_none = None if role == lead else says_left
            values[role] = read_values(columns[role], notes, order, short_unit, faults, is_none)
            if role in ("service", "wait"):
                _blank_minus_ones(values[role], notes)
            if role not in EVENTS:
                check_durations(values[role], faults)
    columns = _fold_in_lengths(values, columns, bad)
    if lead == "arrival":
        unmask_times(values, unit, bad, notes, dated="date" in columns)
        _fill_in_unqueued(values, notes)
    else:
        _span_skipped_gaps(values, order, unit)
    values, unpaired = _select_rows(values, lead, bad, notes)
    factors, common_unit = unit_factors(values, unit, notes)
    beside = {role: replace(c, rows=values[lead].column.rows) for role, c in columns.items()}
    timeline = lay_out(values, beside, factors, order, bad, notes)
    return replace(timeline, unpaired=unpaired, unit=common_unit, stand_in=stand_in)


def _blank_minus_ones(lengths: Values, notes: list[str]) -> None:
    """A column whose only negative is -1, time and again, uses it for no value."""
    numbers = lengths.since()
    marked = numbers == -1
    if HABIT <= np.count_nonzero(marked) == np.count_nonzero(numbers < 0):
        lengths.whole[marked], lengths.rest[marked] = 0, np.nan
        notes.append(f"In {lengths.column}, -1 was read as no value.")


def _fold_in_lengths(
    values: dict[str, Values], columns: dict[str, Column], bad: BadRows
) -> dict[str, Column]:
    """Turn whole stays, and the waits of those who left, into waits and services."""
    if (lost := values.pop("lost wait", None)) and (waits := values.get("wait")):
        left = ~lost.missing & ~(waits.since() > 0)
        waits.whole[left], waits.rest[left] = lost.whole[left], lost.rest[left]
        waits.decimals = max(waits.decimals, lost.decimals)
    if not (stays := values.pop("stay", None)):
        return columns
    known, other = ("wait", "service") if "wait" in values else ("service", "wait")
    part = values[known]
    whole, rest = stays.whole - part.whole, stays.rest - np.nan_to_num(part.rest)
    values[other] = replace(
        stays, whole=whole, rest=rest, decimals=max(stays.decimals, part.decimals)
    )
    bad.add(stays.column, values[other].since() < -1e-6, f"is less than the {known} in that row.")
    return columns | {other: stays.column}


def _all_started(starts: Values) -> bool:
    return not starts.missing.any() and bool((starts.since()[1:] > 0).all())


def _fill_in_unqueued(values: dict[str, Values], notes: list[str]) -> None:
    """A call centre writes no time of joining the line for a caller who is served at once."""
    joined, start = values["arrival"], values.get("start")
    if start is None or start.kind != joined.kind or not is_joining(joined.column.name):
        return
    blank = joined.missing | ((joined.since() == 0) & (joined.unit == 1))
    unqueued = blank & (start.since() > 0)
    # Shortly after midnight, 0:00:00 may be true, unless the column uses it for none.
    if not (unqueued & ~joined.missing & (start.since() > HOUR)).any():
        unqueued &= joined.missing
    if unqueued.any():
        joined.whole[unqueued], joined.rest[unqueued] = start.whole[unqueued], start.rest[unqueued]
        joined.offsets[unqueued] = start.offsets[unqueued]
        notes.append(
            Caution(
                f"With no time in {joined.column}, {joined.column.where(unqueued)} counted as "
                "served on arrival."
            )
        )
    if "exit" in values:  # those who neither joined nor were served have no times at all
        absent = blank & (start.since() == 0) & (values["exit"].since() == 0)
        for found in values.values():
            found.rest[absent] = np.nan


def _span_skipped_gaps(values: dict[str, Values], order: DateOrder, unit: float | None) -> None:
    """When only some rows are chosen, each gap runs from the chosen row before."""
    gaps = values["gap"]
    all_rows = gaps.column.table.all_rows
    places = np.searchsorted(all_rows, gaps.column.rows)
    if (np.diff(places) > 1).any():
        between = replace(gaps.column, rows=all_rows[places[0] : places[-1] + 1])
        every = read_values(between, [], order, unit)
        firsts = np.concatenate([[0], places[:-1] - places[0] + 1])
        whole, rest = np.add.reduceat(every.whole, firsts), np.add.reduceat(every.rest, firsts)
        values["gap"] = replace(every, column=gaps.column, whole=whole, rest=rest)
        values["gap"].offsets = gaps.offsets


def _select_rows(
    values: dict[str, Values], lead: str, bad: BadRows, notes: list[str]
) -> tuple[dict[str, Values], bool]:
    """The rows that hold customers, and whether the service times are a list of their own."""
    for role, found in values.items():
        if found.missing.all() and role != "exit":
            raise InputError(f"{found.column} is empty, so it cannot hold the {role}s.")
    column = values[lead].column
    spoilt = bad.among(column)
    kept = spoilt | ~np.logical_and.reduce([found.missing for found in values.values()])
    if not kept.all():
        notes.append(Caution(f"Left out {column.where(~kept)} with no times."))
    last = np.flatnonzero(kept)[-1]
    apart = bool(values[lead].missing[last])
    summed = (values[role].only(kept) for role in ("service", lead) if role in values)
    if any(ends_in_total(found, notes, stands_apart=apart) for found in summed):
        kept[last] = False
    values, spoilt = {role: found.only(kept) for role, found in values.items()}, spoilt[kept]

    lost = spoilt & values[lead].missing
    if lead == "gap" and values.keys() & set(EVENTS):
        REFUSE.add(values[lead].column, lost, "leaves the arrival times after it unknown.")
    arrived = ~values[lead].missing | lost
    if values.keys() == {lead, "service"}:
        served = ~values["service"].missing | spoilt
        arrivals, services = (np.flatnonzero(f).max(initial=-1) + 1 for f in (arrived, served))
        # A column that stops is a list of its own; one with holes has unfinished customers.
        if services > arrivals > 0 or (0 < services < arrivals and served[:services].all()):
            notes.append(
                f"The columns differ in length ({arrivals:,} arrivals, {served.sum():,} service "
                "times), so they are not paired and nothing can be replayed."
            )
            values["service"] = values["service"].only(served & ~spoilt)
            lost |= np.arange(len(lost)) >= arrivals
            return values | _with_arrivals({lead: values[lead]}, lead, lost, bad), True
    return _with_arrivals(values, lead, lost, bad), False


def _with_arrivals(
    values: dict[str, Values], lead: str, lost: BoolArray, bad: BadRows
) -> dict[str, Values]:
    """Without the rows that are `lost`, and those whose arrival is not written."""
    if lead == "arrival":
        found = values[lead]
        unknown = found.missing | ((found.kind == DATED) & (found.whole == 0))
        bad.add(found.column, unknown & ~lost, "leaves this customer with no arrival time.")
        lost = lost | unknown
    if lost.all():
        raise TooFewCustomersError("no row has an arrival.")
    return {role: found.only(~lost) for role, found in values.items()}
