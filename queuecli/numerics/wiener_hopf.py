"""The Wiener-Hopf factorisation 1 - U(z) = (1 - A(z)) (1 - B(1/z)) of a walk on the integers.

A is the law of strict ascending ladder heights, B that of weak descending ones. Each method
returns B, from which `ladders` derives the rest by sums of positive terms.
"""

import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError
from queuecli.numerics import fourier, series
from queuecli.numerics.walks import Walk

LONGEST_TRANSFORM = 2**26
VANISHED = 1e-6
LARGEST_DENSE = 4000
LARGEST_FOR_ROOTS = 600


class Descent(NamedTuple):
    """P(B > j) for j = 0..g-1, and its error relative to the sum."""

    tail: FloatArray
    error: float
    work: int = 0  # the length of the transform that it took


def by_fft(walk: Walk, longest: int = LONGEST_TRANSFORM) -> Descent:
    """Split the logarithm of 1 - U by FFT, after dividing out its zeros at 1 and exp(decay).

    Those two close in on the unit circle in heavy traffic. Without them the length of the transform
    depends on the laws and not on the load.

    For the FFT in queues see Ackroyd, Computing the Waiting Time Distribution for the G/G/1 Queue
    by Signal Processing Methods. Other zeros near the circle, which a nearly periodic walk has,
    make the transform long.
    """
    width = walk.g + walk.h
    # A circle a little outside |z| = 1 keeps clear of the zeros of a nearly periodic walk.
    tilt = min(walk.decay / 2, 2 / width)
    below = series.discounted_sums(walk.falls[::-1], -walk.decay)
    above = series.discounted_sums(walk.rises[::-1], walk.decay)[::-1] * np.exp(walk.decay)
    deflated = np.concatenate([below, above[1:]]) * np.exp(tilt * np.arange(1 - walk.g, walk.h))
    if width <= LARGEST_DENSE:
        longest = min(longest, fourier.fast_length(max(2**16, 2048 * width)))
    size = min(_likely_size(deflated, walk.g - 1), longest)
    while size <= longest:
        cepstrum, noise = _cepstrum(deflated, walk.g - 1, size)
        # Aliasing brings in the terms a whole length away: about the square of the middle ones.
        largest = float(np.abs(cepstrum[size * 7 // 16 : size * 9 // 16]).max())
        middle = max(largest - noise, 0.0) * size / 2
        if middle < VANISHED:
            cepstrum[1 : size // 2] = 0
            values = fourier.spectrum(cepstrum, size)
            del cepstrum
            fourier.take_exponential(values)
            factor = fourier.coefficients(values, size)
            depths = np.arange(walk.g)
            tail = factor[-depths] * np.exp(tilt * depths)
            # A short transform has fewer points over which its rounding averages out.
            rounding = 400 * EPSILON * max(4 * width / size, 1.0) ** 2
            error = 10 * middle**2 * width / size + rounding
            return Descent(np.maximum(tail, 0.0), error, size)
        del cepstrum
        growth = np.log(VANISHED / 10) / np.log(middle) if middle < 0.1 else 4.0
        wanted = fourier.fast_length(int(size * min(max(growth, 1.4), 4.0)))
        size = min(wanted, longest) if size < longest else wanted
    return by_newton(walk)


def _likely_size(terms: FloatArray, centre: int) -> int:
    """The length that the transform will need, foretold from the same terms in coarse blocks."""
    least, block = fourier.fast_length(max(4 * terms.size, 128)), terms.size // 60
    if block < 20:
        return fourier.fast_length(least * 4 // 3)
    lead = (block // 2 - centre) % block
    coarse = np.add.reduceat(
        np.append(np.zeros(lead), terms), np.arange(0, lead + terms.size, block)
    )
    sizes = np.abs(_cepstrum(coarse, (centre + lead) // block, 2048)[0])
    distance = np.minimum(np.arange(2048), np.arange(2048, 0, -1))

    def size_to_pass(small: float) -> int:
        reach = int(distance[sizes * distance > small].max(initial=0))
        return fourier.fast_length(reach * block * 16 // 7 + 1) if reach < 1000 else least

    # Laws with thin ends leave no far echo, and get all their digits from less than the least.
    if (ample := size_to_pass(VANISHED / 100)) < least:
        return max(ample, fourier.fast_length(2 * terms.size))
    return max(size_to_pass(VANISHED / 2), least)


def _cepstrum(terms: FloatArray, centre: int, size: int) -> tuple[FloatArray, float]:
    """The Fourier coefficients of the logarithm, and a bound on their rounding.

    The phase stays inside (-pi, pi) by itself, so it needs no unwrapping.
    """
    wrapped = np.zeros(size)
    wrapped[: terms.size - centre] = terms[centre:]
    wrapped[size - centre :] = terms[:centre]
    values = fourier.spectrum(wrapped, size)
    del wrapped
    noise = 32 * EPSILON * math.sqrt(terms @ terms * fourier.take_logarithm(values) / size)
    return fourier.coefficients(values, size), noise


def by_newton(walk: Walk) -> Descent:
    """Newton's method on the coefficients of both factors, for walks too periodic for the FFT."""
    from scipy.linalg import convolution_matrix

    g, h = walk.g, walk.h
    if g + h > LARGEST_DENSE:
        raise ConvergenceError(
            "the factorisation needs too long a transform: the laws span too many scales of time, "
            "or are nearly periodic at a high load."
        )
    # With z = 1 divided out: (1 - A(z)) * sum_j P(B > j) z^-j has the coefficients `target`.
    target = np.r_[walk.falls[::-1], -walk.rises]
    ascent, tail = np.eye(1, h + 1)[0], walk.falls[::-1].copy()
    previous = np.inf
    for _ in range(100):
        jacobian = np.hstack(
            [convolution_matrix(tail, h + 1)[:, 1:], convolution_matrix(ascent, g)]
        )
        change = np.linalg.solve(jacobian, target - np.convolve(ascent, tail))
        ascent[1:] += change[:h]
        tail += change[h:]
        size = float(np.abs(change[h:]).sum() / tail.sum())
        if size < 1e-14 or previous <= size < 1e-9:
            return checked(walk, Descent(np.maximum(tail[::-1], 0.0), 10 * size + 1e-13))
        previous = size
    raise ConvergenceError("Newton's method did not settle on a factorisation.")


def by_roots(walk: Walk) -> Descent:
    """Konheim's method: 1 - B(1/z) has the g zeros of 1 - U(z) in the closed unit disc.

    See Konheim, An Elementary Solution of the Queueing System G/G/1. Clustered zeros lose digits,
    which `checked` measures.
    """
    deflated = np.r_[walk.falls[::-1], -walk.rises]
    zeros = np.roots(deflated[::-1])
    inside = zeros[np.argsort(np.abs(zeros))[: walk.g - 1]]
    # Multiplying values on the circle is stable; multiplying out the coefficients is not.
    circle = np.exp(2j * np.pi * np.arange(walk.g) / walk.g)
    monic = np.fft.fft(np.exp(np.log(1 - inside * circle[:, None]).sum(axis=1))).real / walk.g
    renewal = series.reciprocal(monic, walk.h)
    # The constant term of (1 - U) / (1 - 1/z) fixes the scale.
    ascent = series.correlate(walk.rises, renewal)
    scale = walk.falls[0] + ascent[: walk.g - 1] @ monic[1 : walk.h + 1]
    return checked(walk, Descent(np.maximum(scale * monic, 0.0), 400 * EPSILON))


def checked(walk: Walk, descent: Descent) -> Descent:
    """The same factor, its error raised to what multiplying the factors back together shows."""
    ascent = series.correlate(walk.rises, series.reciprocal(descent.tail, walk.h))
    product = series.convolve(np.r_[1.0, -ascent], descent.tail[::-1])
    residual = np.abs(product - np.r_[walk.falls[::-1], -walk.rises]).sum() / descent.tail.sum()
    if not residual < 1e-7:
        raise ConvergenceError(f"the factors multiply back with an error of {residual:.1e}.")
    return Descent(descent.tail, max(descent.error, 10 * float(residual)))
