"""Computed numbers together with estimates of their absolute errors."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, FloatArray

ROUNDING = 16 * EPSILON


class Estimate(NamedTuple):
    value: float
    error: float

    @classmethod
    def within(cls, value: float, relative: float = ROUNDING) -> "Estimate":
        """A value with a known relative error. An infinite one is exact."""
        return cls(float(value), float(abs(value) * relative) if math.isfinite(value) else 0.0)

    def plus(self, exact: float) -> "Estimate":
        total = Estimate.within(self.value + exact)
        return Estimate(total.value, total.error + self.error)

    def meets(self, relative: float, absolute: float = 0.0) -> bool:
        return self.error <= max(relative * abs(self.value), absolute)


class Estimates(NamedTuple):
    values: FloatArray
    errors: FloatArray

    @classmethod
    def within(cls, values: FloatArray, relative: float | FloatArray = ROUNDING) -> "Estimates":
        return cls(values, np.where(np.isfinite(values), np.abs(values), 0.0) * relative)

    @classmethod
    def of(cls, items: Iterable[Estimate]) -> "Estimates":
        pairs = np.array(list(items), dtype=float).reshape(-1, 2)
        return cls(pairs[:, 0], pairs[:, 1])

    def at(self, index: int) -> Estimate:
        return Estimate(float(self.values[index]), float(self.errors[index]))

    def or_better(self, other: "Estimates") -> "Estimates":
        """Entry by entry, whichever of the two has the smaller error."""
        better = other.errors < self.errors
        return Estimates(
            np.where(better, other.values, self.values), np.where(better, other.errors, self.errors)
        )
