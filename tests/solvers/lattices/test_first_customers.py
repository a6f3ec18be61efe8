import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

import queuecli


def table(queue=None, **options):
    return queuecli.transient(queue, **options).rows


def holds(row, column, expected, most_error):
    assert abs(row[column] - expected) <= row["error"] + 1e-13 * abs(expected)
    assert row["error"] <= most_error


def written(law):
    return f"pmf(values={list(law)}, probs={list(law.values())})"


def random_laws(seed, below):
    random = np.random.default_rng(seed)
    points = (random.choice(below, 3, replace=False).tolist() for _ in range(2))
    return [dict(zip(each, [0.25, 0.125, 0.625], strict=True)) for each in points]


def every_path(gaps, services, count):
    """For each customer, the laws of its wait and of the gap after its departure."""
    waits = {0: 1.0}
    for _ in range(count):
        following, departures = Counter(), Counter()
        for wait, p in waits.items():
            for service, q in services.items():
                for gap, r in gaps.items():
                    following[max(wait + service - gap, 0)] += p * q * r
                    for later, s in services.items():
                        departures[max(gap - wait - service, 0) + later] += p * q * r * s
        yield {"wait": waits, "departure": departures}
        waits = following


@pytest.mark.parametrize("seed", range(6))
def test_lattice_laws_against_every_path(seed):
    gaps, services = random_laws(seed, 9)
    laws = {"arrival": written(gaps), "service": written(services), "nth": "1..25"}
    paths = list(every_path(gaps, services, 25))
    for row, path in zip(table(**laws), paths, strict=True):
        assert row["method"] == "lattice"
        holds(row, "mean_wait", sum(x * p for x, p in path["wait"].items()), 1e-9)
        assert row["prob_wait"] == pytest.approx(1 - path["wait"].get(0, 0), abs=1e-12)
        assert row["mean_gap"] == pytest.approx(sum(x * p for x, p in path["departure"].items()))
    for of in ("wait", "departure"):
        for row in table(**laws, at="0, 2.5, 3, 11, 1000", of=of):
            law = paths[row["customer"] - 1][of]
            holds(row, "tail", sum(p for x, p in law.items() if x > row["x"]), 1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_two_lattices_against_every_path(seed):
    gaps, services = random_laws(seed, 400)
    stretch = Fraction(7, 5) if seed % 2 else Fraction(math.sqrt(2))  # with ties, and without
    gaps = {gap * stretch: p for gap, p in gaps.items()}
    arrival = written({float(gap): p for gap, p in gaps.items()})
    found = table(arrival=arrival, service=written(services), nth="1..7", method="two-lattices")
    for row, path in zip(found, every_path(gaps, services, 7), strict=True):
        holds(row, "mean_wait", sum(x * p for x, p in path["wait"].items()), 1e-8)
        assert row["prob_wait"] == pytest.approx(1 - path["wait"].get(0, 0), abs=1e-12)
        assert row["mean_gap"] == pytest.approx(sum(x * p for x, p in path["departure"].items()))


def test_a_service_that_ends_as_the_next_customer_comes_is_no_wait():
    laws = {"arrival": "det(value=0.3)", "service": "pmf(values=[0.1, 0.3, 0.5])"}
    second, third = table(**laws, nth="2, 3", method="two-lattices")
    assert (second["prob_wait"], third["prob_wait"]) == pytest.approx((1 / 3, 4 / 9))


def test_a_late_wait_is_not_lost_when_far_ones_are_no_longer_followed():
    gaps, services = {1: 0.5, 3: 0.5}, {0: 0.5, 2: 0.25, 7: 0.25}
    waits = np.ones(1)
    for _ in range(449):
        load = np.convolve(np.convolve(waits, [0.5, 0, 0.25, 0, 0, 0, 0, 0.25]), [0.5, 0, 0.5, 0])
        waits = np.r_[load[:4].sum(), load[4:]]
    for row in table(arrival=written(gaps), service=written(services), nth=450, at="0, 30"):
        holds(row, "tail", waits[int(row["x"]) + 1 :].sum(), 1e-10)


def spitzer_rises(stages, load, count):
    """E max(S_k, 0) / k for E_k/M/1: the services that k gaps leave undone, for each customer."""
    for k in range(1, count + 1):
        done = np.arange(k)
        if stages == math.inf:
            chances = stats.poisson.pmf(done, k / load)
        else:
            chances = stats.nbinom.pmf(done, k * stages, stages * load / (stages * load + 1))
        yield (k - done) @ chances / k


@pytest.mark.parametrize(
    ("queue", "stages", "load", "count"),
    [("M/M/1", 1, 1.0, 3000), ("E3/M/1", 3, 0.7, 40), ("D/M/1", math.inf, 1.3, 300)],
)
def test_means_against_spitzers_identity(queue, stages, load, count):
    rises = list(spitzer_rises(stages, load, count))
    for row in table(queue, load=load, nth=[1, 2, 7, count]):
        n = row["customer"]
        holds(row, "mean_wait", math.fsum(rises[: n - 1]), 1e-6 * row["mean_wait"] + 1e-12)
        assert row["mean_gap"] == pytest.approx(1 / load + rises[n - 1], rel=1e-7)


def test_castles_recurrence_for_constant_gaps():
    """Section 4.3: the service load has the density exp(-(x + d)) sum_i a_i (x + n d)^(i-1)."""
    gap, terms = 1.25, np.ones(1)
    for n in range(1, 6):

        def density(x, terms=terms, n=n):
            return math.exp(-x - gap) * np.polyval(terms[::-1], x + n * gap)

        for row in table("D/M/1", load=0.8, nth=n + 1, at="0, 0.7, 3"):
            holds(row, "tail", integrate.quad(density, row["x"], 80, epsabs=1e-13)[0], 1e-6)
        no_wait = integrate.quad(density, -gap, 0)[0]
        (row,) = table("D/M/1", load=0.8, nth=n, at=2, of="departure")
        after_idling = integrate.quad(lambda u: density(u) * math.exp(-2 - u), -gap, 0)[0]
        holds(row, "tail", after_idling + (1 - no_wait) * math.exp(-2), 1e-6)
        higher = math.exp(-gap) * terms / np.arange(1, n + 1)
        terms = np.r_[no_wait - higher @ (n * gap) ** np.arange(1, n + 1), higher]


def test_a_balanced_walk_waits_as_sparre_andersen_says():
    """With the same continuous law on both sides, P(no wait) is the same whatever the law."""
    law = "pareto(shape=2.5, scale=1)"
    for row in table(arrival=law, service=law, nth="2, 10"):
        steps = row["customer"] - 1
        assert 1 - row["prob_wait"] == pytest.approx(math.comb(2 * steps, steps) / 4**steps, 1e-5)


def test_a_service_of_infinite_variance():
    laws = {"arrival": "exp(mean=4)", "service": "pareto(shape=1.5, scale=1)"}
    second, last = table(**laws, nth="2, 1000")
    shorter = 4 * (1 - math.exp(-1 / 4))
    shorter += integrate.quad(lambda x: x**-1.5 * math.exp(-x / 4), 1, 200, epsabs=1e-13)[0]
    holds(second, "mean_wait", 3 - shorter, 1e-6)
    assert last["error"] < 1e-5 * last["mean_wait"]
    (by_sums,), (by_recursion,) = table(**laws, nth=60), table(**laws, nth=60, at=0)
    assert by_recursion["tail"] == pytest.approx(by_sums["prob_wait"], abs=1e-6)


def test_a_late_customer_sees_the_steady_state():
    for row in table("M/M/1", load=0.5, nth=5000, at="0, 3"):
        holds(row, "tail", 0.5 * math.exp(-row["x"] / 2), 1e-6)
