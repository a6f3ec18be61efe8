"""Computed laws given by a formula, by phases or by a transform."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law, Phases
from queuecli.laws.discrete import Discrete
from queuecli.numerics.estimates import ROUNDING, Estimate, Estimates
from queuecli.numerics.exponential_sums import ExponentialSum
from queuecli.numerics.inversion import FIRST_TERMS, MOST_TERMS, SMOOTH, Kinks, Transform, invert
from queuecli.numerics.lattice_points import tidy
from queuecli.numerics.matrices import MatrixExponential
from queuecli.numerics.roots import positive_root, root_between
from queuecli.solvers.answers import Distribution
from queuecli.solvers.transforms.circles import by_circles

WeightedLaws = Sequence[tuple[float, Law]]


class Moments(NamedTuple):
    mean: Callable[[], Estimate]
    variance: Callable[[], Estimate]

    @classmethod
    def of(cls, mean: Estimate, variance: Estimate) -> "Moments":
        return cls(lambda: mean, lambda: variance)

    @classmethod
    def from_pair(cls, compute: Callable[[], tuple[Estimate, Estimate]]) -> "Moments":
        """From a function that gives both, and is called once, when either is first needed."""
        both: list[Estimate] = []  # quicker to set up than functools.cache

        def moment(place: int) -> Estimate:
            if not both:
                both.extend(compute())
            return both[place]

        return cls(partial(moment, 0), partial(moment, 1))

    def plus(self, mean: float, variance: float) -> "Moments":
        """The moments of this time with an independent one added."""
        return Moments(lambda: self.mean().plus(mean), lambda: self.variance().plus(variance))


def mixed_tail(laws: WeightedLaws, x: FloatArray) -> FloatArray:
    return sum((weight * law.tail(x) for weight, law in laws), np.zeros_like(x))


def mixed_density(laws: WeightedLaws, x: FloatArray) -> FloatArray:
    return sum((weight * law.density(x) for weight, law in laws), np.zeros_like(x))


def mixed_atom(laws: WeightedLaws, x: FloatArray) -> FloatArray:
    discrete = [
        (weight * masses.weights.sum(), law if law.atoms else Discrete.of(*masses))
        for weight, law in laws
        if (masses := law.point_masses)
    ]
    return mixed_tail(discrete, x * (1 - 1e-11) - 1e-300) - mixed_tail(discrete, x)


def quantile_of(
    tail: Callable[[FloatArray], Estimates],
    level: float,
    guess: float,
    is_noisy: bool = False,
    is_close: bool = False,
) -> Estimate:
    """Solve tail(x) = 1 - level. The error is how far x can move within the tail's own error.

    The search stops early only on a noisy tail: on a grid, nearby answers must be told apart.
    `is_close` says that the guess is likely to be within a percent.
    """
    beyond = 1 - level + 4e-16

    @cache
    def tail_at(x: float) -> Estimate:
        return tail(np.array([x])).at(0)

    def shortfall(x: float) -> float:
        value, error = tail_at(x)
        if is_noisy and abs(value - beyond) < min(error / 10, 1e-7 * value):
            return 0.0
        # Otherwise never exactly 0, so that the search finds the left end of a flat stretch.
        return float(np.log(beyond / max(value, 1e-300))) or 1e-300

    # The far end comes first, since a grid works out its tail as far as it is first asked.
    if is_close and shortfall(1.01 * guess) > 0 > shortfall(0.99 * guess):
        x = root_between(shortfall, 0.99 * guess, 1.01 * guess, 1e-14)
    elif (at_zero := tail_at(0.0)).value + at_zero.error <= beyond:
        return Estimate(0.0, 0.0)
    else:
        x = positive_root(shortfall, guess, 1e-14) if at_zero.value > beyond else 0.0
    near = 1e-4 * (x or guess)
    before, after = tail(np.array([max(x - near, 0.0), x + near])).values
    # On a stretch that is flat to within the error, the quantile could be anywhere.
    slope = max((before - after) / (2 * near), (tail_at(x).error + 1e-15) / (x + guess))
    return Estimate(tidy(x), float(2 * (tail_at(x).error + 1e-15) / slope) + 3e-14 * x)


def snapped(quantile: Estimate, laws: WeightedLaws) -> Estimate:
    """A quantile that a search left within rounding of an atom is that atom."""
    for _, law in laws:
        close = law.edges[np.abs(law.edges - quantile.value) < 1e-11 * quantile.value]
        if close.size:
            return Estimate(float(close[0]), quantile.error + 1e-11 * quantile.value)
    return quantile


@dataclass
class Formula(Distribution):
    """A law whose tail is known as a function."""

    formula: Callable[[FloatArray], Estimates]
    moments: Moments
    exact_parts: WeightedLaws = ()
    laplace: Callable[[FloatArray], Estimates] | None = field(default=None, kw_only=True)

    def transform(self, s: FloatArray) -> Estimates | None:
        return self.laplace(s) if self.laplace else None

    def mean(self) -> Estimate:
        return self.moments.mean()

    def variance(self) -> Estimate:
        return self.moments.variance()

    def tail(self, x: FloatArray) -> Estimates:
        return self.formula(x)

    def atom(self, x: FloatArray) -> FloatArray:
        """Above 0, the only atoms that it knows are those of its `exact_parts`."""
        return np.where(x == 0, 1 - self.positive().value, mixed_atom(self.exact_parts, x))

    def quantile(self, level: float) -> Estimate:
        # A search creeps up on a jump, so the atoms are tried first.
        atoms = sorted(
            {edge for _, law in self.exact_parts if law.point_masses for edge in law.edges}
        )

        def is_reached(x: float) -> bool:
            return bool(self.tail(np.array([x])).values[0] <= 1 - level)

        reached = bisect_left(atoms, True, key=is_reached)
        if reached < len(atoms):
            x = np.array(atoms[reached : reached + 1])
            if self.tail(x).values[0] + mixed_atom(self.exact_parts, x)[0] > 1 - level + 1e-9:
                return Estimate.within(x[0])
        mean = self.mean().value
        guess = mean * max(-np.log1p(-level), 0.5) if 0 < mean < np.inf else 1.0
        return snapped(self._search(level, guess), self.exact_parts)

    def _search(self, level: float, guess: float) -> Estimate:
        return quantile_of(self.tail, level, guess)


class PhaseDistribution(Formula):
    """P(X > x) = alpha @ expm(Q x) @ 1; what alpha lacks of 1 is an atom at 0.

    `error` is relative, and `floor` an absolute error in the tail on top of it. `known_sum` is the
    same tail, if a formula has given it with no cancelling.
    """

    def __init__(
        self,
        alpha: FloatArray,
        generator: FloatArray,
        error: float,
        floor: float = 0.0,
        known_sum: ExponentialSum | None = None,
    ) -> None:
        moments = Moments(lambda: self._moments[0], lambda: self._moments[1])
        super().__init__(self._tail, moments, laplace=self._transform)
        self.phases, self.error, self._floor = Phases(alpha, generator), error, floor
        self._exponential = MatrixExponential(alpha, generator, np.ones(alpha.size))
        self._known_sum, self._positive = known_sum, Estimate.within(alpha.sum(), error)

    @cached_property
    def _moments(self) -> tuple[Estimate, Estimate]:
        law = self._known_sum or self.phases
        mean, square = law.moment(1), law.moment(2)
        variance = Estimate(square - mean**2, 4 * self.error * square)
        return Estimate.within(mean, self.error), variance

    def positive(self) -> Estimate:
        return self._positive

    def _search(self, level: float, guess: float) -> Estimate:
        """A sum of exponentials seldom needs the general search, nor so SciPy's import."""
        height = 1 - level
        positive = self.positive()
        if positive.value + positive.error + self._floor + ROUNDING <= height:
            return Estimate(0.0, 0.0)
        terms = self._known_sum or self._exponential.as_sum
        found = terms.falls_to(height) if terms else None
        if found is None:
            return super()._search(level, guess)
        x, fall = found
        doubt = height * self._relative_error(x, height) + self._floor + ROUNDING
        return Estimate(x, float(2 * doubt / fall))

    def _transform(self, s: FloatArray) -> Estimates:
        positive = self.phases.alpha.sum()
        values = max(1 - positive, 0.0) + self.phases.resolvent(s, self.phases.exits)
        return Estimates(values, np.full(s.size, 2 * self.error + self._floor + ROUNDING))

    def _tail(self, x: FloatArray) -> Estimates:
        values = np.minimum(self._exponential(x), 1.0)
        return Estimates(values, values * self._relative_error(x, values) + self._floor)

    def _relative_error(self, x: FloatArray | float, tail: FloatArray | float) -> FloatArray:
        jumps = np.minimum(self._exponential.fastest * x, 1e12)
        rounding = ROUNDING * np.where(x > 0, jumps + 50, 0.0)
        return np.asarray(self.error * (1 - np.log(tail + 1e-300)) + rounding)


