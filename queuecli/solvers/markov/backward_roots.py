"""Jeffcoat's backward model with exponential gaps, by the real roots of Q(z, s) = 1.

Equation numbers are those of Jeffcoat, Some Related Queueing Models with Dependent Service and
Inter-arrival Times.
"""

from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.models.single_server import Independent
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.solvers.answers import BusyMeans, with_all


class Roots:
    """Q(z, s) = sum_j prob_j rate_j B_j(z) / (rate_j + s - z), types of equal rate merged.

    One root lies between each pair of neighbouring poles. It is held as its distance from the
    nearer pole, so that nearly equal rates lose no digits.
    """

    def __init__(self, queue: Independent, s: float = 0.0) -> None:
        self.queue, self.s = queue, s
        self.type_probs = queue.type_probs
        self.type_means = queue.service_means
        self.rates, self.group = np.unique(
            [1 / t.arrival.mean for t in queue.types], return_inverse=True
        )
        self.probs = np.bincount(self.group, self.type_probs)
        # Row g averages over the types in group g.
        in_group = self.group == np.arange(self.rates.size)[:, None]
        self._merge = np.where(in_group, self.type_probs, 0.0) / self.probs[:, None]
        self.roots, self.terms = self._solve()
        self.error = EPSILON * (50 + 10 * self.rates.size) * float(np.linalg.cond(self._scaled, 1))
        self.error += 1e-12  # of transforms by quadrature

    def _transforms(self, z: FloatArray) -> FloatArray:
        return np.array([t.service.transform(z) for t in self.queue.types])

    def _terms(self, pole: FloatArray, offset: FloatArray) -> FloatArray:
        """rate_j B_j(z) / (rate_j + s - z) at each z = s + pole + offset."""
        transforms = self._merge @ self._transforms(self.s + pole + offset)
        return np.asarray(self.rates[:, None] * transforms / (self.rates[:, None] - pole - offset))

    def _solve(self) -> tuple[FloatArray, FloatArray]:
        """All the roots at once, by bisecting the logarithm of the distance to the nearer pole."""
        below = np.r_[0.0, self.rates[:-1]]
        half = (self.rates - below) / 2
        with np.errstate(over="ignore"):
            in_lower_half = self.probs @ self._terms(below, half) > 1
            in_lower_half[0] |= self.s == 0
            pole, sign = np.where(in_lower_half, below, self.rates), np.where(in_lower_half, 1, -1)
            near, far = half * 1e-250, half
            for _ in range(66):
                middle = np.sqrt(near) * np.sqrt(far)
                beyond = (self.probs @ self._terms(pole, sign * middle) > 1) == in_lower_half
                near, far = np.where(beyond, near, middle), np.where(beyond, middle, far)
        offset = sign * far
        if self.s == 0:
            offset[0] = 0.0  # the first root is then exactly 0
        terms = self._terms(pole, offset)
        # Where a transform underflows, Q = 1 itself still gives the term of the nearest pole.
        for k in np.flatnonzero((far < 1e-200 * half) & (pole > 0)):
            j = k - 1 if in_lower_half[k] else k
            terms[j, k] = 0
            terms[j, k] = (1 - self.probs @ terms[:, k]) / self.probs[j]
        return self.s + pole + offset, terms

    @cached_property
    def _sizes(self) -> FloatArray:
        return np.asarray(np.linalg.norm(np.sqrt(self.probs)[:, None] * self.terms, axis=0))

    @cached_property
    def _scaled(self) -> FloatArray:
        return np.asarray(np.sqrt(self.probs)[:, None] * self.terms / self._sizes)

    def _weights(self, right: FloatArray) -> FloatArray:
        """The H with sum_k H_k rate_j B_j(root_k) / (rate_j + s - root_k) = right_j."""
        return np.asarray(np.linalg.solve(self._scaled, np.sqrt(self.probs) * right) / self._sizes)

    @cached_property
    def no_wait(self) -> FloatArray:
        """tau_j, from sum tau_j / rate_j = a - b and one equation for each root but 0."""
        right = np.zeros(self.rates.size)
        right[0] = self.queue.drift / self._sizes[0]
        merged = np.linalg.solve(self._scaled.T, right) * np.sqrt(self.probs) * self.rates
        return np.asarray(np.maximum(merged, 0.0) @ self._merge)

    def transform_weights(self) -> FloatArray:
        """(4.7): a period opened by work w has the transform sum_k H_k exp(-w root_k)."""
        return self._weights(np.ones(self.rates.size))

    def terms_of_transform(self) -> tuple[Estimates, Estimates]:
        """The roots and their `transform_weights`."""
        weights = self.transform_weights()
        errors = np.full(weights.size, self.error * np.abs(weights).sum() / (1 - self.queue.load))
        return Estimates.within(self.roots, self.error / (1 - self.queue.load)), Estimates(
            weights, errors
        )

    def transform_by_type(self) -> FloatArray:
        return np.asarray(self._transforms(self.roots) @ self.transform_weights())

    def reward(self, each: FloatArray, last: FloatArray | float = 0.0) -> tuple[float, FloatArray]:
        """(4.11): with work w in hand, the rest of the busy period earns slope * w - sum_k H_k
        exp(-w root_k), if a customer earns `each`, and the one who ends the idle period `last`."""
        slope = float(self.type_probs @ each) / self.queue.drift
        right = self._merge @ (each + slope * self.type_means - last) - slope / self.rates
        return slope, self._weights(right)

    def by_type(self, each: FloatArray, last: FloatArray | float = 0.0) -> FloatArray:
        slope, weights = self.reward(each, last)
        return np.asarray(each + slope * self.type_means - self._transforms(self.roots) @ weights)

    def with_error(self, means: FloatArray) -> Estimates:
        size = np.abs(self.reward(self.type_means)[1]).sum() + means
        return Estimates(means, size * (self.error + 16 * EPSILON / (1 - self.queue.load)))


