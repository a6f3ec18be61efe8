"""A Markovian arrival process of a few states that stands for one of thousands.

It is reduced as a linear system is. The words (inv(s - d0 - z d1) d1)^k, for k up to 2 and a few
points (s, z), are applied to 1 on the right and to the steady state on the left. The products of
the two are joint transforms of times and numbers of arrivals. The process is projected on the
leading singular vectors of their matrix, so it keeps its rate exactly and those transforms closely.
The result has signed entries: it is no process, but a station's formulas accept it.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.modulated import MarkovArrivals

POINTS, LONGEST_WORD = 4, 2
DAMPING = 0.3  # the real part of s, against its imaginary part
WORST_MISFIT = 0.1  # of the products, against the largest singular value
NOISE = 1e-11  # singular values below this share of the largest hold only rounding
# d0 + z d1 must decay wherever |z| <= 1. It is tried at these, and at z = 1.
_TRIED = (0, -1, 1j, np.exp(0.5j), np.exp(0.1j))


class Points(NamedTuple):
    """Each has the shape (POINTS, 1, 1), to make a stack of matrices."""

    s: NumberArray
    z: NumberArray

    @classmethod
    def felt_by(cls, service: float, slowest: float, fastest: float) -> Self:
        """The wait at a server depends on its arrivals through s = i w and z = E exp(i w S), where
        S is a service. These lie near that curve, for w between two frequencies and S of two stages
        with the mean `service`."""
        frequencies = np.geomspace(slowest, fastest, POINTS)[:, None, None]
        return cls((DAMPING + 1j) * frequencies, 1 / (1 - 0.5j * frequencies * service) ** 2)


class Process(ABC):
    """What the reduction needs of a process. Vectors are the columns of a matrix."""

    points: Points
    shares: FloatArray  # the steady state

    @abstractmethod
    def moving(self, vectors: FloatArray) -> FloatArray:
        """(d0 + d1) @ vectors."""

    @abstractmethod
    def arriving(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        """d1 @ vectors; from the left, its transpose does."""

    @abstractmethod
    def resolved(self, vectors: FloatArray, from_left: bool = False) -> NumberArray:
        """inv(s - d0 - z d1) @ vectors, stacked for each of the points."""


class Dense(Process):
    def __init__(self, process: MarkovArrivals, points: Points) -> None:
        self.points, self.shares, self._process = points, process.phase_shares, process
        shifted = points.s * np.eye(process.order) - process.d0
        self._inverses = np.linalg.inv(shifted - points.z * process.d1)

    def moving(self, vectors: FloatArray) -> FloatArray:
        return (self._process.d0 + self._process.d1) @ vectors

    def arriving(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        return (self._process.d1.T if from_left else self._process.d1) @ vectors

    def resolved(self, vectors: FloatArray, from_left: bool = False) -> NumberArray:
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
    """Of the stable projections up to this order, the one that keeps the words' products best.
    `rate` is that of the arrivals."""
    left, right = _both_sides(process, rate)
    products = left.T @ right
    of_left, sizes, of_right = np.linalg.svd(products)
    kept = min(order - 1, int(np.count_nonzero(sizes > NOISE * max(sizes[0], 1.0))))
    onto = np.c_[np.ones(len(right)), right @ of_right[:kept].T / np.sqrt(sizes[:kept])]
    along = np.c_[process.shares, left @ of_left[:, :kept] / np.sqrt(sizes[:kept])]
    whole, arriving = along.T @ process.moving(onto), along.T @ process.arriving(onto)
    # The first coordinate is the steady state, so these hold but for rounding and truncation.
    whole[0], whole[:, 0] = 0.0, 0.0
    arriving *= rate / arriving[0, 0]

    best, least_misfit = None, np.inf
    for size in range(kept + 1, 0, -1):
        if sizes[size - 1] >= least_misfit:  # what it leaves out is more than that already
            break
        if candidate := _stable(whole[:size, :size], arriving[:size, :size], rate):
            its_left, its_right = _both_sides(Dense(candidate, process.points), rate)
            if (misfit := np.linalg.norm(its_left.T @ its_right - products, 2)) < least_misfit:
                best, least_misfit = candidate, float(misfit)
    if best is None or least_misfit > WORST_MISFIT * max(sizes[0], 1.0):
        raise ConvergenceError("a station's departures have no stable reduction.")
    return best


def _both_sides(process: Process, rate: float) -> tuple[FloatArray, FloatArray]:
    ones = np.ones_like(process.shares)
    left = _words(process, rate, process.shares, ones, from_left=True)
    return left, _words(process, rate, ones, process.shares, from_left=False)


def _stable(whole: FloatArray, arriving: FloatArray, rate: float) -> MarkovArrivals | None:
    mirror = _mirror(whole)
    whole, arriving = mirror @ whole, mirror @ arriving
    if not _is_stable(whole, arriving, rate):
        return None
    return _with_rows_summing_to_zero(whole, arriving)


def _words(
    process: Process, rate: float, start: FloatArray, opposite: FloatArray, from_left: bool
) -> FloatArray:
    """Each without its part along `start`, which is kept apart from them."""

    def centred(vectors: FloatArray) -> FloatArray:
        return vectors - np.outer(start, opposite @ vectors)

    # The root gives slow and fast time scales about the same say, and the factor gives shorter
    # words more than longer ones.
    weights = 0.3 * np.sqrt(np.abs(process.points.s) / rate)
    words = [0.3 * centred(process.arriving(start[:, None], from_left)) / rate]
    last = start[:, None]
    for _ in range(LONGEST_WORD):
        after_one = centred(process.arriving(last, from_left))
        following = weights * process.resolved(after_one, from_left)
        last = centred(np.hstack([*following.real, *following.imag]))
        words.append(last)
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
