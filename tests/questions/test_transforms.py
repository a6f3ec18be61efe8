"""`waiting --transform` and `departures --transform`."""

import numpy as np
import pytest
from references import (
    BACKWARD_EXAMPLE,
    FORWARD_EXAMPLE,
    column,
    laws,
    lindley_wait,
    near,
    pmf_text,
    typed,
    uniform_laws,
)
from scipy import optimize

import queuecli

S = np.array([0, 1e-6, 0.25, 0.5, 1, 2, 40])


def transforms(queue, of="wait", s=S, **options):
    asked = {"question": "departures"} if of == "departure" else {"question": "waiting", "of": of}
    return queuecli.run(**asked, queue=queue, transform=list(s), **options)


def assert_within_error(table, expected, most=1e-6):
    errors = np.array(column(table, "error"))
    assert np.all(np.abs(column(table, "transform") - expected) <= errors + 1e-14)
    assert errors.max() < most


# The formulas are 0 / 0 at some of S: at the rates of arrival and service, and their difference.
@pytest.mark.parametrize("method", [None, "gim1", "rational-gaps", "matrix", "contour"])
def test_castles_mm1(method):
    wait, idle = 0.5 * (S + 1) / (S + 0.5), (0.5 + 0.5 * S) / (0.5 + S)
    for of, expected in {"wait": wait, "idle": idle, "sojourn": wait / (1 + S)}.items():
        assert_within_error(transforms("M/M/1", of, load=0.5, method=method), expected)


@pytest.mark.parametrize("method", ["transform", "mgf", "integral"])
def test_castles_md1(method):
    expected = (0.6 + 0.6 * S) / (0.6 + S) * np.exp(-S)
    assert_within_error(transforms("M/D/1", "departure", load=0.6, method=method), expected)


def test_castles_dm1():
    free = optimize.brentq(lambda u: 1 - u - np.exp(-2 * u), 0.1, 1, xtol=1e-15)
    idle = free / (S - free) * (np.exp(-2 * free) - np.exp(-2 * S)) + 1 - free
    assert_within_error(transforms("D/M/1", "idle", load=0.5), idle)
    assert_within_error(transforms("D/M/1", "departure", load=0.5), idle / (1 + S))
    wait = free * (S + 1) / (S + free)
    assert_within_error(transforms("D/M/1", load=0.5), wait)
    two_sided = transforms("D/M/1", "service-load", S[:-1], load=0.5)
    assert_within_error(two_sided, (wait * np.exp(2 * S) / (1 + S))[:-1])


def test_the_service_loads_transform_ends_at_the_arrival_rate(refusal):
    table = transforms("M/M/1", "service-load", [0.25, 0.5, 3], load=0.5)
    assert column(table, "transform") == [near(4 / 3), np.inf, np.inf]
    line = "waiting M/M/1 --load 0.5 --of service-load --transform 0.3 --check"
    assert "infinite variance" in refusal(line)
    line = "waiting G/M/1 --arrival lognormal(mean=2,scv=1) --of service-load --transform 1"
    assert "--of idle" in refusal(line)
    line = "waiting G/M/1 --arrival geometric(ratio=0.5) --of service-load --transform 1"
    assert "may be infinite" in refusal(line)


def test_jeffcoats_sojourn_is_formula_3_8():
    s = np.array([0.3, 0.7, 2.5, 5])
    probs, gaps, services = np.array([[0.25, 0.5, 0.25], [1, 2, 3], [2, 6, 1]])
    no_wait = np.array([0.0688249176, 0.0895548980, 0.0341929003])
    terms = services / (services + s[:, None]) / (gaps - s[:, None])
    expected = s * (terms @ no_wait) / (terms @ (probs * gaps) - 1)
    assert column(transforms(BACKWARD_EXAMPLE, "sojourn", s), "transform") == near(expected, 1e-8)


@pytest.mark.parametrize("method", ["wiener-hopf", "algorithm3"])
def test_a_lattice_against_the_markov_chain(method):
    gaps, services = {2: 0.5, 6: 0.5}, {2: 0.75, 8: 0.25}  # whose walk has the period 2
    masses = lindley_wait(gaps, services)
    expected = np.exp(-np.outer(S, np.arange(len(masses)))) @ masses
    queue = laws(pmf_text(gaps), pmf_text(services))
    assert_within_error(transforms(queue, method=method), expected)


