"""The number present over time, while the rates stay the same and all times are exponential."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError
from queuecli.numerics import series
from queuecli.solvers.uniformisation.poisson import fewest_ticks, most_ticks, tick_chances

MOST_LOST = 1e-13  # the chance of leaving the states that are followed
NEGLIGIBLE = 1e-16
MOST_KEPT = 5 * 10**7  # numbers in memory
TOO_LARGE = "there are too many states and events to follow exactly. Use --method simulate."


class Rates(NamedTuple):
    arrival: float  # with a finite population, that of each member who is away
    service: float
    servers: float
    giving_up: float = 0.0  # of each customer in line
    capacity: float = math.inf
    population: float = math.inf

    def births(self, n: FloatArray) -> FloatArray:
        sources = 1.0 if self.population == math.inf else np.maximum(self.population - n, 0.0)
        return np.where(n < self.capacity, self.arrival * sources, 0.0)

    def deaths(self, n: FloatArray) -> FloatArray:
        busy = np.minimum(n, self.servers)
        return np.asarray(busy * self.service + (n - busy) * self.giving_up)


@dataclass(frozen=True, eq=False)
class Counts:
    """The law of the number present: `probs[i]` is the chance of `low` + i."""

    low: int
    probs: FloatArray

    @property
    def numbers(self) -> FloatArray:
        return np.arange(self.low, self.low + self.probs.size, dtype=float)

    @property
    def top(self) -> int:
        return self.low + self.probs.size - 1

    def between(self, low: int, top: int) -> FloatArray:
        """The chances of low, ..., top."""
        shifted = np.concatenate([np.zeros(max(self.low - low, 0)), self.probs])
        return series.padded(shifted[max(low - self.low, 0) :], top - low + 1)

    def trimmed(self) -> "Counts":
        """Without the NEGLIGIBLE at either end, and summing to 1."""
        first = int(np.searchsorted(self.probs.cumsum(), NEGLIGIBLE))
        last = self.probs.size - int(np.searchsorted(self.probs[::-1].cumsum(), NEGLIGIBLE))
        return Counts(self.low + first, self.probs[first:last] / self.probs[first:last].sum())


def _last_within_reach(probs: FloatArray, on: FloatArray, back: FloatArray, odds: float) -> int:
    """The last of these states that is reached with a chance above exp(-odds), given the rates
    onward from each and back. A step against the drift has a chance of about their ratio."""
    with np.errstate(divide="ignore"):
        against = np.log(np.maximum(back[1:], 1e-300)) - np.log(np.maximum(on[:-1], 1e-300))
        climb = np.concatenate([[0.0], np.cumsum(np.clip(against, 0.0, odds))])
        cost = climb + np.minimum.accumulate(-np.log(probs) - climb)
    return int(np.flatnonzero(cost < odds)[-1])


def _likely_states(rates: Rates, start: Counts, duration: float, odds: float) -> tuple[int, int]:
    """A guess at the lowest and highest numbers with a chance above exp(-odds) of being reached."""
    arrivals = float(rates.births(np.zeros(1))[0]) * duration
    rise, events = arrivals, arrivals
    if rates.servers * rates.service * duration < 4 * arrivals:
        services = rates.servers * rates.service * duration
        rise, events = max(arrivals - services, 0.0), arrivals + services
    # Diffusion carries each state only so far, and the unlikely ones need be followed less far.
    left = np.maximum(odds + np.log(np.maximum(start.probs, 1e-300)), 0.0)
    bases = np.maximum(start.numbers, min(rates.servers, start.top + arrivals))
    farthest = float(np.max(bases + np.sqrt(2 * left * events))) + rise + odds / 2
    if rates.giving_up or rates.servers * rates.service * duration > 1.01 * arrivals:
        farthest = min(farthest, start.top + MOST_KEPT / 50)  # the drift turns it back long before
    top = min(farthest, rates.capacity, rates.population)
    if top > MOST_KEPT / 10:
        raise ConvergenceError(TOO_LARGE)
    numbers, probs = np.arange(int(top) + 1.0), start.between(0, int(top))
    births, deaths = rates.births(numbers), rates.deaths(numbers)
    highest = _last_within_reach(probs, births, deaths, odds)
    lowest = int(top) - _last_within_reach(probs[::-1], deaths[::-1], births[::-1], odds)
    return min(lowest, start.low), max(highest, start.top)


class Evolution:
    """The law of the number present from time 0 to `duration`, on the states `low` to `top`.

    A tick at a time would be slow, so only every mth of the vectors p P^k is made, by the band
    matrix P^m. A weighted sum of them all is then a polynomial of degree m - 1 in P, whose
    coefficients are sums of the vectors that were kept.
    """

    def __init__(self, rates: Rates, start: Counts, duration: float, low: int, top: int) -> None:
        self.low, self.numbers, self._duration = low, np.arange(low, top + 1.0), duration
        births, deaths = rates.births(self.numbers), rates.deaths(self.numbers)
        self.rate = max(1.02 * float((births + deaths).max()), 1 / duration)
        self._up, self._down = births / self.rate, deaths / self.rate
        self._stay = 1 - self._up - self._down
        ticks = most_ticks(self.rate * duration)
        self._stride = max(min(round(1.2 * ticks ** (1 / 3)), (top - low) // 2, 100), 1)
        self._kept, drift = self._every_stride(start.between(low, top), ticks)
        self.rounding = EPSILON * (100 + len(self._kept) * self._stride)  # a relative error
        self.time_in = self.time_until(duration)
        self.lost = float(births[-1] * self.time_in[-1] + deaths[0] * self.time_in[0])
        self.unaccounted = self.lost + drift + 2 * NEGLIGIBLE  # a bound on the error of any chance

    def _band(self) -> FloatArray:
        """P^m. Row m + d holds the chances of going up by d, from each state."""
        stride, size = self._stride, self.numbers.size
        band = np.zeros((2 * stride + 3, size + 2))
        band[stride + 1, 1:-1] = 1.0
        for reach in range(1, stride + 1):
            first, stop = stride + 1 - reach, stride + 2 + reach
            rows = self._stay * band[first:stop, 1:-1]
            rows += self._up * band[first - 1 : stop - 1, 2:]
            rows += self._down * band[first + 1 : stop + 1, :-2]
            band[first:stop, 1:-1] = rows
        return np.asfortranarray(band[1:-1, 1:-1])

    def _every_stride(self, probs: FloatArray, ticks: int) -> tuple[FloatArray, float]:
        """The vectors until they no longer change, and how far the rest can be from the last."""
        from scipy.linalg.blas import dgbmv

        size, stride, band = probs.size, self._stride, self._band()
        kept, count = [probs], ticks // stride + 1
        while len(kept) < count:
            if size > 2 * stride:
                kept.append(dgbmv(size, size, stride, stride, 1.0, band, kept[-1]))
            else:  # too few states for a band
                kept.append(self._tick(kept[-1]))
            if len(kept) % 64 == 0:
                # No later step changes the law by more than this one did.
                change = float(np.abs(kept[-1] / kept[-1].sum() - kept[-2] / kept[-2].sum()).sum())
                if change < 4 * EPSILON:
                    return np.array(kept), change * (count - len(kept))
                if len(kept) * max(size, 50) > MOST_KEPT:
                    raise ConvergenceError(TOO_LARGE)
        return np.array(kept), 0.0

    def _tick(self, probs: FloatArray) -> FloatArray:
        after: FloatArray = probs * self._stay
        after[..., 1:] += probs[..., :-1] * self._up[:-1]
        after[..., :-1] += probs[..., 1:] * self._down[1:]
        return after

    def _chances(self, times: FloatArray) -> tuple[int, FloatArray]:
        """The first stride that matters, and the chances of the ticks in it and those after."""
        means, stride = self.rate * times, self._stride
        first, last = fewest_ticks(means.min()) // stride, most_ticks(means.max()) // stride
        return first, tick_chances(means, first * stride, (last + 1) * stride)

    def _weighted(self, first: int, weights: FloatArray, more: FloatArray | float) -> FloatArray:
        """For each row of weights on the ticks from the stride `first` on, the sum of p P^k.
        `more` is added to every coefficient of the polynomial."""
        by_stride = weights.reshape(len(weights), -1, self._stride).transpose(2, 0, 1)
        wanted = np.minimum(first + np.arange(by_stride.shape[2]), len(self._kept) - 1)
        vectors = self._kept[wanted]
        total: FloatArray = np.zeros((len(weights), self.numbers.size))
        for each in np.ascontiguousarray(by_stride[::-1]):
            total = self._tick(total)
            total += each @ vectors + more
        return total

    def at(self, times: FloatArray) -> FloatArray:
        """A row of chances for each of these times, which should lie close together."""
        return self._weighted(*self._chances(times), 0.0)

    def final(self) -> Counts:
        return Counts(self.low, self.at(np.array([self._duration]))[0]).trimmed()

    def time_until(self, end: float) -> FloatArray:
        """The mean time spent in each state before `end`."""
        first, chances = self._chances(np.array([end]))
        earlier = self._kept[:first].sum(axis=0) + max(first - len(self._kept), 0) * self._kept[-1]
        return np.asarray(self._weighted(first, series.tail_sums(chances), earlier)[0] / self.rate)


def evolution(rates: Rates, start: Counts, duration: float) -> Evolution:
    """On enough states that the chance of ever leaving them, `lost`, is below MOST_LOST."""
    events = float(rates.births(np.zeros(1))[0]) * duration
    for widening in (1.0, 1.5, 3.0, 8.0):
        odds = widening * (32 + math.log1p(events))
        found = Evolution(rates, start, duration, *_likely_states(rates, start, duration, odds))
        if found.lost < MOST_LOST:
            return found
    raise ConvergenceError(TOO_LARGE)
