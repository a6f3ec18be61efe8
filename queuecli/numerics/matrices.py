"""Functions of generator matrices."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, BoolArray, FloatArray, NumberArray
from queuecli.errors import ConvergenceError

WELL_CONDITIONED = 1e3


def reachable(rates: FloatArray) -> BoolArray:
    """Entry (i, j) tells whether j can be reached from i, in any number of steps or none."""
    reach = (rates > 0) | np.eye(len(rates), dtype=bool)
    for _ in range(len(rates).bit_length()):
        reach = reach.astype(float) @ reach > 0
    return reach


def block_diagonal(blocks: Sequence[FloatArray]) -> FloatArray:
    result = np.zeros(np.sum([block.shape for block in blocks], axis=0))
    row = column = 0
    for block in blocks:
        result[row : row + block.shape[0], column : column + block.shape[1]] = block
        row, column = row + block.shape[0], column + block.shape[1]
    return result


def stationary(generator: FloatArray) -> FloatArray:
    """The row vector p with p @ generator = 0 and sum 1."""
    system = generator.copy()
    system[:, 0] = 1
    return np.linalg.solve(system.T, np.eye(len(system))[0])


class MatrixExponential:
    """x -> row @ expm(generator * x) @ column, for non-negative vectors, at many x at once."""

    TAYLOR_TERMS = 20

    def __init__(self, row: FloatArray, generator: FloatArray, column: FloatArray) -> None:
        self.row, self.generator, self.column = row, generator, column
        self.fastest = float(-generator.diagonal().min())

    @cached_property
    def _modes(self) -> tuple[NumberArray, NumberArray] | None:
        rates, vectors = np.linalg.eig(self.generator)
        if np.linalg.cond(vectors) > WELL_CONDITIONED:
            return None
        return rates, (self.row @ vectors) * np.linalg.solve(vectors, self.column)

    def __call__(self, x: FloatArray) -> FloatArray:
        if self._modes is None:
            parts = np.array_split(x, 1 + x.size * self.row.size // 2**22)
            return np.concatenate([self._by_uniformisation(part) for part in parts])
        rates, weights = self._modes
        total = sum(weight * np.exp(rate * x) for rate, weight in zip(rates, weights, strict=True))
        return np.asarray(np.maximum(np.real(total), 0.0))

    def _by_uniformisation(self, x: FloatArray) -> FloatArray:
        """Non-negative terms only, so repeated eigenvalues do no harm."""
        jump = np.eye(self.row.size) + self.generator / self.fastest
        terms = [np.eye(self.row.size)]
        for order in range(1, self.TAYLOR_TERMS):
            terms.append(terms[-1] @ jump / order)
        fraction, whole = np.modf(np.minimum(x * self.fastest, 2.0**62))
        steps, which = np.unique(whole.astype(np.int64), return_inverse=True)
        rows, power = np.tile(self.row, (steps.size, 1)), np.sum(terms, axis=0) / np.e
        while steps.any():  # the whole steps, by repeated squaring
            rows[steps % 2 == 1] @= power
            steps, power = steps // 2, power @ power
        coefficients = (np.array(terms) @ self.column) @ rows.T
        values = np.polynomial.polynomial.polyval(fraction, coefficients[:, which], tensor=False)
        return np.asarray(values * np.exp(-fraction))


def rows_times_functions(
    rows: FloatArray,
    functions: Sequence[Callable[[NumberArray], NumberArray]],
    matrices: NumberArray,
) -> tuple[NumberArray, float]:
    """rows[j] @ functions[j](M) for each M of a stack, and a bound on the rounding error.

    The functions are Laplace transforms, and the eigenvalues lie in the right half-plane. A
    nearly defective M is replaced by the mean over a circle of perturbations around it, which is
    Cauchy's formula, so repeated eigenvalues are no harder than simple ones.
    """

    def by_eigenvectors(stack: NumberArray) -> tuple[NumberArray, FloatArray]:
        values, vectors = np.linalg.eig(stack)
        values = np.maximum(values.real, 0) + 1j * values.imag
        singular = np.linalg.cond(vectors, 1).real > 1e15
        inverses = np.linalg.inv(np.where(singular[:, None, None], np.eye(size), vectors))
        scaled = (rows @ vectors) * np.stack([function(values) for function in functions], axis=1)
        growth = (np.abs(scaled) @ np.abs(inverses)).max(axis=(1, 2))
        return scaled @ inverses, np.where(singular, np.inf, growth)

    size = matrices.shape[-1]
    result, growth = by_eigenvectors(matrices)
    for index in np.flatnonzero(growth > WELL_CONDITIONED):
        # Zero row sums leave an eigenvalue at 0, the edge of the half-plane, where it is.
        mixing = np.random.default_rng(0).random((size, size))
        mixing = mixing / mixing.sum(axis=1, keepdims=True) - np.eye(size)
        radius = 0.02 * np.sort(np.linalg.eigvals(matrices[index]).real)[1]
        circle = radius * np.exp(2j * np.pi * (np.arange(12) + 0.5) / 12)
        around, around_growth = by_eigenvectors(matrices[index] + circle[:, None, None] * mixing)
        if around_growth.max() < growth[index]:
            result[index], growth[index] = around.mean(axis=0), around_growth.max()
    if growth.max() > 1e8:
        raise ConvergenceError("a matrix is too close to defective for its function to be trusted.")
    return (result if np.iscomplexobj(matrices) else result.real), 8 * EPSILON * float(growth.max())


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
