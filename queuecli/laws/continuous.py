"""The machinery that laws with a density share: scaling, quadrature and transforms."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law, Nodes

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PLACES = np.array([np.ones(5), 1 + _POINTS])  # from the start and the half-width of a panel
_SHARES = np.array([np.zeros(5), _WEIGHTS])
_PANEL_RATIO = 1.1
_MOST_RAY_STEPS = 20_000
NEGLIGIBLE = 1e-40


@dataclass(frozen=True)
class Continuous(Law):
    """`scale` times a standard law, whose density, tail, moments and draws a subclass gives."""

    scale: float = field(default=1.0, kw_only=True)

    @abstractmethod
    def _density(self, z: NumberArray) -> NumberArray: ...

    @abstractmethod
    def _tail(self, z: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _moment(self, order: int) -> float: ...

    @abstractmethod
    def _sample(self, random: np.random.Generator, count: int) -> FloatArray: ...

    @property
    def _ray_angle(self) -> float:
        """How far `_density` may be continued off the real axis and still decay."""
        return np.pi / 4

    def scaled(self, factor: float) -> Self:
        return replace(self, scale=self.scale * factor)

    def moment(self, order: int) -> float:
        # A product of floats overflows quietly to infinity, where a power would raise.
        return float(self._moment(order)) * math.prod([float(self.scale)] * order)

    def tail(self, x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.where(x > 0, self._tail(np.maximum(x, 0) / self.scale), 1.0)

    def density(self, x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            inside = self._density(np.maximum(x / self.scale, 1e-300)) / self.scale
        return np.where((x >= 0) & (inside > 0), np.minimum(inside, 1e300), 0.0)  # and NaN is 0

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        draws = self._sample(random, count)
        draws *= self.scale
        return draws

    @cached_property
    def _tail_table(self) -> tuple[FloatArray, FloatArray]:
        near = self.mean * 1.02 ** np.arange(250)
        points = np.r_[near, near[-1] * 1.2 ** np.arange(1, 600)]
        return points, self.tail(points)

    def reach(self, mass: float) -> float:
        points, tails = self._tail_table
        index = min(int(np.count_nonzero(tails > mass)), points.size - 1)
        return min(float(points[index]), self.bounds[1])

    @cached_property
    def _mesh(self) -> FloatArray:
        """Panels that shrink towards 0 and are short against the law's spread and decay."""
        first, last = 1e-20 * self.mean, self.reach(NEGLIGIBLE)
        spread = min(np.sqrt(self.variance), self.mean)
        pieces = [
            np.geomspace(first, last, int(np.log(last / first) / np.log(_PANEL_RATIO))),
            np.linspace(first, last, 200),
            self.mean + spread * np.arange(-30, 30, 0.2),
            self.edges,
        ]
        return np.unique(np.clip(np.concatenate(pieces), first, last))

    @cached_property
    def coarse_mesh(self) -> FloatArray:
        """The ends of panels on which a rule of 12 points integrates the density."""
        return np.unique(np.r_[self._mesh[::6], self._mesh[-1], self.edges])

    def _panel_weights(self, weights: FloatArray, mesh: FloatArray) -> FloatArray:
        return weights

    def nodes(self, cuts: FloatArray | None = None) -> Nodes:
        mesh = self._mesh if cuts is None else np.union1d(self._mesh, cuts[cuts > self._mesh[0]])
        # A row for each panel. Products of matrices are far quicker here than broadcasting.
        panels = np.column_stack([mesh[:-1], np.diff(mesh) / 2])
        values = (panels @ _PLACES).ravel()
        by_panel = self.density(values).reshape(-1, _POINTS.size) * (panels @ _SHARES)
        weights = self._panel_weights(by_panel, mesh).ravel()
        # What the panels miss at either end: mass under a spike at 0, mean in a very heavy tail.
        start, far = 1 - float(self.tail(mesh[:1])[0]), 2 * mesh[-1]
        missing = self.mean - values @ weights
        far_weight = missing / far if missing > 1e-12 * self.mean else 0.0
        if not abs(start + weights.sum() + far_weight - 1) < 1e-9:
            raise ConvergenceError("a law's density is too irregular to integrate accurately.")
        weights = np.concatenate([[start], weights, [far_weight]])
        return Nodes(np.concatenate([[0.0], values, [far]]), weights / weights.sum())

    @cached_property
    def _real_nodes(self) -> Nodes:
        return self.nodes()

    @cached_property
    def _ray_nodes(self) -> Nodes:
        """The trapezoid rule in log z along a ray, where exp(-s z) decays for imaginary s too."""
        step = self._ray_angle / 7.5
        count, middle = int(230 / step), 1.0
        if count > _MOST_RAY_STEPS:  # a narrow law, so the steps stay around its peak
            count, middle = _MOST_RAY_STEPS, self._moment(1)
        z = middle * np.exp(step * np.arange(-count, count) - 1j * self._ray_angle)
        with np.errstate(all="ignore"):
            weights = np.nan_to_num(self._density(z) * z * step, nan=0.0, posinf=0.0, neginf=0.0)
        kept = np.abs(weights) * (1 + np.abs(z) / self._moment(1)) > 1e-19
        return Nodes(z[kept] * self.scale, weights[kept])

    def _expect(self, function: np.ufunc, s: NumberArray) -> NumberArray:
        if not np.iscomplexobj(s):
            return self._real_nodes.expect(function, s)
        upper = self._ray_nodes.expect(function, s.real + 1j * np.abs(s.imag))
        return np.where(s.imag < 0, upper.conj(), upper)

    def transform(self, s: NumberArray) -> NumberArray:
        return self._expect(np.exp, s)

    def complement(self, s: NumberArray) -> NumberArray:
        return -self._expect(np.expm1, s)
