import math
import re
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from references import near
from scipy import integrate, stats

from queuecli import InputError
from queuecli.laws.text_form import as_law


def convolved(first, second, x, tail=False):
    """The density or the tail of a sum, by SciPy's adaptive rule."""
    of_second = second.sf if tail else second.pdf
    cuts = np.unique(np.clip([*first.support(), *(x - np.array(second.support())), x / 2], 0, x))
    pieces = (
        integrate.quad(lambda u: first.pdf(u) * of_second(x - u), *ends, epsabs=0, epsrel=1e-11)[0]
        for ends in pairwise(cuts)
    )
    return sum(pieces) + (first.sf(x) if tail else 0)


SUMS = {
    "exp(mean=1) + uniform(low=0, high=2)": (stats.expon(), stats.uniform(0, 2)),
    "uniform(low=1, high=2) + uniform(low=0.5, high=3)": (
        stats.uniform(1),
        stats.uniform(0.5, 2.5),
    ),
    "gamma(shape=0.5, scale=2) + lognormal(mu=0, sigma=1)": (
        stats.gamma(0.5, 0, 2),
        stats.lognorm(1),
    ),
    "pert(low=1, mode=1.3, high=5) + pareto(shape=4.5, scale=1)": (
        stats.beta(1.3, 4.7, 1, 4),
        stats.pareto(4.5),
    ),
    "1 + triangular(low=0, mode=2, high=2) + exp(mean=1) + 1/2": (
        stats.triang(1, 1.5, 2),
        stats.expon(),
    ),
    "exp(mean=1) + erlang(k=2, mean=3)": (stats.expon(), stats.gamma(2, 0, 1.5)),
}


@pytest.mark.parametrize("text", SUMS)
def test_a_sum_is_the_convolution_of_its_parts(text):
    law, (first, second) = as_law(text), SUMS[text]
    x = law.mean * np.array([0.7, 1.02, 1.4, 6])
    tails = [convolved(first, second, each, tail=True) for each in x]
    assert law.tail(x) == near(tails, 1e-9)
    assert law.scaled(3).tail(3 * x) == near(tails, 1e-9)
    assert law.density(x[:2]) == near([convolved(first, second, each) for each in x[:2]], 1e-9)
    assert law.variance == near(first.var() + second.var())
    draws = law.sample(np.random.default_rng(1), 40_000)
    assert [(draws > each).mean() for each in x] == near(tails, absolute=0.012)


@pytest.mark.parametrize(
    "text",
    [
        *SUMS,
        "gamma(shape=0.2, scale=1) + weibull(shape=0.4, scale=1)",
        "exp(mean=1e-6) + uniform(low=0, high=1)",
        "normal(mean=1000, sd=1) + lognormal(mean=1, cv=0.1)",
        "uniform(low=0, high=1) + uniform(low=0, high=1) + weibull(shape=2, scale=1)",
        "duniform(low=0, high=3) + gamma(shape=0.5, scale=1)",
        "mix(laws=[0, 2 + mix(laws=[1, exp(mean=1)], probs=[0.5, 0.5])], probs=[0.3, 0.7])",
    ],
)
def test_quadrature_of_the_density_agrees_with_the_exact_moments_and_transform(text):
    law = as_law(text).scaled(0.7)
    values, weights = law.nodes(cuts := np.linspace(0, 1.03 * law.mean, 7))
    assert [weights @ values**k for k in (1, 2, 3)] == near(
        [law.moment(k) for k in (1, 2, 3)], 1e-9
    )
    s = np.array([1.3, 0.5 + 2j]) / law.mean
    assert np.exp(-np.outer(s, values)) @ weights == near(law.transform(s), absolute=1e-11)
    assert law.complement(1e-12 * s) == near(1e-12 * s * law.mean, 1e-9)
    assert weights[values > cuts[-1]].sum() == near(law.tail(cuts)[-1], 1e-10)


