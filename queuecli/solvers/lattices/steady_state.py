"""The exact steady state of a queue whose laws lie on 0, 1, 2, ..."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.numerics import series, wiener_hopf
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.ladders import Factoriser, Ladders, TailSequence
from queuecli.numerics.roots import krylov_fixed_point
from queuecli.numerics.walks import Walk

Time = Literal["wait", "sojourn", "idle", "departure"]
Tail = Callable[[IntArray], Estimates]


class LatticeType(NamedTuple):
    prob: float
    gap: FloatArray
    service: FloatArray


def mixture(parts: Sequence[tuple[float, FloatArray]]) -> FloatArray:
    length = max(terms.size for _, terms in parts)
    return sum((weight * series.padded(terms, length) for weight, terms in parts), np.zeros(length))


def masses_from(tail: FloatArray) -> FloatArray:
    return -np.diff(tail, prepend=1.0)


def moments_from(tail: FloatArray) -> tuple[float, float]:
    """The mean and the mean square of a law, from all of its tail."""
    return float(tail.sum()), float(tail @ (2 * np.arange(tail.size) + 1))


def walk_of(types: Sequence[LatticeType]) -> Walk:
    return Walk.of_differences([(t.prob, t.service, t.gap) for t in types])


class ForwardSolution:
    """Lindley's recursion with independent steps: the wait is the maximum of their walk.

    See Lindley, The Theory of Queues with a Single Server. Sequences here are tails, P(X > i),
    unless they are a type's laws.
    """

    def __init__(
        self, types: Sequence[LatticeType], factorise: Factoriser = wiener_hopf.by_fft
    ) -> None:
        self.types = types
        self.ladders = Ladders(walk_of(types), factorise)
        self.probs = np.array([t.prob for t in types])

    @property
    def error(self) -> float:
        return self.ladders.error

    @cached_property
    def gap(self) -> FloatArray:
        return mixture([(t.prob, t.gap) for t in self.types])

    @cached_property
    def service(self) -> FloatArray:
        return mixture([(t.prob, t.service) for t in self.types])

    def _sequence(self, compute: Callable[[int], FloatArray], lead: int) -> TailSequence:
        return TailSequence(compute, self.ladders.rises.size + lead, self.ladders)

    @cached_property
    def wait(self) -> TailSequence:
        return self._sequence(lambda n: self.ladders.ascend(self.ladders.ascent_tail, n), 0)

    @cached_property
    def sojourn(self) -> TailSequence:
        def compute(count: int) -> FloatArray:
            service = self.service[:count]
            waited = series.convolve_tails(service, self.wait.first(count), self.ladders.decay)
            return series.padded(series.tail_sums(self.service), count) + waited[:count]

        return self._sequence(compute, self.service.size)

    def _before_gap(self, kind: LatticeType) -> FloatArray:
        """The law of the sojourn that a gap of this type follows, as far as such a gap reaches."""
        waits = masses_from(self.wait.first(kind.gap.size))
        return series.convolve(waits, kind.service[: kind.gap.size])[: kind.gap.size]

    @cached_property
    def _idle_terms(self) -> list[tuple[FloatArray, FloatArray]]:
        return [(series.tail_sums(t.gap), self._before_gap(t)) for t in self.types]

    @cached_property
    def idle_by_gap(self) -> list[FloatArray]:
        """P(idle time > i) during a gap of each type."""
        return [series.correlate(*terms) for terms in self._idle_terms]

    @cached_property
    def idle(self) -> FloatArray:
        return mixture(list(zip(self.probs, self.idle_by_gap, strict=True)))

    @property
    def idle_by_service(self) -> list[FloatArray]:
        """P(idle time > i) just before a service of each type."""
        return [self.idle] * len(self.types)

    @property
    def mean_idle_by_type(self) -> FloatArray:
        """The mean idle time just before a service of each type."""
        walk = self.ladders.walk
        return np.full(len(self.types), walk.drift * walk.period)

    def wait_by_type(self, count: int) -> FloatArray:
        """P(W > i) for i < count, with a row for each type."""
        return np.tile(self.wait.first(count), (len(self.types), 1))

    @cached_property
    def departure(self) -> FloatArray:
        """P(gap between departures > i): an idle time, then a service."""
        parts = []
        for kind, idle in zip(self.types, self.idle_by_service, strict=True):
            total = series.convolve(idle, kind.service)
            parts.append(
                (kind.prob, total + series.padded(series.tail_sums(kind.service), total.size))
            )
        return mixture(parts)

    def tail(self, time: Time) -> Tail:
        if time == "wait":
            return self._wait_at
        if time == "sojourn":
            return self.sojourn.at
        return self._idle_at if time == "idle" else self._lookup(self.departure)

    def _wait_at(self, index: IntArray) -> Estimates:
        if index.any():
            return self.wait.at(index)
        # P(W > 0) is the chance of any ascent at all, and needs no sequence.
        chance = np.full(index.size, self.ladders.ascent_tail[0])
        return Estimates(chance, 4 * self.error * np.abs(chance))

    def _lookup(self, tail: FloatArray) -> Tail:
        def at(index: IntArray) -> Estimates:
            inside = index < tail.size - 1
            values = np.where(inside, tail[np.minimum(index, tail.size - 1)], 0.0)
            return Estimates(np.clip(values, 0.0, 1.0), 4 * self.error * np.abs(values) + 2e-15)

        return at

    def _idle_at(self, index: IntArray) -> Estimates:
        """Small values are summed again directly, clear of the noise of the FFT."""
        values, errors = self._lookup(self.idle)(index)
        for place in np.flatnonzero(values < 1e-6)[:2000]:
            rests = [(gap[index[place] :], before) for gap, before in self._idle_terms]
            values[place] = max(
                self.probs @ [rest @ before[: rest.size] for rest, before in rests], 0.0
            )
            noise = 2e-15 * max(rest[:1].sum() for rest, _ in rests)
            errors[place] = 4 * self.error * values[place] + noise
        return Estimates(values, errors)

    def moments(self, time: Time) -> tuple[float, float]:
        """The mean and the mean square."""
        if time in ("idle", "departure"):
            return moments_from(self.idle if time == "idle" else self.departure)
        mean, square = self._wait_moments
        if time == "wait":
            return mean, square
        service, service_square = moments_from(series.tail_sums(self.service))
        return mean + service, square + 2 * mean * service + service_square

    @cached_property
    def _wait_moments(self) -> tuple[float, float]:
        return self.ladders.moments(self.ladders.ascent_tail)

    def moment_noise(self, time: Time) -> float:
        """A time that, times `error`, is the absolute error beyond the relative one."""
        if time != "wait":
            return 0.0
        return 0.0 if all(series.is_direct(t.gap, t.service) for t in self.types) else 1e-4

    @property
    def no_wait(self) -> FloatArray:
        """P(an arrival is of each type, and does not wait)."""
        return np.asarray(self.probs * self.ladders.never_rises)


class BackwardSolution(ForwardSolution):
    """Service tied to the gap before it: the sojourn follows R' = (R - U)^+ + V.

    Far from 0 that is the forward model's walk. The difference is a forcing term that depends on
    the law of R only as far as a gap reaches, so GMRES finds it in a few steps at any load.

    The model is that of section 3 of Jeffcoat, Some Related Queueing Models with Dependent Service
    and Inter-arrival Times. The wait's moments are differences of the sojourn's, so in light
    traffic their error is absolute.
    """

    def _forcing(self, cdf: FloatArray, decay: float = 0.0) -> FloatArray:
        """What services add beyond the walk's step, after gaps in which the server fell idle."""
        parts = []
        for prob, gap, service in self.types:
            idle_at_least = series.correlate(gap, cdf)[1:] if gap.size > 1 else np.zeros(1)
            longer = np.append(service[1:], 0.0)
            parts.append((prob, series.correlate(longer, idle_at_least, decay)))
        return mixture(parts)

    @cached_property
    def _fixed_point(self) -> tuple[FloatArray, float]:
        ladders, size = self.ladders, self.gap.size
        falling, rising = ladders.falling(self.service.size), ladders.rising(size)

        def lowered(cdf: FloatArray) -> FloatArray:
            descended = series.correlate(self._forcing(cdf), falling)
            return -series.convolve(descended[:size], rising)[:size]

        return krylov_fixed_point(lowered, ladders.never_rises * series.running_sum(rising))

    @property
    def error(self) -> float:
        return 4 * self.ladders.error + 20 * self._fixed_point[1]

    @cached_property
    def _descended(self) -> FloatArray:
        forcing = self._forcing(self._fixed_point[0], self.ladders.decay)
        return self.ladders.descend(mixture([(1.0, self.ladders.rises), (1.0, forcing)]))

    @cached_property
    def sojourn(self) -> TailSequence:
        return self._sequence(lambda n: self.ladders.ascend(self._descended, n), self.service.size)

    @cached_property
    def wait(self) -> TailSequence:
        def compute(count: int) -> FloatArray:
            sojourn = self.sojourn.first(count + self.gap.size)
            return series.correlate(sojourn, self.gap, self.ladders.decay)[:count]

        return self._sequence(compute, self.service.size)

    def _wait_at(self, index: IntArray) -> Estimates:
        return self.wait.at(index)

    def _before_gap(self, kind: LatticeType) -> FloatArray:
        return masses_from(self.sojourn.first(kind.gap.size))

    @property
    def idle_by_service(self) -> list[FloatArray]:
        return self.idle_by_gap

    @property
    def mean_idle_by_type(self) -> FloatArray:
        return np.array([idle.sum() for idle in self.idle_by_gap])

    def wait_by_type(self, count: int) -> FloatArray:
        tail = self.sojourn.first(count + self.gap.size)
        if count <= series.FEW_TERMS:
            starts = range(count)
            return np.array(
                [[t.gap @ tail[i : i + t.gap.size] for i in starts] for t in self.types]
            )
        return np.array([series.correlate(tail, t.gap)[:count] for t in self.types])

    def moments(self, time: Time) -> tuple[float, float]:
        if time in ("idle", "departure"):
            return super().moments(time)
        mean, square = self.ladders.moments(self._descended)
        if time == "sojourn":
            return mean, square
        # W = (R - U)^+: term by term as far as a gap reaches, and from R's moments beyond.
        size, index = self.gap.size, np.arange(self.gap.size)
        head = self.sojourn.first(size)
        head_mean, head_square = moments_from(head)
        far, far_square = max(mean - head_mean, 0.0), max(square - head_square, 0.0)
        if head[-1] * size < 1e-17 * mean:
            far = far_square = 0.0
        cdf, partial = np.cumsum(self.gap), np.cumsum(self.gap * index)
        wait_square = (
            head @ ((2 * index + 1) * cdf - 2 * partial) + far_square - 2 * partial[-1] * far
        )
        return float(head @ cdf) + far, float(wait_square)

    def moment_noise(self, time: Time) -> float:
        return self.moments("sojourn")[0] if time == "wait" else 0.0

    @property
    def no_wait(self) -> FloatArray:
        cdf = np.maximum(self._fixed_point[0], 0.0)
        return np.array([t.prob * (t.gap @ cdf[: t.gap.size]) for t in self.types])
