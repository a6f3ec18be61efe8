"""Sums of exponentials that die away, such as the tail of a law of phase type."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import FloatArray


@dataclass(frozen=True)
class ExponentialSum:
    """x -> the sum of weight * exp(rate * x). Complex terms come in conjugate pairs."""

    terms: list[tuple[complex, complex]]  # (rate, weight)

    def __call__(self, x: FloatArray) -> FloatArray:
        total = sum(weight * np.exp(rate * x) for rate, weight in self.terms)
        return np.asarray(np.maximum(np.real(total), 0.0))

    def moment(self, order: int) -> float:
        """Of the law that has this tail."""
        total = sum(weight / (-rate) ** order for rate, weight in self.terms)
        return math.factorial(order) * total.real

    def falls_to(self, height: float) -> tuple[float, float] | None:
        """The x > 0 at which the sum has this height, and how steeply it falls there.

        By Newton's method on the logarithm, from where the slowest exponential alone would be.
        None if that does not settle at once.
        """
        rate, weight = max(self.terms, key=lambda term: term[0].real)
        if not (weight.real > height and rate.real < 0):
            return None
        x = math.log(height / weight.real) / rate.real
        for _ in range(12):
            parts = [(rate, weight * cmath.exp(rate * x)) for rate, weight in self.terms]
            value = sum(part for _, part in parts).real
            fall = -sum(rate * part for rate, part in parts).real
            if not (value > 0 and fall > 0):
                return None
            step = math.log(value / height) * value / fall
            x += step
            if x <= 0:
                return None
            if abs(step) < 1e-10 * x:
                return x, fall
        return None
