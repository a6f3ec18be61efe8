"""The wait at one server: what is left of the service in hand, and then whole services."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.models.single_server import Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.inversion import FIRST_TERMS, MOST_TERMS, Transform
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution
from queuecli.solvers.distributions import Formula, Inverse, Inverted, Moments
from queuecli.solvers.embedded.counts import MOST_EVENTS, Counts, events_to_cover

MOST_GROWTH = 30.0  # of rounding errors, in a recurrence that is run the unstable way
MOST_WORK = 2e7  # terms of an inversion times atoms of the service
NEGLIGIBLE = 1e-25


def inverted_times(
    service: Law, waited: Transform, waiting: Estimate, moments: Moments, noise: float
) -> tuple[Distribution, Distribution]:
    """The wait and the sojourn, from waited(s) = E[exp(-sW); W > 0] and waiting = P(W > 0)."""
    # Both have their kinks and peaks where sums of services do.
    kinks = traits.busy_kinks_of(Renewal.of(service, service))
    terms = int(np.clip(MOST_WORK / (1 + service.edges.size), 4 * FIRST_TERMS, MOST_TERMS))
    wait = Inverse(
        lambda s: (waiting.value - waited(s)) / s, waiting, noise, (), kinks, terms, True
    )
    at_once = 1 - waiting.value
    sojourn = replace(
        wait,
        transform=lambda s: (waiting.value - waited(s) * service.transform(s)) / s,
        at_zero=waiting.plus(at_once * float(service.tail(np.zeros(1))[0])),
        exact_parts=[(at_once, service)],
    )
    sums = moments.plus(service.mean, service.variance)
    return Inverted(wait, moments), Inverted(sojourn, sums)


def after_constant(wait: Distribution, service: Law) -> Distribution:
    """The sojourn when the service is constant, and the wait has no atom but at 0."""

    def tail(x: FloatArray) -> Estimates:
        values, errors = wait.tail(np.maximum(x - service.mean, 0.0))
        return Estimates(np.where(service.tail(x) > 0, 1.0, values), errors)

    moments = Moments(wait.mean, wait.variance).plus(service.mean, 0.0)
    return Formula(tail, moments, [(1 - wait.positive().value, service)])


@dataclass
class AdmittedWait:
    """The wait of those admitted to a finite room.

    A Poisson clock ticks at `counts.rate` through each service. If the service lasts until its
    tick m (from 0), that tick admits a customer with n whole services ahead of it with the chance
    found[m, n]. Each service also admits one customer on average, so these are the wait's law.
    `error` is relative, and `floor` an absolute error in a probability on top of it.
    """

    counts: Counts
    found: FloatArray
    error: float
    floor: float

    @cached_property
    def _ahead(self) -> FloatArray:
        """Entry n is the chance of waiting with n whole services ahead."""
        return self.counts.more[: len(self.found)] @ self.found

    def waiting(self) -> Estimate:
        value = min(float(self._ahead.sum()), 1.0)
        return Estimate(value, value * self.error + self.floor)

    def times(self) -> tuple[Distribution, Distribution]:
        """The wait and the sojourn."""
        service, moments = self.counts.law, Moments(self._mean, self._variance)
        if traits.is_constant(service):
            wait = Formula(self._tail_with_constant_service, moments)
            return wait, after_constant(wait, service)
        noise = 1e-13 + self.error / 100
        return inverted_times(service, self._waited, self.waiting(), moments, noise)

    def _left(self, sums: FloatArray) -> FloatArray:
        """By the whole services ahead, the mean of something that depends on the ticks to come."""
        return sums[1 : len(self.found) + 1] @ self.found

    def _mean(self) -> Estimate:
        service, whole = self.counts.law, np.arange(self._ahead.size)
        left = self._left(self.counts.excess).sum() / self.counts.rate
        mean = float(left + service.mean * whole @ self._ahead)
        return Estimate(mean, mean * self.error + self.floor * service.mean * whole.size)

    def _variance(self) -> Estimate:
        service, rate, whole = self.counts.law, self.counts.rate, np.arange(self._ahead.size)
        if not whole.size or service.variance == math.inf:
            return Estimate(math.inf if whole.size else 0.0, 0.0)
        mean, waiting = self._mean().value, self.waiting().value
        offsets = whole * service.mean - mean
        terms = np.array(
            [
                (1 - waiting) * mean**2,
                self._ahead @ (offsets**2 + whole * service.variance),
                2 * self._left(self.counts.excess) @ offsets / rate,
                2 * self._left(self.counts.pairs).sum() / rate**2,
            ]
        )
        rounding = 1e-14 * mean**2 * math.sqrt(whole.size)  # of 1 - waiting
        return Estimate(float(terms.sum()), float(2 * self.error * np.abs(terms).sum() + rounding))

    def _tail_with_constant_service(self, x: FloatArray) -> Estimates:
        """With as many whole services ahead as fit in x, a customer waits longer than x only if it
        came early enough in the service in hand."""
        from scipy.special import gammainc

        period, ticks = self.counts.law.mean, np.arange(1, len(self.found) + 1)
        longer = series.tail_sums(self._ahead)

        def tail(point: float) -> Estimate:
            whole, part = divmod(point, period)
            if whole >= longer.size:
                return Estimate(0.0, 0.0)
            in_time = gammainc(ticks, self.counts.rate * (period - part))
            value = float(longer[int(whole)] + in_time @ self.found[:, int(whole)])
            return Estimate(min(value, 1.0), value * self.error + self.floor)

        return Estimates.of(map(tail, x))

    @cached_property
    def _tick_probs(self) -> FloatArray:
        """So far out that a series in z can be cut off wherever the recurrence is unstable."""
        service, rate, ticks = self.counts.law, self.counts.rate, len(self.found)
        size = min(12 * ticks + 12, max(events_to_cover(service, rate, NEGLIGIBLE), ticks + 1))
        if size > MOST_EVENTS:
            raise ConvergenceError("too many customers can arrive during one service.")
        return service.poisson_counts(rate, int(size))[0]

    def _waited(self, s: NumberArray) -> NumberArray:
        """E[exp(-sW); W > 0]."""
        parts = np.array_split(s, 1 + s.size * max(self.found.shape) // 2**21)
        return np.concatenate([self._waited_at(part) for part in parts])

    def _waited_at(self, s: NumberArray) -> NumberArray:
        """Let f(m) = E[exp(-s * the service left at tick m); there is such a tick], and let f(-1)
        be the transform of a service. Then f(m - 1) = P(m ticks) + z f(m), for z = 1 - s / rate."""
        probs, ticks = self._tick_probs, len(self.found)
        whole, z = self.counts.law.transform(s), 1 - s / self.counts.rate
        upwards = np.abs(z) > MOST_GROWTH ** (-1 / ticks)
        left = np.empty((ticks, s.size), complex)
        latest, factors = whole[upwards], z[upwards]
        for m in range(ticks):
            left[m, upwards] = latest = (latest - probs[m]) / factors
        if not upwards.all():
            factors = z[~upwards]
            latest = np.polynomial.polynomial.polyval(factors, probs[ticks:])
            for m in range(ticks - 1, -1, -1):
                left[m, ~upwards] = latest
                latest = probs[m] + factors * latest
        by_ahead = self.found.T @ left.real + 1j * (self.found.T @ left.imag)
        return np.asarray((by_ahead * whole ** np.arange(len(by_ahead))[:, None]).sum(axis=0))
