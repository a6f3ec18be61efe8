"""The named laws that have a density."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.laws.base import Phases
from queuecli.laws.continuous import Continuous


@dataclass(frozen=True)
class Gamma(Continuous):
    """Shape 1 is the exponential law, and a whole shape is Erlang's."""

    shape: float

    def _density(self, z: NumberArray) -> NumberArray:
        k = self.shape
        if k < 100:
            return np.asarray(np.exp((k - 1) * np.log(z) - z - math.lgamma(k)))
        # Stirling's series keeps the huge terms of the plain form from cancelling.
        excess = z / k - 1
        stirling = 1 / (12 * k) - 1 / (360 * k**3) + 1 / (1260 * k**5)
        logs = k * (np.log1p(excess) - excess) - stirling
        return np.asarray(np.exp(logs) * math.sqrt(k / (2 * math.pi)) / z)

    def _tail(self, z: FloatArray) -> FloatArray:
        from scipy.special import gammaincc

        return np.asarray(gammaincc(self.shape, z))

    def _moment(self, order: int) -> float:
        return math.prod(self.shape + index for index in range(order))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        if self.shape == 1:
            return random.standard_exponential(count)
        return random.standard_gamma(self.shape, count)

    @property
    def variance(self) -> float:
        return self.shape * self.scale**2

    @property
    def edge_power(self) -> float:
        return self.shape

    @property
    def order(self) -> int:
        return 0 if self.shape % 1 else int(self.shape)

    @cached_property
    def phases(self) -> Phases:
        stays = np.eye(self.order)
        return Phases(stays[0], (np.eye(self.order, k=1) - stays) / self.scale)

    def _log_transform(self, s: NumberArray) -> NumberArray:
        z = np.asarray(s) * self.scale
        if not np.iscomplexobj(z):
            return np.asarray(-self.shape * np.log1p(z))
        # NumPy's complex log1p loses the digits of a small real part.
        modulus = np.log1p(z.real * (2 + z.real) + z.imag**2) / 2
        return np.asarray(-self.shape * (modulus + 1j * np.arctan2(z.imag, 1 + z.real)))

    def transform(self, s: NumberArray) -> NumberArray:
        return np.asarray(np.exp(self._log_transform(s)))

    def complement(self, s: NumberArray) -> NumberArray:
        return np.asarray(-np.expm1(self._log_transform(s)))


@dataclass(frozen=True)
class Weibull(Continuous):
    shape: float

    def _density(self, z: NumberArray) -> NumberArray:
        return np.asarray(self.shape * np.exp((self.shape - 1) * np.log(z) - z**self.shape))

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.asarray(np.exp(-(z**self.shape)))

    def _moment(self, order: int) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(math.lgamma(1 + order / self.shape)))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.weibull(self.shape, count)

    @property
    def _ray_angle(self) -> float:
        return np.pi / 4 / max(self.shape, 1.0)

    @property
    def edge_power(self) -> float:
        return self.shape


@dataclass(frozen=True)
class Lognormal(Continuous):
    """`scale` is exp(mu)."""

    sigma: float

    def _density(self, z: NumberArray) -> NumberArray:
        logs = np.log(z)
        peak = 1 / (self.sigma * math.sqrt(2 * math.pi))
        return np.asarray(peak * np.exp(logs * (logs * (-0.5 / self.sigma**2) - 1)))

    def _tail(self, z: FloatArray) -> FloatArray:
        from scipy.special import ndtr

        return np.asarray(ndtr(-np.log(z) / self.sigma))

    def _moment(self, order: int) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp((order * self.sigma) ** 2 / 2))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return np.exp(self.sigma * random.standard_normal(count))

    @property
    def _ray_angle(self) -> float:
        return min(np.pi / 4, 1.2 * self.sigma)


