"""What became of each row's customer: when service began, how long it took, or why it did not."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.rounding import coarsest_tick
from queuecli.files.tables.table import BadRows
from queuecli.logs.names import fate_of, is_talk
from queuecli.logs.records import Fate
from queuecli.logs.timeline import HABIT, Timeline

Rounding = Callable[[FloatArray], FloatArray]

ENDS_EARLY = "is before the start of service in that row."
_MOSTLY = 0.9
_FINE = 0.2  # of a mean service


@dataclass
class Visits:
    """In the order of the file. A time that the log does not have at all is None."""

    fates: IntArray  # of Fate
    starts: FloatArray | None
    ends: FloatArray | None
    services: FloatArray | None
    left_at: FloatArray | None  # when the line was left, by those not served
    unstarted: BoolArray  # the start is empty, and nothing says why


def settle(timeline: Timeline, tidy: Rounding, bad: BadRows, notes: list[str]) -> Visits:
    """Check that each customer's events are in order, and work out what the row leaves unsaid."""
    times, columns = timeline.times, timeline.columns
    arrivals, starts, ends = times["arrival"], times.get("start"), times.get("end")
    services = None if timeline.unpaired else timeline.lengths.get("service")
    left_at = _first_known(times.get("exit"), _after(arrivals, timeline.lengths.get("wait")))
    lengths = services if starts is None or ends is None else tidy(ends - starts)
    fates = _written_fates(timeline, lengths, notes)
    if lengths is not None:
        lengths = np.where(fates == Fate.SERVED, lengths, np.nan)
        fates[_hang_ups(timeline, lengths, _first_known(starts, left_at, ends), notes)] = (
            Fate.ABANDONED
        )
    to_serve = fates == Fate.SERVED

    if "arrival" in columns and not timeline.stand_in:
        for role in ("start", "end", *(["exit"] if starts is None else [])):
            if role in times:
                early = to_serve & (tidy(times[role] - arrivals) < 0)
                bad.add(columns[role], early, "is before the arrival in that row.")
    done = _all_known(len(arrivals), ends, services)
    unstarted = np.zeros(len(arrivals), bool) if starts is None else np.isnan(starts)
    if starts is None and left_at is not None:
        unstarted = ~done
        if ends is None or services is None:
            starts = _starts_on_leaving(timeline, left_at, done & to_serve)
    if starts is not None and ends is not None:
        spans = tidy(ends - starts)
        bad.add(columns["end"], to_serve & (spans < 0), ENDS_EARLY)
        services = spans if services is None else services
    elif ends is not None and services is not None:
        starts = ends - services
        if "arrival" in columns:
            starts = _not_before_arrival(starts, services, timeline, to_serve, tidy, bad)

    fates[to_serve & ~(done & _all_known(len(arrivals), starts))] = Fate.UNFINISHED
    if (fates != Fate.SERVED).any():
        left_at = _first_known(left_at, times.get("start"), ends)
    unstarted &= to_serve
    if left_at is not None:
        has_left = tidy(left_at - arrivals) >= 0
        fates[unstarted & has_left] = Fate.ABANDONED
        left_at = np.where(has_left, left_at, np.nan)
    return Visits(fates, starts, ends, services, left_at, unstarted)


def _not_before_arrival(
    starts: FloatArray,
    services: FloatArray,
    timeline: Timeline,
    served: BoolArray,
    tidy: Rounding,
    bad: BadRows,
) -> FloatArray:
    """Times that were rounded when they were written may put end - service a tick too early."""
    arrivals = timeline.times["arrival"]
    waits = tidy(starts - arrivals)
    early = served & (waits <= -timeline.end_tick)
    if early.any():
        no_wait = np.abs(waits) <= _rounding(timeline, services)
        if (early & no_wait).any():
            starts, early = np.where(no_wait, arrivals, starts), early & ~no_wait
    problem = "is longer than the time from the arrival to the end in that row."
    bad.add(timeline.columns["service"], early, problem)
    return np.maximum(starts, arrivals)


def _rounding(timeline: Timeline, services: FloatArray) -> float:
    """How far a wait is off if its three times were rounded; 0 if that would hide real ones."""
    written = {role: timeline.times[role] for role in ("arrival", "end")} | {"service": services}
    error = sum(
        coarsest_tick(times, timeline.decimals[role]) / 2 for role, times in written.items()
    )
    return error if error < _FINE * np.nanmean(services) else 0.0


