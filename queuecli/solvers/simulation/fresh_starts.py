"""The first customers of a single server, simulated from empty over and over."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.models.single_server import SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.simulation.arrivals import Source
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan, jackknife, tie_of
from queuecli.solvers.time_answers import NthMeans, NthTime

BLOCK = 2**17


def starts_in(plan: Plan, customers_in_one: float) -> int:
    """How many fresh starts each replication makes."""
    return max(round(plan.customers / REPLICATIONS / max(customers_in_one, 1.0)), 1)


def averages(sums: FloatArray, starts: int, rare_size: FloatArray | float) -> Estimates:
    """The mean for one start, from each replication's sums (rows), with its 95% half-width.

    If a replication saw the same as another, what varies is too rare for the spread to measure. The
    width then gains three events of `rare_size`, which could well have been missed.
    """
    counted = np.c_[np.full(len(sums), starts), sums]
    values, errors = jackknife(counted, lambda total: total[1:] / total[0])
    ordered = np.sort(sums, axis=0)
    is_rare = (ordered[0] == ordered[2]) | (ordered[-1] == ordered[-3])
    return Estimates(values, errors + np.where(is_rare, 3 * rare_size / starts / len(sums), 0.0))


def _times(
    queue: SingleServer, nth: IntArray, plan: Plan, index: int
) -> Iterator[dict[NthTime, FloatArray]]:
    """The waits and the departure gaps, with a row for each start and a column for each of nth."""
    source, length = Source(queue, plan.random(index)), int(nth.max()) + 1
    starts, at_once = starts_in(plan, length), max(BLOCK // length, 1)
    for done in range(0, starts, at_once):
        drawn = source.draw(min(at_once, starts - done) * length)
        gaps, services = drawn.gaps.reshape(-1, length), drawn.services.reshape(-1, length)
        walk = np.zeros_like(gaps)
        np.cumsum(services[:, :-1] - gaps[:, 1:], axis=1, out=walk[:, 1:])
        lows = np.minimum.accumulate(walk, axis=1)  # each drop is an idle time
        idles = lows[:, nth - 1] - lows[:, nth]
        yield {"wait": (walk - lows)[:, nth - 1], "departure": idles + services[:, nth]}


def _sum_means(queue: SingleServer, nth: IntArray, plan: Plan, index: int) -> FloatArray:
    total = np.zeros(3 * nth.size)
    for times in _times(queue, nth, plan, index):
        waited = times["wait"] > tie_of(queue)
        total += np.c_[np.where(waited, times["wait"], 0.0), waited, times["departure"]].sum(axis=0)
    return total


def means(queue: SingleServer, plan: Plan, nth: IntArray) -> NthMeans:
    """Lindley's recursion from an empty queue. The error is a 95% half-width."""
    work = partial(_sum_means, queue, nth, replace(plan, spread=map))
    sums = np.array(list(plan.spread(work, range(REPLICATIONS))))
    starts, may_wait = starts_in(plan, nth.max() + 1), np.where(nth > 1, 1.0, 0.0)
    waits, chances, gaps = np.hsplit(sums, 3)
    return NthMeans(
        averages(waits, starts, may_wait * queue.mean_service),
        averages(chances, starts, may_wait),
        averages(gaps, starts, queue.mean_gap),
    )


def _count_beyond(
    queue: SingleServer, nth: IntArray, of: NthTime, x: FloatArray, plan: Plan, index: int
) -> FloatArray:
    counts = np.zeros((nth.size, x.size))
    for times in _times(queue, nth, plan, index):
        for row, ordered in zip(counts, np.sort(times[of].T), strict=True):
            row += ordered.size - np.searchsorted(ordered, x + tie_of(queue), side="right")
    return counts.ravel()


def tails(queue: SingleServer, plan: Plan, nth: IntArray, of: NthTime, x: FloatArray) -> Estimates:
    """P(X > x) for each customer in turn, simulated as in `means`."""
    work = partial(_count_beyond, queue, nth, of, x, replace(plan, spread=map))
    counts = np.array(list(plan.spread(work, range(REPLICATIONS))))
    return averages(counts, starts_in(plan, nth.max() + 1), 1.0)
