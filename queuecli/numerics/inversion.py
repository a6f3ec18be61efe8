"""Numerical inversion of Laplace transforms and of generating functions."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.numerics.combs import Comb
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.numerics.fourier import fast_length
from queuecli.numerics.lattice_points import on_lattice

Transform = Callable[[NumberArray], NumberArray]

DAMPING = 28.0  # aliasing is exp(-28), and rounding is amplified by exp(28 / 4)
FIRST_TERMS = 112
MOST_TERMS = 2**7 * FIRST_TERMS
TERMS_A_PEAK = 12  # that it takes to resolve a row of narrow peaks


class Kinks(NamedTuple):
    """Where a function is not smooth: on a lattice of `unit`, and as far as `extent` in a row
    with this `spacing`. Such a row is a high note that a short series would never hear.

    So is a row of narrow peaks. `combs` finds those, and is called only for x past `combs_from`.
    """

    unit: float | None = None
    spacing: float = np.inf
    extent: float = 0.0
    combs: Callable[[], Sequence[Comb]] = tuple
    combs_from: float = 0.0

    def terms_to_resolve(self, x: float) -> float:
        """A note of period p is at term 4x / p, and the filter passes the first third whole."""
        needs = [24 * x / self.spacing if x <= self.extent else 0.0]
        if x > self.combs_from:
            needs += [TERMS_A_PEAK * x / comb.spacing for comb in self.combs() if x <= comb.extent]
        return max(needs)


SMOOTH = Kinks()
UNRESOLVED = 1e-3  # the error owned up to when there are too many kinks or peaks to resolve


def invert(
    transform: Transform,
    x: float,
    noise: float,
    most_terms: int = MOST_TERMS,
    kinks: Kinks = SMOOTH,
    enough: float = 1e-11,
    damping: float = DAMPING,
) -> Estimate:
    """f(x) for x > 0 from its Laplace transform, by a filtered Fourier series on a Bromwich line.

    `noise` is the absolute error of s * transform(s). Where f is smooth the series settles at once.
    Near a kink it needs more terms, and exactly on one it is extrapolated in 1 / terms.

    The error is absolute. What `kinks` does not announce, and is finer than x / 20, may go unseen.
    """
    from scipy.special import erfc

    def evaluate(first: int, last: int) -> FloatArray:
        # Half-integer frequencies keep off the real axis, where formulas are often 0 / 0.
        exponent = damping / 4 + 0.5j * np.pi * (np.arange(first, last) + 0.5)
        return np.asarray((transform(exponent / x) * np.exp(exponent)).real / (2 * x))

    def filtered(count: int) -> Estimates:
        weights = erfc(12 * ((np.arange(count) + 0.5) / count - 0.5)) / 2
        rounding = 300 * noise + 2e-16 * np.abs(terms[:count]).sum()
        return Estimates(np.array([weights @ terms[:count]]), np.array([rounding]))

    least, unresolved = kinks.terms_to_resolve(x), 0.0
    if least > most_terms:
        unresolved = UNRESOLVED
    terms = evaluate(0, FIRST_TERMS)
    levels = [filtered(FIRST_TERMS)]
    change = abs(levels[0].values - filtered(FIRST_TERMS * 6 // 7).values)
    best = Estimates(levels[0].values, 20 * change + levels[0].errors)
    while terms.size < most_terms and not unresolved:
        is_current = len(levels) != 2  # two levels are too few to extrapolate, so `best` is stale
        is_settled = is_current and best.errors[0] <= enough + 10 * levels[-1].errors[0]
        if is_settled and terms.size >= least:
            break
        terms = np.concatenate([terms, evaluate(terms.size, 2 * terms.size)])
        levels.append(filtered(terms.size))
        if len(levels) >= 3:
            best = extrapolate(levels, (1, 2, 3, 4, 5) if on_lattice(x, kinks.unit) else (1,))
    value, error = best.at(0)
    return Estimate(value, error + unresolved + np.exp(-damping) * max(abs(value), 1.0))


def lattice_coefficients(transform: Transform, unit: float, count: int) -> FloatArray:
    """The masses at 0, unit, 2 * unit, ... of a measure on that lattice, to about 1e-12."""
    size = 2 * fast_length(2 * count)
    s = (DAMPING + 2j * np.pi * np.arange(size // 2 + 1)) / (size * unit)
    damped = np.fft.irfft(transform(s), size)[:count]
    return np.asarray(damped * np.exp(DAMPING * np.arange(count) / size))
