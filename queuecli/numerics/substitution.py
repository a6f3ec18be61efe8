"""Wiener-Hopf factorisation by successive substitution (Grassmann and Jain; Bhattacharja).

One iteration is one pass of steps 2.1 to 2.3 of the thesis, the first from alpha = 0 included. Both
recurrences are power-series divisions, done by FFT for all the weights at once.

See Grassmann and Jain, Numerical Solutions of the Waiting Time Distribution and Idle Time
Distribution of the Arithmetic GI/G/1 Queue, and Bhattacharja, A Better Numerical Approach for
Finding the Steady-State Waiting Time and the Average Queue Length of a System for the Arithmetic
GI/G/1 Queue. A small change between passes does not mean a small error: in heavy traffic, stopping
at `eps` leaves the mean wait visibly short.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import ConvergenceError
from queuecli.numerics import series

MOST_PASSES = 200_000
BATCH_TERMS = 2**16  # weights go in batches that fit the processor's cache

Division = Callable[[FloatArray, FloatArray], FloatArray]


class Factors(NamedTuple):
    """Ascending ladder heights 1..h and descending ones 0..g, as an iteration leaves them."""

    ascent: FloatArray
    descent: FloatArray
    iterations: int

    @property
    def mean_maximum(self) -> float:
        """E[W] = sum(i * a_i) / (1 - sum(a_i))."""
        return float(self.ascent @ np.arange(1, self.ascent.size + 1) / (1 - self.ascent.sum()))

    @property
    def is_wiener_hopf(self) -> bool:
        """Theorems 4.4 and 4.5: no negative terms, and it is B and not A that sums to 1."""
        lowest = min(self.ascent.min(), self.descent.min())
        return bool(lowest > -1e-12 and abs(1 - self.descent.sum()) < 1 - self.ascent.sum())


def weighted(
    probs: FloatArray, g: int, weights: FloatArray, eps: float, divide: Division = series.divide
) -> list[Factors]:
    """The weighted iteration for each weight t: Algorithm 3 is t = 1/2, Algorithm 2 is t = 1."""
    batches = np.array_split(
        weights, min(1 + weights.size * probs.size // BATCH_TERMS, weights.size)
    )
    return [factors for batch in batches for factors in _weighted(probs, g, batch, eps, divide)]


def _weighted(
    probs: FloatArray, g: int, weights: FloatArray, eps: float, divide: Division
) -> list[Factors]:
    down, up = probs[: g + 1], probs[:g:-1]
    ascent = np.zeros((weights.size, up.size))
    active: IntArray = np.arange(weights.size)
    finished: dict[int, Factors] = {}
    for count in range(1, MOST_PASSES + 1):
        with np.errstate(all="ignore"):
            descent = divide(down, np.c_[np.ones(active.size), -ascent])[:, ::-1]
            t = weights[active]
            scale = (1 - t) * (1 - descent[:, 0]) + t * descent[:, 1:].sum(axis=1)
            updated = divide(up, np.c_[scale, -descent[:, 1:]])[:, ::-1]
        change = np.abs(updated - ascent).max(axis=1)
        if not np.isfinite(change).all():
            raise ConvergenceError(f"the iteration diverges at t = {t[~np.isfinite(change)][0]:g}.")
        for row in np.flatnonzero(change < eps):
            finished[int(active[row])] = Factors(updated[row], descent[row], count)
        ascent, active = updated[change >= eps], active[change >= eps]
        if active.size == 0:
            return [finished[index] for index in range(weights.size)]
    raise ConvergenceError(f"the iteration did not settle in {MOST_PASSES:,} passes.")


def algorithm1(probs: FloatArray, g: int, eps: float) -> Factors:
    """Plain substitution into both equations. It rises monotonically, and slowly, to the answer."""
    down, up = probs[g::-1], probs[g + 1 :]
    rising, descent = np.zeros(up.size), np.zeros(down.size)
    for count in range(1, MOST_PASSES + 1):
        scale = 1 - descent[0]
        updated = up + series.correlate(rising, np.r_[0.0, descent[1:]]) / scale
        descent = down + series.correlate(descent, np.r_[0.0, rising]) / scale
        change, rising = np.abs(updated - rising).max(), updated
        if change < eps:
            return Factors(rising / (1 - descent[0]), descent, count)
    raise ConvergenceError(f"Algorithm 1 did not settle in {MOST_PASSES:,} passes.")
