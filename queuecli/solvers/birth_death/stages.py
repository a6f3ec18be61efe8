"""The wait and the sojourn when service is exponential, so that a wait is a run of stages."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.birth_death.chances import UNDERFLOW, chance, chances
from queuecli.solvers.distributions import Formula, Moments


@dataclass
class ExponentialWait(Distribution):
    """P(W > x) = waiting * exp(-decay * x): a geometric number of stages. `error` is relative."""

    waiting: float
    decay: float
    error: float

    def mean(self) -> Estimate:
        return self._moment(self.waiting, 1)

    def variance(self) -> Estimate:
        return self._moment(self.waiting * (2 - self.waiting), 2)

    def _moment(self, factor: float, order: int) -> Estimate:
        scale = self.decay**-order
        return Estimate(factor * scale, (factor * (order + 1) * self.error + UNDERFLOW) * scale)

    def tail(self, x: FloatArray) -> Estimates:
        return chances(self.waiting * np.exp(-self.decay * x), self.error * (1 + self.decay * x))

    def atom(self, x: FloatArray) -> FloatArray:
        return np.where(x == 0, 1 - self.waiting, 0.0)

    def quantile(self, level: float) -> Estimate:
        if self.waiting * (1 + self.error) <= 1 - level:
            return Estimate(0.0, 0.0)
        x = max(math.log(self.waiting / (1 - level)), 0.0) / self.decay
        return Estimate(x, self.error * (x + 1 / self.decay))

    def then_served(self, mean_service: float) -> Distribution:
        """The law of this wait with an exponential service added."""
        rate = 1 / mean_service
        slower, apart = min(rate, self.decay), abs(rate - self.decay)

        def tail(x: FloatArray) -> Estimates:
            both = rate * np.exp(-slower * x) * _discounted_time(x, apart)
            return chances(np.exp(-rate * x) + self.waiting * both, self.error * (2 + slower * x))

        return Formula(tail, Moments(self.mean, self.variance).plus(mean_service, mean_service**2))


def _discounted_time(x: FloatArray, rate: float) -> FloatArray:
    """The integral of exp(-rate * t) from 0 to x."""
    return -np.expm1(-rate * x) / rate if rate else x


@dataclass
class Stages:
    """A wait of k stages with probability probs[k]. Stage j ends at the rate `rate + j * step`.

    The stages that end by the time x are the births of a linear birth process: their number is
    negative binomial, or Poisson if `step` is 0. So each tail is one sum of positive terms.
    `error` is the relative error of `probs`.
    """

    probs: FloatArray
    rate: float
    step: float
    error: float

    def wait(self) -> Distribution:
        return Formula(lambda x: Estimates.of(map(self._wait_tail, x)), self._moments)

    def sojourn(self, mean_service: float) -> Distribution:
        """With an exponential service, which is no quicker than a stage."""
        if self.rate + self.step <= 1 / mean_service:  # then it is just one more stage
            return replace(self, probs=np.r_[0.0, self.probs]).wait()
        return Formula(
            lambda x: self._sojourn_tail(x, 1 / mean_service),
            self._moments.plus(mean_service, mean_service**2),
        )

    def _rates(self, count: int) -> FloatArray:
        return self.rate + self.step * np.arange(1.0, count + 1)

    @cached_property
    def _more(self) -> FloatArray:
        """Entry j is the chance of more than j stages."""
        return series.tail_sums(self.probs)

    @cached_property
    def _moments(self) -> Moments:
        stage_means = 1 / self._rates(self.probs.size)
        mean = float(self._more @ stage_means)
        mean_given_stages = np.r_[0.0, series.running_sum(stage_means[:-1])]
        variance = self._more @ stage_means**2 + self.probs @ (mean_given_stages - mean) ** 2
        return Moments.of(
            Estimate(mean, 2 * self.error * mean + UNDERFLOW),
            Estimate(float(variance), float(4 * self.error * variance + UNDERFLOW)),
        )

    def _ended_by(self, x: float, count: int) -> tuple[FloatArray, float]:
        """The chances that 0, 1, ..., count - 1 stages end by x, and their relative error."""
        if x == 0:
            return np.eye(1, count)[0], 0.0
        time = _discounted_time(np.array(x), self.step)
        log_ratios = np.log(self._rates(count - 1) / np.arange(1, count)) + np.log(time)
        exponent = (self.rate + self.step) * x
        logs = np.r_[0.0, series.running_sum(log_ratios)] - exponent
        rounding = EPSILON * (4 * exponent + np.argmax(logs) * (4 + abs(np.log(time))))
        return np.exp(logs), float(rounding)

    def _wait_tail(self, x: float) -> Estimate:
        ended, rounding = self._ended_by(x, self.probs.size)
        return chance(float(ended @ self._more), self.error + rounding)

    def _sojourn_tail(self, x: FloatArray, service_rate: float) -> Estimates:
        """Let the stages run on after the wait, and let stage j end the service with the chance
        service_rate / (its rate). Past `count` stages the sum has a closed form."""
        # So many that if the closed form underflows, it is nothing beside the terms before it.
        count = self.probs.size * 5 // 4 + 200
        log_goes_on = np.r_[0.0, series.running_sum(np.log1p(-service_rate / self._rates(count)))]
        with np.errstate(divide="ignore"):
            entries = np.log(series.padded(self.probs, count + 1)) - log_goes_on
        log_sums = np.logaddexp.accumulate(entries)
        present = series.padded(self._more, count) + np.exp(log_sums + log_goes_on)[:count]
        error = self.error + 4 * EPSILON * math.sqrt(count) * (10 - log_goes_on[-1])

        def tail(point: float) -> Estimate:
            ended, rounding = self._ended_by(point, count)
            near = float(ended @ present)
            slowed = _all_ended(count, self.rate - service_rate, self.step, point)
            far = np.exp(log_sums[-1] - service_rate * point + np.log(slowed)) if slowed else 0.0
            total = chance(near + far, error)
            return Estimate(total.value, total.error + near * rounding)

        return Estimates.of(map(tail, x))


def _all_ended(count: int, rate: float, step: float, x: float) -> float:
    """The chance that `count` stages, of the rates `rate + j * step`, have all ended by x."""
    from scipy.special import betainc, betaincc, gammainc

    if step == 0:
        return float(gammainc(count, rate * x))
    if step * x < 1:
        return float(betainc(count, rate / step + 1, -math.expm1(-step * x)))
    return float(betaincc(rate / step + 1, count, math.exp(-step * x)))
