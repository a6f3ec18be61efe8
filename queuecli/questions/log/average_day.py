"""The average day of a log, interval by interval, as the table that `day` reads."""

from typing import NamedTuple

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import Caution, demand
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE
from queuecli.logs.patience import patience_shown
from queuecli.logs.records import Arrivals, Fate, group_numbers
from queuecli.numerics.lattice_points import floor_index, tidy
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.log.request import LogRequest
from queuecli.questions.log.rows import share_within
from queuecli.results.tables import Row

FEWEST_WAITERS = 3  # to tell the servers of one interval


class Intervals(NamedTuple):
    starts: list[str] | list[float]
    of_arrival: IntArray
    days: FloatArray  # on how many the log covers each interval


def average_day(recorded: Recorded, request: LogRequest, every: float) -> list[Row]:
    log, everyone = recorded.log, recorded.log.everyone
    if everyone.clock is None:
        intervals = _since_opening(everyone, every)
    else:
        intervals = _by_the_clock(everyone, everyone.clock, tidy(every / recorded.factor))
    count = len(intervals.starts)
    of_served = intervals.of_arrival[everyone.fates == Fate.SERVED]
    all_in, served_in = _members(intervals.of_arrival, count), _members(of_served, count)
    servers = [*request.servers] * count or _servers(recorded, served_in)
    rows = []
    for index, (came, served) in enumerate(zip(all_in, served_in, strict=True)):
        row: Row = {"start": intervals.starts[index], "arrivals": came.size / intervals.days[index]}
        if servers:
            row["servers"] = servers[index]
        if recorded.service is not None:
            row["mean_service"] = recorded.service.mean
        if log.services is not None and log.paired and recorded.has_own_services and served.size:
            row["mean_service"] = float(log.services[served].mean()) or row["mean_service"]
        row |= _waits(recorded, request.within, came, served)
        rows.append(row | {"days": int(intervals.days[index]), "method": "log"})
    return rows


def patience_for_day(recorded: Recorded) -> list[str]:
    """The table has no place for patience, and without it `day` would keep everyone waiting."""
    if recorded.patience is None or not recorded.log.everyone.prob_abandon:
        return []
    shown = patience_shown(recorded.log) if recorded.has_own_patience else None
    mean = shown.exponential_mean if shown else recorded.patience.mean
    law = f"{mean / recorded.factor:.4g}s" if recorded.as_read.in_seconds else f"{mean:.4g}"
    return [
        Caution(
            f"{recorded.log.everyone.prob_abandon:.1%} of the customers give up, which `queuecli "
            f"day` does not read from this table. Give it --patience 'exp(mean={law})'."
        )
    ]


def _members(interval_of: IntArray, count: int) -> list[IntArray]:
    """The customers of each interval."""
    sizes = np.bincount(interval_of, minlength=count)
    return np.split(np.argsort(interval_of, kind="stable"), sizes.cumsum()[:-1])


def _waits(recorded: Recorded, within: float | None, came: IntArray, served: IntArray) -> Row:
    log, row = recorded.log, Row()
    fates = log.everyone.fates[came]
    left = int(np.count_nonzero(fates == Fate.ABANDONED))
    if log.starts is not None and served.size:
        waits = log.everyone.time_in_queue[came[fates == Fate.SERVED]]
        row["mean_wait"] = float(waits.mean())
        row["prob_wait"] = (np.count_nonzero(waits) + left) / (waits.size + left)
        if within is not None:
            row["service_level"] = share_within(waits, within) * waits.size / (waits.size + left)
    if joined := np.count_nonzero(fates != Fate.TURNED_AWAY):
        row["prob_abandon"] = left / joined
    return row


def _servers(recorded: Recorded, served_in: list[IntArray]) -> list[int]:
    """An interval in which too few waited to tell keeps the number of the one before."""
    shown = recorded.shown
    if shown is None or not shown.by_period:
        return [shown.count] * len(served_in) if shown else []
    found, latest = [], next(iter(shown.by_period.values()))
    for served in served_in:
        busy = shown.busy[served]
        counts = busy[shown.waited[served]]
        if counts.size >= FEWEST_WAITERS:
            latest = int(np.quantile(counts, 0.5, method="higher"))
        elif busy.size:
            latest = max(latest, int(np.quantile(busy, 0.9, method="lower")))
        found.append(max(latest, 1))
    return found


def _since_opening(everyone: Arrivals, every: float) -> Intervals:
    """With no clock, each group is a day that begins at its first arrival."""
    groups = group_numbers(everyone.group_starts, everyone.times.size)
    of_arrival = floor_index(everyone.times - everyone.times[everyone.group_starts][groups], every)
    limits.ROWS.check(count := int(of_arrival.max()) + 1)
    starts = [tidy(index * every) for index in range(count)]
    return Intervals(starts, of_arrival, np.full(count, float(everyone.group_starts.size)))


def _by_the_clock(everyone: Arrivals, clock: FloatArray, seconds: float) -> Intervals:
    demand(
        seconds % 1 == 0 and DAY % seconds == 0,
        "--every must cut a day into equal parts of whole seconds, as 15min, 30min or 1h do.",
    )
    in_a_day, running = (
        int(DAY // seconds),
        floor_index(clock - DAY * (clock.min() // DAY), seconds),
    )
    # The day begins after its longest quiet stretch, so that a night shift stays in one piece.
    used = np.unique(running % in_a_day)
    pauses = np.diff(used, prepend=used[-1] - in_a_day)
    first = used[pauses.argmax()] if (pauses.max() - 1) * seconds >= 2 * HOUR else used[0]
    date, of_arrival = np.divmod(running - first, in_a_day)
    count = int(of_arrival.max()) + 1
    if everyone.group_starts.size == 1:  # open throughout, so the first and last days are partial
        covered = np.arange(running.min(), running.max() + 1) - first
        days = np.bincount(covered % in_a_day, minlength=count)[:count].astype(float)
    else:
        days = np.full(count, float(_count_days(everyone, clock, date)))
    starts = [_clock_time((first + index) * seconds, seconds) for index in range(count)]
    return Intervals(starts, of_arrival, days)


def _count_days(everyone: Arrivals, clock: FloatArray, date: IntArray) -> int:
    """Groups that follow one another may be shifts of one date. Those that go over the same hours
    again are days that the clock does not tell apart."""
    firsts, lasts = everyone.group_starts, np.r_[everyone.group_starts[1:], clock.size] - 1
    order = np.argsort(clock[firsts])
    if (clock[firsts[order]][1:] >= clock[lasts[order]][:-1]).all():
        return np.unique(date).size
    return int((date[lasts] - date[firsts] + 1).sum())


def _clock_time(seconds: float, step: float) -> str:
    minutes, second = divmod(int(seconds % DAY), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{second:02}" if step % MINUTE else text
