"""The transform of a busy period for any laws, from a tilted walk on a lattice or grid.

Let r solve E[exp(r (gap - service) - s service)] = 1, and reweight the steps by that exponential,
so that they are a law again. If that walk's descending ladder heights are j with the chance b_j,
the rest of a period in which the next customer is to wait x has the transform

    f(x) = sum_j b_j exp(-r j) f(x - j), and f(x) = 1 for x <= 0.

For ladder heights see Feller, An Introduction to Probability Theory and its Applications, volume 2.
The errors are absolute, so a tiny transform has few digits.
"""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.single_server import Forward
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.ladders import Ladders
from queuecli.numerics.roots import positive_root
from queuecli.solvers.lattices.grid import evaluate_on, lattices_of
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.projection import NEGLIGIBLE
from queuecli.solvers.lattices.steady_state import LatticeType, mixture, walk_of
from queuecli.solvers.lattices.time_transforms import MARGIN


def _trimmed(masses: FloatArray) -> FloatArray:
    """A steep tilt leaves masses near underflow, and a walk with those cannot be factorised."""
    return np.where(masses > NEGLIGIBLE, masses, 0.0)


def _unresolved(level: Level, s: float) -> float:
    """Where the discount falls within one step of a grid, the short services that carry the
    transform are hidden, and coarse grids agree on a wrong limit."""
    if s * level.step <= 1:
        return 0.0
    misses = (
        on_level.service @ np.exp(-s * level.step * np.arange(on_level.service.size))
        - kind.service.transform(np.array(s))
        for on_level, kind in zip(level.types, level.queue.types, strict=True)
    )
    return float(max(map(abs, misses)))


class _Discounted:
    """The busy periods of a level, discounted at the rate `s`."""

    def __init__(self, level: Level, s: float) -> None:
        self._types, self._s = level.types, s * level.step
        rate = positive_root(lambda r: float(np.logaddexp.reduce(self._tilt(r)[0])), self._s)
        logs, laws = self._tilt(rate)
        tilted = [
            LatticeType(prob, _trimmed(gap), _trimmed(service))
            for prob, (gap, service) in zip(np.exp(logs), laws, strict=True)
            if prob > NEGLIGIBLE
        ]
        ladders = Ladders(walk_of(tilted))
        heights = -np.diff(np.r_[1.0, ladders.descent.tail, 0.0])
        self._period, self.error = (
            ladders.walk.period,
            ladders.error + _unresolved(level, s) + 1e-14,
        )
        self._falls = heights * np.exp(-rate * self._period * np.arange(heights.size))

    def _tilt(self, rate: float) -> tuple[FloatArray, list[tuple[FloatArray, FloatArray]]]:
        logs, laws = [], []
        for prob, gap, service in self._types:
            down, bottom = series.tilted(gap, rate)
            up, top = series.tilted(service, -rate - self._s)
            logs.append(np.log(prob * down.sum() * up.sum()) + bottom + top)
            laws.append((down / down.sum(), up / up.sum()))
        return np.array(logs), laws

    def after_work(self, gap: FloatArray, count: int) -> FloatArray:
        """The transform of what follows the work 0..count, with a gap of this law to come."""
        terms = count // self._period + 1
        staying = series.padded(np.ones(1), terms) - series.padded(self._falls, terms)
        rest = series.divide(series.padded(series.tail_sums(self._falls), terms), staying)
        lost = np.r_[0.0, np.repeat(1 - rest, self._period)[:count]]
        return 1 - series.convolve(lost, gap[: count + 1])[: count + 1]

    def overall(self) -> float:
        return float(self._falls.sum())

    def by_type(self) -> list[float]:
        if len(self._types) == 1:
            return [self.overall()]
        found = []
        for _, gap, service in self._types:
            discounts = np.exp(-self._s * np.arange(service.size))
            found.append(float((service * discounts) @ self.after_work(gap, service.size - 1)))
        return found


def transform(queue: Forward, s: FloatArray) -> Estimates:
    """E[exp(-sB)], with a row for each opening type and a last for all: that is f(service - gap),
    discounted over that service."""
    if queue.is_clockwork:
        own = np.array([t.service.transform(s) for t in queue.types])
        return Estimates.within(np.vstack([own, queue.type_probs @ own]))

    def functional(level: Level) -> Estimates:
        solved = [_Discounted(level, point) for point in s]
        values = np.array([[*each.by_type(), each.overall()] for each in solved]).T
        errors = np.tile([4 * each.error for each in solved], len(values))
        return Estimates(values.ravel(), errors)

    found = evaluate_on(lattices_of(queue), functional, np.ones_like, threshold=True, cost=s.size)
    return _in_rows(found, s)


def given_work(queue: Forward, work: FloatArray, s: FloatArray) -> Estimates:
    """exp(-s work) E[f(work - gap)], with a row for each amount of work."""

    def at(level: Level, point: float) -> Estimates:
        solved = _Discounted(level, point)
        gap = mixture([(t.prob, t.gap) for t in level.types])
        rest = level.after(lambda count: solved.after_work(gap, count)[1:], work)
        errors = solved.error * (4 + work / queue.drift) * np.exp(-point * work) + 1e-15
        return Estimates(rest * np.exp(-point * work), errors)

    def functional(level: Level) -> Estimates:
        values, errors = np.array([at(level, point) for point in s]).transpose(1, 2, 0)
        return Estimates(values.ravel(), errors.ravel())

    lattices, reach = lattices_of(queue), float(work.max())
    return _in_rows(evaluate_on(lattices, functional, np.ones_like, reach, True, s.size), s)


def _in_rows(found: Estimates, s: FloatArray) -> Estimates:
    values = np.clip(found.values, 0.0, 1.0)
    return Estimates(values.reshape(-1, s.size), MARGIN * found.errors.reshape(-1, s.size))