def test_a_sum_keeps_the_digits_of_a_far_tail():
    x = np.array([10.0, 30, 50])
    law = as_law("exp(mean=1) + uniform(low=0, high=2)")
    assert law.tail(x) == near(np.exp(-x) * math.expm1(2) / 2, 1e-11)


@pytest.mark.parametrize("mode", [0, 0.01, 0.3, 0.5, 0.9, 1])
def test_the_transform_of_pert_is_kummers_function(mode):
    s = np.outer([1e-3, 3, 49.9, 50.1, 400, 1e6], [1, 1j, -1j, 0.6 + 0.8j]).ravel()
    law = as_law(f"pert(low=0, mode={mode}, high=1)")
    expected = np.array([complex(mp.hyp1f1(1 + 4 * mode, 6, -each)) for each in s])
    assert law.transform(s) == near(expected, absolute=1e-14)
    assert law.complement(s[::4].real) == near(1 - expected[::4].real, 1e-11)


def test_what_is_made_of_phases_or_of_values_keeps_its_kind():
    assert as_law("mix(laws=[exp(mean=1) + exp(mean=2), exp(mean=4)], probs=[1/4, 3/4])").order == 3
    assert as_law("mix(laws=[exp(mean=1), det(value=1)], probs=[1, 0])") == as_law("exp(mean=1)")
    assert as_law("0 + exp(mean=1) + exp(mean=1)") == as_law("erlang(k=2, mean=2)")
    values, probs = as_law("pmf(values=[0.1, 0.3]) + mix(laws=[0, 0.2], probs=[1/2, 1/2])").atoms
    assert values == near([0.1, 0.3, 0.5]) and probs == near([0.25, 0.5, 0.25])


def test_a_law_with_both_atoms_and_a_density():
    law = as_law("mix(laws=[det(value=0), 2, exp(mean=1)], probs=[0.2, 0.3, 0.5])")
    assert law.atoms is None and law.order == 0
    assert np.array(law.point_masses) == near(np.array([[0, 2], [0.2, 0.3]]))
    assert law.tail(np.array([-1, 0, 2.0])) == near([1, 0.8, 0.5 * math.exp(-2)])


@pytest.mark.parametrize("name", ["gamma", "weibull", "lognormal", "hyperexp", "normal"])
def test_every_way_to_give_the_spread_gives_it(name):
    for cv in [1.0, 1.5, 4.0] if name == "hyperexp" else [0.01, 0.11, 0.5, 0.93]:
        for spread in (f"cv={cv}", f"sd={4 * cv}", f"scv={cv**2}"):
            law = as_law(f"{name}(mean=4, {spread})")
            values, weights = law.nodes()
            assert (weights @ values, weights @ (values - 4) ** 2) == near((4, 16 * cv**2), 1e-8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exp(mean=1) +", "each side"),
        ("-2 + exp(mean=3)", "0 or more"),
        ("2 * exp(mean=3)", "is not a law"),
        ("2 + poisson(rate=3)", "stream of arrivals"),
        ("mix(laws=[exp(mean=1), exp(maen=2)], probs=[0.5, 0.5])", "Did you mean 'mean'"),
        ("mix(laws=[exp(mean=1)], probs=[0.5, 0.5])", "do not match"),
        ("mix(laws=exp(mean=1), probs=[1])", "list of laws"),
        ("mix(laws=[" * 30 + "1" + "], probs=[1])" * 30, "nesting"),
        ("+".join("1" * 30), "terms in a sum"),
        ("duniform(low=1, high=9999) + exp(mean=1)", "limit of 500"),
        ("duniform(low=1, high=9999) + duniform(low=1, high=9999)", "pairs of values"),
        ("triangular(low=1, mode=4, high=3)", "between low and high"),
        ("pert(low=1, mode=1, high=1)", "below high"),
        ("normal(mean=1, sd=1)", "write gamma"),
    ],
)
def test_a_bad_combination_names_its_fault(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        as_law(text)
