"""The number of Poisson events during a time, and the chain that such numbers drive."""

import math
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law, Nodes
from queuecli.numerics import series

MOST_EVENTS = 60_000
ERROR_PER_STATE = 1e-13  # relative: that of the counts, which each step up a chain takes on again
FAR_TAIL = 1e-40  # the mass of a law that its quadrature may not follow


def events_to_cover(law: Law, rate: float, mass: float) -> float:
    """A count that is reached with hardly more than this probability, if it is 1e-40 or more."""
    mean = rate * law.reach(mass)
    return mean + 14 * math.sqrt(mean) + 70


class Counts:
    """The number A of events at `rate` during a time of this `law`, for j below `size`:
    probs[j] = P(A = j) and more[j] = P(A > j)."""

    def __init__(self, law: Law, rate: float, size: int) -> None:
        self.law, self.rate, self.size = law, rate, size
        self.probs, self.more = law.poisson_counts(rate, size)

    @cached_property
    def excess(self) -> FloatArray:
        """Entry j is E[(A - j)^+], for j up to `size`."""
        means, weights = self._means
        beyond = (means * self._at_least[1] - self.size * self._at_least[2]) @ weights
        return np.asarray(series.tail_sums(np.r_[0.0, self.more]) + max(float(beyond), 0.0))

    @cached_property
    def pairs(self) -> FloatArray:
        """Entry j is the mean number of pairs among the events after the first j."""
        (means, weights), size, at_least = self._means, self.size, self._at_least
        beyond = weights @ (
            means**2 * at_least[0]
            - 2 * size * means * at_least[1]
            + size * (size + 1) * at_least[2]
        )
        square = self.rate**2 * self.law.moment(2)
        if means**2 @ weights < square * (1 - 1e-12):  # a heavy tail goes on past the nodes
            beyond += square - means**2 @ weights
        return np.asarray(series.tail_sums(self.excess) + max(beyond, 0.0) / 2)

    @cached_property
    def _means(self) -> Nodes:
        """The law of the mean of A given the time."""
        roots = np.arange(0, math.sqrt(self.size) + 10, 0.2)
        times, weights = self.law.nodes(roots**2 / self.rate)
        return Nodes(self.rate * times, weights)

    @cached_property
    def _at_least(self) -> list[FloatArray]:
        """At each node, P(A >= j) for j = size - 1, size and size + 1."""
        from scipy.special import gammainc

        means = self._means.values
        return [gammainc(j, means) if j else np.ones_like(means) for j in self.size + np.r_[-1:2]]


def skip_free_chain(none: float, more: FloatArray, size: int) -> FloatArray:
    """The steady state of X -> min(max(X - 1, 0) + A, size - 1), from P(A = 0) and P(A > j).

    The chain steps down from n as often as it jumps from below n to n or past it:

        p(n) P(A = 0) = p(0) P(A > n - 1) + sum over 0 < i < n of p(i) P(A > n - i).

    Nothing is subtracted, and the sum is kept at 1 so that nothing overflows.
    """
    probs: FloatArray = np.eye(1, size)[0]
    for n in range(1, size):
        up = probs[0] * more[n - 1] + probs[1:n] @ more[n - 1 : 0 : -1]
        probs[:n] *= none / (none + up)
        probs[n] = up / (none + up)
    return probs
