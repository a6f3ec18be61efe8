import math

import numpy as np
import pytest
from references import near
from scipy import special, stats

import queuecli
from queuecli.laws.from_scipy import from_scipy, is_scipy_law

needs_new_objects = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy before 1.16")


def moments(law):
    return [law.moment(order) for order in (1, 2, 3)]


@pytest.mark.parametrize("shift", [0.1, 0.7, 1 / 3, 2])
@pytest.mark.parametrize(
    ("family", "shapes"), [(stats.binom, (10, 0.5)), (stats.poisson, (30,)), (stats.geom, (0.1,))]
)
def test_a_shifted_discrete_law_keeps_its_mass(family, shapes, shift):
    law, plain = from_scipy(family(*shapes, loc=shift)), family(*shapes)
    assert (law.mean, law.variance) == near((plain.mean() + shift, plain.var()), 1e-12)


@pytest.mark.parametrize("power", [1.5, 2, 2.5, 3, 3.5])
@pytest.mark.parametrize(
    "with_power",
    [
        stats.invweibull,
        stats.fisk,
        stats.invgamma,
        stats.loglaplace,
        lambda power: stats.burr12(2, power / 2),
        lambda power: stats.mielke(2, power),
        lambda power: stats.betaprime(2, power),
        lambda power: stats.gengamma(power, -1),
        lambda power: stats.genpareto(1 / power),
        lambda power: stats.pareto(power, loc=1),
    ],
)
def test_a_moment_is_infinite_from_the_power_of_the_tail_on(with_power, power):
    found = moments(from_scipy(with_power(power)))
    assert [each == math.inf for each in found] == [order >= power for order in (1, 2, 3)]


def test_the_waits_of_an_inverse_weibull_service():
    found = queuecli.waiting(arrival="exp(mean=3)", service=stats.invweibull(2.5), quantiles=())
    mean = special.gamma(0.2) / (2 * (3 - special.gamma(0.6)))
    assert (found.mean_wait, found.var_wait) == (near(mean), math.inf)
    found = queuecli.waiting(arrival="exp(mean=5)", service=stats.invweibull(1.5), quantiles=())
    assert (found.mean_wait, found.prob_wait) == (math.inf, near(special.gamma(1 / 3) / 5))


def test_a_wide_lognormal_is_not_taken_for_a_power_tail():
    assert from_scipy(stats.lognorm(4, loc=1)).moment(3) == near(math.exp(72), 1e-6)


def test_a_discrete_power_tail_that_is_cut_says_so():
    assert "var_wait" in from_scipy(stats.zipf(5.5)).notes[0]
    assert not from_scipy(stats.geom(0.001)).notes


@pytest.mark.parametrize("other", ["exp(mean=1)", 3, stats.gamma, None])
def test_what_is_no_scipy_law(other):
    assert is_scipy_law(stats.gamma(2)) and not is_scipy_law(other)


TWINS = {
    "uniform": lambda: (stats.Uniform(a=0, b=2), stats.uniform(0, 2)),
    "shifted": lambda: (2 * stats.Uniform(a=0, b=2) + 1, stats.uniform(1, 4)),
    "made": lambda: (stats.make_distribution(stats.gamma)(a=2.5), stats.gamma(2.5)),
    "exp": lambda: (stats.exp(stats.Normal(mu=0, sigma=0.5)), stats.lognorm(0.5)),
    "truncated": lambda: (
        stats.truncate(stats.Normal(mu=1, sigma=1), lb=0),
        stats.truncnorm(-1, np.inf, loc=1),
    ),
    "mixture": lambda: (
        stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=3)], weights=[0.25, 0.75]),
        stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]))(),
    ),
    "folded": lambda: (
        abs(stats.Uniform(a=-1, b=2)),
        stats.rv_histogram(([2, 1], [0, 1, 2]))(),
    ),
    "binomial": lambda: (stats.Binomial(n=10, p=0.5), stats.binom(10, 0.5)),
    "poisson": lambda: (stats.make_distribution(stats.poisson)(mu=3), stats.poisson(3)),
}


@needs_new_objects
@pytest.mark.parametrize("name", TWINS)
def test_a_new_object_is_the_law_of_its_frozen_twin(name):
    new, twin = TWINS[name]()
    assert is_scipy_law(new) and not is_scipy_law(type(new))
    law, x = from_scipy(new), twin.ppf([0.1, 0.5, 0.95])
    assert moments(law) == near([twin.moment(order) for order in (1, 2, 3)], 1e-9)
    assert law.scaled(2).tail(2 * x) == near(twin.sf(x))
    draws = law.sample(np.random.default_rng(1), 20_000)
    assert [(draws > each).mean() for each in x] == near(twin.sf(x), absolute=0.015)


@needs_new_objects
@pytest.mark.parametrize("name", ["shifted", "mixture", "folded", "binomial"])
def test_a_new_object_on_the_grid_against_pollaczek_khinchine(name):
    new, twin = TWINS[name]()
    law = from_scipy(new)
    gap = 2 * twin.mean()
    found = queuecli.waiting(arrival=f"exp(mean={gap})", service=law, method="grid", quantiles=())
    assert found.mean_wait == near(twin.moment(2) / gap, 1e-6)


@needs_new_objects
def test_a_new_object_with_an_infinite_moment():
    law = from_scipy(stats.make_distribution(stats.invweibull)(c=2.5))
    assert moments(law) == near([special.gamma(0.6), special.gamma(0.2), math.inf])


@needs_new_objects
def test_new_objects_that_are_no_law_of_times():
    for bad, cause in [
        (stats.Normal(mu=5, sigma=1), "from 0 up"),
        (stats.Uniform(a=2, b=0), "outside its range"),
        (stats.Uniform(a=0, b=[1, 2]), "not an array"),
    ]:
        with pytest.raises(queuecli.InputError, match=cause):
            from_scipy(bad)
