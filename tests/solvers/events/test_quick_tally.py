import numpy as np
import pytest

from queuecli.solvers.events.quick_tally import QuickTally
from queuecli.solvers.simulation.samples import Tally


@pytest.mark.parametrize("quantiles", [True, False])
def test_it_keeps_what_a_plain_tally_keeps(quantiles):
    times = np.r_[0, 0, 1e-30, 1e9, 0.1 + 0.2, np.random.default_rng(1).lognormal(0, 3, 10_000)]
    quick, plain = (
        kind(0.3, np.array([0, 0.3, 5]), 1e-9, quantiles) for kind in (QuickTally, Tally)
    )
    for part in np.array_split(times, 3):
        quick.add(part)
        plain.add(part)
    for name in ("sums", "counts", "totals", "beyond", "equal"):
        np.testing.assert_allclose(getattr(quick, name), getattr(plain, name), rtol=1e-12)
