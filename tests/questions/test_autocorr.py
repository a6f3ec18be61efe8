import math

import mpmath as mp
import numpy as np
import pytest
from references import erlang_autocorrelation, laws, near, typed, uniform_laws

import queuecli

KNOWN = [
    ("E2/M/1", 0.5, [-0.0559016994375, -0.0279508497187, -0.0165958170205]),
    ("E3/M/1", 0.6, [-0.0811911180112, -0.0446808992575, -0.0289742996620]),
    ("E200/M/1", 0.5, [-0.260939554979, -0.106294374998]),
    ("D/M/1", 0.01, [-0.5, -1.87863836789e-42, -1.05183055515e-83]),
    ("D/M/1", 0.999, [-3.68124837259e-4, -2.70715557727e-4]),
    ("M/D/1", 0.5, [0.0710204398084, 0.0345461078381, 0.0199560869017]),
    ("M/E3/1", 0.8, [0.0431278544231, 0.0321062950257, 0.0254436718586]),
]


@pytest.mark.parametrize(("queue", "load", "values"), KNOWN)
def test_known_values(queue, load, values):
    assert queuecli.autocorr(queue, load=load, lags=range(1, len(values) + 1)).autocorr == near(
        values, 1e-10
    )


@pytest.mark.parametrize("k", [2, 7, 1000, math.inf])
@pytest.mark.parametrize("load", [0.01, 0.3, 0.9, 0.999])
def test_nine_digits_over_the_whole_range(k, load):
    lags = [1, 2, 6, 50, 1000]
    found = queuecli.autocorr(f"E{k}/M/1", load=[load, 0.5], lags=lags)
    for lag, value, error in zip(lags, found.autocorr, found.error, strict=False):
        exact = erlang_autocorrelation(k, load, lag)
        assert abs(value - exact) <= min(1e-9 * abs(exact), error) + 1e-300


@pytest.mark.parametrize("queue", ["E2/M/1", "E7/M/1", "E60/M/1", "D/M/1"])
@pytest.mark.parametrize("load", [0.3, 0.6, 0.95])
def test_the_recurrences_agree_with_the_stable_form(queue, load):
    stable, thesis = (
        queuecli.autocorr(queue, load=load, method=m) for m in ("spitzer", "recurrence")
    )
    assert np.all(np.abs(np.subtract(thesis.autocorr, stable.autocorr)) <= thesis.error)
    assert thesis.autocorr == near(stable.autocorr, 1e-6)


@pytest.mark.parametrize(
    ("queue", "load", "lag"), [("D/M/1", 0.02, 2), ("E7/M/1", 0.01, 5), ("D/M/1", 0.9, 300)]
)
def test_the_recurrences_refuse_when_their_digits_are_gone(queue, load, lag):
    with pytest.raises(queuecli.ConvergenceError, match="cancellation"):
        queuecli.autocorr(queue, load=load, lags=lag, method="recurrence")


@pytest.mark.parametrize("k", [2, 5])
@pytest.mark.parametrize("load", [0.1, 0.7, 0.99])
def test_jenkins_formulas(k, load):
    factor, start, power = (
        (1 - load) * k / (load**2 * (1 - k) + k),
        ((k - 1) * load - k) / (load + k),
        (k / (load + k)) ** k,
    )
    second = load**2 * k / (load + k) ** 2 * power + ((k + 1) * load + k) / (load + k) * power**2
    found = queuecli.autocorr(f"M/E{k}/1", load=load, lags="1..2").autocorr
    assert found[0] == near(factor * (start + power))
    assert found[1] == near(factor * (start + second))


def test_md1_at_lags_1_and_200():
    found = queuecli.autocorr("M/D/1", load=0.9, lags=[1, 200]).autocorr
    assert found == near([(math.exp(-0.9) - 0.1) / 1.9, 0.00113996685735], 1e-10)


def test_tiny_mg1_values_keep_their_digits():
    # For M/D/1, (3-3) is z / (1 - z) * (load - (1 - omega / z) / (1 - omega)), with Borel's omega.
    with mp.workdps(120):
        load = mp.mpf(0.3)
        borel = [mp.exp(-load * n) * (load * n) ** (n - 1) / mp.factorial(n) for n in range(1, 202)]
        quotient = []
        for n in range(200):
            quotient.append(
                (n == 0) - borel[n] + mp.fsum(borel[j] * quotient[n - 1 - j] for j in range(n))
            )
        exact = float((load - mp.fsum(quotient)) / (1 + load))
    assert 0 < exact < 1e-40
    assert queuecli.autocorr("M/D/1", load=0.3, lags=200).autocorr[0] == near(exact, 1e-8)


def test_a_lattice():
    found = queuecli.autocorr(**uniform_laws(50, 40), lags="1..3")
    assert found.autocorr == near([-0.0691869218810, -0.00949138447961, -0.000494144728155], 1e-9)
    assert found.covariance[0] == near(-0.0691869218810 * 226.024623823)


@pytest.mark.parametrize(
    ("gap", "service"),
    [
        ("det(value=1)", "exp(mean=0.7)"),
        ("weibull(shape=0.7, mean=1)", "exp(mean=0.9)"),
        ("pmf(values=[0, 1, 3.5])", "exp(mean=1)"),
        ("exp(mean=1)", "lognormal(mean=0.8, scv=2)"),
        ("exp(mean=1)", "det(value=0.99)"),
    ],
)
def test_the_general_method_agrees_with_daley(gap, service):
    exact, grid = (
        queuecli.autocorr(**laws(gap, service), lags=[1, 2, 20], **m)
        for m in ({}, {"method": "grid"})
    )
    assert np.all(
        np.abs(np.subtract(grid.autocorr, exact.autocorr)) <= np.add(grid.error, exact.error)
    )
    assert max(grid.error) < 1e-7