@dataclass(frozen=True)
class Lomax(Continuous):
    shape: float

    def _density(self, z: NumberArray) -> NumberArray:
        return np.asarray(self.shape * np.exp(-(self.shape + 1) * np.log1p(z)))

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.exp(-self.shape * np.log1p(z))

    def _moment(self, order: int) -> float:
        if self.shape <= order:
            return math.inf
        return math.prod(index / (self.shape - index) for index in range(1, order + 1))

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.pareto(self.shape, count)


@dataclass(frozen=True)
class Pareto(Continuous):
    """A Lomax law moved up by its scale."""

    shape: float

    def _density(self, z: NumberArray) -> NumberArray:
        return np.where(z >= 1, self.shape * z ** -(self.shape + 1), 0.0)

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.maximum(z, 1) ** -self.shape

    def _moment(self, order: int) -> float:
        return self.shape / (self.shape - order) if self.shape > order else math.inf

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return 1 + random.pareto(self.shape, count)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.scale, math.inf

    def _expect(self, function: np.ufunc, s: NumberArray) -> NumberArray:
        excess = Lomax(self.shape, scale=self.scale)._expect(function, s)
        moved = excess * np.exp(-s * self.scale)
        if function is np.expm1:
            moved = moved + np.expm1(-s * self.scale)
        return np.asarray(moved)


@dataclass(frozen=True)
class Uniform(Continuous):
    low: float
    high: float

    def _density(self, z: NumberArray) -> NumberArray:
        return np.where((z >= self.low) & (z < self.high), 1 / (self.high - self.low), 0.0)

    def _tail(self, z: FloatArray) -> FloatArray:
        return np.clip((self.high - z) / (self.high - self.low), 0.0, 1.0)

    def _moment(self, order: int) -> float:
        return sum(self.low**k * self.high ** (order - k) for k in range(order + 1)) / (order + 1)

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.uniform(self.low, self.high, count)

    @property
    def variance(self) -> float:
        return ((self.high - self.low) * self.scale) ** 2 / 12

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low * self.scale, self.high * self.scale

    def _expect(self, function: np.ufunc, s: NumberArray) -> NumberArray:
        """exp(-s low) (exp(w) - 1) / w with w = -s (high - low), by its series at small w."""
        shift, width = -s * self.low * self.scale, -s * (self.high - self.low) * self.scale
        small = np.abs(width) < 0.5
        near, far = np.where(small, width, 0), np.where(small, 1, width)
        taylor = sum(near**k / math.factorial(k + 1) for k in range(1, 16))
        direct = np.expm1(far) / far
        if function is np.exp:
            return np.asarray(np.exp(shift) * np.where(small, 1 + taylor, direct))
        less_one = np.where(small, taylor, direct - 1)
        return np.asarray(np.exp(shift) * less_one + np.expm1(shift))


@dataclass(frozen=True)
class PositiveNormal(Continuous):
    """A normal law with mean `centre` and variance 1, given that it is above 0."""

    centre: float

    @property
    def _mass(self) -> float:
        return math.erfc(-self.centre / math.sqrt(2)) / 2

    def _density(self, z: NumberArray) -> NumberArray:
        return np.asarray(np.exp(-((z - self.centre) ** 2) / 2) / self._mass / math.sqrt(2 * np.pi))

    def _tail(self, z: FloatArray) -> FloatArray:
        from scipy.special import ndtr

        return np.asarray(ndtr(self.centre - z) / self._mass)

    def _moment(self, order: int) -> float:
        moments = [1.0, self.centre + float(self._density(np.zeros(1))[0])]
        for k in range(1, order):
            moments.append(self.centre * moments[k] + k * moments[k - 1])
        return moments[order]

    @property
    def variance(self) -> float:
        lift = float(self._density(np.zeros(1))[0])  # what the cut adds to the mean
        return (1 - lift * self._moment(1)) * self.scale**2

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        from scipy.special import ndtri

        tails = (1 - random.random(count)) * self._mass
        return np.asarray(np.maximum(self.centre - ndtri(tails), 0))

    @property
    def _ray_angle(self) -> float:
        return min(np.pi / 8, 1 / max(self.centre, 1.0))
