"""A stand-in with a few phases for any law, from a rational approximation of its transform.

Its weights and rates may be negative, so it is no law itself, but the chain's formulas accept it.
Within this module, times are in units of the law's mean.
"""

from itertools import product

import numpy as np
from numpy.polynomial import polynomial

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law, Phases

PINS = np.array([-20.0, -8.0])


def stand_in(law: Law, order: int, low: float, high: float) -> Phases:
    """The fraction of degrees order - 1 over order that agrees with the transform of the law's
    tail: in value and slope at 0, in its limit 1 / s, and at points from `low` to `high`. So it has
    the law's mean and variance. This is a multipoint Padé approximant; `order` is 3 or more.

    If it has an unstable pole, the closest of its stable neighbours is taken: those whose points
    end elsewhere, or that give up a point or two to pin a pole in a safe place. Failing those,
    the order is lowered.
    """
    fit = _fit(law, order, low, high, PINS[:0])
    if fit is None:
        tried = product((0.25, 0.5, 1.0, 2.0), range(PINS.size + 1))
        fits = (_fit(law, order, low, high * factor, PINS[:pins]) for factor, pins in tried)
        s = np.geomspace(low, high, 24)
        values = _tail_transform(law, s)

        def misfit(fit: Phases) -> float:
            return float(np.abs((fit.tail_transform(s) - values) / np.sqrt(s)).sum())

        fit = min(filter(None, fits), key=misfit, default=None)
    if fit is None and order > 3:
        return stand_in(law, order - 1, low, high)
    if fit is None:
        raise ConvergenceError("a law has no stable rational approximation.")
    return Phases(fit.alpha, fit.generator / law.mean)


def _tail_transform(law: Law, s: FloatArray) -> FloatArray:
    return np.asarray(law.complement(s / law.mean) / s)


def _fit(law: Law, order: int, low: float, high: float, pins: FloatArray) -> Phases | None:
    s = np.geomspace(low, high, 2 * order - 3 - pins.size)
    values, half_square = _tail_transform(law, s), (1 + law.scv) / 2
    try:
        poles = _poles(s, values, half_square, pins)
    except np.linalg.LinAlgError:
        return None
    # A pole that barely decays, or lies far from every point, is an accident of the fit.
    sizes = np.abs(poles)
    if np.any((poles.real > -0.05 * sizes) | (sizes < low / 100) | (sizes > 200 * high)):
        return None
    generator = _cascade(poles)
    return Phases(_weights(generator, s, values, half_square), generator)


def _poles(s: FloatArray, values: FloatArray, half_square: float, pins: FloatArray) -> NumberArray:
    """Solve top(s) = value * bottom(s), which is linear in the coefficients. Both lead with 1."""
    order = (s.size + pins.size + 3) // 2
    powers, at_pins = (np.vander(each, order + 1, increasing=True) for each in (s, pins))
    level, slope = np.eye(2, order + 1)
    top = np.vstack([powers, level, slope, 0 * at_pins])[:, :order]
    bottom = np.vstack([values[:, None] * powers, level, slope - half_square * level, at_pins])
    system = np.hstack([top[:, :-1], -bottom[:, :-1]])
    sizes = np.abs(system).max(axis=1)
    solution = np.linalg.solve(system / sizes[:, None], (bottom[:, -1] - top[:, -1]) / sizes)
    return polynomial.polyroots(np.append(solution[order - 1 :], 1.0))


def _cascade(poles: NumberArray) -> FloatArray:
    """Phases in a row, slowest first. As a sum of exponentials, the same function would have huge
    weights of both signs, and would cancel to nothing.

    A complex pair is two real phases with a negative rate back. Of the ways to write that, going
    forward at the pair's modulus keeps the most digits when there are many servers.
    """
    generator = np.zeros((poles.size, poles.size + 1))
    phase = 0
    for pole in sorted(poles[poles.imag >= 0], key=abs):
        rate, forward = -pole.real, abs(pole)
        if pole.imag:
            back = -(pole.imag**2) / forward
            pair = [[-rate, forward, rate - forward], [back, -rate, rate - back]]
            generator[phase : phase + 2, phase : phase + 3] = pair
            phase += 2
        else:
            generator[phase, phase : phase + 2] = -rate, rate
            phase += 1
    return generator[:, :-1]


def _weights(
    generator: FloatArray, s: FloatArray, values: FloatArray, half_square: float
) -> FloatArray:
    """Where to enter the cascade. The total, the mean and the variance count for far the most."""
    ones = np.ones(len(generator))
    means = np.linalg.solve(-generator, ones)
    exact = np.array([ones, means, np.linalg.solve(-generator, means)])
    at_points = np.linalg.solve(s[:, None, None] * np.diag(ones) - generator, ones[:, None])
    system = np.vstack([1e6 * exact, at_points[:, :, 0]])
    alpha = np.linalg.lstsq(system, np.r_[1e6, 1e6, 1e6 * half_square, values], rcond=1e-16)[0]
    return np.asarray(alpha / alpha.sum())
