"""Departure autocorrelation of M/G/1, from Daley's generating function (3-3)."""

import numpy as np

from queuecli.arrays import IntArray
from queuecli.models.single_server import Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import Autocorrelation


def daley(queue: Renewal, lags: IntArray) -> Autocorrelation:
    """The autocorrelations of M/G/1's departure gaps at `lags`.

    With b(t) the generating function of the arrivals in a service and c = (1 - b) / (1 - t),
    Daley's formula is z / (1 - z) * (b'/b - c) at t = omega(z). Lagrange's theorem turns its n-th
    coefficient into that of t^(n-1) in

        b^(n-2) (c^2 - c') (b - t b') / (1 - c).

    See Daley, Correlation Structure of the Output Process of Some Single Server Queuing Systems; it
    is (3-3) in Castle, The output of a queue. No sum runs against the decay of its terms, so tiny
    values keep their digits. Near M/M/1, c^2 and c' cancel and only an absolute accuracy is left.
    """
    most, load, gap = int(lags.max()), queue.load, queue.mean_gap
    b, c = queue.service.poisson_counts(1 / gap, most + 1)
    order = np.arange(most)
    square, slope = np.convolve(c, c)[:most], (order + 1) * c[1:]
    b, c = b[:most], c[:most]
    kernel = series.renewal_sums(np.convolve(square - slope, b * (1 - order))[:most], c)
    bound = series.renewal_sums(np.convolve(square + slope, b * np.abs(1 - order))[:most], c)
    # `sizes` repeats the sums with every sign positive, which bounds their rounding.
    sums, sizes = np.zeros((2, most + 1))
    sums[1], sizes[1] = (square[0] - slope[0]) / b[0], (square[0] + slope[0]) / b[0]
    power = series.padded(np.ones(1), most)  # b^(n-2)
    for n in range(2, most + 1):
        sums[n], sizes[n] = kernel[:n] @ power[n - 1 :: -1], bound[:n] @ power[n - 1 :: -1]
        power = np.convolve(power, b)[:most]
    variance = gap**2 * (1 - load**2) + queue.service_variance
    scale = (1 - load) * gap**2 / variance
    errors = scale * sizes[lags] * (3e-13 + 3e-15 * lags + 1e-15 / (1 - load))
    return Autocorrelation(Estimates(scale * sums[lags], errors), variance)
