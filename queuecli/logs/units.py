"""One unit of time for all the columns of a log."""

import re

import numpy as np

from queuecli.errors import Guess, InputError
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE
from queuecli.files.tables.values import CLOCK, DATED, PLAIN, Values
from queuecli.logs.timeline import EVENTS

_NAMES = {1e-9: "nanoseconds", 1e-6: "microseconds", 1e-3: "milliseconds", 1: "seconds"}
_NAMES |= {60: "minutes", 3600: "hours", 86_400: "days"}

_ENOUGH = 1000  # rows, to tell a unit by
_ODD_UNIT = re.compile(r"weeks|months|years|ticks|tenths|hundredths|[(\[]\D{0,2}\d", re.IGNORECASE)


def unit_factors(
    values: dict[str, Values], given: float | None, notes: list[str]
) -> tuple[dict[str, float], float | None]:
    """What to multiply each column by, and the seconds in the unit that this gives, if known."""
    units = {role: column.unit or given for role, column in values.items()}
    instants: list[str] = [role for role in EVENTS if role in values]
    if any(units.values()):
        for role in instants:
            units[role] = units[role] or _unix_unit(values[role])
        stated = next(filter(None, (units[role] for role in instants)), None)
        units |= {role: units[role] or stated for role in instants}
    for role, later in (("service", "end"), ("wait", "start")):
        if role in units and not units[role]:
            units[role] = _unit_shown(values, role, later)
            if not units[role] and any(units.values()) and _are_parts_of_a_day(values[role]):
                units[role] = DAY
    if "wait" in units and not units["wait"] and units.get("service"):
        # A wait is written like the service beside it.
        units["wait"] = units["service"] if values["service"].kind == PLAIN else None
    known = {unit for unit in units.values() if unit}
    if not known:
        return dict.fromkeys(values, 1.0), None

    all_plain = all(column.kind == PLAIN for column in values.values())
    common = known.pop() if all_plain and len(known) == 1 else 1
    for role, unit in units.items():
        column = values[role].column
        if values[role].kind == PLAIN and _ODD_UNIT.search(column.name):
            raise InputError(f"the unit of {column} is not one that can be converted. Use seconds.")
        if unit is None and role in ("service", "wait") and not all_plain:
            _check_seconds_are_likely(values.get("arrival"), values[role])
        elif unit and unit != common:
            notes.append(f"Turned {column} from {_NAMES[unit]} into seconds.")
    if bare := [str(values[role].column) for role, unit in units.items() if unit is None]:
        notes.append(
            Guess(
                f"No unit is stated for {' or '.join(bare)}, so the numbers were read as "
                f"{_NAMES[common]}. If that is wrong, give --time-unit."
            )
        )
    if common != 1:
        notes.append(f"Times are in {_NAMES[common]}.")
    return {role: (unit or common) / common for role, unit in units.items()}, common


def _unit_shown(values: dict[str, Values], role: str, later: str) -> float | None:
    """That of bare lengths, if they often fill the time from the arrival to the `later` event."""
    if not values.keys() >= {"arrival", later}:
        return None
    if not values["arrival"].kind == values[later].kind != PLAIN:
        return None
    stays, lengths = values[later].since() - values["arrival"].since(), values[role].since()
    if role == "service" and "wait" in values and not values["wait"].unit:
        lengths = lengths + values["wait"].since()
    known = (stays > 0) & (lengths > 0)
    ratios = stays[known] / lengths[known]
    for unit in (1, MINUTE, HOUR):
        fits = np.abs(ratios / unit - 1) < 0.02
        if np.count_nonzero(fits) >= max(3, len(ratios) / 10) and np.mean(ratios < unit / 2) < 0.1:
            return unit
    return None


def _are_parts_of_a_day(values: Values) -> bool:
    """A spreadsheet counts in days, so an unformatted 45 seconds is 0.000520833."""
    seconds = np.unique(values.since()[:_ENOUGH][~values.missing[:_ENOUGH]]) * DAY
    if values.decimals < 7 or len(seconds) < 5 or seconds[-1] >= DAY:
        return False
    return bool(np.abs(seconds - seconds.round()).max() < 0.005)


def _unix_unit(values: Values) -> float | None:
    """The unit in which the numbers are Unix times of this century, if there is one."""
    latest = float(values.whole.max())
    return next((unit for unit in (1, 1e-3, 1e-6, 1e-9) if 9e8 < latest * unit < 4e9), None)


def _check_seconds_are_likely(arrival: Values | None, service: Values) -> None:
    """Beside 9:05 and 9:12, a service time of 4 is more likely minutes than seconds."""
    if arrival is None or arrival.kind not in (CLOCK, DATED) or service.missing.all():
        return
    times = np.sort(arrival.since()[~arrival.missing])
    if len(times) < 2 or (times % MINUTE).any():
        return
    usual_gap = np.median(np.diff(np.unique(times))) if times[0] < times[-1] else 0
    if np.nanmean(service.since()) < usual_gap / 20:
        raise InputError(
            f"the arrivals are in whole minutes, so {service.column} could be in minutes or "
            "seconds. Give --time-unit minutes or --time-unit seconds."
        )
