"""Arrivals, service starts, service ends and exits from the line, on one clock."""

from dataclasses import dataclass, replace

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import InputError
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE
from queuecli.files.tables.rounding import extra_decimals, largest, without_noise
from queuecli.files.tables.table import REFUSE, BadRows, Column
from queuecli.files.tables.values import CLOCK, DATED, Values
from queuecli.logs.days import (
    HALF_DAY,
    joint_labels,
    midnights_passed,
    read_dates,
    read_days,
    read_labels,
    with_dates,
)

EVENTS = ("arrival", "start", "end", "exit")
LENGTHS = ("gap", "service", "wait")
HABIT = 3  # rows written in one way are no slip
_YEAR_9999 = 253_370_764_800  # in seconds since 1970


class TooFewCustomersError(InputError):
    """The rows do not hold enough customers for a log."""


@dataclass
class Timeline:
    """Everything is by role and in the order of the file, with nan for what never happened."""

    columns: dict[str, Column]
    times: dict[str, FloatArray]
    lengths: dict[str, FloatArray]
    decimals: dict[str, int]
    kind: str | None  # of the arrivals
    end_tick: float  # to which the ends were rounded when they were written
    labels: IntArray | None  # of the groups that the file marks
    clock: FloatArray | None  # the arrivals in local seconds since the first midnight
    unpaired: bool = False  # the services are a list of their own
    unit: float | None = None  # in seconds, if known
    stand_in: str | None = None  # "start" or "end", if the "arrivals" are really those

    @property
    def lead(self) -> Column:
        return self.columns.get("arrival") or self.columns["gap"]


