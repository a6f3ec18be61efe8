"""Frozen `scipy.stats` distributions as laws."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import InputError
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


@dataclass(frozen=True)
class Frozen(Continuous):
    distribution: Any

    has_complex_transform = False

    def _density(self, z: NumberArray) -> NumberArray:
        return np.asarray(self.distribution.pdf(z))

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.asarray(self.distribution.sf(z))

    @cached_property
    def _moments(self) -> list[float]:
        mean, variance, skew = (float(each) for each in self.distribution.stats("mvs"))
        moments = [mean, variance + mean**2, skew * variance**1.5 + 3 * mean * variance + mean**3]
        return [math.inf if math.isnan(each) else each for each in moments]

    def _moment(self, order: int) -> float:
        return self._moments[order - 1]

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return np.asarray(self.distribution.rvs(size=count, random_state=random), dtype=float)

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.distribution.support()
        return float(low) * self.scale, float(high) * self.scale

    @property
    def edges(self) -> FloatArray:
        """The ends, and for a histogram, the edges of its bins."""
        bins = np.asarray(getattr(self.distribution.dist, "_hbins", self.bounds[:1]))
        if bins.size < 2:
            return super().edges
        return np.setdiff1d(np.interp(bins, bins[[0, -1]], self.bounds), [0.0])

    def _panel_weights(self, weights: FloatArray, mesh: FloatArray) -> FloatArray:
        """Where a spike or a jump defeats the rule, the cdf still knows the panel's mass."""
        masses, sums = -np.diff(self.tail(mesh))[:, None], weights.sum(axis=1, keepdims=True)
        return np.where(np.abs(masses - sums) > 1e-13, masses / weights.shape[1], weights)

    @cached_property
    def _mesh(self) -> FloatArray:
        """Nothing is known of the density, so panels are short, and shrink towards its edges."""
        mesh = super()._mesh
        graded = np.outer(super().edges, 1 + np.outer([-1, 1], 1.2 ** -np.arange(1.0, 180)))
        bulk = np.linspace(mesh[0], self.reach(1e-6), 20_000)
        return np.union1d(np.r_[mesh, bulk], np.clip(graded, mesh[0], mesh[-1]))


def from_scipy(frozen: Any) -> Law:
    low, high = frozen.support()
    if np.ndim(low):
        raise InputError("a scipy.stats law takes one value for each parameter, not an array.")
    if not low >= 0:
        raise InputError(f"scipy.stats.{frozen.dist.name} here is not a law of times from 0 up.")
    if hasattr(frozen, "pmf"):
        return _discrete(frozen, low, high)
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    if frozen.dist.name in _NATIVE and given["loc"] == 0:
        shapes = (float(given[name]) for name in names[:-2])
        native: Law = _NATIVE[frozen.dist.name](*shapes, scale=float(given["scale"]))
        return native
    return Frozen(frozen)


def _discrete(frozen: Any, low: float, high: float) -> Discrete:
    if hasattr(frozen.dist, "xk"):
        return Discrete.of(frozen.dist.xk - frozen.dist.xk[0] + low, frozen.dist.pk)
    count = 64
    while low + count <= high and (count < frozen.mean() - low or frozen.pmf(low + count) > 1e-26):
        limits.LATTICE.check(count := 2 * count)
    values = low + np.arange(count, dtype=float)
    return Discrete.of(values, frozen.pmf(values))
