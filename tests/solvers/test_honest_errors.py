"""The true error never exceeds `error`, over 240 seeded queues with known answers."""

import numpy as np
import pytest
from references import laws, pmf_text, wait_by_roots
from scipy import integrate, optimize, stats

import queuecli
from queuecli.laws.text_form import as_law
from queuecli.models.single_server import Renewal
from queuecli.solvers.lattices.grid_laws import grid_waits

QUADRATURE = 2e-11  # how far the references that integrate can be trusted


def random_law(random, mean):
    """A law's text, and the same law in SciPy."""
    shape = round(random.uniform(0.5, 3), 2)
    family, twin = [
        (f"gamma(shape={shape}, scale={{}})", stats.gamma(shape)),
        (f"weibull(shape={shape}, scale={{}})", stats.weibull_min(shape)),
        (f"lognormal(mu={{log}}, sigma={shape / 2.5})", stats.lognorm(shape / 2.5)),
        (f"pareto(shape={shape + 2.5}, scale={{}})", stats.pareto(shape + 2.5)),
        (f"lomax(shape={shape + 2.5}, scale={{}})", stats.lomax(shape + 2.5)),
        ("uniform(low=0, high={})", stats.uniform()),
        ("det(value={})", None),
    ][random.integers(7)]
    if twin is None:
        return family.format(mean), (lambda s: -np.expm1(-s * mean)), mean**2
    scale = mean / twin.mean()

    def complement(s):
        # s times the transform of the tail, in log x, where every one of these laws is smooth
        start, end = twin.support()
        edges = np.log(np.clip([1e-17, 1e-6, 0.01, 1, 30, 1e3, 1e9], max(start, 1e-17), end))
        x = lambda t: np.exp(t - s * scale * np.exp(t)) * twin.sf(np.exp(t))  # noqa: E731
        pieces = np.linspace(edges[:-1], edges[1:], 40)
        middle, half = (pieces[1:] + pieces[:-1]).ravel() / 2, np.diff(pieces, axis=0).ravel() / 2
        area = integrate.fixed_quad(
            lambda u: half @ x(middle[:, None] + half[:, None] * u), -1, 1, n=12
        )[0]
        return s * scale * area - np.expm1(-s * scale * start)

    return family.format(scale, log=np.log(scale)), complement, twin.moment(2) * scale**2


def root(function, low, high):
    return optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-15)


def mg1(random, load):
    service, _, square = random_law(random, load)
    return laws("exp(mean=1)", service), square / (2 * (1 - load))


def gim1(random, load):
    gap, complement, _ = random_law(random, 1 / load)
    rest = root(lambda d: complement(d) - d, 1e-7, 1)
    return laws(gap, "exp(mean=1)"), (1 - rest) / rest


def e2_g_1(random, load):
    service, complement, square = random_law(random, load)
    zero = root(lambda z: z / 2 - 1 - np.sqrt(1 - complement(z)), 2, 4)
    return laws("erlang(k=2, mean=1)", service), (square - 2 * load + 1.5) / (
        2 - 2 * load
    ) + 1 / zero - 1


def gi_h2_1(random, load):
    gap, complement, _ = random_law(random, 1 / load)

    def balance(z):  # 1 - H(-z), times the poles' factors
        return (1 - z / 0.5) * (1 - z / 2) - (1 - complement(z)) * (
            (1 - z / 2) / 3 + 2 * (1 - z / 0.5) / 3
        )

    mean = 1 / root(balance, 1e-6, 0.5) + 1 / root(balance, 0.5, 2) - 2.5
    return laws(gap, "hyperexp(probs=[1/3, 2/3], rates=[0.5, 2])"), mean


@pytest.mark.parametrize("seed", range(45))
@pytest.mark.parametrize("family", [mg1, gim1, e2_g_1, gi_h2_1])
def test_continuous_queues(family, seed):
    random = np.random.default_rng([seed, len(family.__name__), ord(family.__name__[0])])
    load = float(random.choice([0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99]))
    queue, mean = family(random, load)
    for method in ({}, {"method": "grid"}):
        found = queuecli.waiting(**queue, **method, quantiles=())
        assert abs(found.mean_wait - mean) <= found.error + QUADRATURE * (1 + mean), found.method
        assert found.error <= 1e-6 * mean, found.method


@pytest.mark.parametrize("load", [0.3, 0.8])
def test_blurred_atoms_on_the_grid(load):
    queue = laws("duniform(low=2, high=3)", "pmf(values=[0.39, 1.41, 3.28])") | {"load": load}
    exact, grid = (
        queuecli.distribution(**queue, at=[0, 0.6, 1.7, 5, 20], method=m)
        for m in ("wiener-hopf", "grid")
    )
    assert np.all(np.abs(np.subtract(exact.tail, grid.tail)) <= np.add(exact.error, grid.error))


@pytest.mark.parametrize("chance", [1e-6, 1e-5, 1e-4])
def test_a_percentile_just_short_of_a_kink(chance):
    """The wait is a sum less a gap, so it is no likelier to lie in a short stretch than a gap is
    to be that short."""
    gap = stats.gamma(0.5, scale=20)
    queue = Renewal.of(as_law("gamma(shape=0.5, scale=20)"), as_law("pmf(values=[1, 3, 4])"))
    wait = grid_waits(queue).wait
    at_kink = wait.tail(np.array([4.0])).at(0)
    assert at_kink.error < chance / 10
    x, error = wait.quantile(1 - at_kink.value - chance)
    assert x - error <= 4 - gap.ppf(0.9 * chance)
    assert error < 0.01


@pytest.mark.parametrize("seed", range(60))
def test_lattice_queues(seed):
    random = np.random.default_rng(seed)
    while True:
        gaps, services = (
            dict(
                zip(
                    range(low, low + size),
                    (
                        (random.multinomial(1024 - size, random.dirichlet(np.ones(size))) + 1)
                        / 1024
                    ).tolist(),
                    strict=True,
                )
            )
            for low, size in zip(
                random.integers(0, 3, 2).tolist(), random.integers(2, 9, 2).tolist(), strict=True
            )
        )
        means = [sum(value * p for value, p in law.items()) for law in (gaps, services)]
        if means[1] < means[0] and max(services) > min(gaps):
            break
    found = queuecli.waiting(**laws(pmf_text(gaps), pmf_text(services)))
    assert (
        abs(found.mean_wait - wait_by_roots(gaps, services)[0])
        <= found.error
        <= 1e-10 * found.mean_wait
    )
