"""The event loop of a network.

As at a single station, a visit's fate is settled when it begins. So the only events are arrivals:
each books the customer's next one, at the time when it will have been served.
"""

import math
from typing import Any

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.solvers.events.compiled import compiled, inlined
from queuecli.solvers.events.customers import Outcome
from queuecli.solvers.events.heap import Heap, drop_earliest, earliest, push, replace_earliest
from queuecli.solvers.events.network_state import (
    BINS_A_DOUBLING,
    EARLY,
    LATER,
    NOT_YET_IN,
    UNMEASURED,
    Draw,
    Records,
    State,
)
from queuecli.solvers.events.station_loop import snapped

OUTSIDE = -1
# A double's leading bits are its logarithm. Those after them are dropped to give its bin.
_TRAILING_BITS = 52 - int(math.log2(BINS_A_DOUBLING))


@compiled
def advance(state: State) -> None:
    """Run until all who are measured have left, or until draws or room for customers run out."""
    clocks, stations, customers, when, who, free_at, leaving, sizes = state[:8]
    route_to, route_below, draws, drawn, sums, bins = state[8:]
    clock, ring, whole = clocks[0], draws.shape[2] - 1, stations.size
    while clock.unfinished > 0 and clock.booked < who.size:
        customer = customers[who[0]]
        at, source = customer.station, customer.entrance
        station, entrance = stations[at], stations[source]
        if station.visits == drawn[at, 0] or entrance.gaps == drawn[source, 1]:
            return
        clock.now = when[0]
        if customer.part == NOT_YET_IN:
            _enter(clock, customer)
            if not entrance.is_closed:
                _send_outside(customers[who[clock.booked]], source)
                coming = snapped(clock.now + _next_gap(draws, source, entrance), clock)
                _book_last(when, who, clock.booked, coming)
                clock.booked += 1

        turn = station.visits & ring
        station.visits += 1
        service, patience = (
            draws[at, Draw.SERVICE.value, turn],
            draws[at, Draw.PATIENCE.value, turn],
        )
        outcome, wait, is_delayed = Outcome.BLOCKED, 0.0, False
        departure = clock.now
        if station.capacity == math.inf or _has_room(station, leaving, sizes, at, clock):
            outcome, wait, is_delayed, departure = _queue(
                station, free_at, service, patience, clock
            )
            if outcome == Outcome.SERVED and station.free_to > station.free_from:
                _take_server(station, free_at, sizes, at, departure)
            if station.capacity < math.inf:
                push(_present(station, leaving, sizes, at), departure)
        customer.waited += wait
        is_measured, is_served = customer.part != UNMEASURED, outcome == Outcome.SERVED
        if is_measured:
            sojourn = wait + service
            _add(sums[customer.part, at], clock, entrance, outcome, is_delayed, wait, sojourn)
            if is_served:
                _bin(bins, at, station.scale, sojourn if clock.tallies_sojourns else wait, clock)

        chance = draws[at, Draw.ROUTE.value, turn] if is_served else math.inf
        customer.station = _following(station, route_to, route_below, chance)
        if customer.station != OUTSIDE:
            _rebook_first(when, who, clock.booked, departure)
            continue

        if is_measured:
            clock.unfinished -= 1
            waited, stay = customer.waited, departure - customer.entered
            was_delayed = is_delayed or waited > 0
            _add(sums[customer.part, whole], clock, entrance, outcome, was_delayed, waited, stay)
            if is_served:
                _bin(bins, whole, clock.scale, waited, clock)
                _bin(bins, whole + 1, clock.scale, stay, clock)
        if entrance.is_closed:
            _send_outside(customer, source)
            back = snapped(departure + _next_gap(draws, source, entrance), clock)
            _rebook_first(when, who, clock.booked, back)
        else:
            clock.booked -= 1
            who[0], who[clock.booked] = who[clock.booked], who[0]
            _rebook_first(when, who, clock.booked, when[clock.booked])


@inlined
def _send_outside(customer: Any, entrance: int) -> None:
    customer.station, customer.entrance, customer.part = entrance, entrance, NOT_YET_IN


@inlined
def _next_gap(draws: FloatArray, at: int, station: Any) -> float:
    gap: float = draws[at, Draw.GAP.value, station.gaps & (draws.shape[2] - 1)]
    station.gaps += 1
    return gap


