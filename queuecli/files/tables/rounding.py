"""Sums and differences of a file's numbers, free of floating-point noise."""

import math

import numpy as np

from queuecli.arrays import FloatArray

EXACT_DIGITS = 15  # that a double always holds
_TELLING = 10  # numbers; so many do not all end in 0 by chance


def extra_decimals(factor: float) -> int:
    """The decimals that a change of unit adds: 3 from milliseconds to seconds."""
    return max(0, round(-math.log10(factor)))


def coarsest_tick(numbers: FloatArray, decimals: int) -> float:
    """To which a column was rounded. With 7 digits in all, large numbers have fewer decimals."""
    top = np.sort(np.abs(numbers[~np.isnan(numbers)]))[-_TELLING:]
    while len(top) == _TELLING and decimals > 0 and (np.round(top, decimals - 1) == top).all():
        decimals -= 1
    return 10.0 ** -min(decimals, 9)


def largest(*arrays: FloatArray | None) -> float:
    return max(float(np.fmax.reduce(np.abs(a), initial=0)) for a in arrays if a is not None)


def without_noise(values: FloatArray, decimals: int, scale: float) -> FloatArray:
    """Round to the file's decimals what was computed from numbers as large as `scale`."""
    if not 1e-9 < scale < 1e15:
        return values
    reliable = EXACT_DIGITS - math.ceil(math.log10(scale))
    if decimals <= min(reliable, 22):
        return np.round(values, decimals)
    # The file has every digit of a double, so it may itself hold 0.30000000000000004.
    coarse = np.round(values, max(reliable - 6, 0))
    return coarse if largest(coarse - values) <= 1e-13 * scale else values