def test_mm1_gives_zero():
    assert queuecli.autocorr("M/M/1", load=[0.2, 0.9]).autocorr == (0,) * 10
    assert queuecli.autocorr("M/M/1", load=0.7, method="daley").autocorr == near(
        [0] * 5, absolute=1e-13
    )


def test_departures_without_a_finite_positive_variance(refusal):
    assert "no variance" in refusal("autocorr D/D/1 --load 0.5")
    assert "infinite variance" in refusal(
        "autocorr --arrival 'pareto(shape=1.5, scale=1)' --service 'exp(mean=1)'"
    )


def test_extremes_can_be_checked_even_at_a_limit(rows):
    assert [row["agrees"] for row in rows("autocorr --k 2,inf --lags 1,2 --check")] == [True] * 4


def test_minima_inside_and_at_either_end():
    inside = queuecli.autocorr("M/E3/1", lags=1, minima=True)
    loads = np.linspace(0.5, 0.9, 400_001)
    jenkins = (
        (1 - loads)
        * 3
        / (3 - 2 * loads**2)
        * ((2 * loads - 3) / (loads + 3) + (3 / (loads + 3)) ** 3)
    )
    assert inside.autocorr[0] == near(jenkins.max(), absolute=inside.error[0])
    assert inside.load[0] == near(loads[jenkins.argmax()], absolute=1e-4)
    heavy, light = (queuecli.autocorr(queue, lags=1, minima=True) for queue in ("M/D/1", "D/M/1"))
    assert (heavy.load, heavy.autocorr) == ((1,), near([0.5 / math.e], 1e-8))
    assert (light.load, light.autocorr) == ((0,), (-0.5,))


@pytest.mark.parametrize(
    ("arrival", "service", "lag", "load"),
    [
        ("pmf(values=[2, 5])", "pmf(values=[1, 2, 7])", 2, 0.745),  # the higher of two peaks
        ("pmf(values=[3, 6, 12], probs=[0.3, 0.5, 0.2])", "duniform(low=1, high=7)", 5, 0.912),
        ("duniform(low=1, high=9)", "pmf(values=[3, 4, 10], probs=[0.3, 0.5, 0.2])", 1, 0.4934),
        ("poisson(mean=5)", "det(value=4)", 1, 0.992),  # it rises to a limit at load 1
    ],
)
def test_an_extreme_on_a_curve_with_corners(arrival, service, lag, load):
    """The loads are from plots of the whole curves."""
    found = queuecli.autocorr(arrival=arrival, service=service, lags=lag, minima=True)
    there = queuecli.autocorr(arrival=arrival, service=service, lags=lag, load=load)
    assert found.load[0] == near(load, absolute=0.01)
    assert abs(found.autocorr[0]) + found.error[0] >= abs(there.autocorr[0])
    assert found.error[0] < 0.05 * abs(there.autocorr[0])


@pytest.mark.parametrize("seed", range(4))
def test_extremes_of_random_smooth_curves_against_a_fine_scan(seed):
    random = np.random.default_rng(seed)
    queue = {"arrival": "exp(mean=1)", "service": f"gamma(mean=1, scv={random.uniform(0.2, 0.8)})"}
    found = queuecli.autocorr(**queue, lags=(1, 3), minima=True)
    for lag, load, value, error in zip(
        found.lag, found.load, found.autocorr, found.error, strict=True
    ):
        loads = np.r_[np.linspace(0.05, 0.95, 19), load + np.linspace(-2e-4, 2e-4, 21)]
        scanned = queuecli.autocorr(**queue, lags=lag, load=loads).autocorr
        assert abs(max(scanned, key=abs) - value) <= error < 1e-8


def test_forward_types_with_constant_times():
    # Nobody waits. A service of 1 or 3 is followed by an idle time of 1 or 2: 0.5 / (1 + 0.25).
    queue = typed(
        "forward", (0.5, "det(value=2)", "det(value=1)"), (0.5, "det(value=5)", "det(value=3)")
    )
    assert queuecli.autocorr(queue, lags="1..3").autocorr == near([0.4, 0, 0], absolute=1e-13)


@pytest.mark.parametrize("dependence", ["forward", "backward"])
@pytest.mark.parametrize("seed", range(3))
def test_types_with_one_law_of_gaps_are_mg1(dependence, seed):
    random = np.random.default_rng(seed)
    share, rates = int(random.integers(1, 8)) / 8, random.uniform(1.2, 5, 2).tolist()
    probs = [share, 1 - share]
    types = [(p, "exp(rate=1)", f"exp(rate={rate})") for p, rate in zip(probs, rates, strict=True)]
    grid = queuecli.autocorr(typed(dependence, *types))
    daley = queuecli.autocorr(**laws("exp(rate=1)", f"hyperexp(probs={probs}, rates={rates})"))
    assert (grid.method, daley.method) == ("grid", "daley") and max(grid.error) < 1e-6
    assert np.all(np.abs(np.subtract(grid.autocorr, daley.autocorr)) <= grid.error)


def test_services_that_just_fill_their_gaps_leave_as_they_came():
    queue = typed("forward", *((0.5, f"det(value={x})", f"det(value={x})") for x in (1, 3)))
    assert queuecli.autocorr(queue, lags=[1, 2]).autocorr == near([0, 0], absolute=1e-13)
