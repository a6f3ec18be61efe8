"""The event loop of a day.

As in `station_loop`, a customer's fate is settled as it arrives. Servers change when the next
service would start at or after the end of their interval, since no later customer can start sooner.
"""

import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.solvers.events.compiled import compiled
from queuecli.solvers.events.heap import Heap, drop_earliest, earliest, push, replace_earliest
from queuecli.solvers.time_answers import Totals

ARRIVALS, BLOCKED, DELAYED, ABANDONED, IN_TIME, WAITING, QUEUEING, _, END_SYSTEM = range(
    len(Totals._fields)
)


class Rota(NamedTuple):
    """The arrays have an entry for each interval."""

    ends: FloatArray
    servers: IntArray
    mean_services: FloatArray
    capacity: float
    within: float
    tie: float  # times this close are equal


class Callers(NamedTuple):
    """The customers of several runs of the day, in order of arrival within each."""

    counts: IntArray  # how many there are in each run
    initial: int  # how many of those are there from the start
    arrival: FloatArray
    work: FloatArray  # in mean services
    patience: FloatArray
    lots: FloatArray  # uniform, to draw the busy servers who go off; each takes a customer along


@compiled
def _sort(times: FloatArray) -> None:
    """Through a heap, unless they are in order already, as they mostly are."""
    in_order = 1
    while in_order < times.size and times[in_order - 1] <= times[in_order]:
        in_order += 1
    if in_order >= times.size:
        return
    heap = Heap(np.empty(times.size), np.empty(1, np.int64))
    heap.size[0] = 0
    for time in times:
        push(heap, time)
    for index in range(times.size):
        times[index] = earliest(heap)
        drop_earliest(heap)


@compiled
def _end_interval(
    rota: Rota, place: int, free_at: Heap, lots: FloatArray, totals: FloatArray
) -> FloatArray:
    """Change the servers. Returns the lots that are left."""
    now, count = rota.ends[place], rota.servers[place]
    times = free_at.times[:count].copy()
    _sort(times)
    idle = 0
    while idle < count and times[idle] <= now + rota.tie:
        idle += 1
    totals[place, END_SYSTEM] += count - idle
    if place + 1 == rota.ends.size:
        return lots
    staying = rota.servers[place + 1]
    times[:idle] = now
    going_busy = max(count - idle - staying, 0)
    for lot in range(going_busy):  # draw them, to follow the idle ones
        gone = idle + lot
        drawn = gone + int(lots[lot] * (count - gone))
        times[gone], times[drawn] = times[drawn], times[gone]
    added = max(staying - count, 0)
    free_at.times[:added] = now
    for from_last in range(1, staying - added + 1):
        free_at.times[staying - from_last] = times[count - from_last]
    _sort(free_at.times[added:staying])
    free_at.size[0] = staying
    return lots[going_busy:]


@compiled
def run_days(rota: Rota, callers: Callers, free_at: Heap, line: Heap, totals: FloatArray) -> None:
    """Add each run to `totals`. `line` is room for the times at which those in line leave it."""
    ends, means, last, first = rota.ends, rota.mean_services, rota.ends.size - 1, 0
    for count in callers.counts:
        free_at.times[:] = 0.0
        free_at.size[0], line.size[0] = rota.servers[0], 0
        lots = callers.lots[first : first + count]
        own = ended = 0  # the interval of the arrival, and how many have ended for the servers
        for customer in range(first, first + count):
            now = callers.arrival[customer]
            while own < last and now >= ends[own]:
                own += 1
            start = max(now, earliest(free_at))
            while ended <= last and start >= ends[ended] - rota.tie:
                lots = _end_interval(rota, ended, free_at, lots, totals)
                ended += 1
                start = max(now, earliest(free_at))
            wait = start - now
            is_served = wait <= callers.patience[customer] + rota.tie
            leaves_line = start if is_served else now + callers.patience[customer]

            is_blocked = False
            if wait > 0 and rota.capacity < math.inf:
                while earliest(line) <= now:
                    drop_earliest(line)
                is_blocked = rota.servers[own] + line.size[0] >= rota.capacity
                if not is_blocked:
                    push(line, leaves_line)

            if customer >= first + callers.initial:
                totals[own, ARRIVALS] += 1
                if is_blocked:
                    totals[own, BLOCKED] += 1
                elif is_served:
                    totals[own, WAITING] += wait
                    if wait <= rota.within + rota.tie:
                        totals[own, IN_TIME] += 1
                else:
                    totals[own, ABANDONED] += 1
                if wait > 0 and not is_blocked:
                    totals[own, DELAYED] += 1
            if is_blocked:
                continue

            place, since = own, now
            while place <= last and leaves_line >= ends[place] - rota.tie:
                totals[place, QUEUEING] += ends[place] - since
                totals[place, END_SYSTEM] += 1
                place, since = place + 1, ends[place]
            if place <= last:
                totals[place, QUEUEING] += leaves_line - since

            if is_served:
                place, work = min(ended, last), callers.work[customer]
                while place < last and start + work * means[place] > ends[place]:
                    work -= (ends[place] - start) / means[place]
                    place, start = place + 1, ends[place]
                replace_earliest(free_at, start + work * means[place])
        for place in range(ended, last + 1):
            lots = _end_interval(rota, place, free_at, lots, totals)
        first += count
