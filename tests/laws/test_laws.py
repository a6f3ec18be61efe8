import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import near
from scipy import integrate, stats

from queuecli import InputError
from queuecli.laws.catalogue import LAWS
from queuecli.laws.text_form import as_law
from queuecli.notation.numbers import parse_range

TWINS = {
    "exp(rate=4)": stats.expon(scale=0.25),
    "exp(mean=4)": stats.expon(scale=4),
    "erlang(k=3, mean=2)": stats.gamma(3, scale=2 / 3),
    "erlang(k=400, mean=2)": stats.gamma(400, scale=2 / 400),
    "gamma(shape=0.6, scale=2)": stats.gamma(0.6, scale=2),
    "gamma(mean=3, scv=0.4)": stats.gamma(2.5, scale=1.2),
    "weibull(shape=0.7, scale=2)": stats.weibull_min(0.7, scale=2),
    "weibull(shape=2, mean=1)": stats.weibull_min(2, scale=2 / math.sqrt(math.pi)),
    "weibull(mean=2, scv=5)": stats.weibull_min(0.5, scale=1),
    "lognormal(mu=0, sigma=1)": stats.lognorm(1),
    "lognormal(mean=2, scv=3)": stats.lognorm(math.sqrt(math.log(4))),
    "uniform(low=1, high=4)": stats.uniform(1, 3),
    "pareto(shape=4.5, scale=2)": stats.pareto(4.5, scale=2),
    "lomax(shape=4.5, scale=2)": stats.lomax(4.5, scale=2),
    "normal(mu=1, sigma=2)": stats.truncnorm(-0.5, np.inf, 1, 2),
    "ph(alpha=[1, 0], generator=[[-2, 2], [0, -2]])": stats.gamma(2, scale=0.5),
    "hyperexp(probs=[1/3, 2/3], rates=[2, 2])": stats.expon(scale=0.5),
    "triangular(low=1, mode=2, high=5)": stats.triang(0.25, 1, 4),
    "triangular(low=0, mode=0, high=5)": stats.triang(0, 0, 5),
    "pert(low=1, mode=2.2, high=5)": stats.beta(2.2, 3.8, 1, 4),
    "2 + exp(mean=3)": stats.expon(2, 3),
    "gamma(mean=4, cv=0.5) + 1e+0": stats.gamma(4, 1, 1),
    "1 + poisson(mean=1) + poisson(mean=2)": stats.poisson(3, loc=1),
    "duniform(low=2, high=7)": stats.randint(2, 8),
    "geometric(p=0.3)": stats.geom(0.3),
    "geometric(mean=4)": stats.geom(0.25),
    "geometric(ratio=0.3)": stats.geom(0.7),
    "poisson(mean=3, shift=1)": stats.poisson(3, loc=1),
    "pmf(values=[1, 0, 1, 2])": stats.binom(2, 0.5),
}


@pytest.mark.parametrize("text", TWINS)
def test_a_law_is_the_one_scipy_knows(text):
    law, twin = as_law(text), TWINS[text]
    assert [law.moment(k) for k in (1, 2, 3)] == near([twin.moment(k) for k in (1, 2, 3)], 1e-8)
    x = twin.ppf([0.01, 0.4, 0.9, 0.999])
    assert law.tail(x) == near(twin.sf(x), absolute=1e-15)
    draws = law.sample(np.random.default_rng(1), 40_000)
    assert [(draws > each).mean() for each in x] == near(twin.sf(x), absolute=0.012)
    assert law.scaled(3).tail(3 * x) == near(twin.sf(x), absolute=1e-15)


@pytest.mark.parametrize("text", TWINS)
@pytest.mark.parametrize("s", [0.7, 0.2 + 3j, 0.5 - 1j])
def test_transforms_match_quadrature(text, s):
    law, twin = as_law(text), TWINS[text]
    if law.atoms:
        expected = twin.pmf(np.arange(400)) @ np.exp(-s * np.arange(400))
    else:
        cuts = np.unique(
            np.r_[
                twin.support()[0],
                twin.ppf([0.001, 0.5]),
                twin.isf(np.logspace(-1, -14, 14)).clip(max=200),
            ]
        )
        pieces = [
            integrate.quad(
                lambda x: np.exp(-s * x) * twin.pdf(x),
                *ends,
                complex_func=True,
                limit=500,
                epsabs=1e-12,
            )[0]
            for ends in pairwise(cuts)
        ]
        expected = sum(pieces)
    assert law.transform(np.array([s]))[0] == near(expected, absolute=1e-8)
    assert law.complement(np.array([s * 1e-12]))[0] == near(s * 1e-12 * twin.mean(), 1e-8)


