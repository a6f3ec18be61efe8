"""A queue whose laws all lie on one lattice, and the laws of its times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.models.single_server import Backward, Independent
from queuecli.numerics import wiener_hopf
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.ladders import Factoriser
from queuecli.numerics.lattice_points import floor_index, on_lattice, tidy
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.distributions import Moments
from queuecli.solvers.lattices.steady_state import (
    BackwardSolution,
    ForwardSolution,
    LatticeType,
    Tail,
    Time,
)


def lattice_masses(law: Law, unit: float) -> FloatArray:
    values, probs = law.nodes()
    return np.bincount(np.rint(values / unit).astype(np.int64), probs).astype(float, copy=False)


class Level:
    """A queue put on a lattice of spacing `step`, and solved there."""

    def __init__(self, queue: Independent, step: float, factorise: Factoriser = wiener_hopf.by_fft):
        self.queue, self.step, self._factorise = queue, step, factorise

    def masses(self, law: Law, is_gap: bool = False) -> FloatArray:
        return lattice_masses(law, self.step)

    def lost_moment(self, law: Law, order: int, is_gap: bool = False) -> float:
        """How much of E[X^order] was lost by cutting the law's tail short."""
        return 0.0

    def after(self, values: Callable[[int], FloatArray], x: FloatArray) -> FloatArray:
        """A step function of x > 0 that takes the value `values(count)[i]` on (i, i + 1] steps."""
        ceiling = -floor_index(-x * (1 - 3e-12), self.step)
        index = ceiling - 1
        limits.LATTICE.check(index.max())
        return values(int(index.max()) + 1)[index]

    @cached_property
    def types(self) -> list[LatticeType]:
        return [
            LatticeType(t.prob, self.masses(t.arrival, is_gap=True), self.masses(t.service))
            for t in self.queue.types
        ]

    @cached_property
    def solution(self) -> ForwardSolution:
        if isinstance(self.queue, Backward):
            return BackwardSolution(self.types, self._factorise)
        return ForwardSolution(self.types, self._factorise)


def exact_level(queue: Independent, also: Sequence[Law] = ()) -> Level | None:
    """The queue on its own lattice, if that is affordable and the laws in `also` share it."""
    if not traits.has_affordable_lattice(queue):
        return None
    if not also:
        unit = traits.lattice_unit(queue)
    else:
        discrete = all(law.atoms for law in also)
        unit = traits.unit_of([*queue.laws, *also]) if discrete else None
    return None if unit is None else Level(queue, unit)


@dataclass
class LatticeDistribution(Distribution):
    """A law on 0, unit, 2 * unit, ..., whose tail is known at those points."""

    unit: float
    tail_at: Tail
    moments: Moments

    def mean(self) -> Estimate:
        return self.moments.mean()

    def variance(self) -> Estimate:
        return self.moments.variance()

    def tail(self, x: FloatArray) -> Estimates:
        return self.tail_at(floor_index(x, self.unit))

    def positive(self) -> Estimate:
        return self.tail_at(np.zeros(1, np.int64)).at(0)

    def quantile(self, level: float) -> Estimate:
        def reached(index: int) -> bool:
            tail = self.tail_at(np.array([index])).at(0)
            return tail.value - tail.error <= 1 - level + 1e-16

        low, high = -1, int(self.mean().value / self.unit)
        while not reached(high):
            low, high = high, 2 * high + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if reached(middle) else (middle, high)
        (before, at), (_, error) = self.tail_at(np.array([max(high - 1, 0), high]))
        # The number of lattice points over which the tail moves by less than its error.
        doubtful = 2 * error // (before - at) if before > at else 0
        return Estimate(tidy(high * self.unit), float(doubtful + 4e-15 * high) * self.unit)

    def atom(self, x: FloatArray) -> FloatArray:
        index = floor_index(x, self.unit)
        before = np.where(index > 0, self.tail_at(np.maximum(index - 1, 0)).values, 1.0)
        masses = np.maximum(before - self.tail_at(index).values, 0.0)
        return np.where([on_lattice(point, self.unit) for point in x], masses, 0.0)

    def density(self, x: FloatArray) -> Estimates:
        return Estimates(self.atom(x), 2 * self.tail(x).errors)


def distribution(level: Level, time: Time) -> Distribution:
    """The law of one of the times of a queue on its own lattice, solved when first asked for."""

    def moments() -> tuple[Estimate, Estimate]:
        solution, unit = level.solution, level.step
        mean, square = solution.moments(time)
        noise = solution.moment_noise(time)
        return (
            Estimate(mean * unit, solution.error * (mean + noise) * unit),
            Estimate(
                max(square - mean**2, 0.0) * unit**2,
                4 * solution.error * (square + noise * (noise + solution.service.size)) * unit**2,
            ),
        )

    both = Moments.from_pair(moments)
    return LatticeDistribution(level.step, lambda i: level.solution.tail(time)(i), both)


def waits(level: Level) -> Waits:
    wait, sojourn = distribution(level, "wait"), distribution(level, "sojourn")
    return Waits(wait, sojourn, distribution(level, "idle"))