def lay_out(
    values: dict[str, Values],
    columns: dict[str, Column],
    factors: dict[str, float],
    order: DateOrder,
    bad: BadRows,
    notes: list[str],
) -> Timeline:
    """`columns` also holds the dates and groups. `values` is emptied, to free its memory."""
    decimals = {role: v.decimals + extra_decimals(factors[role]) for role, v in values.items()}
    lengths = {}
    for role in values.keys() & set(LENGTHS):
        scaled = values.pop(role).since() * factors[role]
        lengths[role] = without_noise(scaled, decimals[role], largest(scaled))
    labels = _place_in_days(values, columns, order, bad, notes)
    timeline = Timeline(
        columns, {}, lengths, decimals, None, _tick(values.get("end")), labels, None
    )
    if not values:
        return timeline

    first, *later = (role for role in EVENTS if role in values)
    lead = values.pop(first)
    same_unit = all(factors[role] == factors[first] for role in later)
    origin = int(lead.whole[0]) if same_unit else 0
    times = timeline.times
    times[first] = lead.since(origin) * factors[first]
    never = {}
    no_start = values["start"].since() == 0 if "start" in later else np.zeros(len(lead.whole), bool)
    for role in later:
        unserved = no_start if role == "end" else None
        dates = columns.get(f"{role} date")
        event, never[role] = _beside(lead, values.pop(role), dates, unserved, order, notes)
        times[role] = event.since(origin) * factors[role]
        if role != "end":  # the first customer may well start at 0
            never[role] &= times[role] != times[first]
    if never.keys() >= {"start", "end"}:
        has_end = ~never["end"] & ~np.isnan(times["end"])
        if lead.kind in (CLOCK, DATED):  # only an end after it makes a start at midnight real
            at_midnight = (
                has_end & (times["start"] >= times[first]) & (times["start"] <= times["end"])
            )
            never["start"] = np.where(no_start, ~at_midnight, never["start"])
        elif np.count_nonzero(has_end & never["start"] & no_start) < HABIT:
            # Beside a real end, a start of 0 is a mistake to point out.
            never["start"] &= ~(has_end & no_start)
    for role, rows in never.items():
        times[role][rows] = np.nan
    if first == "arrival":
        timeline.kind = lead.kind
        if lead.kind in (CLOCK, DATED):
            timeline.clock = (lead.whole - lead.whole.min() // DAY * DAY) + lead.rest
    return timeline


def _beside(
    lead: Values,
    event: Values,
    own_dates: Column | None,
    no_start: BoolArray | None,
    order: DateOrder,
    notes: list[str],
) -> tuple[Values, BoolArray]:
    """A later event on the clock of the lead, and the rows in which it never happened."""
    zeros = event.since() == 0
    if event.kind == CLOCK and lead.kind == DATED and own_dates:
        dates = read_dates(own_dates, order, REFUSE, notes)
        if dates is None:
            raise own_dates.error(0, "is not a date. Write it as 2026-03-13.")
        whole, rest = event.whole + dates.whole, event.rest + dates.rest
        return replace(event, kind=DATED, whole=whole, rest=rest), dates.since() == 0
    if event.kind == CLOCK and lead.kind in (CLOCK, DATED):
        _check_24_hours(event, lead)
        event = _on_day_of(event, lead)
        # No service begins and ends on the stroke of midnight, unless its customer came then too.
        if no_start is not None and (lead.whole[zeros & no_start] % DAY).any():
            event.rest[zeros & no_start] = np.nan
            zeros &= ~no_start
        return event, zeros & ~_is_midnight(event, lead, zeros)
    never = (zeros | (event.since() == -1)) & (lead.since() >= 0)
    if event.kind == lead.kind == DATED:
        never |= _are_placeholders(event, lead)
    _check_comparable(event, lead, ~never & ~event.missing)
    return event, never


def _are_placeholders(event: Values, lead: Values) -> BoolArray:
    """For "never", databases write a midnight that is past, as 1900-01-01, or the year 9999."""
    found: BoolArray = event.whole >= _YEAR_9999
    past = np.flatnonzero(event.whole < lead.whole)
    found[past] = (event.whole[past] % DAY == 0) & (lead.whole[past] % DAY != 0)
    return found


def _place_in_days(
    values: dict[str, Values],
    columns: dict[str, Column],
    order: DateOrder,
    bad: BadRows,
    notes: list[str],
) -> IntArray | None:
    """Give arrivals by the clock their days, and return the labels of the groups, if any."""
    labels = read_labels(columns["group"], notes) if "group" in columns else None
    kind = next((values[role].kind for role in EVENTS if role in values), None)
    by_clock = "arrival" in values and kind == CLOCK
    if "date" in columns and kind != DATED:
        dated = by_clock and with_dates(values["arrival"], columns["date"], order, bad, notes)
        if dated:
            values["arrival"] = dated
            return labels
        days = read_days(columns["date"], notes)  # Monday or day 2: the times may begin again
        labels = days if labels is None else joint_labels(labels, days)
    if by_clock and (clock := values["arrival"]).whole.max() <= DAY:
        one_day_each = "date" in columns or bool(clock.column.table.grid.sheets)
        passed = midnights_passed(clock, labels, one_day_each=one_day_each)
        if passed.any():
            notes.append("The clock passes midnight: the times after it belong to the next day.")
            values["arrival"] = replace(clock, whole=clock.whole + passed * DAY)
    return labels


def _tick(values: Values | None) -> float:
    if values is None:
        return 0.0
    if values.kind in (CLOCK, DATED) and not (values.whole % MINUTE).any():
        return MINUTE
    return 10.0 ** -min(values.decimals, 9)


def _check_comparable(event: Values, lead: Values, written: BoolArray) -> None:
    if event.kind != lead.kind:
        REFUSE.add(event.column, written, f"is {event.kind}, but {lead.column} has {lead.kind}.")
    if event.kind == DATED and event.zone != lead.zone and written.any():
        raise InputError(
            f"{lead.column} and {event.column} cannot be compared: give both an offset "
            "such as +01:00, or neither a zone."
        )


def _check_24_hours(event: Values, lead: Values) -> None:
    """12:58 and then 1:03 is no bad row: the whole afternoon would be misplaced."""
    if event.whole.max() < 13 * HOUR:
        after_noon = (lead.whole % DAY >= 11 * HOUR) & (event.whole // HOUR == 1)
        problem = "is before the arrival in that row. A 12-hour clock needs AM and PM."
        REFUSE.add(event.column, after_noon & (lead.whole % DAY < 13 * HOUR), problem)


def _on_day_of(clock: Values, lead: Values) -> Values:
    """Clock times on the day of their arrival, or on the next if they are far behind it."""
    if clock.whole.max() > DAY and lead.kind == CLOCK:  # a stopwatch, which never turns over
        return clock
    whole = clock.whole + lead.whole // DAY * DAY
    whole[whole - lead.whole < -HALF_DAY] += DAY
    offsets = clock.offsets if clock.zone and lead.zone else lead.offsets
    return replace(clock, whole=whole, offsets=offsets)


def _is_midnight(event: Values, lead: Values, zeros: BoolArray) -> BoolArray:
    """Which of the cells that say 0:00:00 mean midnight, and not the "never" of one who left."""
    lags = event.since() - lead.since()
    usual = lags[~zeros & (lags > 0)]
    reach = min(HOUR, 5 * usual.max()) if len(usual) >= 10 else HOUR
    soon: BoolArray = zeros & (lags >= 0) & (lags <= reach) & (event.whole > 0)
    # A column that uses 0:00:00 for never does so throughout.
    too_many = np.count_nonzero(soon) > len(np.unique(event.whole[soon])) and _tick(event) < MINUTE
    if too_many or (zeros & ~soon & (lags != 0)).any():
        return np.zeros(len(soon), bool)
    return soon
