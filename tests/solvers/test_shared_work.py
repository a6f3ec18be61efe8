"""Within one question, no walk is factorised twice."""

from collections import Counter

import numpy as np
import pytest
from references import laws, near, typed, uniform_laws
from scipy import stats

import queuecli
from queuecli.laws.discrete import Discrete
from queuecli.models.single_server import Renewal
from queuecli.numerics.ladders import Ladders
from queuecli.solvers.lattices.grid_laws import GeneralLaws

TRIANGLE = stats.triang(0.5, scale=2)  # has no transform, so its percentiles come from the grid
SPIKED = laws("gamma(shape=0.7, mean=1)", "weibull(shape=1.5, mean=0.5)")
MANY_ATOMS = f"pmf(values={[n / 32 for n in range(1, 65)]})"
BACKWARD = typed("backward", (0.5, "exp(mean=2)", MANY_ATOMS), (0.5, "exp(mean=3)", "exp(mean=1)"))


@pytest.fixture
def factorised(monkeypatch):
    walks, factorise = Counter(), Ladders.__init__

    def counting(self, walk, *args):
        walks[walk.probs.tobytes()] += 1
        factorise(self, walk, *args)

    monkeypatch.setattr(Ladders, "__init__", counting)
    return walks


@pytest.mark.parametrize(
    ("queue", "spec"),
    [
        (uniform_laws(50, 40), {"question": "autocorr"}),
        (laws("uniform(low=0, high=1)", "uniform(low=0, high=0.7)"), {"question": "autocorr"}),
        (SPIKED, {"question": "waiting", "of": "idle", "method": "contour"}),
        (uniform_laws(50, 40), {"question": "waiting", "of": "sojourn"}),
        (laws("exp(mean=2)", TRIANGLE), {"question": "waiting", "of": "sojourn"}),
        (BACKWARD, {"question": "waiting", "of": "sojourn"}),
    ],
)
def test_each_walk_is_factorised_once(factorised, queue, spec):
    queuecli.run(spec | {"queue": queue})
    assert set(factorised.values()) == {1}


def test_a_deferred_law_has_its_atoms_and_masses():
    queue = Renewal.of(Discrete.of(np.array([3.0, 5.0])), Discrete.of(np.array([1.0])))
    idle, x = GeneralLaws(queue).of("idle"), np.array([2.0, 3.0])
    assert idle.atom(x) == near([0.5, 0], absolute=1e-15)
    assert idle.density(x).values == near([0.5, 0], absolute=1e-15)
    assert idle.positive().value == near(1)
