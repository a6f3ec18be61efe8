"""The first customers of any GI/G/1 queue that starts empty, at any load.

Heavy tails are clipped at a point that the sum of all the gaps, or that of all the services, hardly
ever reaches. A longer time could then only add to a wait, or to an idle time, that lasts to the
end.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.models.single_server import Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.lattice_points import floor_index
from queuecli.solvers import traits
from queuecli.solvers.lattices import from_empty
from queuecli.solvers.lattices.from_empty import Steps
from queuecli.solvers.lattices.grid import STENCIL, Grid, GridLevel
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.time_answers import NthMeans, NthTime

MOST_CELLS = 2**19  # of a law, on the finest grid
MOST_CELLS_OF_SUMS = 2**21
MOST_WORK = 5 * 10**8  # cells times customers, on the finest grid
THRIFT = 4  # a grid that is fine enough is given this many times less
BLUR = 8  # cells within which the grid cannot tell a tie between atoms from a near miss


class Clip(NamedTuple):
    """Where the laws are clipped, and bounds on what that does to a chance and to a mean."""

    at: float
    chance: float
    mean: float


def _excess(law: Law, point: float) -> float:
    """E max(X - point, 0)."""
    if law.tail(np.array([point]))[0] == 0:
        return 0.0
    values, weights = law.nodes(np.array([point]))
    near = float(weights @ np.maximum(values - point, 0.0))
    # The nodes of a very heavy tail stop short of some of its mean.
    missed = law.mean - float(weights @ values)
    return near + missed if missed > 1e-13 * law.mean else near


def _sum_beyond(law: Law, count: int, point: float) -> tuple[float, float]:
    """Bounds on P(sum > point) and E max(sum - point, 0), for a sum of `count` draws.

    Either one draw passes a cap, or Chernoff's bound holds for the draws held to that cap.
    """
    chance, excess = 1.0, count * law.mean
    for cap in point / np.array([1.25, 2, 4, 16, 64]):
        values, weights = law.nodes(np.linspace(0, cap, 33))
        rates = np.geomspace(0.01, 600, 60) / cap
        growth = np.log(np.exp(np.outer(rates, np.minimum(values, cap))) @ weights)
        held = np.exp(np.minimum(count * growth - rates * point, 50))
        chance = min(chance, count * law.tail(np.array([cap]))[0] + held.min())
        excess = min(excess, count * _excess(law, cap) + (held / rates).min())
    return chance, excess


def _clip(queue: Renewal, count: int, beyond: float = 0.0) -> Clip:
    """For `count` customers, and times of up to `beyond`."""
    whole = max(law.reach(1e-17 / count) for law in queue.laws)
    point = (count + 4) * min(queue.mean_gap, queue.mean_service)
    farthest = max(2000 * queue.mean_service, 8 * point)
    while point + beyond < whole:
        gaps, gap_excess = _sum_beyond(queue.arrival, count, point)
        services, service_excess = _sum_beyond(queue.service, count, point)
        if gaps * services < 1e-12 or point > farthest:
            mean = min(gaps * service_excess, services * gap_excess) * (1 + math.log(count))
            return Clip(point + beyond, gaps * services, mean)
        point *= 1.3
    return Clip(whole, 1e-16, 0.0)


def _steps(level: Level, queue: Renewal, clip: Clip) -> Steps:
    last = math.ceil(clip.at / level.step) + 2 * STENCIL

    def clipped(law: Law) -> FloatArray:
        masses = level.masses(law, is_gap=True)  # as a gap's, its far tail is brought closer
        return masses if masses.size <= last + 1 else np.r_[masses[:last], masses[last:].sum()]

    return Steps(clipped(queue.service), clipped(queue.arrival))


def _own_lattice(queue: Renewal) -> Level:
    unit = traits.lattice_unit(queue)
    assert unit is not None
    return Level(queue, unit)


def _on_grids(
    queue: Renewal, functional: Callable[[GridLevel], Estimates], clip: Clip, finest: float
) -> Estimates:
    finest = max(finest, clip.at / MOST_CELLS)
    if finest > queue.mean_service / 2:
        raise ConvergenceError("the times spread too far for the grid. Use --method simulate.")
    reach = clip.at + 8 * STENCIL * finest
    return Grid(queue).estimate_up_to(functional, reach, reach / finest)


def _thrifty(finest: float, fine_enough: float) -> float:
    """The finest step that can be afforded costs seconds, so it is kept for laws that need it."""
    return min(max(fine_enough, finest), THRIFT * finest)


def _in_bands(nth: IntArray, each: int, solve: Callable[[IntArray], Estimates]) -> Estimates:
    """Customers of like number share their grids, so that early ones get fine steps.

    `solve` gives `each` values for one customer after another.
    """
    bands = np.ceil(np.log2(np.maximum(nth, 2)) / 4)
    found = np.empty((2, nth.size, each))
    for band in np.unique(bands):
        found[:, bands == band] = np.reshape(solve(nth[bands == band]), (2, -1, each))
    return Estimates(found[0].ravel(), found[1].ravel())


def _spread(queue: Renewal, count: int, clip: Clip) -> float:
    """Roughly how far the walk strays from its mean, to choose a grid that is affordable."""
    return min(9 * math.sqrt(count * (queue.gap_variance + queue.service_variance)), 1e3 * clip.at)


def _means_on(level: Level, queue: Renewal, nth: IntArray, clip: Clip) -> Estimates:
    """The mean wait, the chance of waiting and the mean gap, for one customer after another."""
    count, steps = int(nth.max()), _steps(level, queue, clip)
    is_grid = isinstance(level, GridLevel)
    has_ties = all(law.point_masses for law in queue.laws)
    is_blurred = isinstance(level, GridLevel) and has_ties and level.piece is None
    levels = [0, -1, BLUR, -BLUR] if is_blurred else [0, -1]
    excess, above, span = from_empty.sums_of(steps, count, levels)

    # What was clipped off a service adds to the wait of all who follow.
    kept = float(steps.services @ np.arange(steps.services.size))
    clipped_off = queue.mean_service - level.step * kept
    if steps.services.size * level.step < clip.at or clipped_off < 1e-14 * queue.mean_service:
        clipped_off = 0.0
    rises = level.step * excess / np.arange(1, count + 1) + clipped_off
    waits = np.r_[0.0, series.running_sum(rises)]
    # A tie on the grid stands for a near miss on either side, unless atoms make true ties.
    positive = above[:2].mean(axis=0) if is_grid and not has_ties else above[0]
    chances = from_empty.chances_of_waiting(positive)[nth - 1]
    chance_errors = 64 * EPSILON * nth + clip.chance
    if is_blurred:
        fewest, most = (from_empty.chances_of_waiting(each)[nth - 1] for each in above[2:])
        chance_errors = chance_errors + (most - fewest) / 4
    rounding = 4 * EPSILON * (span * level.step + 16 * queue.mean_service)
    return Estimates(
        np.c_[waits[nth - 1], chances, queue.mean_gap + rises[nth - 1]].ravel(),
        np.c_[
            (nth - 1) * rounding + np.where(nth > 1, clip.mean, 0.0),
            chance_errors,
            np.full(nth.size, rounding + clip.mean),
        ].ravel(),
    )


def _as_means(found: Estimates) -> NthMeans:
    (waits, chances, gaps), errors = (each.reshape(-1, 3).T for each in found)
    return NthMeans(
        Estimates(np.maximum(waits, 0.0), errors[0]),
        Estimates(np.clip(chances, 0.0, 1.0), errors[1]),
        Estimates(gaps, errors[2]),
    )


def lattice_means(queue: Renewal, nth: IntArray) -> NthMeans:
    """Laws on a lattice, by Spitzer's identity. With S_k the sum of k services less k gaps,

        E W_(k+1) - E W_k = E max(S_k, 0) / k,

    and the mean gap between the departures of k and k + 1 is that plus the mean gap between
    arrivals. See Feller, An Introduction to Probability Theory and its Applications, volume 2. The
    error is absolute, so a mean wait far below a service time has few digits.
    """
    return _as_means(_means_on(_own_lattice(queue), queue, nth, _clip(queue, int(nth.max()))))


def grid_means(queue: Renewal, nth: IntArray) -> NthMeans:
    """Any laws: `lattice_means` on grids that halve, extrapolated to a step of 0.

    The grids are coarser for many customers, and when the gaps and the services both have heavy
    tails. The chance of waiting has few digits for two discrete laws with no common lattice.
    """
    return _as_means(_in_bands(nth, 3, partial(_limit_of_means, queue)))


def _limit_of_means(queue: Renewal, nth: IntArray) -> Estimates:
    count = int(nth.max())
    clip = _clip(queue, count)
    span = count * abs(queue.mean_gap - queue.mean_service) + 4 * clip.at
    span += 2 * min(_spread(queue, count, clip), count * queue.mean_gap + clip.at)
    finest = _thrifty(span / MOST_CELLS_OF_SUMS, queue.mean_service / 256)
    return _on_grids(queue, lambda on: _means_on(on, queue, nth, clip), clip, finest)


def _tails_on(
    level: Level, queue: Renewal, nth: IntArray, of: NthTime, x: FloatArray, clip: Clip
) -> Estimates:
    steps = _steps(level, queue, clip)
    wanted = sorted(set(nth.tolist()))
    # Nothing lies beyond the longest that all the times together can be.
    longest = wanted[-1] * steps.services.size + steps.gaps.size
    x = np.minimum(x, (longest + 4 * STENCIL) * level.step)
    up_to = int(x.max() / level.step) + 4 * STENCIL
    found = {}
    for number, each in zip(wanted, from_empty.customers(steps, wanted, up_to), strict=True):
        masses = each.wait if of == "wait" else series.convolve(each.idle, steps.services)
        tails = 1 - series.running_sum(masses[: up_to + 1])

        def cells(
            index: IntArray, tails: FloatArray = tails, error: float = each.error
        ) -> Estimates:
            values = tails[np.minimum(index, tails.size - 1)]
            return Estimates(values, np.full(index.size, error + clip.chance))

        if isinstance(level, GridLevel):
            found[number] = level.between(cells, x)
        else:
            found[number] = cells(floor_index(x, level.step))
    values, errors = np.concatenate([found[number] for number in nth], axis=1)
    return Estimates(values, errors)


def lattice_tails(queue: Renewal, nth: IntArray, of: NthTime, x: FloatArray) -> Estimates:
    """P(X > x) for each customer in turn, where X is its wait or the gap after its departure.

    The service load of each customer is the wait of the one before plus a service less a gap. Its
    positive part is the wait, and its negative part the idle time, which with a service makes the
    gap between departures: (4-3) and (4-4) of Castle's thesis. The error is absolute.
    """
    clip = _clip(queue, int(nth.max()) + 1, float(x.max()))
    values, errors = _tails_on(_own_lattice(queue), queue, nth, of, x, clip)
    return Estimates(np.clip(values, 0.0, 1.0), errors)


def grid_tails(queue: Renewal, nth: IntArray, of: NthTime, x: FloatArray) -> Estimates:
    """Any laws: `lattice_tails` on grids that halve, extrapolated to a step of 0.

    Each customer costs a convolution, so with thousands of them, and a heavy tail or a load near 1,
    the grids are coarse and the error may reach 1e-2.
    """
    values, errors = _in_bands(nth, x.size, partial(_limit_of_tails, queue, of, x))
    return Estimates(np.clip(values, 0.0, 1.0), errors)


def _limit_of_tails(queue: Renewal, of: NthTime, x: FloatArray, nth: IntArray) -> Estimates:
    count, drift = int(nth.max()) + 1, queue.mean_gap - queue.mean_service
    clip = _clip(queue, count, float(x.max()))
    spread = min(_spread(queue, count, clip), count * queue.mean_gap + clip.at)
    highest = count * max(-drift, 0.0) + spread + clip.at
    if drift > 0:
        usual = 18 * (queue.gap_variance + queue.service_variance) / drift
        highest = min(highest, usual + clip.at)
    followed = min(highest, float(x.max()) + count * max(drift, 0.0) + spread)
    span = followed + min(queue.arrival.reach(1e-17), clip.at) + min(clip.at, followed)
    finest = _thrifty(span * max(count / MOST_WORK, 1 / MOST_CELLS), queue.mean_service / 8)
    return _on_grids(queue, lambda on: _tails_on(on, queue, nth, of, x, clip), clip, finest)
