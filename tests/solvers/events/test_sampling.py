import numpy as np
import pytest

from queuecli.laws.discrete import Discrete
from queuecli.solvers.events.sampling import sampler


@pytest.mark.parametrize("size", [2, 300, 100_000])
def test_it_draws_what_the_law_draws(size):
    random = np.random.default_rng(size)
    law = Discrete.of(random.lognormal(0, 1, size), random.random(size) ** 8)
    quick = sampler(law, np.random.default_rng(1))(50_000)
    np.testing.assert_array_equal(quick, law.sample(np.random.default_rng(1), 50_000))