@pytest.mark.parametrize("mu", [30, 1000, 1e5])
def test_a_narrow_normal_law_has_the_normal_transform(mu):
    s = np.array([1 + 0j, 0.5 + 20j]) / mu
    law = as_law(f"normal(mu={mu}, sigma=1)")
    assert law.transform(s) == near(np.exp(s**2 / 2 - s * mu), absolute=1e-10)


def test_balanced_hyperexponential_has_the_mean_and_scv_asked_for():
    law = as_law("hyperexp(mean=2, scv=5)")
    assert (law.mean, law.scv) == near((2, 5))
    assert law.phases.alpha / -law.phases.generator.diagonal() == near([1, 1])


def test_truncated_geometric_is_renormalised():
    assert as_law("geometric(p=0.5, max=2)").atoms.weights == near([2 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exp(2)", "Write exp(rate=2) or exp(mean=2)"),
        ("gamma(2, 3)", "parameters carry their names"),
        ("exp(rate=1, mean=1)", "exp(rate) or exp(mean)"),
        ("exp(rate=1, rate=2)", "twice"),
        ("erlng(k=2, mean=1)", "Did you mean 'erlang'"),
        ("exp(maen=1)", "Did you mean 'mean'"),
        ("exp(mean=0,5)", "Decimals take a point"),
        ("exp(mean=-1)", "above 0"),
        ("exp(mean=nan)", "not a number"),
        ("exp(mean=1/0)", "divides by zero"),
        ("exp(mean=__import__('os'))", "not a number"),
        ("erlang(k=2.5, mean=1)", "whole number"),
        ("pmf(values=[1, 2], probs=[0.5, 0.4])", "sum to 0.9"),
        ("pmf(values=[1, 2], probs=[1])", "do not match"),
        ("pareto(shape=1, scale=1)", "mean is infinite"),
        ("ph(alpha=[1, 0], generator=[[-1, 1], [1, -1]])", "never end"),
        ("duniform(low=1, high=1e9)", "limit of 4,000,000"),
        ("pmf(values=" + "[" * 99 + ")", "nesting"),
    ],
)
def test_a_bad_law_names_its_fault(text, words):
    with pytest.raises(InputError) as error:
        as_law(text)
    assert words in str(error.value)


def test_ranges():
    assert parse_range("0.1..0.3:0.1, 2..4, 1/4, inf, 1e-6") == (
        0.1,
        0.2,
        0.3,
        2,
        3,
        4,
        0.25,
        math.inf,
        1e-6,
    )
    for bad in ("7..2", "0.1..0.9", "1..2:0", "1..", "1,,2", "1...5", "0..1:1e-9"):
        with pytest.raises(InputError):
            parse_range(bad)


NUMBERS = st.sampled_from(
    [
        "0",
        "1",
        "2",
        "0.5",
        "-1",
        "1e-30",
        "1e30",
        "1e999",
        "inf",
        "1/3",
        "[1]",
        "[0.5,0.5]",
        "[[-1]]",
        "[]",
        "x",
    ]
)
NAMES = st.sampled_from(
    [
        "rate",
        "mean",
        "k",
        "value",
        "shape",
        "scale",
        "scv",
        "mu",
        "sigma",
        "low",
        "high",
        "probs",
        "rates",
        "alpha",
        "generator",
        "p",
        "max",
        "shift",
        "values",
    ]
)
CALLS = st.builds(
    lambda name, given: f"{name}({','.join(f'{key}={value}' for key, value in given.items())})",
    st.sampled_from(list(LAWS)),
    st.dictionaries(NAMES, NUMBERS, max_size=2),
)


@given(st.text() | st.text("exp(mean=1,[]/.')") | CALLS)
def test_any_text_is_a_law_or_a_clear_error(text):
    try:
        assert 0 <= as_law(text).mean < math.inf
    except InputError as error:
        assert str(error).endswith((".", "?"))


@given(st.text() | st.text("0123456789.:,/e- inf"))
def test_any_text_is_a_range_or_a_clear_error(text):
    try:
        assert all(number == number for number in parse_range(text))
    except InputError as error:
        assert str(error).endswith(".")
