"""The beta law, from which the PERT and triangular laws are made."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.laws.base import Nodes
from queuecli.laws.continuous import Continuous

_FAR = 50.0  # from here on, the series in 1 / s reaches full precision
_TERMS = 40


@dataclass(frozen=True)
class Beta(Continuous):
    """A density like z^(a-1) (1-z)^(b-1) on 0 to 1, with a and b between 1 and 5."""

    a: float
    b: float

    def _density(self, z: NumberArray) -> NumberArray:
        height = math.gamma(self.a + self.b) / (math.gamma(self.a) * math.gamma(self.b))
        return np.where(z < 1, height * z ** (self.a - 1) * np.abs(1 - z) ** (self.b - 1), 0.0)

    def _tail(self, z: FloatArray) -> FloatArray:
        from scipy.special import betainc

        return np.asarray(betainc(self.b, self.a, np.maximum(1 - z, 0.0)))

    def _moment(self, order: int) -> float:
        return math.prod((self.a + k) / (self.a + self.b + k) for k in range(order))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.beta(self.a, self.b, count)

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, self.scale

    @property
    def edge_power(self) -> float:
        return min(self.a, self.b)

    @cached_property
    def _mesh(self) -> FloatArray:
        """The panels shrink towards the upper end too."""
        return np.union1d(super()._mesh, self.scale * (1 - 1.1 ** -np.arange(1.0, 360)))

    @cached_property
    def _gauss_nodes(self) -> Nodes:
        from scipy.special import roots_sh_jacobi

        points, weights = roots_sh_jacobi(_TERMS, self.a + self.b - 1, self.a)
        return Nodes(points, weights / weights.sum())

    def _expect(self, function: np.ufunc, s: NumberArray) -> NumberArray:
        """Kummer's function M(a, a + b, -s): by Gauss's rule, and far out by what each end of the
        law gives to the integral."""
        z = np.asarray(s * self.scale)
        is_far = np.abs(z) > _FAR
        near = self._gauss_nodes.expect(function, np.where(is_far, 0.0, z))
        far_z = np.where(is_far, z, _FAR).astype(complex)
        far = _from_end(self.a, self.b, far_z) + np.exp(-far_z) * _from_end(self.b, self.a, -far_z)
        if function is np.expm1:
            far = far - 1
        return np.where(is_far, far if np.iscomplexobj(z) else far.real, near)


def _from_end(a: float, b: float, z: NumberArray) -> NumberArray:
    """Watson's lemma: integrate exp(-z x) times the density's power series at 0, term by term."""
    k = np.arange(_TERMS)
    coefficients = np.cumprod(np.r_[1.0, (a + k) * (1 - b + k) / (k + 1)])
    series = np.polynomial.polynomial.polyval(1 / z, coefficients)
    return np.asarray(math.gamma(a + b) / math.gamma(b) * np.exp(-a * np.log(z)) * series)
