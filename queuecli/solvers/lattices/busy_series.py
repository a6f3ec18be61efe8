"""The distribution of a busy period when services lie on a lattice."""

from collections.abc import Iterator

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.models.single_server import (
    Renewal,
)
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.lattice_points import floor_index
from queuecli.solvers import traits
from queuecli.solvers.lattices.levels import lattice_masses


def _sums(masses: FloatArray, size: int) -> Iterator[FloatArray]:
    """The laws of the sums of 1, 2, 3, ... draws, on 0..size-1."""
    total = series.padded(masses, size)
    while True:
        yield total
        total = series.convolve(total, masses[:size])[:size]


def _service_sums(queue: Renewal, unit: float, size: int) -> Iterator[tuple[int, FloatArray]]:
    limits.LATTICE.check(size)
    limits.BUSY_TERMS.check(size * (size * unit / queue.mean_service))
    for count, total in enumerate(_sums(lattice_masses(queue.service, unit), size), 1):
        if total.sum() < 1e-17:
            return
        yield count, total


def takacs(queue: Renewal, x: FloatArray) -> Estimates:
    """M/G/1: a period of n services and length y has had n - 1 arrivals, in one order out of n."""
    from scipy.special import gammaln, xlogy

    unit = traits.unit_of([queue.service])
    assert unit is not None
    index = floor_index(x, unit)
    limits.LATTICE.check(size := int(index.max()) + 1)
    arrivals, masses = np.arange(size) * unit / queue.mean_gap, np.zeros(size)
    for count, total in _service_sums(queue, unit, size):
        masses += total * np.exp(xlogy(count - 1, arrivals) - arrivals - gammaln(count + 1))
    return Estimates(np.clip(1 - np.cumsum(masses)[index], 0.0, 1.0), np.full(x.size, 1e-13))


def spitzer(queue: Renewal, x: FloatArray) -> Estimates:
    """GI/G/1: 1 - E[y^B] = exp(-sum_n E[y^(n services); they fit into n gaps] / n)."""
    unit = traits.lattice_unit(queue)
    assert unit is not None
    index = floor_index(x, unit)
    limits.LATTICE.check(size := int(index.max()) + 1)
    exponent = np.r_[0.0, 1 / np.arange(1, size)]  # the logarithm of 1 / (1 - y)
    gap_sums = _sums(lattice_masses(queue.arrival, unit), size)
    for (count, services), gaps in zip(_service_sums(queue, unit, size), gap_sums, strict=False):
        exponent -= services * (1 - series.running_sum(gaps) + gaps) / count
    tails = np.clip(series.exponential(exponent)[index], 0.0, 1.0)
    return Estimates(tails, np.full(x.size, 1e-13 + 1e-16 * size))
