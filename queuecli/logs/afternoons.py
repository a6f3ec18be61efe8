"""Times by a 12-hour clock with no AM or PM, in which 1:03 follows 12:58."""

from dataclasses import replace

import numpy as np

from queuecli.arrays import BoolArray, IntArray
from queuecli.errors import Guess
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE, match_time
from queuecli.files.tables.values import CLOCK, DATED, Values
from queuecli.logs.days import HALF_DAY

_HALVES = ("half", "half_before")  # the fields of a time that hold its AM or PM
_LONGEST_LUNCH = 2 * HOUR
_SHORTEST_NIGHT = HOUR  # on the dial, as from 7 in the evening to 8 in the morning
_SPARSELY = 100
_NIGHTS_TRIED = 3  # the longest pause may be lunch


def with_afternoons(events: dict[str, Values], notes: list[str]) -> dict[str, Values]:
    """The events, with 12 hours added to the times before the hour of opening if that is needed.

    It is if no hour is 0 or above 12, the clock falls back by about 12 hours from one time to the
    next, and adding them leaves fewer jumps.
    """
    if not all(map(_may_be_twelve_hours, events.values())):
        return events
    steps = _steps(events)
    if not ((steps >= -HALF_DAY) & (steps <= _LONGEST_LUNCH - HALF_DAY)).any():
        return events
    dial = np.unique(np.concatenate([_times_of_day(values) for values in events.values()]))
    pauses, column = np.diff(dial), events["arrival"].column
    for night in np.argsort(-pauses, kind="stable")[:_NIGHTS_TRIED]:
        opening = int(dial[night + 1])
        moved = {role: _moved(values, opening) for role, values in events.items()}
        if pauses[night] >= _SHORTEST_NIGHT and _jumps(_steps(moved)) < _jumps(steps):
            notes.append(
                Guess(
                    f"Read {column} by a 12-hour clock: the times from 1:00 to before "
                    f"{opening // HOUR}:{opening % HOUR // MINUTE:02} are after noon."
                )
            )
            return moved
    notes.append(
        Guess(f"No hour in {column} is 0 or above 12. If its clock has 12 hours, add AM and PM.")
    )
    return events


def _is_written(values: Values) -> BoolArray:
    """Midnight stands for never."""
    written: BoolArray = ~values.missing & (values.whole % DAY != 0)
    return written


def _times_of_day(values: Values) -> IntArray:
    times = values.whole[_is_written(values)]
    return times % DAY if values.kind == DATED else times


def _may_be_twelve_hours(values: Values) -> bool:
    if values.kind not in (CLOCK, DATED):
        return False
    some = values.only(np.arange(0, len(values.whole), _SPARSELY))
    for times in map(_times_of_day, (some, values)):  # a few mostly settle it
        if ((times < HOUR) | (times >= 13 * HOUR)).any():
            return False
    matches = filter(None, map(match_time, values.column.sample()[:5]))
    return not any(match.groupdict().get(half) for match in matches for half in _HALVES)


def _steps(events: dict[str, Values]) -> IntArray:
    """How far the clock moves from each arrival to the next, and to the later events of its row."""
    arrivals = events["arrival"]
    has_arrived = _is_written(arrivals)
    gaps = np.diff(arrivals.whole[has_arrived])
    is_newest_first = np.sign(gaps).sum() < 0 and len(gaps) > 2
    steps = [-gaps if is_newest_first else gaps]
    for later in (values for values in events.values() if values is not arrivals):
        lags = later.whole % DAY - arrivals.whole % DAY
        steps.append(lags[_is_written(later) & has_arrived])
    return np.concatenate(steps)


def _jumps(steps: IntArray) -> int:
    return int(np.count_nonzero(np.abs(steps) > HALF_DAY / 2))


def _moved(values: Values, opening: int) -> Values:
    is_afternoon = _is_written(values) & (values.whole % DAY < opening)
    return replace(values, whole=np.where(is_afternoon, values.whole + HALF_DAY, values.whole))
