"""`scipy.stats` distributions as laws: frozen ones, and the objects that SciPy 1.15 introduced."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import Caution, InputError
from queuecli.laws.base import Law
from queuecli.laws.continuous import Continuous
from queuecli.laws.densities import Gamma, Lognormal, Lomax, Pareto, Weibull
from queuecli.laws.discrete import Discrete

# Families with a class of their own get its transforms and phases.
_NATIVE: dict[str, Any] = {
    "expon": lambda scale: Gamma(1.0, scale=scale),
    "gamma": Gamma,
    "erlang": Gamma,
    "weibull_min": Weibull,
    "lognorm": Lognormal,
    "lomax": Lomax,
    "pareto": Pareto,
}


NEGLIGIBLE_MASS = 1e-26  # an endless discrete law is cut where its masses fall below this


def is_scipy_law(obj: object) -> bool:
    """Whether this is like `stats.gamma(2)` or `stats.Uniform(a=0, b=2)`. It imports no SciPy."""
    if isinstance(obj, type) or not hasattr(obj, "support"):
        return False
    return hasattr(obj, "dist") or hasattr(obj, "ccdf")


def from_scipy(distribution: Any) -> Law:
    """The law of a distribution for which `is_scipy_law` holds."""
    low, high = distribution.support()
    if np.ndim(low):
        raise InputError("a scipy.stats law takes one value for each parameter, not an array.")
    is_frozen = hasattr(distribution, "dist")
    name = distribution.dist.name if is_frozen else type(distribution).__name__
    if np.isnan(low):
        raise InputError(f"scipy.stats.{name} here has a parameter outside its range.")
    if low < 0:
        raise InputError(f"scipy.stats.{name} here is not a law of times from 0 up.")
    if is_frozen:
        return _from_frozen(distribution)
    # SciPy does not export this base class, and its continuous objects have a `pmf` too.
    if any(base.__name__ == "DiscreteDistribution" for base in type(distribution).__mro__):
        return _on_integers(distribution.pmf, float(low), float(high), float(distribution.mean()))
    return RandomVariable(distribution)


def _from_frozen(frozen: Any) -> Law:
    family = frozen.dist
    shape_names = (family.shapes or "").replace(",", " ").split()
    by_position = dict(zip([*shape_names, "loc", "scale"], frozen.args, strict=False))
    given = {"loc": 0.0, "scale": 1.0} | by_position | frozen.kwds
    shapes, shift = [given[name] for name in shape_names], float(given["loc"])
    if hasattr(family, "xk"):
        return Discrete.of(family.xk + shift, family.pk)
    if hasattr(frozen, "pmf"):
        # Shifted afterwards: 4.1 - 0.1 is not quite 4, and SciPy would give it no mass.
        unshifted = family(*shapes)
        low, high = unshifted.support()
        law = _on_integers(unshifted.pmf, float(low), float(high), float(unshifted.mean()))
        return replace(law, values=law.values + shift)
    if family.name in _NATIVE and shift == 0:
        native: Law = _NATIVE[family.name](*map(float, shapes), scale=float(given["scale"]))
        return native
    return Frozen(frozen)


def _on_integers(pmf: Callable[[Any], Any], low: float, high: float, mean: float) -> Discrete:
    def goes_on(count: int) -> bool:
        if low + count > high:
            return False
        if low + count < mean or pmf(low + count) > NEGLIGIBLE_MASS:
            return True
        # A valley between two peaks is not the end.
        return bool(pmf(low + np.arange(count)).sum() < 1 - 1e-9)

    count = 64
    while goes_on(count):
        count *= 2
        limits.LATTICE.check(count)
    values = low + np.arange(count, dtype=float)
    law = Discrete.of(values, pmf(values))
    # Under a power tail, this is about the part of E[X^3] that lies beyond the cut.
    lost = float(pmf(low + count)) * (low + count) ** 4
    if lost <= 1e-9 * law.moment(3):
        return law
    note = Caution(
        f"The heavy tail of a scipy.stats law was cut at {values[-1]:,.0f}. What depends on its "
        "second or third moment, such as var_wait, may be too low by more than its error."
    )
    return replace(law, notes=(note,))


@dataclass(frozen=True)
class Frozen(Continuous):
    """A frozen distribution with a density."""

    distribution: Any

    has_complex_transform = False

    def _density(self, z: NumberArray) -> NumberArray:
        return np.asarray(self.distribution.pdf(z))

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.asarray(self.distribution.sf(z))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return np.asarray(self.distribution.rvs(size=count, random_state=random), dtype=float)

    def _reported_moment(self, order: int) -> float:
        """From the mean, variance and skewness, for which SciPy has more closed forms."""
        mean, variance, skew = (float(each) for each in self.distribution.stats("mvs"))
        if order == 1:
            return mean
        if order == 2:
            return variance + mean**2
        return skew * math.sqrt(variance) ** 3 + 3 * mean * variance + mean**3

    @cached_property
    def _tail_power(self) -> float:
        """The a for which P(X > x) falls like x^-a, as far out as doubles can show it."""
        if self.bounds[1] < math.inf:
            return math.inf
        points = float(self.distribution.median()) * 10.0 ** np.arange(5, 101, 5)
        logs = np.asarray(self.distribution.logpdf(points))
        known = np.flatnonzero(np.abs(logs) < 690)[-2:]
        if known.size < 2:
            return math.inf
        slope = np.diff(logs[known]) / np.diff(np.log(points[known]))
        return float(-slope[0] - 1)

    @cached_property
    def _moments(self) -> list[float]:
        """SciPy applies a formula or a quadrature even to a moment that does not exist, and may
        give any number for it. So the tail decides which are infinite."""
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            finite = [order for order in (1, 2, 3) if order < self._tail_power - 1e-6]
            moments = [self._reported_moment(order) for order in finite]
        if not all(0 < moment < math.inf for moment in moments):
            raise InputError("SciPy cannot compute the first three moments of this law.")
        return moments + [math.inf] * (3 - len(moments))

    def _moment(self, order: int) -> float:
        return self._moments[order - 1]

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.distribution.support()
        return float(low) * self.scale, float(high) * self.scale

    @property
    def _ends(self) -> FloatArray:
        """Where the density may start or stop with a spike."""
        return super().edges

    @property
    def edges(self) -> FloatArray:
        """The ends, and for a histogram, the edges of its bins."""
        bins = getattr(self.distribution.dist, "_hbins", None)
        if bins is None:
            return self._ends
        return np.setdiff1d(np.interp(bins, bins[[0, -1]], self.bounds), [0.0])

    def _panel_weights(self, weights: FloatArray, mesh: FloatArray) -> FloatArray:
        """Where a spike or a jump defeats the rule, the cdf still knows the panel's mass."""
        masses, sums = -np.diff(self.tail(mesh))[:, None], weights.sum(axis=1, keepdims=True)
        return np.where(np.abs(masses - sums) > 1e-13, masses / weights.shape[1], weights)

    @cached_property
    def _mesh(self) -> FloatArray:
        """Nothing is known of the density, so panels are short, and shrink towards its edges."""
        mesh = super()._mesh
        graded = np.outer(self._ends, 1 + np.outer([-1, 1], 1.2 ** -np.arange(1.0, 180)))
        bulk = np.linspace(mesh[0], self.reach(1e-6), 20_000)
        return np.union1d(np.r_[mesh, bulk], np.clip(graded, mesh[0], mesh[-1]))