def procedure_b(queue: Independent) -> BusyMeans:
    """Mean busy periods by type: (4.11), averaged over the service that opens the period.

    The error follows the condition of the linear system for the weights, and 1 / (1 - load).
    """
    roots = Roots(queue)
    gaps = np.array([t.arrival.mean for t in queue.types])
    busy = roots.with_error(roots.by_type(roots.type_means))
    idle, customers = roots.by_type(np.zeros_like(gaps), gaps), roots.by_type(np.ones_like(gaps))
    return BusyMeans.of_types(roots.no_wait, busy, idle, customers)


def procedure_b_given_work(queue: Independent, work: FloatArray) -> Estimates:
    """(4.11): m(w) = w / (1 - load) - sum_k H_k exp(-w root_k).

    The error is that of `procedure_b`. It is absolute for very little work, where the terms cancel.
    """
    roots = Roots(queue)
    slope, weights = roots.reward(roots.type_means)
    return roots.with_error((1 + slope) * work - np.expm1(-np.outer(work, roots.roots)) @ weights)


def _limit_at_zero(queue: Independent, work: FloatArray | None) -> Estimates:
    """Procedure A: the mean is the limit of (1 - transform(s)) / s."""
    longest = max(t.service.mean * (1 + min(t.service.scv, 100)) for t in queue.types)
    if work is not None:
        longest += work.max()
    # Well inside the transform's radius of convergence, which shrinks like (1 - load)^2.
    largest_s = 0.2 * (1 - queue.load) ** 2 / longest
    levels = []
    for s in largest_s / 2.0 ** np.arange(9):
        roots = Roots(queue, s)
        if work is None:
            transform = roots.transform_by_type()
        else:
            transform = np.exp(-np.outer(work, roots.roots)) @ roots.transform_weights()
        noise = 4 * EPSILON / (s * (1 - queue.load))
        levels.append(Estimates((1 - transform) / s, np.full(transform.size, noise)))
    return extrapolate(levels, range(1, 8))


def procedure_a(queue: Independent) -> BusyMeans:
    """Mean busy periods by type, as the limit of (1 - transform(s)) / s at s = 0.

    The quotient cancels, which leaves about eight digits, and fewer under a heavy tail, where it is
    no power series in s. The other columns come from `procedure_b`.
    """
    no_wait, _, idle, customers = procedure_b(queue)
    return BusyMeans.of_types(no_wait[:-1], _limit_at_zero(queue, None), idle[:-1], customers[:-1])


def procedure_a_given_work(queue: Independent, work: FloatArray) -> Estimates:
    """The limit of `procedure_a`, and with its accuracy, taken in the transform (4.7)."""
    return _limit_at_zero(queue, work)


def transform(queue: Independent, s: FloatArray) -> Estimates:
    """E[exp(-sB)] = sum_k H_k(s) B_j(root_k(s)) if type j opens the period, from (4.7).

    There is a row for each type, and a last for all. The weights have both signs, so the error is
    absolute.
    """
    solved = [Roots(queue, point) for point in s]
    values = np.array([each.transform_by_type() for each in solved]).T
    errors = np.array([each.error for each in solved]) / (1 - queue.load)
    return with_all(Roots(queue).no_wait, Estimates(values, np.broadcast_to(errors, values.shape)))


def transform_given_work(queue: Independent, work: FloatArray, s: FloatArray) -> Estimates:
    """(4.7): sum_k H_k(s) exp(-w root_k(s)), with a row for each w. The error is absolute."""
    values, errors = np.zeros((2, work.size, s.size))
    for column, point in enumerate(s):
        roots, weights = Roots(queue, point).terms_of_transform()
        values[:, column] = np.exp(-np.outer(work, roots.values)) @ weights.values
        errors[:, column] = weights.errors.max()
    return Estimates(np.clip(values, 0.0, 1.0), errors)
