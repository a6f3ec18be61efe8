"""The nth customer of a GI/G/1 queue that starts empty, when the laws lie on a lattice.

Times are counted in steps of the lattice. `first_customers` brings any laws to this form.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError
from queuecli.numerics import series
from queuecli.numerics.fourier import coefficients, fast_length, spectrum

UNLIKELY = 36.0  # what has a chance below exp(-36) is left out
LONGEST_CIRCLE = 2**24
MOST_WORK = 2 * 10**9  # lattice points times customers
REVIEWS = 10  # of how long a wait can be and still matter
TOO_LARGE = "so many customers on so fine a lattice would take too long. Use --method simulate."


class Steps:
    """The law of a service less the gap after it. `probs[zero]` is the chance of a step of 0."""

    def __init__(self, services: FloatArray, gaps: FloatArray) -> None:
        self.services, self.gaps = services, gaps
        self.zero = gaps.size - 1

    @cached_property
    def probs(self) -> FloatArray:
        return series.convolve(self.services, self.gaps[::-1])

    def farthest(self, count: int, direction: int) -> int:
        """How far the walk can get in `count` steps, upward for a direction of 1 or down for -1.

        By Doob's inequality it passes d with a chance below exp(-r d) max(1, E exp(r step))^count.
        """
        forward, back = (self.services, self.gaps)[::direction]
        best = float(count * forward.size)
        for rate in 16 / forward.size * 2.0 ** np.arange(-12, 20):
            growth = _log_transform(forward, rate) + _log_transform(back, -rate)
            distance = (UNLIKELY + count * max(growth, 0.0)) / rate
            if distance > best and rate * forward.size > 16:
                break
            best = min(best, distance)
        return int(best) + 1


def _log_transform(masses: FloatArray, rate: float) -> float:
    terms, scale = series.tilted(masses, rate)
    return float(np.log(terms.sum()) + scale)


class Sums(NamedTuple):
    """Of S_k, the sum of k steps, for k = 1, 2, ..."""

    excess: FloatArray  # E max(S_k, 0)
    above: FloatArray  # P(S_k > level), a row for each level
    span: int  # the number of points that held them, which rounding is in proportion to


def sums_of(steps: Steps, count: int, levels: Sequence[int]) -> Sums:
    """The transform of S_k is the kth power of a step's, and Parseval's identity gives the mean of
    any function of it. As k grows, all but a few frequencies die away and are dropped."""
    margin = max(abs(level) for level in levels) + 1
    lowest = steps.farthest(count, -1) + margin
    span = fast_length(lowest + steps.farthest(count, 1) + margin)
    if span > LONGEST_CIRCLE:
        raise ConvergenceError(TOO_LARGE)
    places = (np.arange(span) + lowest) % span - lowest
    wrapped = np.bincount((np.arange(steps.probs.size) - steps.zero) % span, steps.probs, span)
    transform = np.fft.rfft(wrapped)
    transform[0] = 1.0
    functions = [np.maximum(places, 0), *(places > level for level in levels)]
    weights = np.array([np.fft.rfft(each).conj() / span for each in functions])
    weights[:, 1 : (span + 1) // 2] *= 2  # these frequencies stand for their mirror images too

    means, power, work = np.empty((len(functions), count)), np.ones_like(transform), 0
    for k in range(count):
        power *= transform
        means[:, k] = (weights @ power).real
        work += power.size
        if work > MOST_WORK:
            raise ConvergenceError(TOO_LARGE)
        if k < 16 or k % 16 == 0:
            alive = np.abs(power) > np.exp(-UNLIKELY)
            power, transform, weights = power[alive], transform[alive], weights[:, alive]
    return Sums(means[0], means[1:], span)


def chances_of_waiting(above: FloatArray) -> FloatArray:
    """P(W_n > 0) for n = 1, 2, ..., from P(S_k > 0), by Sparre Andersen's identity:

    sum_n s^(n-1) P(W_n = 0) = exp(sum_k s^k P(S_k <= 0) / k).
    """
    terms = (1 - above) / np.arange(1, above.size + 1)
    return 1 - series.exponential(np.r_[0.0, terms])


class Customer(NamedTuple):
    """The laws for one customer. The wait's is right only as far as was asked."""

    wait: FloatArray
    idle: FloatArray  # the server's idle time between this customer and the next
    error: float


def customers(steps: Steps, wanted: Sequence[int], up_to: int) -> Iterator[Customer]:
    """Lindley's recursion W' = max(W + step, 0) on whole laws, for the `wanted`, in rising order.

    A wait too long to come down to `up_to` by the last customer is not followed further.
    """
    wait: FloatArray = np.ones(1)
    number, error, work, review = 1, 0.0, 0, 1
    for target in wanted:
        while True:
            if number >= review:
                size = up_to + steps.farthest(wanted[-1] - number + 1, -1) + 1
                add_step = _convolver(steps.probs[: steps.zero + size])
                review = number + max(wanted[-1] // REVIEWS, 100)
            load = add_step(wait)  # Castle's service load u
            following = series.padded(load[steps.zero :], min(size, load.size - steps.zero))
            following[0] += load[: steps.zero].sum()
            if number == target:
                break
            following, dropped = _without_far_end(following)
            work += load.size
            if work > MOST_WORK:
                raise ConvergenceError(TOO_LARGE)
            # No later customer changes the law by more than this one did.
            change = float(np.abs(following - series.padded(wait, following.size)).sum())
            wait, number, error = following, number + 1, error + dropped + 8 * EPSILON
            if change < 1e-14:
                number, error = target, error + (target - number) * change
        idle = load[: steps.zero + 1][::-1].copy()
        idle[0] = 1 - idle[1:].sum()
        yield Customer(wait, idle, error + 64 * EPSILON)


def _convolver(probs: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """`series.convolve` with these, whose transform is kept from one call to the next."""
    transform = lru_cache(maxsize=1)(partial(spectrum, probs))

    def convolve(masses: FloatArray) -> FloatArray:
        if series.is_direct(masses, probs):
            return series.convolve(masses, probs)
        length = masses.size + probs.size - 1
        size = fast_length(length)
        return coefficients(spectrum(masses, size) * transform(size), size)[:length]

    return convolve


def _without_far_end(masses: FloatArray) -> tuple[FloatArray, float]:
    """Without the last masses, which are no more than rounding, and what they came to."""
    size = np.flatnonzero(masses > EPSILON * masses.max()).max(initial=0) + 1
    return masses[:size], abs(float(masses[size:].sum()))
