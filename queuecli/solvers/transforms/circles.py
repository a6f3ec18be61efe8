"""The value of a transform at a real point where its formula may be 0 / 0."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.inversion import Transform

TURNS = np.exp(1j * np.pi * (np.arange(10) + 0.5) / 10)  # the lower half mirrors these


def by_circles(transform: Transform, s: FloatArray) -> Estimates:
    """By Cauchy's formula, the mean over a circle round each s. A second circle shows the error."""

    def mean_round(radius: float) -> FloatArray:
        points = np.outer(s, 1 + radius * TURNS)
        return np.asarray(transform(points.ravel()).real.reshape(points.shape).mean(axis=1))

    first, second = mean_round(0.15), mean_round(0.11)
    return Estimates(first, 4 * np.abs(first - second) + 1e-12)
