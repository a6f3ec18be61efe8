"""What follows from a Wiener-Hopf factorisation: the walk's equations on the half-line."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.numerics import series, wiener_hopf
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.walks import Walk
from queuecli.numerics.wiener_hopf import Descent

Factoriser = Callable[[Walk], Descent]


class TailSequence:
    """P(X > i) for a law on the integers, computed as far as it is asked for.

    Tilted by exp(decay * i), each far term is an average of the `memory` terms before it. Once
    those agree the rest is geometric, and their spread bounds the error of saying so.
    """

    LONGEST = 2**24

    def __init__(
        self, compute: Callable[[int], FloatArray], memory: int, ladders: "Ladders"
    ) -> None:
        self._compute, self._ladders = compute, ladders
        self._memory = math.ceil(memory / ladders.walk.period) * ladders.walk.period
        self._head: FloatArray = np.zeros(0)
        self._spread = np.inf

    def first(self, count: int) -> FloatArray:
        """With their rounding as it is, even below 0, for further sums."""
        return self._raw(np.arange(count)).values

    def at(self, index: IntArray) -> Estimates:
        values, errors = self._raw(index)
        return Estimates(np.clip(values, 0.0, 1.0), errors)

    def _raw(self, index: IntArray) -> Estimates:
        self._cover(int(index.max(initial=0)) + 1)
        decay, period = self._ladders.decay, self._ladders.walk.period
        beyond = np.maximum((index - self._head.size) // period + 1, 0) * period
        values = self._head[index - beyond] * np.exp(-decay * beyond)
        relative = self._ladders.error * (4 + self._memory / 10_000 + decay * index)
        relative += np.where(beyond > 0, self._spread, 0)
        noise = 2e-15 * self._head[0] * np.exp(-decay * np.maximum(index - self._memory, 0) / 2)
        return Estimates(values, np.abs(values) * relative + np.where(values != 0, noise, 0.0))

    def _cover(self, count: int) -> None:
        while self._head.size < count and self._spread > 1e-11 + 1e-15 * self._memory:
            if self._head.size >= max(self.LONGEST, 2 * self._memory):
                return
            wanted = max(count + count // 8, 2 * self._head.size, 64)
            self._head = self._compute(min(wanted, 4 * max(self._head.size, self._memory)))
            if self._head.size < 2 * self._memory:
                continue
            window = self._head[-self._memory :]
            if abs(window[-1]) < 1e-280:
                self._spread = 0.0
            else:
                level = series.tilted(window, self._ladders.decay)[0]
                self._spread = np.ptp(level.reshape(-1, self._ladders.walk.period), axis=0).max()


class Ladders:
    """A factorised walk. Sequences here are on the integers, whatever the walk's period.

    Its ladder heights are the amounts by which it passes its highest or its lowest point so far; A
    and B are their generating functions. See Feller, An Introduction to Probability Theory and its
    Applications, volume 2.
    """

    def __init__(self, walk: Walk, factorise: Factoriser = wiener_hopf.by_fft) -> None:
        self.walk = walk
        self.decay = walk.decay / walk.period
        rises = walk.h > 0 and walk.rises.any()
        self.descent = factorise(walk) if rises else Descent(walk.falls, 1e-15)
        # The drift is a small difference, and feels the rounding of every step, far ones most.
        self.error = self.descent.error
        if rises:
            size = walk.falls.sum() + walk.rises.sum() + walk.probs.max() * walk.g**2 / 8
            self.error += 4e-16 * float(size) / walk.drift
        self._falling: FloatArray = np.zeros(0)
        self._rising: FloatArray = np.zeros(0)
        self.never_rises = 1.0
        if rises:
            # Rounding can move a constant from one factor to the other; total mass 1 puts it back.
            self.never_rises = walk.drift / float(self.descent.tail.sum())
            visits = self.falling(walk.h * walk.period)[:: walk.period]
            total = self.never_rises + float((walk.rises * visits).sum())
            self.descent = self.descent._replace(tail=self.descent.tail * total)
            self.never_rises, self._falling = self.never_rises / total, self._falling / total

    @cached_property
    def rises(self) -> FloatArray:
        """P(X > i) for one step."""
        return np.repeat(self.walk.rises, self.walk.period) if self.walk.h else np.zeros(1)

    @cached_property
    def ascent_tail(self) -> FloatArray:
        """The chance of a first ascent of more than i."""
        return self.descend(self.rises) if self.walk.h else self.rises

    def falling(self, count: int) -> FloatArray:
        """The first terms of 1 / (1 - B): the visits of the descending ladder to each depth."""
        terms = math.ceil(count / self.walk.period)
        if self._falling.size < terms:
            self._falling = series.running_sum(series.reciprocal(self.descent.tail, terms))
        return self._spread_out(self._falling, count)

    @cached_property
    def _tilted_ascent_tail(self) -> FloatArray:
        """Tilted by exp(decay * i), the first ascent is certain, and has this tail.

        Summing by parts gives it from the plain tail, in terms that are all positive.
        """
        walk = self.walk
        grown = series.tilted(self.ascent_tail[:: walk.period], walk.decay)[0]
        tail = grown - np.expm1(-walk.decay) * series.tail_sums(grown)
        return np.asarray(tail / tail[0])

    def rising(self, count: int) -> FloatArray:
        """The first terms of 1 / (1 - A), computed tilted so that far terms keep their digits."""
        walk, terms = self.walk, math.ceil(count / self.walk.period)
        if walk.decay == 0:
            return series.padded(np.ones(1), count)
        if self._rising.size < terms:
            visits = series.running_sum(series.reciprocal(self._tilted_ascent_tail, terms))
            self._rising = visits * np.exp(-walk.decay * np.arange(terms))
        return self._spread_out(self._rising, count)

    def _spread_out(self, terms: FloatArray, count: int) -> FloatArray:
        result = np.zeros(count)
        result[:: self.walk.period] = terms[: math.ceil(count / self.walk.period)]
        return result

    def descend(self, forcing: FloatArray) -> FloatArray:
        """With `ascend`, solves T(i) = forcing(i) + E[T(i - X); X <= i] on i >= 0."""
        return series.correlate(forcing, self.falling(forcing.size), self.decay)

    def ascend(self, descended: FloatArray, count: int) -> FloatArray:
        return series.convolve_tails(descended[:count], self.rising(count), self.decay)[:count]

    def moments(self, descended: FloatArray) -> tuple[float, float]:
        """The mean and mean square of the law whose tail is `ascend(descended)`."""
        mean = float(descended.sum()) / self.never_rises
        weighted = descended @ np.arange(descended.size) + mean * self.ascent_tail.sum()
        return mean, 2 * float(weighted) / self.never_rises + mean

    def until_exit(self, steady: float, extra: FloatArray, count: int) -> FloatArray:
        """Solve v(i) = steady + extra(i) + E[v(i + X); i + X >= 0] on i >= 0."""
        collected = series.padded(series.correlate(extra, self.rising(extra.size)), count)
        return series.convolve(collected + steady / self.never_rises, self.falling(count))[:count]