@dataclass
class Inverse:
    """A tail from its Laplace transform, less `exact_parts`: laws it is known to be mixed from."""

    transform: Transform
    at_zero: Estimate
    noise: float
    exact_parts: WeightedLaws = ()
    kinks: Kinks = SMOOTH
    most_terms: int = MOST_TERMS
    has_false_poles: bool = False  # complex points where the formula is 0 / 0

    def __call__(self, x: FloatArray) -> Estimates:
        known = mixed_tail(self.exact_parts, x)
        values, errors = Estimates.of(
            self.invert(self.transform, point) if point else self.at_zero for point in x
        )
        return Estimates(np.clip(values + np.where(x > 0, known, 0.0), 0.0, 1.0), errors)

    def laplace(self, s: FloatArray) -> Estimates:
        """E[exp(-sX)] = 1 - s * the transform of the tail."""
        rest, errors = by_circles(lambda z: z * self.transform(z), s)
        known = sum(weight * law.complement(s) for weight, law in self.exact_parts)
        errors += 10 * self.noise + 2 * self.at_zero.error
        return Estimates(np.clip(1 - rest - known, 0.0, 1.0), errors)

    def invert(self, transform: Transform, x: float) -> Estimate:
        along = partial(invert, transform, x, self.noise, self.most_terms, self.kinks, enough=1e-10)
        value, error = along()
        # A false pole close to the line magnifies rounding, and a second line shows it.
        doubt = 2 * abs(value - along(damping=26.0).value) if self.has_false_poles else 0.0
        return Estimate(value, error + doubt)

    def quantile(self, level: float, guess: float) -> Estimate:
        """Search with short series, which are cheap, and finish by Newton's steps on full ones."""
        short = replace(self, most_terms=FIRST_TERMS, kinks=SMOOTH, has_false_poles=False)
        x, error = quantile_of(short, level, guess, is_noisy=True)
        if x == 0 or self.most_terms == FIRST_TERMS:
            return Estimate(x, error)
        before, after = short(x * np.array([0.999, 1.001])).values
        slope = float(before - after) / (0.002 * x)
        for _ in range(4):
            value, error = self(np.array([x])).at(0)
            miss = value - (1 - level)
            if not abs(miss) + error < slope * x / 10:
                break
            if abs(miss) <= error:
                return Estimate(x, 4 * (abs(miss) + error) / slope)
            x += miss / slope
        return quantile_of(self, level, x, is_noisy=True)


class Inverted(Formula):
    """The law whose tail is an `Inverse`."""

    def __init__(self, inverse: Inverse, moments: Moments) -> None:
        super().__init__(inverse, moments, inverse.exact_parts, laplace=inverse.laplace)
        self._inverse = inverse

    def _search(self, level: float, guess: float) -> Estimate:
        return self._inverse.quantile(level, guess)


class Deferred(Distribution):
    """A law that is costly even to set up, and seldom needed."""

    def __init__(self, build: Callable[[], Distribution]) -> None:
        self._build = build

    @cached_property
    def _law(self) -> Distribution:
        return self._build()

    def mean(self) -> Estimate:
        return self._law.mean()

    def variance(self) -> Estimate:
        return self._law.variance()

    def tail(self, x: FloatArray) -> Estimates:
        return self._law.tail(x)

    def quantile(self, level: float) -> Estimate:
        return self._law.quantile(level)

    def positive(self) -> Estimate:
        return self._law.positive()

    def density(self, x: FloatArray) -> Estimates:
        return self._law.density(x)

    def atom(self, x: FloatArray) -> FloatArray:
        return self._law.atom(x)

    def transform(self, s: FloatArray) -> Estimates | None:
        return self._law.transform(s)
