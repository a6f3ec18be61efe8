"""The Riccati equation of a queue whose gaps and services are of phase type."""

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError


def minimal_riccati(a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray) -> FloatArray:
    """The smallest non-negative X with X C X - X D - A X + B = 0, by structured doubling.

    Each pass doubles the length of the paths that are accounted for, so the convergence is
    quadratic. Near load 1 a second solution comes close, and the error grows like 1 / (1 - load).
    """
    shift = max(a.diagonal().max(), d.diagonal().max())
    rows, columns = np.eye(len(a)), np.eye(len(d))
    a_inverse, d_inverse = np.linalg.inv(a + shift * rows), np.linalg.inv(d + shift * columns)
    w = 2 * shift * np.linalg.inv(a + shift * rows - b @ d_inverse @ c)
    v = 2 * shift * np.linalg.inv(d + shift * columns - c @ a_inverse @ b)
    e, f, g, solution = columns - v, rows - w, d_inverse @ c @ w, w @ b @ d_inverse
    for _ in range(80):
        e_scaled = e @ np.linalg.inv(columns - g @ solution)
        f_scaled = f @ np.linalg.inv(rows - solution @ g)
        change = f_scaled @ solution @ e
        e, f, g, solution = e_scaled @ e, f_scaled @ f, g + e_scaled @ g @ f, solution + change
        # Entry by entry: the large ones settle long before those that take many phases to reach.
        vanished = np.abs(e).max() * np.abs(f).max() < EPSILON
        if vanished and np.all(np.abs(change) <= 4 * EPSILON * np.abs(solution) + 1e-300):
            return np.asarray(solution)
    raise ConvergenceError("the doubling iteration for the phase-type queue did not settle.")
