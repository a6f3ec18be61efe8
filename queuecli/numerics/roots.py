"""Roots of scalar equations, and fixed points of vector maps."""

from collections.abc import Callable

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray, NumberArray
from queuecli.errors import ConvergenceError


def root_between(
    function: Callable[[float], float], low: float, high: float, relative: float = 4 * EPSILON
) -> float:
    """Brent's method, for a function whose signs at `low` and `high` differ."""
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-300, rtol=relative, maxiter=2000))


def positive_root(
    increasing: Callable[[float], float], guess: float, relative: float = 4 * EPSILON
) -> float:
    """Where a function that is negative near 0 turns positive, searching out from a guess."""
    low = high = guess
    if increasing(guess) < 0:
        high = 2 * guess
        while increasing(high) < 0:
            if high > 1e300:
                raise ConvergenceError("a root lies beyond the range of double precision.")
            low, high = high, 2 * high
    else:
        low = guess / 4
        while increasing(low) >= 0:
            if low < guess * 1e-60:
                return 0.0
            low, high = low / 4, low
    return root_between(increasing, low, high, relative)


def fixed_points(
    step: Callable[[NumberArray, IntArray], NumberArray],
    start: NumberArray,
    floor: float = 1e-300,
    most: int = 1000,
) -> tuple[NumberArray, FloatArray]:
    """Solve x = step(x) for each row of `start`, with Anderson's acceleration.

    `step` gets the rows that are still moving and their numbers. Entries are at most 1, and
    those below `floor` need no relative accuracy. Returns the fixed points and,
    for each, its distance from the true one as the last residual and rate of decline suggest.
    """
    memory = min(6, start.shape[1])
    result, errors = start.copy(), np.full(len(start), np.inf)
    active: IntArray = np.arange(len(start))
    point = start
    images, residuals = (np.empty((*start.shape, 0), start.dtype) for _ in range(2))
    stalled = np.zeros(len(start), int)
    for count in range(1, most + 1):
        image = step(point, active)
        residual = image - point
        scale = np.maximum(np.abs(image).max(axis=1), floor)
        size = np.abs(residual).max(axis=1)
        improved = size < errors[active]
        result[active[improved]], errors[active[improved]] = image[improved], size[improved]
        stalled = np.where(improved, 0, stalled + 1)
        at_noise = (stalled >= 4) & (errors[active] < np.where(stalled < 20, 1e-12, 1e-8))
        moving = ~((size <= 4 * EPSILON * scale) | at_noise)
        if not moving.any():
            # Slow convergence means a flat residual, and an error that much larger than it.
            return result, count * (errors + EPSILON * np.abs(result).max(axis=1))
        images = np.dstack([images, image])[moving, :, -memory - 1 :]
        residuals = np.dstack([residuals, residual])[moving, :, -memory - 1 :]
        active, stalled, point = active[moving], stalled[moving], image[moving]
        if count > 1:
            weights = np.linalg.pinv(np.diff(residuals), rcond=1e-10) @ residuals[:, :, -1:]
            leap = (np.diff(images) @ weights)[:, :, 0]
            # A row that has stalled takes turns: four accelerated steps, then four plain ones.
            accelerates = stalled % 8 < 4
            point = point - np.where(accelerates[:, None], leap, 0)
    raise ConvergenceError(f"a matrix iteration did not settle in {most} steps.")


def krylov_fixed_point(
    linear: Callable[[FloatArray], FloatArray], constant: FloatArray
) -> tuple[FloatArray, float]:
    """Solve x = constant + linear(x) by GMRES. Returns x and its relative residual."""
    from scipy.sparse.linalg import LinearOperator, gmres

    if not constant.any():
        return constant, 0.0
    operator = LinearOperator((constant.size,) * 2, lambda x: x - linear(x), dtype=float)
    solution, _ = gmres(operator, constant, rtol=2e-14, restart=60, maxiter=4)
    residual = float(np.abs(operator @ solution - constant).max() / np.abs(constant).max())
    if residual > 1e-9:
        raise ConvergenceError(f"the Krylov solve stopped at a residual of {residual:.1e}.")
    return solution, residual
