"""The number present over time at any station or single server, simulated over and over."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Phases
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.models.station import ClosedStation, ModulatedStation, Station
from queuecli.solvers.events.customers import Draws, Rules
from queuecli.solvers.events.ties import rules_of
from queuecli.solvers.simulation import arrivals
from queuecli.solvers.simulation.fresh_starts import averages, starts_in
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan, tie_of
from queuecli.solvers.time_answers import Presence

BLOCK = 2**14
START_COST = 100  # a fresh start counts as at least this many customers

Draw = Callable[[int], Draws]  # the next customers, timed from the one before them


class _MetAtRandom(MarkovArrivals):
    """Its first gap runs from a random moment, and not from an arrival."""

    @cached_property
    def one_gap(self) -> Phases:
        return Phases(self.phase_shares, self.d0)


def customers_until(queue: Queue, initial: int, end: float) -> float:
    """Roughly what one start costs."""
    rate = 1 / queue.mean_gap
    if isinstance(queue, ClosedStation) and queue.is_plain:
        rate = min(rate, queue.servers / queue.mean_service)
    return max(initial + rate * end, START_COST)


def _single_server_draw(queue: SingleServer, random: np.random.Generator) -> Draw:
    source, nobody = arrivals.Source(queue, random), np.zeros(0)

    def draw(count: int) -> Draws:
        gaps, services, _ = source.draw(count)
        return Draws(np.cumsum(gaps, dtype=float), np.array(services, float), nobody, nobody)

    return draw


def _replication(
    queue: Queue, initial: int, times: FloatArray, plan: Plan, index: int
) -> FloatArray:
    """The sums over its starts of the number present, the number in line, and being empty."""
    from queuecli.solvers.events import short_starts
    from queuecli.solvers.events.station_loop import NOBODY, StationState
    from queuecli.solvers.events.station_run import Source

    random = plan.random(index)
    if isinstance(queue, Station):
        rules = rules_of(queue)
        draw: Draw = Source(queue, random, rules.step).draw
    else:
        rules, draw = Rules(1, math.inf, tie_of(queue)), _single_server_draw(queue, random)
    if isinstance(queue, ModulatedStation):
        queue = replace(queue, arrival=_MetAtRandom(queue.arrival.d0, queue.arrival.d1))
    cost, moments = customers_until(queue, initial, float(times.max())), times + rules.tie
    starts = starts_in(plan, cost)
    if cost < BLOCK and not isinstance(queue, ClosedStation | ModulatedStation):
        return short_starts.sums_over(starts, partial(draw, BLOCK), rules, initial, moments)

    block, sums = min(int(1.2 * cost), BLOCK), np.zeros((3, times.size))
    for _ in range(starts):
        away, blocks = NOBODY, []
        if isinstance(queue, ClosedStation):
            away = np.r_[
                np.zeros(initial), queue.arrival.sample(random, queue.population - initial)
            ]
        elif initial:
            blocks.append(draw(initial)._replace(arrival=np.zeros(initial)))
        if isinstance(queue, ModulatedStation):  # its hidden phase must start afresh
            draw = Source(queue, random, rules.step).draw
        state, clock = StationState(rules, 0, away=away), 0.0
        came, left_line, left = np.zeros((3, times.size))
        while clock <= moments.max():
            draws = blocks.pop() if blocks else draw(block)
            path, _ = state.serve(draws._replace(arrival=draws.arrival + clock))
            came += np.searchsorted(path.arrival, moments, side="right")
            left_line += np.searchsorted(np.sort(path.arrival + path.wait), moments, side="right")
            left += np.searchsorted(np.sort(path.departure), moments, side="right")
            clock = float(path.arrival[-1])
        sums += [came - left, came - left_line, came == left]
    return sums


def presence(queue: Queue, plan: Plan, initial: int, times: FloatArray) -> Presence:
    """Each error is a 95% half-width. What happens at the very time asked about has happened."""
    work = partial(_replication, queue, initial, times, replace(plan, spread=map))
    sums = np.array(list(plan.spread(work, range(REPLICATIONS))))
    starts = starts_in(plan, customers_until(queue, initial, float(times.max())))
    may_vary = np.where(times > 0, 1.0, 0.0)
    return Presence(*(averages(each, starts, may_vary) for each in sums.transpose(1, 0, 2)))
