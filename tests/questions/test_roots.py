import mpmath as mp
import numpy as np
import pytest
from references import (
    BACKWARD_EXAMPLE,
    FORWARD_EXAMPLE,
    column,
    laws,
    near,
    pmf_text,
    typed,
    uniform_laws,
)

import queuecli


def rows_of(table, quantity):
    return [row for row in table.rows if row["quantity"] == quantity]


def numbers(table, quantity):
    return np.array([complex(row["value"], row["imaginary"]) for row in rows_of(table, quantity)])


def assert_are_roots(rows, exact):
    assert len(rows) == len(exact)
    for row in rows:
        distance = min(abs(complex(row["value"], row["imaginary"]) - root) for root in exact)
        assert distance <= row["error"] < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_random_factors_multiply_back_and_have_the_zeros_of_the_walk(seed):
    random, period = np.random.default_rng(seed), 1 + seed % 2
    gaps, services = random.dirichlet(np.arange(1, 9)), random.dirichlet(np.arange(6, 0, -1))
    texts = [
        pmf_text({period * (i + 1) + 1: p for i, p in enumerate(law.tolist())})
        for law in (gaps, services)
    ]
    table = queuecli.roots(laws(*texts))
    steps = np.zeros(12 * period + 1)
    steps[::period] = np.convolve(services, gaps[::-1])
    steps[7 * period] -= 1
    ascending, descending = (numbers(table, name).real for name in ("ascending", "descending"))
    assert (descending.sum(), rows_of(table, "descending")[0]["index"]) == (near(1), "0")
    product = np.convolve(np.r_[1, -ascending], np.r_[-descending[:0:-1], 1 - descending[0]])
    assert product == near(-steps, 0, 1e-12)
    zeros = mp.polyroots(steps.tolist(), maxsteps=500, extraprec=100, asc=True)
    outside = [complex(zero) for zero in zeros if abs(zero) > 1 + 1e-9]
    assert_are_roots(rows_of(table, "zero"), outside)
    found = numbers(table, "zero")
    assert found[0] == near(min(map(abs, outside))) and np.all(np.diff(np.abs(found)) > -1e-9)


def test_geom_geom_has_one_zero_and_geometric_ascents():
    table = queuecli.roots(laws("geometric(ratio=0.4)", "geometric(ratio=0.2)"))
    assert numbers(table, "zero") == near([2])
    assert numbers(table, "ascending")[:3] == near([0.3, 0.06, 0.012])


def test_a_wide_lattice_gives_its_factors_and_z0():
    table = queuecli.roots(uniform_laws(3000, 2700))
    ascending = numbers(table, "ascending").real
    assert ascending @ np.arange(1, 2700) / (1 - ascending.sum()) == near(3906.7104984808)
    (zero,) = numbers(table, "zero").real
    assert ascending @ zero ** np.arange(1, 2700) == near(1) and "nearest" in table.warnings[0]


def test_huangs_beta():
    assert numbers(queuecli.roots("D/M/1", load=0.5), "beta") == near([0.20318786997998])


@pytest.mark.parametrize("seed", range(6))
def test_random_left_roots_against_the_polynomial(seed):
    random = np.random.default_rng(seed)
    gaps, services, load = *random.integers(1, 7, 2).tolist(), random.uniform(0.2, 0.99)
    table = queuecli.roots(f"E{gaps}/E{services}/1", load=load)
    polynomial = np.polynomial.Polynomial
    with mp.workdps(50):
        gap, service = (
            polynomial([1, -1 / mp.mpf(load) / gaps]),
            polynomial([1, 1 / mp.mpf(services)]),
        )
        zeros = mp.polyroots(
            list((gap**gaps * service**services).coef[1:]), 500, extraprec=200, asc=True
        )
    assert_are_roots(rows_of(table, "left_zero"), [complex(z) for z in zeros if z.real < 0])
    assert_are_roots(rows_of(table, "left_pole"), [-services] * services)


def test_zeros_that_crowd_round_a_pole_own_up_to_it():
    """With k stages on each side, (1 + z / k) (1 - z / (k load)) is a kth root of 1."""
    k, load = 40, 0.01
    turns = np.exp(2j * np.pi * np.arange(k) / k)
    exact = np.array(
        [
            min(np.roots([-1 / load / k**2, (1 - 1 / load) / k, 1 - turn]), key=np.real)
            for turn in turns
        ]
    )
    for row in rows_of(queuecli.roots(f"E{k}/E{k}/1", load=load), "left_zero"):
        assert np.abs(exact - complex(row["value"], row["imaginary"])).min() <= row["error"]


def test_left_roots_give_the_wait_by_formula_2_9_and_a_shared_law_counts_once():
    service = "erlang(k=2, mean=1)"
    queue = typed(
        "forward",
        (0.3, "det(value=1)", service),
        (0.3, "uniform(low=1, high=3)", service),
        (0.4, "exp(mean=1)", "exp(mean=0.5)"),
    )
    table = queuecli.roots(queue)
    poles, zeros = numbers(table, "left_pole"), numbers(table, "left_zero")
    assert poles == near([-2, -2], 1e-6)  # the exponential's rate is that of the Erlang's stages
    on_grid = queuecli.run(question="waiting", queue=queue, transform=1, method="grid").rows[0]
    assert np.prod((1 - 1 / poles) / (1 - 1 / zeros)) == near(on_grid["transform"], 1e-7)


def test_the_roots_and_weights_of_formula_4_7():
    probs, gaps, services = np.array([[0.25, 0.5, 0.25], [1, 2, 3], [2, 6, 1]])[:, :, None]
    table = queuecli.roots(BACKWARD_EXAMPLE, transform=0.7)
    zeros, weights = numbers(table, "zero"), numbers(table, "weight")
    terms = gaps * services / (services + zeros) / (gaps + 0.7 - zeros)
    assert (probs * terms).sum(axis=0) == near(np.ones(3)) and terms @ weights == near(np.ones(3))
    assert column(table, "s") == [0.7] * 6


@pytest.mark.parametrize("queue", [FORWARD_EXAMPLE, laws("erlang(k=4, mean=1)", "det(value=0.7)")])
def test_the_terms_for_phase_type_gaps_add_up_to_the_transform(queue):
    table = queuecli.roots(queue, transform=0.5)
    (row,) = queuecli.run(question="busy", queue=queue, work=0.4, transform=0.5, method="grid").rows
    total = numbers(table, "weight") @ np.exp(-0.4 * numbers(table, "zero"))
    assert total == near(row["transform"], 1e-7)


def test_a_queue_with_no_root_formula_is_refused(refusal):
    assert "lattice" in refusal("roots G/D/1 --arrival uniform(low=0,high=4)")
    assert "phase type" in refusal("roots D/M/1 --load 0.5 --transform 1")


@pytest.mark.parametrize("more", ["", "--transform 1"])
def test_a_refusal_names_the_law_that_is_in_the_way(refusal, more):
    service = "mix(laws=[det(value=2), exp(mean=8)], probs=[0.7, 0.3])"
    line = f"roots --arrival 'erlang(k=2, mean=5)' --service '{service}' {more}"
    assert "a mixture of constants and densities" in refusal(line)
