"""Finding the lattice that a set of real numbers lies on."""

from fractions import Fraction

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray

SAME_POINT = 1e-12  # relative distance within which 0.1 + 0.2 counts as the lattice point 0.3


def common_unit(values: FloatArray, most_points: int) -> float | None:
    """The largest unit that divides every value, if the largest is at most `most_points` units."""
    largest = float(values.max(initial=0.0))
    if largest == 0:
        return None
    ratios, points = values / largest, 1
    # The first value is often the unit itself, which spares a pass.
    if values[0] * most_points >= largest:
        count = round(largest / float(values[0]))
        points = count if abs(ratios[0] * count - 1) <= 8 * EPSILON else 1
    while True:
        scaled = ratios * points
        off = np.flatnonzero(np.abs(scaled - np.rint(scaled)) > 8 * EPSILON * scaled)
        if off.size == 0:
            return largest / points
        ratios = ratios[off]
        finer = Fraction(float(scaled[off[0]])).limit_denominator(most_points // points).denominator
        if finer == 1:
            return None
        points *= finer


def floor_index(x: FloatArray, unit: float) -> IntArray:
    """The last lattice point at or below each x."""
    return np.floor(np.minimum(x / unit * (1 + SAME_POINT), 2.0**62)).astype(np.int64)


def on_lattice(x: float, unit: float | None) -> bool:
    return unit is not None and abs(x - round(x / unit) * unit) <= SAME_POINT * x


def tidy(value: float) -> float:
    """A multiple of a decimal unit without its rounding: 0.6 for 3 * 0.2."""
    return float(f"{value:.15g}")
