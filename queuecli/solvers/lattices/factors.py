"""The two factors of 1 - U(z) = (1 - A(z)) (1 - B(1/z)) themselves, and the zeros of the first.

U is the generating function of service less gap, in units of the lattice. See Theorem 4.2 and
(4.41) of Bhattacharja, A Better Numerical Approach for Finding the Steady-State Waiting Time and
the Average Queue Length of a System for the Arithmetic GI/G/1 Queue.
"""

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.ladders import Ladders
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.steady_state import walk_of


class Factors:
    """The errors of the coefficients are absolute, and those of `factorisations.by_fft`."""

    def __init__(self, level: Level) -> None:
        self.walk = walk_of(level.types)
        self._ladders = Ladders(self.walk)
        self._is_direct = all(series.is_direct(t.gap, t.service) for t in level.types)

    def _on_every_point(self, masses: FloatArray) -> Estimates:
        """A walk that moves in multiples of a period has no mass between them."""
        spread = np.zeros((masses.size - 1) * self.walk.period + 1)
        spread[:: self.walk.period] = np.maximum(masses, 0.0)
        return Estimates(spread, np.full(spread.size, 4 * self._ladders.error + 1e-15))

    def _ascent(self) -> FloatArray:
        """a_0 = 0, a_1, ..., in periods, as sums of positive terms."""
        walk = self.walk
        if walk.h == 0:
            return np.zeros(1)
        depths = self._ladders.falling(walk.h * walk.period)[:: walk.period]
        return np.append(0.0, series.correlate(walk.probs[walk.g + 1 :], depths, walk.decay))

    def ascending(self) -> Estimates:
        """a_1, a_2, ...: the chance that the walk's first rise above its start is by so much."""
        values, errors = self._on_every_point(self._ascent())
        return Estimates(values[1:], errors[1:])

    def descending(self) -> Estimates:
        """b_0, b_1, ...: the chance that its first return to its start or below is so deep."""
        return self._on_every_point(-np.diff(np.r_[1.0, self._ladders.descent.tail, 0.0]))

    def nearest_zero(self) -> Estimates:
        """z_0, the one positive zero. The wait's tail falls by this factor with each unit."""
        decay = self._ladders.decay
        return Estimates.within(np.exp([decay]), 4 * EPSILON + 10 * self._ladders.error * decay)

    def zeros(self) -> Estimates:
        """All those outside the unit circle, nearest first. Each error is a few of Newton's steps
        on 1 - U(z), so it shows where the zeros of a long polynomial are ill-conditioned."""
        walk, factor = self.walk, -self._ascent()
        factor[0] = 1.0
        # Measuring z in the zeros' geometric mean keeps tiny coefficients from being lost.
        log_radius = -np.log(max(abs(factor[-1]), 1e-300)) / walk.h
        found = np.roots(series.tilted(factor, log_radius)[0][::-1]) * np.exp(log_radius)
        others = np.delete(found, np.argmin(np.abs(found - np.exp(walk.decay)))).astype(complex)
        # Of a pair of conjugates, the one below the axis comes first.
        others = others[np.lexsort((others.imag, np.abs(others)))]
        nearest, nearest_error = self.nearest_zero()
        relative = np.r_[nearest_error / nearest, self._relative_errors(others)]
        roots = np.r_[nearest, others ** (1 / walk.period) if walk.period > 1 else others]
        turns = np.exp(2j * np.pi * np.arange(walk.period) / walk.period)
        return Estimates.within(np.outer(roots, turns).ravel(), np.repeat(relative, walk.period))

    def _relative_errors(self, zeros: NumberArray) -> FloatArray:
        walk = self.walk
        powers = np.arange(-walk.g, walk.h + 1)
        coefficients = np.where(powers == 0, walk.probs - 1, walk.probs)
        noise = np.abs(coefficients) + (0.0 if self._is_direct else walk.probs.max())
        logs = np.outer(np.log(zeros), powers)
        terms = np.exp(logs - logs.real.max(axis=1, keepdims=True))
        miss = np.abs(terms @ coefficients) + 8 * EPSILON * np.abs(terms) @ noise
        return np.asarray(4 * miss / np.abs(terms @ (powers * coefficients)) + 8 * EPSILON)
