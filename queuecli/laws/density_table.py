"""A density that is costly to evaluate, kept as a polynomial on each of a row of panels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError

MOST_PANELS = 2000
_POINTS = legendre.leggauss(20)[0]
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_POINTS, _POINTS.size - 1))


@dataclass(frozen=True, eq=False)
class DensityTable:
    """Column i of `coefficients` is the Legendre series between `breaks` i and i + 1."""

    breaks: FloatArray
    coefficients: FloatArray

    @classmethod
    def of(
        cls, density: Callable[[FloatArray], FloatArray], breaks: FloatArray, thin_tail_from: float
    ) -> Self:
        """Halve the panels between `breaks`, which are above 0, until each series has settled.

        Beyond `thin_tail_from` even tiny values keep their digits, since far tails are asked for.
        """
        left, right = breaks[:-1], breaks[1:]
        starts: list[float] = []
        columns: list[FloatArray] = []
        while left.size:
            if len(starts) + left.size > MOST_PANELS:
                raise ConvergenceError("a law's density is too irregular to tabulate.")
            width = right - left
            points = left + width * (1 + _POINTS[:, None]) / 2
            series = _TO_COEFFICIENTS @ density(points.ravel()).reshape(points.shape)
            # The points themselves are rounded, which shows in a narrow panel.
            precision = 1e-13 + 100 * EPSILON * right / width
            harmless_mass = np.where(left < thin_tail_from, 1e-16, 1e-36)
            allowed = precision * np.abs(series[0]) + harmless_mass / width
            settled = np.abs(series[-2:]).max(axis=0) <= allowed
            starts.extend(left[settled])
            columns.append(series[:, settled])
            left, right = left[~settled], right[~settled]
            middle = np.sqrt(left * right)
            left, right = np.r_[left, middle], np.r_[middle, right]
        order = np.argsort(starts)
        return cls(np.r_[np.sort(starts), breaks[-1]], np.hstack(columns)[:, order])

    @cached_property
    def _tail_coefficients(self) -> FloatArray:
        widths = np.diff(self.breaks)
        to_right_end = -legendre.legint(self.coefficients, lbnd=1) * widths / 2
        masses = self.coefficients[0] * widths
        to_right_end[0] += np.r_[np.cumsum(masses[:0:-1])[::-1], 0.0]
        return np.asarray(to_right_end)

    def density(self, x: FloatArray) -> FloatArray:
        return np.where(x < self.breaks[0], 0.0, self._evaluate(self.coefficients, x))

    def tail(self, x: FloatArray) -> FloatArray:
        return np.minimum(self._evaluate(self._tail_coefficients, x), 1.0)

    def _evaluate(self, coefficients: FloatArray, x: FloatArray) -> FloatArray:
        def at(points: FloatArray) -> FloatArray:
            panel = np.searchsorted(self.breaks[1:-1], points, side="right")
            left, right = self.breaks[panel], self.breaks[panel + 1]
            position = 2 * (points - left) / (right - left) - 1
            return np.asarray(legendre.legval(position, coefficients[:, panel], tensor=False))

        inside = np.clip(np.ravel(x), self.breaks[0], self.breaks[-1])
        parts = np.array_split(inside, 1 + inside.size // 4096)
        values = np.concatenate([at(part) for part in parts]).reshape(np.shape(x))
        return np.where(x < self.breaks[-1], np.maximum(values, 0.0), 0.0)
