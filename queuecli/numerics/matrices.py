"""Functions of generator matrices."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, BoolArray, FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.numerics.exponential_sums import ExponentialSum

WELL_CONDITIONED = 1e3


def reachable(rates: FloatArray) -> BoolArray:
    """Entry (i, j) tells whether j can be reached from i, in any number of steps or none."""
    reach = (rates > 0) | np.eye(len(rates), dtype=bool)
    for _ in range(len(rates).bit_length()):
        reach = reach.astype(float) @ reach > 0
    return reach


def block_diagonal(blocks: Sequence[FloatArray]) -> FloatArray:
    if len(blocks) == 1:
        return blocks[0]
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

    @cached_property
    def fastest(self) -> float:
        """The highest rate at which a phase is left."""
        return -float(min(self.generator.diagonal().tolist()))

    @cached_property
    def as_sum(self) -> ExponentialSum | None:
        """The same function, unless the weights of its exponentials would cancel."""
        rates, vectors = np.linalg.eig(self.generator)
        try:
            inverse = np.linalg.inv(vectors)
        except np.linalg.LinAlgError:
            return None
        # The vectors have length 1, so this is about their condition number.
        if not np.vdot(inverse, inverse).real <= WELL_CONDITIONED**2 / 2:
            return None
        weights = (self.row @ vectors) * (inverse @ self.column)
        return ExponentialSum(list(zip(rates.tolist(), weights.tolist(), strict=True)))

    def __call__(self, x: FloatArray) -> FloatArray:
        if self.as_sum:
            return self.as_sum(x)
        parts = np.array_split(x, 1 + x.size * self.row.size // 2**22)
        return np.concatenate([self._by_uniformisation(part) for part in parts])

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
