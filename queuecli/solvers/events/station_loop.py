"""The event loop of one station.

Service is in order of arrival, so nobody is affected by those who come later, and a customer's fate
is settled as it arrives: its service can start when the first server is free of the customers
before it (the recursion of Kiefer and Wolfowitz). The line itself is never stored.
"""

import math
from typing import Any

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.solvers.events.compiled import compiled, inlined
from queuecli.solvers.events.customers import Draws, Outcome, Path, Rules
from queuecli.solvers.events.heap import Heap, drop_earliest, earliest, push, replace_earliest

NOBODY = np.zeros(0)


class StationState:
    """A station between blocks of customers. It starts at time 0.

    `in_service` has the times at which those being served will finish, and `away` those at which
    the members of a finite population will next arrive. If `levels` is above 0, paths have
    `found`, and `time_with` adds up the time spent with 0, 1, ..., `levels` - 1 or more present.
    """

    def __init__(
        self, rules: Rules, levels: int, in_service: FloatArray = NOBODY, away: FloatArray = NOBODY
    ) -> None:
        self.rules = Rules(*map(float, rules))
        self.time_with = np.zeros(levels)
        self.free_at = Heap.of(in_service)  # for each server that has been needed so far
        self._leaving, self._returning = Heap.of(in_service), Heap.of(away)
        self._clock = 0.0

    def serve(self, draws: Draws) -> tuple[Path, int]:
        """The customers' path, and how many of those admitted found every server busy."""
        count = draws.service.size
        self.free_at = self.free_at.with_room(count, self.rules.servers)
        self._leaving = self._leaving.with_room(count, self.rules.capacity)
        wait, departure = np.empty((2, count))
        found, outcome = np.zeros(count, np.int64), np.empty(count, np.int8)
        path = Path(draws.arrival, draws.service, wait, departure, found, outcome)
        heaps = self.free_at, self._leaving, self._returning
        delayed, self._clock = serve_block(
            self.rules, draws, *heaps, self._clock, self.time_with, path
        )
        return path, delayed

    def restart_clock(self) -> None:
        """Count time from the last arrival, so that a long run loses no digits."""
        for heap in (self.free_at, self._leaving, self._returning):
            heap.move_origin(self._clock)
        self._clock = 0.0


@inlined
def snapped(time: float, rules: Any) -> float:
    """The lattice point that `time` stands for. Without this, the rounding of a long busy period's
    services would add up to more than a tie."""
    if rules.step == 0:
        return time
    nearest: float = rules.step * np.rint(time / rules.step)
    return nearest if abs(nearest - time) <= rules.tie else time


@compiled
def serve_block(
    rules: Rules,
    draws: Draws,
    free_at: Heap,
    leaving: Heap,
    returning: Heap,
    clock: float,
    time_with: FloatArray,
    path: Path,
) -> tuple[int, float]:
    """Fill in `path`. Returns how many found every server busy, and the last arrival's time."""
    is_closed, can_give_up = draws.time_away.size > 0, draws.patience.size > 0
    top_level = time_with.size - 1
    is_counted = top_level >= 0 or rules.capacity < math.inf
    delayed = 0
    for customer in range(draws.service.size):
        now = returning.times[0] if is_closed else draws.arrival[customer]
        found = 0
        if is_counted:
            while earliest(leaving) <= now + rules.tie:
                if top_level >= 0:
                    left_at = min(leaving.times[0], now)
                    time_with[min(leaving.size[0], top_level)] += left_at - clock
                    clock = left_at
                drop_earliest(leaving)
            found = leaving.size[0]
            path.found[customer] = found
            if top_level >= 0:
                time_with[min(found, top_level)] += now - clock
        clock = now

        outcome, wait, departure = Outcome.BLOCKED, 0.0, now
        if found < rules.capacity:
            if free_at.size[0] < rules.servers and earliest(free_at) > now + rules.tie:
                push(free_at, now)  # a server that has not been needed before
            start = free_at.times[0] if free_at.times[0] > now + rules.tie else now
            wait = start - now
            delayed += 1 if wait > 0 else 0
            if can_give_up and wait > draws.patience[customer] + rules.tie:
                outcome, wait = Outcome.ABANDONED, draws.patience[customer]
                departure = now + wait
            else:
                outcome = Outcome.SERVED
                departure = snapped(start + draws.service[customer], rules)
                replace_earliest(free_at, departure)
            if is_counted:
                push(leaving, departure)

        if is_closed:
            path.arrival[customer] = now
            replace_earliest(returning, snapped(departure + draws.time_away[customer], rules))
        path.wait[customer], path.departure[customer] = wait, departure
        path.outcome[customer] = outcome.value
    return delayed, clock