def test_a_tiny_s_in_heavy_traffic_gives_the_mean():
    (row,) = transforms(uniform_laws(99, 98), s=[1e-9]).rows
    assert (1 - row["transform"]) / 1e-9 == near(1594.6217611110, 1e-5)


def random_law(random, mean):
    shape = random.uniform(0.7, 4)
    choices = [
        f"erlang(k={random.integers(1, 5)}, mean={mean})",
        f"hyperexp(mean={mean}, scv={1 + shape})",
        f"gamma(shape={shape}, mean={mean})",
        f"uniform(low=0, high={2 * mean})",
    ]
    return random.choice(choices)


@pytest.mark.parametrize("seed", range(8))
def test_random_queues_against_the_grid(seed):
    random = np.random.default_rng(seed)
    load, gap = random.uniform(0.3, 0.9), f"erlang(k={random.integers(1, 4)}, mean=1)"
    types = [(0.5, gap, random_law(random, load)), (0.5, "exp(mean=1)", random_law(random, load))]
    queue = typed(["forward", "backward"][seed % 2], *types)
    s = 10 ** random.uniform(-2, 0.7, 2)
    for of in ("wait", "sojourn", "idle"):
        first, second = transforms(queue, of, s), transforms(queue, of, s, method="grid")
        assert first.rows[0]["method"] != "grid"
        for one, other in zip(first.rows, second.rows, strict=True):
            assert (
                abs(one["transform"] - other["transform"]) <= one["error"] + other["error"] < 1e-6
            )


def test_erlangs_station():
    waiting = 4 / 9  # M/M/3 with two erlangs
    wait = 1 - waiting + waiting / (1 + S)
    assert_within_error(transforms("M/M/3", load=2 / 3), wait, 1e-9)
    assert_within_error(transforms("M/M/3", "sojourn", load=2 / 3, method="qbd"), wait / (1 + S))
    assert_within_error(transforms("M/M/3", "departure", load=2 / 3), 2 / (2 + S))


@pytest.mark.parametrize("seed", range(4))
def test_random_finite_rooms_against_their_stages(seed):
    random = np.random.default_rng(seed)
    room, load = int(random.integers(2, 300)), random.uniform(0.5, 1.5)
    found = load ** np.arange(room)
    expected = (1 + S[:, None]) ** -np.arange(room, dtype=float) @ found / found.sum()
    assert_within_error(transforms(f"M/M/1/{room}", load=load), expected)


@pytest.mark.parametrize(
    ("queue", "of", "load"),
    [
        ("M/D/3", "wait", 0.8),
        ("M/D/1/4", "sojourn", 1.1),
        ("E2/E2/2/5", "departure", 0.9),
        (FORWARD_EXAMPLE, "departure", 0.7),
        (BACKWARD_EXAMPLE, "departure", 0.7),
        (BACKWARD_EXAMPLE, "service-load", 0.7),
        (uniform_laws(5, 4) | {"servers": 1}, "idle", None),
    ],
)
def test_against_simulation(queue, of, load):
    table = transforms(queue, of, [0.1, 0.3], load=load, check=True, customers=100_000)
    assert column(table, "agrees") == [True, True] and max(column(table, "simulated_error")) < 0.03


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("of", ["idle", "departure"])
def test_random_moving_averages_against_simulation(seed, of):
    random = np.random.default_rng(seed)
    queue = laws(random_law(random, 1), "exp(mean=1)") | {"beta": random.uniform(0.3, 2)}
    table = transforms(queue, of, [0.2, 1], load=0.5, check=True, customers=200_000)
    assert column(table, "method") == ["finch-pearce"] * 2 and all(column(table, "agrees"))
    assert max(column(table, "simulated_error")) < 0.006


def test_a_moving_average_with_no_beta_is_mm1():
    table = transforms("M/M/1", "departure", load=0.5, beta=0, method="finch-pearce")
    assert_within_error(table, 0.5 / (0.5 + S))


def test_what_has_no_formula_is_simulated_and_says_so(cli):
    result = cli("departures M/D/1 --beta 0.5 --load 0.5 --transform 1 --customers 10000")
    assert result.status == 0 and "simulate" in result.out and "No other method" in result.err


def test_the_figure_shows_the_transform():
    (axes,) = transforms("M/M/1", "departure", [0, 1], load=0.5).plot().axes
    assert list(axes.lines[0].get_ydata()) == near([1, 1 / 3])
