"""Simulated transforms: averages of exp(-sX)."""

from collections.abc import Iterable, Sequence

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.simulation.replications import frequencies


def discounted_sums(blocks: Iterable[FloatArray], s: FloatArray) -> FloatArray:
    """The number of times in these blocks, and then their sum of exp(-sX) for each s."""
    sums = np.zeros(s.size + 1)
    for times in blocks:
        sums += [times.size, *(np.exp(-rate * times).sum() for rate in s)]
    return sums


def averages(sums: Sequence[FloatArray], clump: float) -> Estimates:
    """From the `discounted_sums` of each replication. `frequencies` explains `clump`."""
    table = np.array(sums)
    values, errors = frequencies(table[:, 1:], table[:, 0], clump)
    # At a large s the value comes from the few shortest times, which may not have been seen.
    return Estimates(values, errors + 3 / table[:, 0].sum())
