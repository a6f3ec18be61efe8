"""Busy periods of any queue with independent customers, from its walk on a lattice or grid."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.single_server import Backward, Independent
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.roots import krylov_fixed_point
from queuecli.solvers.answers import BusyMeans
from queuecli.solvers.lattices.grid import evaluate_on, lattices_of
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.steady_state import mixture


class Rewards:
    """What the rest of a busy period earns: `each` for a customer by type, `idle` for each step
    of the idle period after it. The state is the next wait, or if backward, the sojourn."""

    def __init__(self, level: Level, each: FloatArray, idle: float = 0.0) -> None:
        self.level, self.each = level, each
        self.solution = solution = level.solution
        self.steady = float(solution.probs @ each)
        # Row j, entry r: the reward for the gap of type j, if it ends the period with r in hand.
        self._ending = [idle * series.excess_sums(t.gap) for t in solution.types]
        self.extra = (
            self._backward_forcing()
            if isinstance(level.queue, Backward)
            else self._forward_forcing()
        )

    def _values(self, extra: FloatArray, count: int, steady: float) -> FloatArray:
        """The value in the states 0, 1, ..., where state 0 has none."""
        return np.asarray(np.r_[0.0, self.solution.ladders.until_exit(steady, extra, count)])

    def _forward_forcing(self) -> FloatArray:
        pairs = zip(self.solution.types, self._ending, strict=True)
        parts = [(t.prob, series.correlate(ending, t.service)) for t, ending in pairs]
        return np.append(mixture(parts)[1:], 0.0)

    def _backward_forcing(self) -> FloatArray:
        """The walk would carry on through a gap that empties the queue; this takes that back."""
        types, size = self.solution.types, self.solution.service.size
        lost = [
            (t.prob, ending - reward * (series.tail_sums(t.gap) + t.gap))
            for t, ending, reward in zip(types, self._ending, self.each, strict=True)
        ]
        constant = np.append(mixture(lost)[1:], 0.0)

        def carried_on(values: FloatArray) -> FloatArray:
            parts = [
                (t.prob, series.correlate(t.gap, series.correlate(t.service, values)))
                for t in types
            ]
            return np.append(mixture(parts)[1:], 0.0)

        values, _ = krylov_fixed_point(
            lambda v: -self._values(carried_on(v), size, 0.0),
            self._values(constant, size, self.steady),
        )
        return np.asarray(constant - carried_on(values))

    def _with_work(self, gap: FloatArray, ending: FloatArray, count: int) -> FloatArray:
        """The value with work 0..count in hand, and the next gap still to come."""
        values = self._values(self.extra, count, self.steady)
        if isinstance(self.level.queue, Backward):
            values[0] = ending[0]
            return values
        return series.convolve(values, gap)[: count + 1] + series.padded(ending, count + 1)

    def with_work(self, count: int) -> FloatArray:
        ending = mixture(list(zip(self.solution.probs, self._ending, strict=True)))
        return self._with_work(self.solution.gap, ending, count)

    def by_type(self) -> FloatArray:
        types = self.solution.types
        if isinstance(self.level.queue, Backward):
            shared = self.with_work(self.solution.service.size)
            rest = [t.service @ shared[: t.service.size] for t in types]
        else:
            pairs = zip(types, self._ending, strict=True)
            rest = [t.service @ self._with_work(t.gap, e, t.service.size)[:-1] for t, e in pairs]
        return self.each + np.array(rest)


def means(queue: Independent) -> BusyMeans:
    """The mean length, idle time and number served of a busy period, by the type that opens it.

    Each is a reward collected until the walk of service less gap falls to 0, and solves

        v(w) = reward + E[v(w + step); w + step > 0].

    The walk's Wiener-Hopf factors solve that; see Feller, An Introduction to Probability Theory and
    its Applications, volume 2. On the grid, ties at 0 leave an error of first order in the step, so
    discrete laws with no common lattice may give only two or three digits.
    """
    services = queue.service_means
    if queue.is_clockwork:
        probs = queue.type_probs
        idle, customers = np.zeros_like(probs), np.ones_like(probs)
        return BusyMeans.of_types(probs, Estimates.within(services), idle, customers)

    def functional(level: Level) -> Estimates:
        found = [
            Rewards(level, services).by_type(),
            Rewards(level, np.zeros_like(services), idle=level.step).by_type(),
            Rewards(level, np.ones_like(services)).by_type(),
        ]
        return Estimates.within(
            np.concatenate([*found, level.solution.no_wait]), 50 * level.solution.error
        )

    values, errors = evaluate_on(lattices_of(queue), functional, threshold=True)
    busy, idle, customers, no_wait = values.reshape(4, -1)
    busy_errors, _, _, no_wait_errors = errors.reshape(4, -1)
    # The overall mean also depends on which type opens a period.
    spread = np.ptp(busy) * no_wait_errors.sum() / no_wait.sum()
    return BusyMeans.of_types(no_wait, Estimates(busy, busy_errors + spread), idle, customers)


def given_work(queue: Independent, work: FloatArray) -> Estimates:
    """The mean busy period opened by `work`: that work, and the services v(work) that follow.

    `means` has the equation for v, its source and its accuracy.
    """

    def functional(level: Level) -> Estimates:
        rewards = Rewards(level, queue.service_means)
        rest = level.after(lambda count: rewards.with_work(count)[1:], work)
        return Estimates.within(work + rest, 50 * level.solution.error)

    return evaluate_on(lattices_of(queue), functional, reach=float(work.max()), threshold=True)
