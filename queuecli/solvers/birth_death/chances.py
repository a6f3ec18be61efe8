"""Probabilities that are known to a relative error, however small they are."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.discrete import Discrete
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.distributions import Formula, mixed_atom

UNDERFLOW = 1e-300  # a probability below this may have been rounded to 0
EXACTLY_ZERO = Estimate(0.0, 0.0)


def chance(value: float, relative: float) -> Estimate:
    return Estimate(min(float(value), 1.0), float(value * relative + UNDERFLOW))


def chances(values: FloatArray, relative: float | FloatArray) -> Estimates:
    return Estimates(np.minimum(values, 1.0), values * relative + UNDERFLOW)


class WithAtoms(Formula):
    """A law whose only atoms above 0 are those of its `exact_parts`."""

    def atom(self, x: FloatArray) -> FloatArray:
        discrete = [
            (weight * masses.weights.sum(), Discrete.of(*masses))
            for weight, law in self.exact_parts
            if (masses := law.point_masses)
        ]
        return np.where(x == 0, 1 - self.positive().value, mixed_atom(discrete, x))
