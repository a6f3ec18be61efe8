"""Power series, held as coefficient arrays along the last axis, in O(n log n)."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.fourier import coefficients, fast_length, spectrum

DIRECT_PRODUCTS = 250_000  # below this many products a direct sum is as quick, and more accurate
FEW_TERMS = 12
SHORT_SUM = 256
BLOCK = 32
LARGEST_EXPONENT = 600.0


def padded(series: FloatArray, length: int) -> FloatArray:
    """The first `length` coefficients, with zeros for those that are missing."""
    result = np.zeros((*series.shape[:-1], length))
    kept = min(length, series.shape[-1])
    result[..., :kept] = series[..., :kept]
    return result


def running_sum(terms: FloatArray) -> FloatArray:
    """Cumulative sums whose rounding does not build up over millions of terms.

    Short blocks are summed plainly, and only their totals need the slower, compensated sum.
    """
    if terms.size <= SHORT_SUM:
        return terms.cumsum(axis=-1)
    rows, length = terms.shape[:-1], terms.shape[-1]
    blocks = padded(terms, length + -length % BLOCK).reshape(*rows, -1, BLOCK)
    np.cumsum(blocks, axis=-1, out=blocks)
    blocks[..., 1:, :] += _compensated_sum(blocks[..., :-1, -1])[..., None]
    return blocks.reshape(*rows, -1)[..., :length]


def _compensated_sum(terms: FloatArray) -> FloatArray:
    """Cumulative sums, with what each addition rounded away found exactly and put back."""
    sums = terms.cumsum(axis=-1)
    before, after = sums[..., :-1], sums[..., 1:]
    added = after - before
    lost = (before - (after - added)) + (terms[..., 1:] - added)
    after += lost.cumsum(axis=-1)
    return sums


def tail_sums(terms: FloatArray) -> FloatArray:
    """Entry i is the sum of the terms after i."""
    return padded(running_sum(terms[..., :0:-1])[..., ::-1], terms.shape[-1])


def excess_sums(masses: FloatArray) -> FloatArray:
    """Entry i is E[(X - i)^+], for a law on 0, 1, 2, ..."""
    return np.cumsum(tail_sums(masses)[::-1])[::-1]


def is_direct(a: FloatArray, b: FloatArray) -> bool:
    """Whether `convolve` sums directly, so that small terms keep their relative accuracy."""
    if a.ndim > 1 or b.ndim > 1:
        return False
    if a.size * b.size <= DIRECT_PRODUCTS:
        return True
    fewer, more = sorted(int(np.count_nonzero(each != 0)) for each in (a, b))
    return fewer <= FEW_TERMS or fewer * more <= DIRECT_PRODUCTS


def convolve(a: FloatArray, b: FloatArray) -> FloatArray:
    """The product of two series. By FFT unless `is_direct`, and then every term has rounding in
    proportion to the largest."""
    length = a.shape[-1] + b.shape[-1] - 1
    if not is_direct(a, b):
        size = fast_length(length)
        a, b = (a, b) if a.ndim == b.ndim else np.atleast_2d(a, b)
        return coefficients(spectrum(a, size) * spectrum(b, size), size)[..., :length]
    if a.size * b.size <= DIRECT_PRODUCTS:
        return np.convolve(a, b)
    sparse, other = sorted((a, b), key=np.count_nonzero)
    result, places = np.zeros(length), np.flatnonzero(other)
    for shift in np.flatnonzero(sparse):
        if places.size < other.size // 8:
            result[shift + places] += sparse[shift] * other[places]
        else:
            result[shift : shift + other.size] += sparse[shift] * other
    return result


def correlate(a: FloatArray, b: FloatArray, decay: float = 0.0) -> FloatArray:
    """Entry i is sum_k a[i + k] * b[k], for each i of `a`. See `convolve_tails` for `decay`."""
    b = b[: a.size]
    return convolve_tails(a, b[::-1], decay, start=b.size - 1)


def tilted(terms: FloatArray, rate: float) -> tuple[FloatArray, float]:
    """terms[i] * exp(rate * i), scaled so that the largest is 1, and the log of that scale."""
    if abs(rate) * terms.size < LARGEST_EXPONENT / 3:
        grown = terms * np.exp(rate * np.arange(terms.size))
        if (largest := np.abs(grown).max()) > 1e-100:  # so nothing that matters has underflowed
            return grown / largest, float(np.log(largest))
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(terms)) + rate * np.arange(terms.size)
    scale = float(logs.max())
    return np.copysign(np.exp(logs - scale), terms), scale


def convolve_tails(a: FloatArray, b: FloatArray, decay: float, start: int = 0) -> FloatArray:
    """Convolve non-negative terms, keeping relative accuracy where they fall like exp(-decay*i).

    An FFT leaves noise in proportion to the largest term. Tilting both inputs by exp(decay*i)
    makes the far terms the large ones, and each entry is taken from the quieter of the two.
    Noise keeps its sign: cut off at 0, it would add up over the zeros of a sparse law.
    The entries before `start` are left out.
    """
    length = a.shape[-1] + b.shape[-1] - 1
    if decay * length < 4 or is_direct(a, b) or not (a.any() and b.any()):
        return convolve(a, b)[start:]
    (tilted_a, scale_a), (tilted_b, scale_b) = tilted(a, decay), tilted(b, decay)
    log_gain = scale_a + scale_b - np.log(np.abs(a).max()) - np.log(np.abs(b).max())
    is_quiet_throughout = log_gain - decay * start < np.log(2)
    first = start if is_quiet_throughout else int(np.ceil(log_gain / decay))
    untilt = np.exp(scale_a + scale_b - decay * np.arange(first, length))
    far = convolve(tilted_a, tilted_b)[first:] * untilt
    return far if is_quiet_throughout else np.append(convolve(a, b)[start:first], far)


def reciprocal(series: FloatArray, length: int) -> FloatArray:
    """The first `length` coefficients of 1 / series, by Newton's doubling."""
    if series.ndim == 1 and length**2 <= DIRECT_PRODUCTS:
        return _short_reciprocal(padded(series, max(length, 1)))
    if length <= 1:
        return 1 / series[..., :1]
    known = (length + 1) // 2
    half, size = reciprocal(series, known), fast_length(length)
    # The product wraps round only onto the low terms, which are known to be 1, 0, 0, ...
    values = spectrum(half, size)
    residual = coefficients(spectrum(series[..., :length], size) * values, size)
    update = coefficients(spectrum(residual[..., known:length], size) * values, size)
    return np.concatenate([half, -update[..., : length - known]], axis=-1)


