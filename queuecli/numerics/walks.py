"""Random walks on the integers with a negative drift."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.numerics import series

SMALLEST_NORMAL = np.finfo(float).tiny  # below it a mass has few digits, and 1 / mass overflows


@dataclass(frozen=True, eq=False)
class Walk:
    """Steps X = -g..h with probabilities `probs`, in multiples of `period`, and E[X] = -drift."""

    probs: FloatArray
    g: int
    drift: float
    period: int = 1

    @classmethod
    def of_differences(cls, parts: Sequence[tuple[float, FloatArray, FloatArray]]) -> "Walk":
        """X = up - down, with the two laws of each part taken with its weight."""
        supports = [(up.nonzero()[0], down.nonzero()[0]) for _, up, down in parts]
        g = max(0, *(int(down[-1] - up[0]) for up, down in supports))
        h = max(0, *(int(up[-1] - down[0]) for up, down in supports))
        divisors = (_common_divisor(each, down[0]) for up, down in supports for each in (up, down))
        period = max(math.gcd(*divisors), 1)
        probs = np.zeros(g + h + 1)
        for (weight, up, down), (ups, downs) in zip(parts, supports, strict=True):
            up, down = up[ups[0] : ups[-1] + 1], down[downs[0] : downs[-1] + 1]
            steps = series.convolve_tails(up, down[::-1], _tail_rate(up, down, ups[0] - downs[0]))
            first = g + ups[0] - downs[-1]
            probs[first : first + steps.size] += weight * np.maximum(steps, 0.0)
        probs[probs < SMALLEST_NORMAL] = 0.0
        drift = math.fsum(weight * _mean_difference(down, up) for weight, up, down in parts)
        return cls(probs[::period], g // period, drift / period, period)

    @property
    def h(self) -> int:
        return self.probs.size - 1 - self.g

    @cached_property
    def rises(self) -> FloatArray:
        """P(X > k) for k = 0..h-1."""
        return series.tail_sums(self.probs[self.g :])[:-1]

    @cached_property
    def falls(self) -> FloatArray:
        """P(X < -k) for k = 0..g-1."""
        return series.tail_sums(self.probs[self.g :: -1])[:-1]

    @cached_property
    def decay(self) -> float:
        """The positive root of E[exp(decay * X)] = 1, with the root at 0 divided out.

        The equation is then a sum of positive terms, which does not cancel in heavy traffic.
        """
        count = np.count_nonzero(self.rises)
        if count == 0:
            return 0.0
        rises, steps = self.rises[:count], np.arange(1.0 - self.g, count + 1)
        weights = np.concatenate([-self.falls[::-1], rises])
        slope_at_zero = float(weights @ steps)
        # Below `high` no term passes 1, and no exponential overflows, as no rise is subnormal.
        low, high = 0.0, -float((np.log(rises) / steps[self.g :]).max())
        rate = min(self.drift / slope_at_zero, high)
        # Newton's method on log(total / drift), with bisection when it leaves the bracket.
        for _ in range(200):
            terms = weights * np.expm1(rate * steps)
            total, slope = float(terms.sum()), float(terms @ steps) + slope_at_zero
            low, high = (rate, high) if total < self.drift else (low, rate)
            step = math.log(total / self.drift) * total / slope
            if abs(step) < 2e-8 * rate:  # what it leaves is about its square
                return rate - step
            rate = rate - step if low < rate - step < high else (low + high) / 2
        return rate


def _common_divisor(numbers: IntArray, origin: int) -> int:
    """Of their distances from `origin`. Two neighbours nearly always settle it."""
    if numbers.size > 1 and numbers[1] - numbers[0] == 1:
        return 1
    return int(np.gcd.reduce(numbers - origin))


def _mean_difference(first: FloatArray, second: FloatArray) -> float:
    """Of two laws on 0, 1, 2, ... The whole parts cancel exactly, which saves the digits."""
    (first_whole, first_rest), (second_whole, second_rest) = _split_mean(first), _split_mean(second)
    return (first_whole - second_whole) + (first_rest - second_rest)


def _split_mean(masses: FloatArray) -> tuple[int, float]:
    index, total = np.arange(masses.size, dtype=float), float(masses.sum())
    whole = round(float(masses @ index) / total)
    return whole, float((masses * (index - whole)).sum()) / total


def _tail_rate(up: FloatArray, down: FloatArray, offset: int) -> float:
    """A tilt that brings the far tail of up - down above the noise of an FFT, or 0 if needless."""
    if series.is_direct(up, down) or up[-1] * down[0] > 1e-6 * up.max() * down.max():
        return 0.0

    from_top, index = up[::-1].copy(), np.arange(max(up.size, down.size), dtype=float)

    def log_transform(rate: float) -> float:
        """Counted down from the largest step, so that nothing overflows."""
        weights = np.exp(-rate * index)
        sums = [from_top @ weights[: up.size], down @ weights[: down.size]]
        return float(np.log(sums).sum() + rate * (up.size - 1 + offset))

    low, high = 0.0, 100.0 / max(up.size + offset, 1)
    for _ in range(5):
        middle = (low + high) / 2
        low, high = (middle, high) if log_transform(middle) < 0 else (low, middle)
    return low
