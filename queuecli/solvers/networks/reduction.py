"""A Markovian arrival process of a few states that stands for one of thousands.

It is reduced as a linear system is. With Q = d0 + d1, the words (inv(s - Q) d1)^k, for k up to 2
and a few s, are applied to 1 on the right and to the steady state on the left. The products of the
two are joint transforms of up to four arrivals. The process is projected on the leading singular
vectors of their matrix, so it keeps its rate exactly, and its correlations over the times 1 / s
closely. The result has signed entries: it is no process, but a station's formulas accept it.
"""

from abc import ABC, abstractmethod

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.modulated import MarkovArrivals

LONGEST_WORD = 2
NOISE = 1e-11  # singular values below this share of the largest hold only rounding
# d0 + z d1 must decay wherever |z| <= 1. It is tried at these, and at z = 1.
_TRIED = (0, -1, 1j, np.exp(0.5j), np.exp(0.1j))


class Process(ABC):
    """What the reduction needs of a process. Vectors are the columns of a matrix."""

    shares: FloatArray  # the steady state

    @abstractmethod
    def moving(self, vectors: FloatArray) -> FloatArray:
        """(d0 + d1) @ vectors."""

    @abstractmethod
    def arriving(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        """d1 @ vectors; from the left, its transpose does."""

    @abstractmethod
    def resolved(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        """inv(s - d0 - d1) @ vectors, stacked for each s of `points`."""

    def __init__(self, points: FloatArray) -> None:
        self.points = points


class Dense(Process):
    def __init__(self, process: MarkovArrivals, points: FloatArray) -> None:
        super().__init__(points)
        self.shares, self._d1, self._whole = (
            process.phase_shares,
            process.d1,
            process.d0 + process.d1,
        )
        self._inverses = np.linalg.inv(points[:, None, None] * np.eye(process.order) - self._whole)

    def moving(self, vectors: FloatArray) -> FloatArray:
        return self._whole @ vectors

    def arriving(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        return (self._d1.T if from_left else self._d1) @ vectors

    def resolved(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        return (self._inverses.swapaxes(1, 2) if from_left else self._inverses) @ vectors


def thinned(process: MarkovArrivals, share: float) -> MarkovArrivals:
    """The arrivals that are picked, each with this chance."""
    return MarkovArrivals(process.d0 + (1 - share) * process.d1, share * process.d1)


def merged(one: MarkovArrivals, other: MarkovArrivals) -> MarkovArrivals:
    """Two independent processes together."""

    def side_by_side(first: FloatArray, second: FloatArray) -> FloatArray:
        return np.kron(first, np.eye(other.order)) + np.kron(np.eye(one.order), second)

    return MarkovArrivals(side_by_side(one.d0, other.d0), side_by_side(one.d1, other.d1))


def reduced(process: Process, rate: float, order: int) -> MarkovArrivals:
    """Of this order, or of the highest below it that is stable. `rate` is that of the arrivals."""
    ones = np.ones_like(process.shares)
    right = _words(process, rate, ones, process.shares, from_left=False)
    left = _words(process, rate, process.shares, ones, from_left=True)
    of_left, sizes, of_right = np.linalg.svd(left.T @ right)
    kept = min(order - 1, int(np.count_nonzero(sizes > NOISE * max(sizes[0], 1.0))))
    onto = np.c_[ones, right @ of_right[:kept].T / np.sqrt(sizes[:kept])]
    along = np.c_[process.shares, left @ of_left[:, :kept] / np.sqrt(sizes[:kept])]
    whole, arriving = along.T @ process.moving(onto), along.T @ process.arriving(onto)
    # The first coordinate is the steady state, so these hold but for rounding and truncation.
    whole[0], whole[:, 0] = 0.0, 0.0
    arriving *= rate / arriving[0, 0]
    # Far below the order that was asked for, the result would say little of the process.
    for size in range(kept + 1, kept // 2, -1):
        mirror = _mirror(whole[:size, :size])
        candidate = mirror @ whole[:size, :size], mirror @ arriving[:size, :size]
        if _is_stable(*candidate, rate):
            return _with_rows_summing_to_zero(*candidate)
    raise ConvergenceError("a station's departures have no stable reduction.")


def _words(
    process: Process, rate: float, start: FloatArray, opposite: FloatArray, from_left: bool
) -> FloatArray:
    """Each without its part along `start`, which is kept apart from them."""

    def centred(vectors: FloatArray) -> FloatArray:
        return vectors - np.outer(start, opposite @ vectors)

    # This weight gives a slow and a fast time scale about the same say.
    weights = np.sqrt(process.points / rate)[:, None, None]
    last = start[:, None]
    words = [0.3 * centred(process.arriving(last, from_left)) / rate]
    for _ in range(LONGEST_WORD):
        following = weights * process.resolved(
            centred(process.arriving(last, from_left)), from_left
        )
        words.append(last := centred(np.hstack(list(following))))
    return np.hstack(words)


def _mirror(whole: FloatArray) -> FloatArray:
    """What turns time round in the modes that grow. The projection often leaves one or two, fast
    and faint. Turned round they decay, and what they add in the long run stays the same."""
    rates, modes = np.linalg.eig(whole[1:, 1:])
    mirror = np.eye(len(whole))
    if np.any(grows := rates.real > 0):
        mirror[1:, 1:] -= 2 * np.real(modes[:, grows] @ np.linalg.inv(modes)[grows])
    return mirror


def _is_stable(whole: FloatArray, arriving: FloatArray, rate: float) -> bool:
    matrices = [whole[1:, 1:], *(whole + (z - 1) * arriving for z in _TRIED)]
    return all(np.all(np.linalg.eigvals(each).real < -1e-13 * rate) for each in matrices)


def _with_rows_summing_to_zero(whole: FloatArray, arriving: FloatArray) -> MarkovArrivals:
    """In the basis where what was the first coordinate is a vector of ones."""
    basis = np.eye(len(whole))
    basis[:, 0] = 1
    inverse = np.linalg.inv(basis)
    return MarkovArrivals(basis @ (whole - arriving) @ inverse, basis @ arriving @ inverse)
