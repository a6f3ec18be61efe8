"""The laws of a queue's times, as limits of those on ever finer grids."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.laws.base import Law
from queuecli.models.single_server import Backward, Independent
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.distributions import (
    Deferred,
    mixed_atom,
    mixed_density,
    mixed_tail,
    quantile_of,
    snapped,
)
from queuecli.solvers.lattices import levels
from queuecli.solvers.lattices.grid import Grid, GridLevel, lattices_of
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.refinement import ACCEPTABLE
from queuecli.solvers.lattices.steady_state import Tail, Time, mixture

FAR = 64  # mean services: a time beyond this gets grids of its own


def restored_moments(level: Level, time: Time) -> tuple[float, float]:
    """The mean and mean square, with what was cut off the laws' tails put back.

    The idle time does not feel the cut in service, so the moment equations of Lindley's
    recursion, 2d E[W] = E[X^2] - E[I^2] and its cubic twin, give the changes exactly.
    """
    queue, solution, step = level.queue, level.solution, level.step
    mean, square = solution.moments(time)
    mean, square, probs = mean * step, square * step**2, solution.probs
    lost = np.array([[level.lost_moment(t.service, k) for t in queue.types] for k in (2, 3)])
    lost_squares, lost_cubes = lost
    lost_square = float(probs @ lost_squares)
    if time in ("idle", "departure"):
        square += sum(t.prob * level.lost_moment(t.arrival, 2, is_gap=True) for t in queue.types)
        return mean, square + (lost_square if time == "departure" else 0.0)
    if not lost.any():
        return mean, square
    shift = lost_square / (2 * queue.drift)
    if not np.isfinite(lost).all():
        return mean + shift, np.inf
    walk = solution.ladders.walk
    step_square = walk.probs @ (np.arange(-walk.g, walk.h + 1) * (step * walk.period)) ** 2
    gaps = np.array([t.arrival.mean for t in queue.types])
    if isinstance(queue, Backward):
        gaps -= step * solution.mean_idle_by_type
    chain_mean = step * solution.moments("sojourn" if isinstance(queue, Backward) else "wait")[0]
    cubic = probs @ (lost_cubes / 3 - lost_squares * gaps)
    square += (cubic + (chain_mean + shift) * lost_square + shift * step_square) / queue.drift
    if isinstance(queue, Backward) and time == "wait":
        square -= 2 * queue.mean_gap * shift
    if not isinstance(queue, Backward) and time == "sojourn":
        square += 2 * queue.mean_service * shift + lost_square
    return mean + shift, float(square)


def moment_on(level: Level, time: Time, order: int) -> Estimate:
    """The mean for order 1, and the variance for order 2."""
    mean, square = restored_moments(level, time)
    floor = (level.solution.moment_noise(time) * level.step) ** order
    value, size = (mean, mean) if order == 1 else (square - mean**2, 4 * square)
    rounding = level.solution.error * (size + floor) if np.isfinite(size) else 0.0
    return Estimate(value, rounding + 1e-20 * level.queue.mean_service**order)


def _has_flat_steps(queue: Independent) -> bool:
    """Whether the wait moves by independent steps, whose density has no jump and no spike."""
    is_flat = all(not law.point_masses and law.edge_power >= 1 for law in queue.laws)
    return is_flat and not isinstance(queue, Backward)


def _chance_of_waiting(level: GridLevel) -> Estimates:
    """P(W > 0) from the factors alone, with half of the walk's returns to 0 counted as rises.

    By Spitzer's identity, counting them all would multiply P(W = 0) by P(first descent > 0).
    """
    ladders = level.solution.ladders
    no_wait = ladders.never_rises * np.sqrt(ladders.descent.tail[:1])
    return Estimates(1 - no_wait, 2 * ladders.error * no_wait)


def _reach_of_long_services(queue: Independent, level: float) -> float:
    """About where a heavy tail puts this percentile of the wait, or 0 if that is not far out.

    A very long wait comes from one very long service: P(W > x) is near E[(service - x)^+] / drift.
    """
    x = FAR * queue.mean_service * 2.0 ** np.arange(200)
    tails = mixed_tail([(t.prob, t.service) for t in queue.types], x)
    excess = np.cumsum((x * tails)[::-1])[::-1]  # the integral of the tail, from above
    beyond = np.count_nonzero(excess > (1 - level) * queue.drift)
    return float(x[beyond - 1]) if beyond else 0.0


def _width_of_false_jump(level: GridLevel, cells: Tail, x: float) -> float:
    """The polynomials on the two sides of a kink miss each other, most of all beside a spike.

    A percentile that falls into that gap is the kink itself on every grid, and so looks exact.
    """
    sides = x * np.array([1 - 1e-10, 1 + 1e-10])
    before, after = level.between(cells, sides).values
    slopes = np.abs(level.between(cells, sides, slope=True).values)
    jump = abs(before - after) - 4e-10 * x * slopes.max()
    return float(min(max(jump, 0.0) / max(slopes.min(), 1e-300), level.step))


@dataclass
class GridDistribution(Distribution):
    """One of a queue's times. Each answer is extrapolated over the grids by itself."""

    grid: Grid
    time: Time

    def _moment(self, order: int) -> Estimate:
        queue = self.grid.queue
        includes_wait = self.time in ("wait", "sojourn")
        # The wait has one finite moment fewer than the service.
        needed = order + 1 if includes_wait else order
        if self.time != "idle" and queue.service_moment(needed) == np.inf:
            return Estimate(np.inf, 0.0)
        if order == 1 and not includes_wait:
            return Estimate.within(queue.drift if self.time == "idle" else queue.mean_gap)

        def functional(level: GridLevel) -> Estimates:
            return Estimates.of([moment_on(level, self.time, order)])

        tiny = 1e-10 * queue.mean_service**order
        value, error = self.grid.estimate(functional, lambda v: np.abs(v) + tiny).at(0)
        return Estimate(max(value, 0.0), error)

    @cached_property
    def _mean(self) -> Estimate:
        return self._moment(1)

    def mean(self) -> Estimate:
        return self._mean

    def variance(self) -> Estimate:
        return self._moment(2)

    def _split(self, level: GridLevel) -> tuple[list[tuple[float, Law]], Tail]:
        """Services that follow no wait or no idle time keep their own law, atoms and spikes too.
        Returns those, and the tail of the smoother rest on the grid."""
        solution, whole = level.solution, level.solution.tail(self.time)
        if self.time in ("wait", "idle"):
            return [], whole
        if self.time == "sojourn":
            start = solution.wait_by_type(2)
        else:
            start = np.array([series.padded(idle, 2) for idle in solution.idle_by_service])
        positive = start @ [1.5, -0.5]  # the first two cell centres, extrapolated to 0
        weights = solution.probs * np.clip(1 - positive, 0.0, 1.0)
        masses = mixture([(w, t.service) for w, t in zip(weights, solution.types, strict=True)])
        known = series.tail_sums(masses)

        def rest(index: IntArray) -> Estimates:
            values, errors = whole(index)
            return Estimates(values - known[np.minimum(index, known.size - 1)], errors)

        return [(w, t.service) for w, t in zip(weights, level.queue.types, strict=True)], rest

    def tail(self, x: FloatArray) -> Estimates:
        def functional(level: GridLevel) -> Estimates:
            exact, rest = self._split(level)
            values, errors = level.between(rest, x)
            return Estimates(values + mixed_tail(exact, x), errors + 1e-21)

        def scale(tails: FloatArray) -> FloatArray:
            if self.time == "departure":
                return np.full_like(tails, 0.1)
            return np.maximum(np.minimum(tails, np.where(x > 0, 1, 1 - tails)), 1e-9)

        values, errors = self.grid.estimate(functional, scale, float(x.max()))
        return Estimates(np.clip(values, 0.0, 1.0), errors)

    def quantile(self, level: float) -> Estimate:
        queue = self.grid.queue
        reach = _reach_of_long_services(queue, level) if self.time in ("wait", "sojourn") else 0.0
        latest = 0.0  # each level starts from the answer of the one before

        def functional(grid_level: GridLevel) -> Estimates:
            nonlocal latest
            exact, rest = self._split(grid_level)

            def tail(x: FloatArray) -> Estimates:
                values, errors = grid_level.between(rest, x)
                return Estimates(values + mixed_tail(exact, x), errors)

            guess = latest or reach or queue.mean_service
            x, error = quantile_of(tail, level, guess, is_close=latest > 0)
            latest = x or latest
            if x and grid_level.piece and not traits.has_discrete_pair(queue):
                error += _width_of_false_jump(grid_level, rest, x)
            return Estimates.of([Estimate(x, error)])

        found = self.grid.estimate(functional, lambda x: x + 1e-3 * queue.mean_service, 2 * reach)
        value, error = found.at(0)
        if value <= 2 * error:
            return self._near_zero(level, Estimate(max(value, 0.0), error))
        return snapped(Estimate(value, error), [(1.0, t.service) for t in queue.types])

    def _near_zero(self, level: float, found: Estimate) -> Estimate:
        """Coarse grids can agree on 0 and be wrong, so P(X > 0) decides."""
        positive = self.positive()
        beyond = positive.value + positive.error - (1 - level)
        if beyond <= 0:
            return Estimate(0.0, 0.0)
        # The tail takes about a mean gap, at most, to fall from its value at 0.
        return Estimate(found.value, found.error + 4 * beyond * self.grid.queue.mean_gap)

    @cached_property
    def _at_zero(self) -> Estimate:
        takes_time = all(t.service.tail(np.zeros(1))[0] == 1 for t in self.grid.queue.types)
        if takes_time and self.time == "sojourn":
            return Estimate(1.0, 0.0)
        if self.time == "wait" and _has_flat_steps(self.grid.queue):
            found = self.grid.estimate(_chance_of_waiting, lambda p: np.minimum(p, 1 - p)).at(0)
            if found.error < ACCEPTABLE * min(found.value, 1 - found.value):
                return found
        return super().positive()

    def positive(self) -> Estimate:
        return self._at_zero

    def density(self, x: FloatArray) -> Estimates:
        def functional(level: GridLevel) -> Estimates:
            exact, rest = self._split(level)
            slopes, errors = level.between(rest, x, slope=True)
            return Estimates(mixed_density(exact, x) - slopes, errors)

        floor = 1 / self.grid.queue.mean_gap
        values, errors = self.grid.estimate(functional, lambda v: np.abs(v) + floor, float(x.max()))
        return Estimates(np.maximum(values, 0.0), errors)

    def atom(self, x: FloatArray) -> FloatArray:
        if not any(t.service.point_masses for t in self.grid.queue.types):
            return np.zeros_like(x)

        def functional(level: GridLevel) -> Estimates:
            return Estimates.within(mixed_atom(self._split(level)[0], x))

        return self.grid.estimate(functional, np.ones_like).values


def grid_waits(queue: Independent) -> Waits:
    """Any laws: W' = max(W + service - gap, 0) on grids that halve, extrapolated to a step of 0.

    See Lindley, The Theory of Queues with a Single Server. The error is usually below 1e-6. It is
    larger for densities that are infinite at 0, and for two discrete laws with no common lattice.
    Laws that span very many scales of time are refused.
    """
    grid = Grid(queue)
    wait, sojourn = GridDistribution(grid, "wait"), GridDistribution(grid, "sojourn")
    return Waits(wait, sojourn, GridDistribution(grid, "idle"))


def law_on(lattices: Level | Grid, time: Time) -> Distribution:
    if isinstance(lattices, Level):
        return levels.distribution(lattices, time)
    return GridDistribution(lattices, time)


class GeneralLaws:
    """The laws of a queue's times by the method that serves any laws, for others to fall back on.

    Nothing is set up until it is needed, and all the times share what has been solved.
    """

    def __init__(self, queue: Independent) -> None:
        self.queue = queue

    @cached_property
    def _lattices(self) -> Level | Grid:
        return lattices_of(self.queue)

    def of(self, time: Time) -> Distribution:
        return Deferred(lambda: law_on(self._lattices, time))
