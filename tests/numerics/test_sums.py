"""Long sums keep their digits where, as on Windows, a long double is only a double."""

import math
from fractions import Fraction

import numpy as np
import pytest
from references import near

from queuecli.numerics import series
from queuecli.numerics.walks import Walk


@pytest.fixture(autouse=True)
def narrow_long_double(monkeypatch):
    monkeypatch.setattr(np, "longdouble", np.float64)


@pytest.mark.parametrize("size", [257, 1000, 1_000_003])
def test_rounding_does_not_build_up_in_a_running_sum(size):
    exact = 0.1 * np.arange(1, size + 1)
    assert np.abs(series.running_sum(np.full(size, 0.1)) / exact - 1).max() < 1e-15


@pytest.mark.parametrize("shape", [(3, 5000), (400, 7)])
def test_running_sums_go_along_the_last_axis(shape):
    terms = np.random.default_rng(0).random(shape)
    assert series.running_sum(terms)[:, -1] == near([math.fsum(row) for row in terms], 1e-15)


def test_a_small_drift_between_two_large_means():
    def mean(masses):
        weights = {int(i): Fraction(masses[i]) for i in np.flatnonzero(masses)}
        return sum(i * weight for i, weight in weights.items()) / sum(weights.values())

    service, gap = np.zeros((2, 100_003))
    service[-3:], gap[-3:] = [0.3, 0.4, 0.3], [0.2999, 0.4, 0.3001]
    drift = Walk.of_differences([(1.0, service, gap)]).drift
    assert drift == near(float(mean(gap) - mean(service)), 1e-12)
