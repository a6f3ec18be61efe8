"""How many servers a log shows, from the services that are under way at once."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from queuecli.arrays import BoolArray, IntArray
from queuecli.files.tables.patterns import HOUR
from queuecli.logs.records import Fate, Log, end_to_end, group_numbers

_RARE = 0.02  # overlaps for each customer who waited for one server fewer
_BRIEF = 0.1  # of the time for which all servers would stay busy, if there were so many
_REAL_WAIT = 0.1  # of a mean service; less may be the walk to the desk
_FEWEST_WAITERS = 5  # to tell the servers of one hour
_PASSING = 0.25  # of the services in an hour may begin during a change of shift
_PASSING_IN_ALL = 0.05
_AGREEING = 0.8  # of those who waited must find the usual staff of their hour at work
_PARTS = 8  # of a log without a clock


@dataclass(frozen=True)
class Servers:
    count: int  # the most that work at once
    utilisation: float  # the share of the open time for which one of `count` servers is busy
    strays: int  # services that began with `count` busy, by a slip or at a change of shift
    by_period: dict[str, int]  # such as {"9:00": 2, "13:00": 3}; empty unless the number changes
    busy: IntArray  # for each customer, the servers at work once it has begun
    waited: BoolArray  # for each customer, whether it did, so that those were all the servers


def servers_shown(log: Log) -> Servers | None:
    """The number of servers; None if the log does not say when each service began and ended.

    Nobody waits while a server is free. So the most services at once are taken for the number
    of servers, unless the overlaps are brief, as slips and rounding make them, or they are rare and
    customers waited with one fewer. In a log in which nobody waits, the count is a lower bound.
    """
    if log.starts is None or log.services is None or not log.paired or not log.services.any():
        return None
    mean_service = float(log.services.mean())
    starts = log.starts + end_to_end(log.arrivals, log.starts + log.services, log.group_starts)
    ends = starts + log.services
    slack = 1e-6 * mean_service + 1e-13 * float(ends.max())
    sorted_starts, sorted_ends = np.sort(starts), np.sort(ends)
    ended = np.searchsorted(sorted_ends, starts + slack, side="right")
    busy = np.searchsorted(sorted_starts, starts + slack, side="right") - ended
    waited = log.starts - log.arrivals > _REAL_WAIT * mean_service

    at_level = np.bincount(busy)
    held_at = np.bincount(busy[waited] if log.has_arrivals else busy, minlength=len(at_level))
    count = max(len(at_level) - 1, 1)
    for level in range(count, 1, -1):
        # Strays can pile up, so the level below may itself be one.
        overlaps, held = at_level[level:].sum(), held_at[max(level - 2, 1) : level].max()
        overlap_time = np.maximum(sorted_ends[: 1 - level] - sorted_starts[level - 1 :], 0).sum()
        is_rare = log.has_arrivals and overlaps <= max(1, _RARE * held)
        is_brief = overlap_time / overlaps < _BRIEF * mean_service / level
        is_slip = is_brief and max(overlaps, at_level[level - 1]) >= 3
        if not is_slip and not (is_rare and held >= 3 * overlaps):
            break
        count = level - 1
    periods, names = _periods(log)
    found = _found_by_waiters(periods, busy, waited)
    count = _without_changes_of_shift(count, found, busy, waited, periods)
    utilisation = float(log.services.sum()) / (count * float(ends.max()))
    strays, by_period = int(at_level[count + 1 :].sum()), _by_period(found, names, count)
    return Servers(count, utilisation, strays, by_period, np.minimum(busy, count), waited)


def _periods(log: Log) -> tuple[IntArray, list[str]]:
    """The hour of the day, or the part of the log, in which each service began, and their names."""
    assert log.starts is not None
    everyone = log.everyone
    if everyone.clock is not None:
        began = everyone.clock[everyone.fates == Fate.SERVED] + (log.starts - log.arrivals)
        periods, names = (began // HOUR).astype(int) % 24, [f"{hour}:00" for hour in range(24)]
    else:
        openings = log.arrivals[log.group_starts]
        since_opening = log.starts - openings[group_numbers(log.group_starts, len(log.starts))]
        length = float(since_opening.max()) / _PARTS or 1.0
        periods = np.minimum(since_opening // length, _PARTS - 1).astype(int)
        names = [f"{part * length:.3g}" for part in range(_PARTS)]
    return periods, names


def _found_by_waiters(periods: IntArray, busy: IntArray, waited: BoolArray) -> dict[int, IntArray]:
    """When someone who waited begins, every server is busy. So each of them counts the staff.

    These are their counts, for each period that has enough of them.
    """
    counts = {period: busy[waited & (periods == period)] for period in range(periods.max() + 1)}
    return {period: each for period, each in counts.items() if len(each) >= _FEWEST_WAITERS}


def _staff(found: dict[int, IntArray], share: float, count: int) -> dict[int, int]:
    """For each period, the number up to `count` that this share of its waiters does not exceed."""
    return {
        period: int(np.clip(np.quantile(each, share, method="higher"), 1, count))
        for period, each in found.items()
    }


def _without_changes_of_shift(
    count: int, found: dict[int, IntArray], busy: IntArray, waited: BoolArray, periods: IntArray
) -> int:
    """For a moment the new shift works beside the old, which is finishing its last customers."""
    usual = _staff(found, 0.5, count)
    if not usual or (most := max(usual.values())) >= count:
        return count
    if np.mean(busy > most) > _PASSING_IN_ALL:  # as when one day of the week has more staff
        return count
    agreeing = sum(np.sum(found[period] == staff) for period, staff in usual.items())
    is_passing = all(
        period in usual and np.mean(busy[periods == period] > most) <= _PASSING
        for period in np.unique(periods[busy > most])
    )
    # Customers who wait to be called, with servers free, agree on no number.
    return most if is_passing and agreeing >= _AGREEING * np.count_nonzero(waited) else count


def _by_period(found: dict[int, IntArray], names: list[str], count: int) -> dict[str, int]:
    usual, most = (_staff(found, share, count) for share in (0.5, 0.9))
    if not usual or min(most.values()) >= max(usual.values()):
        return {}
    return {names[next(alike)]: staff for staff, alike in groupby(usual, key=usual.__getitem__)}