@inlined
def _present(station: Any, leaving: FloatArray, sizes: IntArray, at: int) -> Heap:
    return Heap(leaving[station.leaving_from : station.leaving_to], sizes[at, 1:])


@inlined
def _has_room(station: Any, leaving: FloatArray, sizes: IntArray, at: int, clock: Any) -> bool:
    present = _present(station, leaving, sizes, at)
    while earliest(present) <= clock.now + clock.tie:
        drop_earliest(present)
    return bool(present.size[0] < station.capacity)


@inlined
def _queue(
    station: Any, free_at: FloatArray, service: float, patience: float, clock: Any
) -> tuple[Outcome, float, bool, float]:
    """For a customer who is admitted: its outcome, its time in line, whether it finds every server
    busy, and when it leaves."""
    start = free_at[station.free_from] if station.free_to > station.free_from else clock.now
    is_delayed = start > clock.now + clock.tie
    wait = start - clock.now if is_delayed else 0.0
    if wait > patience + clock.tie:
        return Outcome.ABANDONED, patience, is_delayed, clock.now + patience
    return Outcome.SERVED, wait, is_delayed, snapped(clock.now + wait + service, clock)


@inlined
def _take_server(station: Any, free_at: FloatArray, sizes: IntArray, at: int, until: float) -> None:
    if station.servers == 1:
        free_at[station.free_from] = until
    else:
        replace_earliest(Heap(free_at[station.free_from : station.free_to], sizes[at, :1]), until)


@inlined
def _following(station: Any, route_to: IntArray, route_below: FloatArray, chance: float) -> int:
    route = station.routes_from
    while route < station.routes_to and chance >= route_below[route]:
        route += 1
    return route_to[route] if route < station.routes_to else OUTSIDE


@inlined
def _enter(clock: Any, customer: Any) -> None:
    number = clock.entered
    clock.entered += 1
    customer.entered, customer.waited, customer.part = clock.now, 0.0, UNMEASURED
    if clock.first <= number < clock.last:
        customer.part = EARLY if number < clock.later else LATER
        clock.measured_to = clock.now
    elif number < clock.first:
        clock.measured_from = clock.now


@inlined
def _add(
    sums: Any,
    clock: Any,
    entrance: Any,
    outcome: Outcome,
    is_delayed: bool,
    wait: float,
    sojourn: float,
) -> None:
    sums.arrivals += 1
    sums.open_arrivals += 0 if entrance.is_closed else 1
    if outcome == Outcome.BLOCKED:
        return
    sums.admitted += 1
    sums.delayed += 1 if is_delayed else 0
    sums.in_line += wait
    if outcome == Outcome.SERVED:
        sums.served += 1
        sums.waited += 1 if wait > 0 else 0
        sums.wait += wait
        sums.wait_squares += wait * wait
        sums.late += 1 if wait > clock.within + clock.tie else 0
        sums.sojourn += sojourn
        sums.sojourn_squares += sojourn * sojourn


@inlined
def _bin(bins: Records, row: int, scale: float, time: float, clock: Any) -> None:
    """The histogram has `scale` in its middle, and keeps its first bin for times of 0."""
    count = bins.shape[1]
    if count == 0:
        return
    logarithm = np.float64(time + clock.tie / 2).view(np.int64) >> _TRAILING_BITS
    middle = np.float64(scale).view(np.int64) >> _TRAILING_BITS
    place = min(max(int(logarithm - middle) + count // 2, 1), count - 1)
    found = bins[row, place if time > 0 else 0]
    found.count += 1
    found.lowest, found.highest = min(found.lowest, time), max(found.highest, time)


@inlined
def _book_last(when: FloatArray, who: IntArray, hole: int, time: float) -> None:
    """Add the customer who stands just past the heap's end. The first stays first."""
    customer = who[hole]
    while hole > 0:
        parent = (hole - 1) // 2
        if when[parent] <= time:
            break
        when[hole], who[hole] = when[parent], who[parent]
        hole = parent
    when[hole], who[hole] = time, customer


@inlined
def _rebook_first(when: FloatArray, who: IntArray, size: int, time: float) -> None:
    customer, hole, child = who[0], 0, 1
    while child < size:
        sibling = min(child + 1, size - 1)
        child = sibling if when[sibling] < when[child] else child
        if when[child] > time:
            break
        when[hole], who[hole] = when[child], who[child]
        hole, child = child, 2 * child + 1
    when[hole], who[hole] = time, customer
