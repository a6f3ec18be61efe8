"""The families of laws that are tried. Their times are in units of the data's mean.

Each turns numbers that may take any value into a law, so that the search needs no constraints.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import special, stats

from queuecli.arrays import FloatArray


class Curve(Protocol):
    def logpdf(self, x: FloatArray) -> FloatArray: ...
    def cdf(self, x: FloatArray) -> FloatArray: ...
    def sf(self, x: FloatArray) -> FloatArray: ...


class OfScipy:
    """As a frozen distribution, which takes longer to make than to use."""

    def __init__(self, family: Any, *shapes: float, **place: float) -> None:
        self._family, self._shapes, self._place = family, shapes, place

    def logpdf(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._family.logpdf(x, *self._shapes, **self._place))

    def cdf(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._family.cdf(x, *self._shapes, **self._place))

    def sf(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._family.sf(x, *self._shapes, **self._place))


@dataclass(frozen=True)
class Exponentials:
    """A mixture of them."""

    probs: FloatArray
    rates: FloatArray

    def logpdf(self, x: FloatArray) -> FloatArray:
        slowest = self.rates.min()  # taken out, so that a long time does not underflow
        rest = np.exp(-x[..., None] * (self.rates - slowest)) @ (self.probs * self.rates)
        return np.asarray(np.log(rest) - slowest * x)

    def cdf(self, x: FloatArray) -> FloatArray:
        return np.asarray(-np.expm1(-x[..., None] * self.rates) @ self.probs)

    def sf(self, x: FloatArray) -> FloatArray:
        return np.asarray(np.exp(-x[..., None] * self.rates) @ self.probs)


class CutNormal:
    """The normal law, given that it is above 0. SciPy's truncnorm is many times slower."""

    def __init__(self, mu: float, sigma: float) -> None:
        self._whole, self._kept = OfScipy(stats.norm, loc=mu, scale=sigma), special.ndtr(mu / sigma)

    def logpdf(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._whole.logpdf(x) - np.log(self._kept))

    def cdf(self, x: FloatArray) -> FloatArray:
        return np.asarray((self._whole.cdf(x) - self._whole.cdf(np.zeros(1))) / self._kept)

    def sf(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._whole.sf(x) / self._kept)


class Writer(NamedTuple):
    """Writes times and rates as `--arrival` and `--service` read them."""

    mean: float  # of the data
    unit: str = ""

    def time(self, value: float) -> str:
        return f"{value * self.mean:.5g}{self.unit}"

    def rate(self, value: float) -> str:
        return f"{value / self.mean:.5g}" + (f"/{self.unit}" if self.unit else "")


class Outline(NamedTuple):
    """What a search starts from."""

    scv: float
    low: float
    high: float


Member = tuple[Curve, Callable[[Writer], str]]


def shares(first: float) -> str:
    """Two probabilities whose digits sum to 1."""
    first = min(max(round(first, 6), 1e-6), 1 - 1e-6)
    return f"[{first:.6g}, {1 - first:.6g}]"


def _exp(log_mean: float) -> Member:
    mean = np.exp(log_mean)
    return OfScipy(stats.expon, scale=mean), lambda to: f"exp(mean={to.time(mean)})"


def _gamma(log_mean: float, log_scv: float) -> Member:
    mean, scv = np.exp([log_mean, log_scv])
    curve = OfScipy(stats.gamma, 1 / scv, scale=mean * scv)
    return curve, lambda to: f"gamma(mean={to.time(mean)}, scv={scv:.5g})"


def _weibull(log_mean: float, log_shape: float) -> Member:
    mean, shape = np.exp([log_mean, log_shape])
    curve = OfScipy(stats.weibull_min, shape, scale=mean / special.gamma(1 + 1 / shape))
    return curve, lambda to: f"weibull(shape={shape:.5g}, mean={to.time(mean)})"


def _lognormal(log_median: float, log_sigma: float) -> Member:
    median, sigma = np.exp([log_median, log_sigma])
    mean, scv = median * np.exp(sigma**2 / 2), np.expm1(sigma**2)
    curve = OfScipy(stats.lognorm, sigma, scale=median)
    return curve, lambda to: f"lognormal(mean={to.time(mean)}, scv={scv:.5g})"


def _normal(log_ratio: float, log_sigma: float) -> Member:
    sigma = np.exp(log_sigma)
    mu = sigma * (np.exp(log_ratio) - 2.9)  # further below 0, too little of the law is left
    return CutNormal(mu, sigma), lambda to: f"normal(mu={to.time(mu)}, sigma={to.time(sigma)})"


def _lomax(log_scale: float, log_excess: float) -> Member:
    scale, shape = np.exp(log_scale), 1.05 + np.exp(log_excess)  # a queue needs a finite mean
    curve = OfScipy(stats.lomax, shape, scale=scale)
    return curve, lambda to: f"lomax(shape={shape:.5g}, scale={to.time(scale)})"


def _hyperexp(log_odds: float, log_fast: float, log_slow: float) -> Member:
    share, rates = special.expit(log_odds), np.exp([log_fast, log_slow])
    curve = Exponentials(np.array([share, 1 - share]), rates)
    return (
        curve,
        lambda to: f"hyperexp(probs={shares(share)}, rates=[{', '.join(map(to.rate, rates))}])",
    )


def _uniform(low: float, high: float) -> Member:
    low = max(low, 0.0)
    curve = OfScipy(stats.uniform, loc=low, scale=high - low)
    return curve, lambda to: f"uniform(low={to.time(low)}, high={to.time(high)})"


def _shifted_exp(shift: float, log_mean: float) -> Member:
    shift, mean = max(shift, 0.0), np.exp(log_mean)
    curve = OfScipy(stats.expon, loc=shift, scale=mean)
    return curve, lambda to: f"{to.time(shift)} + exp(mean={to.time(mean)})"


class Family(NamedTuple):
    name: str
    member: Callable[..., Member]
    start: tuple[float, ...]


def families_for(data: Outline) -> list[Family]:
    """Each starts near the member with the data's mean and spread."""
    log_scv, log_variance = math.log(data.scv), math.log1p(data.scv)
    found = [
        Family("exp", _exp, (0.0,)),
        Family("gamma", _gamma, (0.0, log_scv)),
        Family("weibull", _weibull, (0.0, -0.45 * log_scv)),
        Family("lognormal", _lognormal, (-log_variance / 2, math.log(log_variance) / 2)),
    ]
    if data.scv > 1:  # for less, these two would only copy the exponential
        rare = 1 / (2 * data.scv)
        start = (math.log(1 / rare - 1), math.log(2 * (1 - rare)), math.log(1.9 * rare))
        return [*found, Family("hyperexp", _hyperexp, start), Family("lomax", _lomax, (0.7, 0.7))]
    found.append(Family("normal", _normal, (math.log(2.9 + data.scv**-0.5), log_scv / 2)))
    found.append(Family("uniform", _uniform, (data.low, data.high)))
    if data.low > 0:
        found.append(Family("shifted exp", _shifted_exp, (data.low, math.log(1 - data.low))))
    return found
