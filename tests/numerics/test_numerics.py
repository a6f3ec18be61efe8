import numpy as np
import pytest
from references import near
from scipy import linalg, signal, special

from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.numerics.inversion import Kinks, invert
from queuecli.numerics.lattice_points import common_unit
from queuecli.numerics.matrices import MatrixExponential, rows_times_functions

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("size", [3, 600, 5000, 7000, 20_011, 70_000])
def test_convolution_at_every_kind_of_length(size):
    a, b = RANDOM.random(size), RANDOM.random(size // 2 + 1)
    expected = signal.fftconvolve(a, b)
    assert np.abs(series.convolve(a, b) - expected).max() < 1e-9
    assert np.abs(series.convolve(a, np.array([b, 2 * b]))[1] - 2 * expected).max() < 1e-9


@pytest.mark.parametrize("size", [1, 2, 37, 501, 9001])
def test_division_matches_the_recurrence(size):
    numerator, denominator = RANDOM.random(size), np.r_[1, -RANDOM.random(40) / 41]
    assert series.divide(numerator, denominator) == near(
        signal.lfilter([1], denominator, numerator)
    )


def test_exponential_of_the_logarithm_of_a_geometric_series():
    assert series.exponential(np.r_[0, 1 / np.arange(1, 3000)]) == near(np.ones(3000), 1e-11)


def test_tilting_keeps_the_digits_of_a_far_tail():
    terms = 0.9 ** np.arange(2000)
    exact = (1 + np.arange(2000)) * terms
    assert series.convolve_tails(terms, terms, -np.log(0.9))[:2000] == near(exact, 1e-9)


def test_extrapolation_removes_known_powers_and_owns_up_to_unknown_ones():
    steps = 0.5 ** np.arange(1, 7)
    known = extrapolate(
        [Estimates.within(np.array([1 + h**2 + h**4])) for h in steps], (2, 4, 6)
    ).at(0)
    assert abs(known.value - 1) <= known.error < 1e-12
    unknown = extrapolate([Estimates.within(np.array([1 + h**1.3])) for h in steps], (2, 4, 6)).at(
        0
    )
    assert abs(unknown.value - 1) <= unknown.error


@pytest.mark.parametrize("x", [0.3, 0.999, 1.0, 1.02, 7.0])
def test_inversion_on_near_and_far_from_a_kink(x):
    value, error = invert(lambda s: -np.expm1(-s) / s**2, x, 1e-16, kinks=Kinks(1.0))
    assert abs(value - min(x, 1)) <= error < (1e-4 if x == 0.999 else 1e-8)


def test_lattices_of_decimals_and_of_irrationals():
    assert common_unit(np.array([3.5, 3.7]), 1000) == near(0.1)
    assert common_unit(np.array([0.1 + 0.2, 0.9, 1 / 3]), 1000) == near(1 / 30)
    assert common_unit(np.array([1, np.pi]), 10**6) is None


def test_matrix_functions_with_a_repeated_eigenvalue():
    chain = np.eye(6, k=1) - np.eye(6)
    x = np.array([0, 0.5, 3, 80])
    assert MatrixExponential(np.eye(6)[0], chain, np.ones(6))(x) == near(
        special.gammaincc(6, x), 1e-12
    )
    found, error = rows_times_functions(np.eye(6)[:1], [lambda s: np.exp(-2 * s)], -chain[None])
    assert np.abs(found[0, 0] - linalg.expm(2 * chain)[0]).max() <= error < 1e-10
