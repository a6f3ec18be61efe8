"""Smooth laws: the Wiener-Hopf factors as Cauchy integrals along the imaginary axis.

In the logarithm of the frequency the trapezoid rule converges geometrically, and treats a spike
of the density at 0 and a heavy tail alike. Those are the cases in which the grid is slowest.
"""

from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.models.single_server import Forward
from queuecli.numerics.estimates import Estimate
from queuecli.numerics.inversion import FIRST_TERMS
from queuecli.solvers import traits
from queuecli.solvers.answers import Waits
from queuecli.solvers.distributions import Inverse, Moments
from queuecli.solvers.lattices.grid_laws import GeneralLaws
from queuecli.solvers.lattices.steady_state import Time
from queuecli.solvers.transforms.from_wait import from_transform, inverted, step_complement

STEP = 1 / 80  # short, because the Bromwich line runs close to the axis
UPSAMPLING = 4


class Factorisation:
    """L(y) = log[(1 - H(iy)) (1 - iyd) / (-iyd)], which vanishes at 0 and at infinity."""

    def __init__(self, queue: Forward) -> None:
        self.queue = queue
        floor = 2e-14 / (1 - queue.load)
        probes = np.arange(-120.0, 161.0, 2.0)
        sizes = np.abs(self._logarithm(probes))
        wide = np.flatnonzero(sizes > floor)
        first, last = max(wide[0] - 1, 0), min(wide[-1] + 1, probes.size - 1)
        count = round((probes[last] - probes[first]) / (STEP * UPSAMPLING))
        self._coarse = probes[first] + STEP * UPSAMPLING * np.arange(count + 1)
        self._values = self._logarithm(self._coarse)
        fine, rough = (
            -np.trapezoid(self._values.imag[::k], dx=k * STEP * UPSAMPLING) / np.pi for k in (1, 2)
        )
        self.error = float(abs(fine - rough) + 10 * sizes[first] + 5 * floor + 1e-11)
        # Under sharp spikes L has not died out by the last probe. Only P(W > 0) feels the rest.
        beyond = 3 * abs(self._values[-1].imag) / min([*traits.spike_powers(queue), 1.0])
        self.positive = Estimate(
            float(-np.expm1(fine)), float((self.error + beyond) * np.exp(fine))
        )

    def _logarithm(self, t: FloatArray) -> NumberArray:
        z = 1j * np.exp(t)
        return np.asarray(np.log(step_complement(self.queue, z / self.queue.drift) * (1 - 1 / z)))

    @cached_property
    def _fine(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """L is smooth and dies at both ends, so a Fourier series fills in the finer points."""
        size = self._values.size
        faded = self._values / (1 + np.exp(2 * (self._coarse - 145)))
        parts = np.fft.rfft([faded.real, faded.imag])
        real, imaginary = np.fft.irfft(parts, size * UPSAMPLING) * UPSAMPLING
        y = np.exp(self._coarse[0] + STEP * np.arange(real.size)) / self.queue.drift
        return y**2, y * real * STEP / np.pi, imaginary * STEP / np.pi

    def _integral(self, s: NumberArray, sign: int) -> NumberArray:
        squares, real, imaginary = self._fine
        # 1 / (s^2 + y^2) in real arithmetic, which is several times quicker.
        rows, sums = np.stack([real, imaginary]), np.empty((s.size, 2), complex)
        for index, square in enumerate(s**2):
            across = squares + square.real
            weights = 1 / (across * across + square.imag**2)
            sums[index] = rows @ (across * weights) - 1j * square.imag * (rows @ weights)
        return np.asarray(s * (sums[:, 0] + sign * s * sums[:, 1]))

    def wait_transform(self, s: NumberArray) -> NumberArray:
        return np.asarray(-np.expm1(-self._integral(s, 1)) / s)

    def idle_transform(self, s: NumberArray) -> NumberArray:
        drift = self.queue.drift
        return np.asarray(drift * np.exp(self._integral(s, -1)) / (1 + s * drift))


def contour(queue: Forward) -> Waits:
    """The distributions by inversion; the moments, which the grid finds easily, from the grid.

    With H the transform of service less gap, log(1 - H) splits into a part that is analytic on the
    right, which is -log E[exp(-sW)], and one on the left, which gives the idle time. See Feller, An
    Introduction to Probability Theory and its Applications, volume 2. The error is absolute, and
    grows in heavy traffic and under very sharp spikes.
    """
    factors, general = Factorisation(queue), GeneralLaws(queue)
    positive, noise = factors.positive, factors.error / 100 + 2e-14

    def moments(time: Time) -> Moments:
        on_grid = general.of(time)
        return Moments(on_grid.mean, on_grid.variance)

    wait, sojourn = from_transform(
        queue,
        factors.wait_transform,
        positive,
        moments("wait"),
        noise,
        FIRST_TERMS,
        general=general,
    )
    falls_idle = Estimate(1 - positive.value, positive.error)
    inverse = Inverse(
        factors.idle_transform,
        falls_idle,
        noise,
        kinks=traits.kinks_of(queue),
        most_terms=FIRST_TERMS,
    )
    idle = inverted(general, "idle", inverse, moments("idle"))
    return Waits(wait, sojourn, idle, factors.idle_transform)