def _short_reciprocal(series: FloatArray) -> FloatArray:
    result, known = np.empty(series.size), 1
    result[0] = 1 / series[0]
    while known < series.size:
        reversed_half, wanted = result[known - 1 :: -1], min(2 * known, series.size)
        residual = np.correlate(series[1:wanted], reversed_half)
        result[known:wanted] = -np.correlate(residual, reversed_half, "full")[: wanted - known]
        known = wanted
    return result


def divide(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    """As many coefficients of the quotient as the numerator has."""
    length = numerator.shape[-1]
    return convolve(numerator, reciprocal(denominator, length))[..., :length]


def exponential(series: FloatArray) -> FloatArray:
    """exp of a series, by Newton's doubling."""
    if series.size == 1:
        return np.exp(series)
    guess = padded(exponential(series[: (series.size + 1) // 2]), series.size)
    orders = np.arange(1, series.size)
    gap = np.concatenate([[0.0], series[1:] - divide(guess[1:] * orders, guess) / orders])
    return guess + convolve(guess, gap)[: series.size]


def renewal_sums(forcing: FloatArray, steps: FloatArray) -> FloatArray:
    """forcing / (1 - steps), term by term: O(n^2), but every term keeps its relative accuracy."""
    result = np.array(forcing, dtype=float)
    for n in range(result.size):
        result[n] = (result[n] + steps[n:0:-1] @ result[:n]) / (1 - steps[0])
    return result


def discounted_sums(terms: FloatArray, rate: float) -> FloatArray:
    """Entry i is sum_{j<=i} terms[j] * exp(rate * (i - j)), for non-negative terms."""
    if abs(rate) * terms.size < LARGEST_EXPONENT:
        growth = np.exp(rate * np.arange(terms.size))
        return np.asarray(running_sum(terms / growth) * growth)
    with np.errstate(divide="ignore"):
        logs, shift = np.log(terms), 1
    while shift < terms.size:
        logs[shift:] = np.logaddexp(logs[shift:], logs[:-shift] + rate * shift)
        shift *= 2
    return np.asarray(np.exp(logs))
