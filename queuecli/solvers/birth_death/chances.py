"""Probabilities that are known to a relative error, however small they are."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.estimates import Estimate, Estimates

UNDERFLOW = 1e-300  # a probability below this may have been rounded to 0
EXACTLY_ZERO = Estimate(0.0, 0.0)


def chance(value: float, relative: float) -> Estimate:
    return Estimate(min(float(value), 1.0), float(value * relative + UNDERFLOW))


def chances(values: FloatArray, relative: float | FloatArray) -> Estimates:
    return Estimates(np.minimum(values, 1.0), values * relative + UNDERFLOW)
