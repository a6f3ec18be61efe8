import numpy as np
import pytest
from references import column, laws, near, uniform_laws
from scipy import special

import queuecli

X = np.array([0, 0.3, 0.99, 1, 1.25, 2, 2.01, 6])
BOTH = pytest.mark.parametrize("method", ["transform", "integral"])


def curve(queue, load, method):
    return queuecli.run(
        {"question": "departures", "queue": queue, "load": load, "at": X, "method": method}
    )


@BOTH
def test_mm1_departs_as_a_poisson_process(method):
    table = curve("M/M/1", 0.5, method)
    assert column(table, "tail") == near(np.exp(-X / 2), absolute=1e-8)
    assert column(table, "pdf") == near(np.exp(-X / 2) / 2, absolute=1e-7)


@BOTH
def test_md1_has_an_atom(method):
    table, after = curve("M/D/1", 0.8, method), 0.2 * np.exp(0.8 * (1 - X)) * (X >= 1)
    assert column(table, "tail") == near(after + (X < 1), absolute=1e-8)
    assert column(table, "pdf") == near(0.8 * after, absolute=1e-7)
    assert column(table, "atom") == near(0.8 * (X == 1), absolute=1e-8)


@BOTH
def test_m_e3_1(method):
    load, k = 0.8, 3
    idled = (1 - load) * np.exp(-load * X) * special.gammainc(k, (k - load) * X) / (k - load) ** k
    density = load * k**k * (idled + X ** (k - 1) * np.exp(-k * X) / 2)
    assert column(curve("M/E3/1", load, method), "pdf") == near(density, absolute=1e-7)


@BOTH
def test_dm1_has_a_kink(method):
    free = 1 - 0.20318786997998
    density = (free * np.exp(np.where(X > 2, -1, free) * (X - 2)) + (1 - free) * np.exp(-X)) / (
        1 + free
    )
    assert column(curve("D/M/1", 0.5, method), "pdf") == near(density, absolute=1e-6)


@pytest.mark.parametrize("method", ["transform", "mgf", "integral"])
@pytest.mark.parametrize(
    ("queue", "load", "variance"),
    [("E3/M/1", 0.6, 1.8413975), ("M/D/1", 0.5, 3), ("M/E2/1", 0.8, 1.0625)],
)
def test_variance_by_each_of_the_three_methods(method, queue, load, variance):
    found = queuecli.departures(queue, load=load, method=method)
    assert (found.mean, found.variance, found.scv) == near(
        (1 / load, variance, variance * load**2), 1e-7
    )


def test_variances_of_dm1_and_a_lattice():
    assert queuecli.departures("D/M/1", load=0.6).variance == near(1.3602367, 1e-7)
    assert queuecli.departures(**uniform_laws(50, 40)).variance == near(226.024623823, 1e-11)


def test_bernoulli_arrivals_leave_as_they_came():
    spec = {
        "question": "departures",
        "queue": laws("geometric(p=0.3)", "geometric(p=0.5)"),
        "at": "1..9",
    }
    table = queuecli.run(spec)
    assert column(table, "tail") == near(0.7 ** np.arange(1, 10), 1e-11)
    assert column(table, "pdf") == near(0.3 * 0.7 ** np.arange(9), 1e-11)


def test_general_laws_by_contour_integral_and_by_the_grid():
    queue = laws("lognormal(mean=1, scv=1)", "weibull(shape=0.8, mean=0.7)")
    one, other = (
        queuecli.distribution(**queue, of="departure", at=[0.2, 1, 4], method=m)
        for m in ("transform", "integral")
    )
    assert one.cdf == near(other.cdf, absolute=1e-7)


def test_a_second_station_after_mm1(rows):
    (row,) = rows(
        "waiting --arrival 'exp(rate=10/60)' --service 'exp(mean=3)' --then 'exp(mean=4)'"
    )
    assert (row["mean_sojourn"], row["then_sojourn_independent"]) == near((6, 12), 1e-7)
    assert row["then_sojourn_simulated"] == near(12, absolute=2 * row["then_error_simulated"])


def test_a_second_station_on_a_lattice_and_one_that_feels_correlation(rows):
    (row,) = rows(
        "waiting --arrival 'geometric(p=0.6)' --service 'geometric(p=0.7)' --then "
        "'geometric(p=0.8)'"
    )
    assert row["then_wait_independent"] == near(0.75)
    (row,) = rows("waiting D/M/1 --load 0.5 --then 'det(value=1.8)'")
    assert (
        row["then_wait_independent"] > row["then_wait_simulated"] + 10 * row["then_error_simulated"]
    )


def test_a_path_obeys_lindleys_recursion():
    path = queuecli.path("E2/E3/1", load=0.9, customers=300, seed=4).rows
    free_from = 0
    for index, row in enumerate(path):
        start = max(row["arrival"], free_from)
        expected = (start - row["arrival"], start - free_from, start + row["service"])
        assert (row["wait"], row["idle"], row["departure"]) == near(expected, absolute=1e-10)
        assert row["found"] == sum(other["departure"] > row["arrival"] for other in path[:index])
        free_from = row["departure"]
    assert column(path, "customer") == list(range(1, 301))
