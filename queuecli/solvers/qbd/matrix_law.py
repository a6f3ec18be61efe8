"""Laws whose tail is row @ expm(generator x) @ column, for large generators of any sign."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.distributions import Formula, Moments

Matrix = Any  # a NumPy array, or a sparse one of SciPy's
Solver = Callable[[NumberArray], NumberArray]

MOST_TERMS = 20_000


def resolvent(generator: Matrix, s: float) -> Solver:
    """column -> inv(s - generator) @ column."""
    size = generator.shape[0]
    if isinstance(generator, np.ndarray):
        inverse = np.linalg.inv(s * np.eye(size) - generator)
        return lambda column: inverse @ column
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import splu

    # The states come level by level, which is already the order that fills in least.
    solver: Solver = splu((s * eye_array(size) - generator).tocsc(), permc_spec="NATURAL").solve
    return solver


class MatrixLaw(Formula):
    """What the tail at 0 lacks of 1 is an atom there. `integrate` is `resolvent(generator, 0)`.

    `error` is relative to the tail at 0, so a tail far below 1e-13 of that has no digits left.
    `pace` is a rate below which the generator has no time scale, if one is known: a long time made
    of many quick stages needs far fewer terms than its mean suggests.
    """

    def __init__(
        self,
        row: NumberArray,
        generator: Matrix,
        column: NumberArray,
        integrate: Solver,
        error: float,
        pace: float = 0.0,
    ) -> None:
        super().__init__(self._tail, Moments(lambda: self._moments[0], lambda: self._moments[1]))
        self._row, self._generator, self._column = row, generator, column
        self._integrate, self._error, self._pace = integrate, error, pace

    @cached_property
    def _integrals(self) -> tuple[float, float]:
        """The mean, and half the mean square."""
        once = self._integrate(self._column)
        return float(np.real(self._row @ once)), float(np.real(self._row @ self._integrate(once)))

    @cached_property
    def _moments(self) -> tuple[Estimate, Estimate]:
        mean, square = self._integrals[0], 2 * self._integrals[1]
        variance = Estimate(square - mean**2, 4 * self._error * abs(square))
        return Estimate.within(mean, self._error), variance

    def positive(self) -> Estimate:
        return Estimate.within(min(float(np.real(self._row @ self._column)), 1.0), self._error)

    @cached_property
    def _series(self) -> tuple[float, FloatArray, FloatArray]:
        """The rate b, then the coefficients of the tail and of the density in the functions
        exp(-b x) L_n(2 b x), where L_n is Laguerre's polynomial, and the errors of the two sums.

        This is Weeks's method. For a matrix the coefficients are powers of (A + b) / (A - b), so
        one factorisation gives them all, and their number grows only like the root of the
        stiffness. The functions stay within 1, so the terms left out bound the error.
        """
        mean, half_square = self._integrals
        if mean == 0:
            return 1.0, np.zeros((2, 1)), np.zeros(2)
        fastest = np.abs(self._generator.diagonal()).max()
        rate = float(np.sqrt(fastest * max(abs(mean / half_square), self._pace)))
        solve = resolvent(self._generator, rate)
        rows = np.array([self._row, -(self._row @ self._generator)])
        sizes, rest = np.abs(rows), self._column
        terms: list[FloatArray] = []
        whole = sizes @ np.abs(rest)
        while len(terms) < MOST_TERMS:
            part = 2 * rate * solve(rest)
            terms.append(np.real(rows @ part))
            rest = rest - part
            left_out = len(terms) * (sizes @ np.abs(rest))
            if left_out[0] <= 100 * EPSILON * whole[0]:
                coefficients = np.array(terms).T
                rounding = (self._error + len(terms) * EPSILON) * np.abs(coefficients).sum(axis=1)
                return rate, coefficients, left_out + rounding + 10 * EPSILON * whole
            if left_out[0] > 1e12 * whole[0]:
                break
        raise ConvergenceError("the series for a distribution at the station did not settle.")

    def _summed(self, which: int, x: FloatArray) -> Estimates:
        rate, coefficients, errors = self._series
        values = _laguerre_sum(coefficients[which], 2 * rate * np.minimum(x, 1e9 / rate))
        return Estimates(np.maximum(values, 0.0), np.full(x.shape, errors[which]))

    def _tail(self, x: FloatArray) -> Estimates:
        values, errors = self._summed(0, x)
        return Estimates(np.minimum(values, 1.0), errors)

    def density(self, x: FloatArray) -> Estimates:
        return self._summed(1, x)

    def atom(self, x: FloatArray) -> FloatArray:
        at_zero, error = 1 - self.positive().value, self.positive().error
        return np.where(x == 0, at_zero if at_zero > error else 0.0, 0.0)


def law_of_phases(alpha: NumberArray, generator: NumberArray) -> MatrixLaw:
    return MatrixLaw(alpha, generator, np.ones(alpha.size), resolvent(generator, 0.0), EPSILON)


def _laguerre_sum(coefficients: FloatArray, y: FloatArray) -> FloatArray:
    """The sum of coefficients[n] L_n(y) exp(-y / 2), whose two factors can each overflow."""
    value, step = np.ones_like(y), np.zeros_like(y)
    total, log_scale = np.zeros_like(y), -y / 2
    for n, coefficient in enumerate(coefficients.tolist()):
        total += coefficient * value
        step = (n * step - y * value) / (n + 1)
        value = value + step
        if n % 16 == 15:
            size = np.maximum(np.abs(value) + np.abs(step), 1.0)
            value, step, total = value / size, step / size, total / size
            log_scale += np.log(size)
    return np.asarray(total * np.exp(log_scale))