@dataclass(frozen=True)
class RandomVariable(Frozen):
    """One of SciPy's newer objects, which have other names for the same things."""

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.asarray(self.distribution.ccdf(z))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return np.array(self.distribution.sample(count, rng=random), dtype=float)

    def _reported_moment(self, order: int) -> float:
        reported, integrals = float(self.distribution.moment(order)), self._integrated_moments
        if integrals is None or math.isclose(reported, integrals[order], rel_tol=1e-10):
            return reported
        return float(integrals[order])

    @cached_property
    def _integrated_moments(self) -> FloatArray | None:
        """Orders 0 to 3 by an adaptive rule, if it succeeds. SciPy's own rule is not adaptive, and
        a jump in the density, as in `abs(Uniform(a=-1, b=2))`, leaves it four digits."""
        from scipy.integrate import quad_vec

        if self._tail_power < 20:
            return None
        median, orders = float(self.distribution.median()), np.arange(4)
        low, high = np.array(self.distribution.support(), dtype=float) / median

        def integrand(ratio: float) -> FloatArray:
            return np.asarray(ratio**orders * self.distribution.pdf(ratio * median) * median)

        cuts = [1.0, *(self._ends / self.scale / median)]
        integrals, error = quad_vec(integrand, low, high, epsrel=1e-12, points=cuts, limit=150)
        is_sure = error < 1e-11 and abs(integrals[0] - 1) < 1e-11
        return np.asarray(integrals * median**orders) if is_sure else None

    @property
    def _ends(self) -> FloatArray:
        parts = getattr(self.distribution, "components", [self.distribution])
        ends = np.unique([part.support() for part in parts]) * self.scale
        return np.asarray(ends[(ends > 0) & (ends < np.inf)])

    @property
    def edges(self) -> FloatArray:
        return self._ends
