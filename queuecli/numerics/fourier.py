"""Fourier transforms of real sequences, for work that is done point by point on the spectrum.

Such work does not care in what order the points come. So a long transform is done as a grid of
short ones (Cooley and Tukey's four steps, without the final transposition), which stay in the
processor's cache and are several times quicker.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from queuecli.arrays import FloatArray, NumberArray

SHORTEST_GRID = 2**13
CHUNK = 2**13


def fast_length(least: int) -> int:
    """A length of at least `least` whose only prime factors are 2, 3 and 5."""
    # A factor from 8 to 16 supplies the top four bits, and a power of two the rest.
    power: int = 2 ** max(int(least - 1).bit_length() - 4, 0)
    return next(factor * power for factor in (8, 9, 10, 12, 15, 16) if factor * power >= least)


@lru_cache(maxsize=32)
def _twiddles(size: int) -> tuple[int, NumberArray, NumberArray]:
    """The number of rows, and the factors exp(-2 pi i row column / size) as a product of two."""
    rows = 2 ** (size.bit_length() // 2 - 1)  # near the square root
    inner = 2 ** ((size // rows).bit_length() // 2 - 1)
    angles = -2j * np.pi / size * np.arange(rows // 2 + 1)[:, None, None]
    return (
        rows,
        np.exp(angles * np.arange(0, size // rows, inner)[:, None]),
        np.exp(angles * np.arange(inner)),
    )


def _twist(grid: NumberArray, coarse: NumberArray, fine: NumberArray) -> None:
    split = grid.reshape(len(grid), -1, fine.shape[-1])
    split *= coarse
    split *= fine


def spectrum(terms: FloatArray, size: int) -> NumberArray:
    """The polynomial's values at half of the roots of unity, in no promised order.

    `size` must come from `fast_length`.
    """
    if terms.ndim > 1 or size < SHORTEST_GRID:
        return np.fft.rfft(terms, size)
    rows, coarse, fine = _twiddles(size)
    columns = size // rows
    if terms.size % columns:
        terms = np.concatenate([terms, np.zeros(-terms.size % columns)])
    grid = np.fft.rfft(terms.reshape(-1, columns), rows, axis=0)
    _twist(grid, coarse, fine)
    return np.fft.fft(grid, axis=1, out=grid).ravel()


def coefficients(values: NumberArray, size: int) -> FloatArray:
    """The inverse of `spectrum`. It uses up `values`."""
    if values.shape[-1] == size // 2 + 1:
        return np.fft.irfft(values, size)
    rows, coarse, fine = _twiddles(size)
    grid = values.reshape(-1, size // rows)
    np.fft.ifft(grid, axis=1, out=grid)
    _twist(grid, coarse.conj(), fine.conj())
    return np.fft.irfft(grid, rows, axis=0).ravel()


def _chunks(values: NumberArray) -> Iterator[NumberArray]:
    return (values[start : start + CHUNK] for start in range(0, values.size, CHUNK))


def take_logarithm(values: NumberArray) -> float:
    """In place, in real arithmetic, which NumPy vectorises. Returns the mean of 1 / |value|^2."""
    total = 0.0
    for chunk in _chunks(values):
        real, imaginary = chunk.real.copy(), chunk.imag.copy()
        squares = real * real + imaginary * imaginary
        chunk.imag, chunk.real = np.arctan2(imaginary, real), 0.5 * np.log(squares)
        total += float((1 / squares).sum())
    return total / values.size


def take_exponential(values: NumberArray) -> None:
    """In place. One tangent of the half angle is cheaper than a sine and a cosine."""
    for chunk in _chunks(values):
        tangent = np.tan(0.5 * chunk.imag)
        squares = tangent * tangent
        scale = np.exp(chunk.real.copy()) / (1 + squares)
        chunk.real, chunk.imag = scale * (1 - squares), 2 * scale * tangent
