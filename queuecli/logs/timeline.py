"""Arrivals, service starts and service ends on one clock."""

from dataclasses import dataclass, replace

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import InputError
from queuecli.files.tables.patterns import DAY, HOUR, is_number, is_value
from queuecli.files.tables.stamps import DateOrder
from queuecli.files.tables.table import Column
from queuecli.files.tables.values import CLOCK, DATED, Values, read_values
from queuecli.logs.days import (
    HALF_DAY,
    last_filled,
    midnights_passed,
    past_business_midnight,
    read_labels,
)


@dataclass
class Timeline:
    times: dict[str, FloatArray]  # by role, in file order; nan where it never happened
    labels: IntArray | None  # of the groups that the file marks
    dates: IntArray | None  # of the arrivals, as local day numbers


def lay_out(
    values: dict[str, Values],
    columns: dict[str, Column],
    factors: dict[str, float],
    order: DateOrder,
    notes: list[str],
) -> Timeline:
    """`columns` holds the dates and groups, cut to the same rows as `values`."""
    events: dict[str, Values] = {
        role: values[role] for role in ("arrival", "start", "end") if role in values
    }
    labels = read_labels(columns["group"], notes) if "group" in columns else None
    lead_role = next(iter(events), None)
    kind = events[lead_role].kind if lead_role else None
    if "date" in columns and kind != DATED:
        if lead_role == "arrival" and kind == CLOCK and _holds_dates(columns["date"]):
            events["arrival"] = _with_dates(events["arrival"], columns["date"], order, notes)
        else:  # Monday or day 2: the times may begin again under each label
            days = read_labels(columns["date"], notes)
            labels = days if labels is None else labels * (days.max() + 1) + days
    if lead_role is None:
        return Timeline({}, labels, None)

    lead = events[lead_role]
    if lead_role == "arrival" and lead.kind == DATED:
        lead.column.refuse(lead.since() == 0, "is not an arrival time.")
    elif lead_role == "arrival" and lead.kind == CLOCK and lead.whole.max() <= DAY:
        passed = midnights_passed(lead.whole + lead.rest, labels, lead.column)
        if passed.any():
            notes.append("The clock passes midnight: the times after it belong to the next day.")
            lead = replace(lead, whole=lead.whole + passed * DAY)

    same_unit = len({factors[role] for role in events}) == 1
    origin = int(lead.whole[0]) if same_unit else 0
    times = {lead_role: lead.since(origin) * factors[lead_role]}
    unstarted = None
    for role, event in list(events.items())[1:]:
        never = event.since() == 0
        if event.kind == CLOCK and lead.kind == DATED and f"{role} date" in columns:
            dates = _read_dates(columns[f"{role} date"], order, notes)
            event = replace(
                event, kind=DATED, whole=event.whole + dates.whole, rest=event.rest + dates.rest
            )
            never = dates.since() == 0
        elif event.kind == CLOCK and lead.kind in (CLOCK, DATED):
            event = _on_day_of(event, lead)
            # Shortly after an arrival, 0:00:00 is midnight and not "never".
            never &= ~((event.since() - lead.since() <= HOUR) & (event.whole > 0))
        elif event.kind != lead.kind and not (never | event.missing).all():
            raise event.column.error(
                int((never | event.missing).argmin()),
                f"is {event.kind}, but {lead.column} has {lead.kind}.",
            )
        else:
            never &= lead.since() >= 0
        if event.kind == DATED and event.zone != lead.zone and not (never | event.missing).all():
            raise InputError(
                f"{lead.column} and {event.column} cannot be compared: give both an offset "
                "such as +01:00, or neither a zone."
            )
        times[role] = event.since(origin) * factors[role]
        if role == "start":  # the first customer may well start at 0
            never &= lead.since() != 0
            unstarted = never
        else:
            times[role][never] = np.nan
    if unstarted is not None:  # beside a real end, a start of 0 is a mistake to point out
        times["start"][unstarted & np.isnan(times.get("end", np.nan))] = np.nan
    on_calendar = lead_role == "arrival" and lead.kind in (CLOCK, DATED)
    return Timeline(times, labels, lead.whole // DAY if on_calendar else None)


def _holds_dates(column: Column) -> bool:
    cells = column.sample()
    if cells and all(len(cell) == 8 and cell.isdigit() for cell in cells):
        return True
    return any(is_value(cell) and not is_number(cell) for cell in cells)


def _read_dates(column: Column, order: DateOrder, notes: list[str]) -> Values:
    """Each date as the seconds at its midnight."""
    dates = read_values(column, notes, order)
    if dates.kind == DATED:
        return replace(
            dates, whole=dates.whole // DAY * DAY, rest=dates.rest * 0, offsets=dates.offsets * 0
        )
    # 20260313
    numbers = np.nan_to_num(np.clip(dates.since(), 0, 1e9)).astype(np.int64)
    year, month, day = numbers // 10_000, numbers // 100 % 100, numbers % 100
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12)
    valid &= days.astype("datetime64[M]") == months
    column.refuse(~valid & ~dates.missing, "is not a date. Write dates as 2026-03-13.")
    return replace(dates, kind=DATED, whole=days.astype(np.int64) * DAY, rest=dates.rest * 0)


def _with_dates(clock: Values, column: Column, order: DateOrder, notes: list[str]) -> Values:
    dates = _read_dates(column, order, notes)
    column.refuse(dates.since() == 0, "is not a date.")
    midnights = dates.whole[last_filled(~dates.missing, column, notes)]
    if (later := past_business_midnight(clock.whole + clock.rest, midnights)).any():
        notes.append(
            f"The clock passes midnight under one date: {column.where(later)} moved on a day."
        )
    return replace(clock, kind=DATED, whole=clock.whole + midnights + later * DAY)


def _on_day_of(clock: Values, lead: Values) -> Values:
    """Clock times on the day of their arrival, or on the next if they are far behind it."""
    if clock.whole.max() > DAY and lead.kind == CLOCK:  # a stopwatch, which never turns over
        return clock
    whole = clock.whole + lead.whole // DAY * DAY
    whole += DAY * (whole - lead.whole < -HALF_DAY)
    return replace(
        clock, whole=whole, offsets=clock.offsets if clock.zone and lead.zone else lead.offsets
    )
