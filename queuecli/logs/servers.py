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
_PARTS = 8  # of a log without a clock


@dataclass(frozen=True)
class Servers:
    count: int  # the most that work at once
    utilisation: float  # the share of the open time for which one of `count` servers is busy
    strays: int  # services that began with `count` busy, and were put down to slips of the pen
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
    utilisation = float(log.services.sum()) / (count * float(ends.max()))
    strays, busy = int(at_level[count + 1 :].sum()), np.minimum(busy, count)
    return Servers(count, utilisation, strays, _by_period(log, busy, waited), busy, waited)


def _by_period(log: Log, busy: IntArray, waited: BoolArray) -> dict[str, int]:
    """When someone who waited begins, every server is busy. So each of them counts the staff."""
    assert log.starts is not None
    everyone = log.everyone
    if everyone.clock is not None:
        began = everyone.clock[everyone.fates == Fate.SERVED] + (log.starts - log.arrivals)
        periods, names = (began // HOUR).astype(int) % 24, [f"{hour}:00" for hour in range(24)]
    else:
        openings = log.arrivals[log.group_starts]
        since_opening = log.starts - openings[group_numbers(log.group_starts, len(busy))]
        length = float(since_opening.max()) / _PARTS or 1.0
        periods = np.minimum(since_opening // length, _PARTS - 1).astype(int)
        names = [f"{part * length:.3g}" for part in range(_PARTS)]
    usual, most = {}, []
    for period, name in enumerate(names):
        counts = busy[waited & (periods == period)]
        if len(counts) >= _FEWEST_WAITERS:
            usual[name] = max(int(np.quantile(counts, 0.5, method="higher")), 1)
            most.append(np.quantile(counts, 0.9, method="higher"))
    if not usual or max(min(most), 1) >= max(usual.values()):
        return {}
    return {next(names): count for count, names in groupby(usual, key=usual.__getitem__)}