def _written_fates(timeline: Timeline, services: FloatArray | None, notes: list[str]) -> IntArray:
    """What a column of outcomes says, unless the row shows a service all the same."""
    if (column := timeline.columns.get("outcome")) is None:
        return np.zeros(len(timeline.lead.rows), np.int8)
    codes, labels = column.labels()
    meanings = [fate_of(column.name, label) for label in labels]
    fates = np.array([*meanings, Fate.SERVED], np.int8)[codes]  # the last is for an empty cell
    if column.name == "finished" and "end" in timeline.times:  # simmer's, if still in the system
        fates[np.isnan(timeline.times["end"])] = Fate.UNFINISHED
    if services is None:
        return fates
    gone, served = fates == Fate.ABANDONED, services > 0
    if "start" not in timeline.times:
        if _may_be_ringing(timeline, gone & ~served):
            served &= ~gone
    elif _start_on_arrival(timeline, gone):
        timeline.times["start"][gone] = np.nan
        served &= ~gone
    if (overruled := served & gone).any():
        rows = column.where(overruled)
        notes.append(Caution(f"Counted {rows} as served, despite {column}: each has a service."))
    fates[served] = Fate.SERVED
    return fates


def _may_be_ringing(timeline: Timeline, gone_without: BoolArray) -> bool:
    """The "duration" of an abandoned call may be its wait, unless some waited and have none."""
    waits = timeline.lengths.get("wait")
    if waits is not None and np.count_nonzero(gone_without & (waits > 0)) >= HABIT:
        return False
    return not is_talk(timeline.columns["service"].name)


def _start_on_arrival(timeline: Timeline, gone: BoolArray) -> bool:
    """Whether the file repeats the arrival as the start of all who left, while others wait."""
    waits = timeline.times["start"] - timeline.times["arrival"]
    return bool((waits[gone] == 0).all() and (waits > 0).any())


def _after(arrivals: FloatArray, waits: FloatArray | None) -> FloatArray | None:
    return None if waits is None else arrivals + waits


def _first_known(*choices: FloatArray | None) -> FloatArray | None:
    found = None
    for times in choices:
        if times is not None:
            found = times if found is None else np.where(np.isnan(found), times, found)
    return found


def _all_known(size: int, *columns: FloatArray | None) -> BoolArray:
    known = np.ones(size, bool)
    for column in columns:
        if column is not None:
            known &= ~np.isnan(column)
    return known


def _hang_ups(
    timeline: Timeline, services: FloatArray, left_at: FloatArray | None, notes: list[str]
) -> IntArray:
    """The rows whose service of 0 means none: they waited, and are far more than the short ones."""
    zeros = np.flatnonzero(services == 0)
    if len(zeros) < 2 or len(distinct := np.unique(services[services > 0])) < 2:
        return zeros[:0]
    # A log in whole minutes has many services of 0, and then many of 1 or 2 minutes too.
    mean = float(np.nanmean(services))
    tick = float(np.diff(distinct, prepend=0).min())
    short = (services > 0) & (services <= max(2 * tick, mean / 50))
    if len(zeros) < 2 + 3 * np.count_nonzero(short):
        return zeros[:0]
    rows = timeline.lead.where(zeros)
    if left_at is None:
        notes.append(Caution(f"The service is 0 in {rows}. If there was none, leave it empty."))
    elif np.mean(left_at[zeros] > timeline.times["arrival"][zeros]) >= _MOSTLY:
        notes.append(Caution(f"A service of 0 after a wait was taken for none, in {rows}."))
        return zeros
    return zeros[:0]


def _starts_on_leaving(
    timeline: Timeline, left_at: FloatArray, served: BoolArray
) -> FloatArray | None:
    """Service begins when the line is left, unless only those who gave up have that time."""
    known = np.count_nonzero(served & ~np.isnan(left_at))
    if known >= _MOSTLY * np.count_nonzero(served):
        return left_at
    if known:
        column = timeline.columns.get("wait") or timeline.columns["exit"]
        place = int((served & np.isnan(left_at)).argmax())
        raise column.error(place, "leaves the wait unknown, as it is for over a tenth of the rows.")
    if not timeline.columns.keys() & {"service", "end"}:
        raise InputError("no customer has a wait.")
    return None
