"""Richardson extrapolation over steps that halve, and interpolation between grid points."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.numerics.estimates import Estimates

SAFETY = 4.0


def extrapolate(
    levels: Sequence[Estimates], powers: Sequence[float], caution: float = 1.0
) -> Estimates:
    """The limit of at least three levels whose errors are sums of step**power.

    Each column of the tableau removes one power. A column is judged by its last two changes, so
    that one lucky agreement cannot pass for convergence, and each entry takes its best column.
    `caution` widens the errors, for a series that may hold powers below 1.
    """
    column = np.array([level.values for level in levels])
    infinite = ~np.isfinite(column[-1])
    limit, column = column[-1], np.where(infinite, 0.0, column)
    best = Estimates(column[-1], np.full(column[-1].shape, np.inf))
    for power in powers[: len(levels) - 2]:
        earlier, last = np.abs(np.diff(column[-3:], axis=0))
        change = np.maximum(last, earlier / 2 ** min(power, 4))
        best = best.or_better(Estimates(column[-1], SAFETY * caution * change))
        column = column[1:] + np.diff(column, axis=0) / (2**power - 1)
    return Estimates(np.where(infinite, limit, best.values), best.errors + 4 * levels[-1].errors)


@cache
def _monomials(points: int) -> FloatArray:
    return np.linalg.inv(np.vander(np.linspace(-1, 1, points), increasing=True))


def stencil_starts(position: FloatArray, piece: int | None, points: int) -> IntArray:
    """The first of the `points` cells from which to interpolate at each position.

    The function may have kinks or jumps at 0 and at multiples of `piece` cells, so no stencil
    crosses one. A position exactly on one belongs to the piece on its right.
    """
    first = np.maximum(np.rint(position).astype(np.int64) - points // 2, 0)
    if piece is not None and piece >= points:
        start = np.floor(position / piece * (1 + 1e-14)).astype(np.int64) * piece
        first = np.clip(first, start, start + piece - points)
    return np.asarray(first)


def interpolate_cells(values: FloatArray, position: FloatArray, slope: bool = False) -> FloatArray:
    """For each row of values at 1/2, 3/2, ...: their polynomial, or its slope, at `position`."""
    points = values.shape[1]
    coefficients = _monomials(points) @ (values - values[:, :1]).T
    half_width = (points - 1) / 2
    local = (position - 0.5) / half_width - 1
    powers = np.vander(local, points, increasing=True).T
    if slope:
        derivative = coefficients[1:] * np.arange(1, points)[:, None]
        return np.asarray((derivative * powers[:-1]).sum(axis=0) / half_width)
    return np.asarray(values[:, 0] + (coefficients * powers).sum(axis=0))
