"""A recorded log of a queue, read as people save it. docs/log-files.md gives the rules."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from queuecli.errors import Caution, InputError, located, unknown
from queuecli.files.tables.patterns import DAY, HOUR, UNIT_SECONDS
from queuecli.files.tables.stamps import DateOrder, DateOrderError
from queuecli.files.tables.table import Column, Wording, read_table
from queuecli.files.tables.values import (
    CLOCK,
    PLAIN,
    Values,
    check_durations,
    ends_in_total,
    read_values,
)
from queuecli.files.text import name_of
from queuecli.logs.customers import build_log
from queuecli.logs.records import Log, LogOptions
from queuecli.logs.roles import assign_roles
from queuecli.logs.timeline import lay_out
from queuecli.logs.units import serials_as_stamps, unit_factors

__all__ = ["Log", "LogOptions", "read_log"]

_DEFAULTS = LogOptions()
_WORDING = Wording(
    point="--decimal point",
    comma="--decimal comma",
    sheet="--sheet",
    short_clock="Give --time-unit minutes or --time-unit hours, for the first of the two.",
)


def read_log(path: str | Path, options: LogOptions = _DEFAULTS) -> Log:
    """The customers in a text file, a workbook or, for "-", standard input."""
    if options.date_order not in (None, "dmy", "mdy"):
        raise unknown("date order", options.date_order, ("dmy", "mdy"))
    unit = UNIT_SECONDS.get((options.time_unit or "").lower())
    if options.time_unit and unit is None:
        raise unknown("time unit", options.time_unit, ("ms", "seconds", "minutes", "hours", "days"))
    with located(name_of(path)):
        named = options.columns()
        table = read_table(
            path,
            named.values(),
            _WORDING,
            decimal=options.decimal,
            sheet=options.sheet,
            encoding=options.encoding,
        )
        columns = assign_roles(table, named)
        if options.date_order:
            return _read(columns, unit, DateOrder(options.date_order, given=True))
        return _read_in_either_order(columns, unit)


def _read_in_either_order(columns: dict[str, Column], unit: float | None) -> Log:
    """Ask whether 03/04/2026 is in March or April only if the answer changes the log."""
    outcomes: list[Log | InputError] = []
    for name in ("dmy", "mdy"):
        order = DateOrder(name, given=False)
        try:
            outcomes.append(_read(columns, unit, order))
        except InputError as error:
            outcomes.append(error)
        wrong = isinstance(outcomes[-1], DateOrderError)
        if not wrong and (order.proven or order.doubtful is None):
            break
    possible = [outcome for outcome in outcomes if not isinstance(outcome, DateOrderError)]
    first, last = (possible or outcomes)[0], (possible or outcomes)[-1]
    if isinstance(first, InputError) and isinstance(last, InputError):
        raise first
    if isinstance(first, Log) and isinstance(last, Log) and (first is last or _alike(first, last)):
        return first
    assert order.doubtful
    column, place = order.doubtful
    raise column.error(
        place,
        "could have the day or the month first, and the result depends on it. "
        "Give --date-order dmy or --date-order mdy.",
    )


def _alike(one: Log, other: Log) -> bool:
    def parts(log: Log) -> list[object]:
        waits = None if log.starts is None else np.round(log.starts - log.arrivals, 6)
        return [log.group_starts, log.gaps, log.services, waits]

    return all(
        np.array_equal(np.asarray(a), np.asarray(b))
        for a, b in zip(parts(one), parts(other), strict=True)
    )


def _read(columns: dict[str, Column], unit: float | None, order: DateOrder) -> Log:
    lead = "arrival" if "arrival" in columns else "gap"
    notes = list(columns[lead].table.notes)
    values = {}
    for role in (lead, "start", "end", "service"):
        if role in columns:
            is_length = role in ("gap", "service")
            values[role] = read_values(columns[role], notes, order, unit if is_length else HOUR)
    if lead == "arrival":
        _check_short_clock(values[lead], notes)
        if unit is None:
            _check_disguised_clock([found for role, found in values.items() if role != "service"])
    values, unpaired = _select_rows(values, lead, notes)
    for role in ("gap", "service"):
        if role in values:
            check_durations(values[role])
    serials_as_stamps(values, unit, notes)
    factors, in_seconds = unit_factors(values, unit, notes)
    rows = values[lead].column.rows
    beside = {role: replace(column, rows=rows) for role, column in columns.items()}
    timeline = lay_out(values, beside, factors, order, notes)
    return build_log(
        values, timeline, factors, unpaired=unpaired, in_seconds=in_seconds, notes=notes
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


def _check_disguised_clock(times: list[Values]) -> None:
    """Times typed as 0855 or 8.55 would gain 40 minutes at every full hour."""
    if any(found.kind != PLAIN or found.unit or found.decimals > 2 for found in times):
        return
    numbers = np.unique(np.concatenate([found.since()[~found.missing][:10_000] for found in times]))
    hours, minutes = np.divmod(np.rint(numbers * (100 if (numbers % 1).any() else 1)), 100)
    # Twelve plain numbers all end in 00 to 59 about once in 500 logs.
    many = numbers.size >= 12 and np.unique(minutes).size >= 8
    if many and minutes.max() < 60 and 1 <= hours[0] < hours[-1] < 24:
        raise times[0].column.error(
            0,
            "could be a plain number or hours and minutes, since no time here ends in 60 to 99. "
            "For plain numbers give --time-unit; write clock times with a colon, as 8:55.",
        )


def _select_rows(
    values: dict[str, Values], lead: str, notes: list[str]
) -> tuple[dict[str, Values], bool]:
    """The rows that hold customers, and whether the service times are a list of their own."""
    for role, found in values.items():
        if found.missing.all():
            raise InputError(f"{found.column} is empty, so it cannot hold the {role}s.")
    kept = ~np.logical_and.reduce([found.missing for found in values.values()])
    if not kept.all():
        notes.append(Caution(f"Left out {values[lead].column.where(~kept)} with no times."))
    last = np.flatnonzero(kept)[-1]
    apart = bool(values[lead].missing[last])
    summed = [values[role].only(kept) for role in ("service", lead) if role in values]
    if any(ends_in_total(found, notes, stands_apart=apart) for found in summed):
        kept[last] = False
    values = {role: found.only(kept) for role, found in values.items()}

    unpaired = False
    if values.keys() == {lead, "service"}:
        arrived, served = ~values[lead].missing, ~values["service"].missing
        arrivals, services = (np.flatnonzero(f).max(initial=-1) + 1 for f in (arrived, served))
        # A column that stops is a list of its own; one with holes has unfinished customers.
        unpaired = bool(
            services > arrivals > 0 or (0 < services < arrivals and served[:services].all())
        )
        if unpaired:
            values[lead] = values[lead].only(np.arange(len(arrived)) < arrivals)
            values["service"] = values["service"].only(served)
            notes.append(
                f"The columns differ in length ({arrivals:,} arrivals, {served.sum():,} service "
                "times), so they are not paired and nothing can be replayed."
            )
    if lead == "arrival":
        values[lead].column.refuse(
            values[lead].missing, "leaves this customer with no arrival time."
        )
    return values, unpaired
