"""The smallest non-negative X with X C X - X D - A X + B = 0, as it arises in queues.

B and C are non-negative, and A and D are generators with their signs changed. Near load 1 a second
solution comes close, and the error grows like 1 / (1 - load).
"""

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError

FEW_PHASES = 12  # with more, eigenvectors are seldom accurate in their small entries


def minimal_riccati(a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray) -> FloatArray:
    """Eigenvectors are several times quicker, and are kept if every entry has all its digits."""
    if len(a) + len(d) <= FEW_PHASES:
        found = by_eigenvectors(a, b, c, d)
        residual = (found @ c - a) @ found - found @ d + b
        largest_terms = (a.diagonal()[:, None] + d.diagonal()) * found
        if (np.abs(residual) <= 8 * EPSILON * largest_terms).all():
            return found
    return by_doubling(a, b, c, d)


def by_eigenvectors(a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray) -> FloatArray:
    """The columns of [I; X] span the eigenvectors of [[-D, C], [-B, A]] that die away."""
    size = len(d)
    whole = np.empty((size + len(a), size + len(a)))
    whole[:size, :size], whole[:size, size:] = -d, c
    whole[size:, :size], whole[size:, size:] = -b, a
    rates, vectors = np.linalg.eig(whole)
    dying = vectors.T[rates.real.argsort()[:size]]
    try:
        return np.linalg.solve(dying[:, :size], dying[:, size:]).real.T
    except np.linalg.LinAlgError:  # a repeated eigenvalue may have too few eigenvectors
        return np.full(b.shape, np.nan)


def by_doubling(a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray) -> FloatArray:
    """Each pass doubles the length of the paths that are accounted for, so the convergence is
    quadratic. Tiny entries keep their digits."""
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
