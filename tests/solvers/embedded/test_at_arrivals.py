import mpmath
import numpy as np
import pytest
from references import near
from station_references import agrees, exp, modulated_chain, random_phase_type

from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.text_form import as_law
from queuecli.models.station import RenewalStation
from queuecli.solvers.birth_death import erlang
from queuecli.solvers.embedded import at_arrivals


def station(gap, servers, load, capacity=None):
    queue = RenewalStation(arrival=as_law(gap), service=exp(1), servers=servers, capacity=capacity)
    return queue.at_load(load)


def test_constant_gaps_at_four_servers():
    waits = at_arrivals.waits(station("det(value=1)", 4, 0.9))
    assert waits.wait.mean().value == near(0.86117827, 2e-8)
    assert waits.prob_wait.value == near(0.66517467, 2e-8)


@pytest.mark.parametrize("seed", range(16))
def test_random_stations_against_a_tagged_customer(seed):
    random = np.random.default_rng(seed)
    servers, gap = int(random.integers(1, 12)), random_phase_type(random, 1.0)
    if seed % 4:
        places = servers + int(random.integers(0, 15))
        queue = station(gap, servers, 10 ** random.uniform(-1, 0.7), places)
    else:
        places, queue = 90, station(gap, servers, random.uniform(0.1, 0.4))
    chain = modulated_chain(
        MarkovArrivals.of_renewal(queue.arrival.phases), exp(1), servers, places
    )
    chain.check(at_arrivals, queue, count=28)


def takacs_waiting(transform, servers):
    """The alternating sum, which needs hundreds of digits."""
    rest = mpmath.findroot(lambda d: (1 - transform(servers * d)) / d - 1, (1e-3, 1), "anderson")
    total, product = 1 / rest, 1
    for j in range(1, servers + 1):
        value = transform(j)
        product *= value / (1 - value)
        ratio = (servers * (1 - value) - j) / (servers * rest - j)
        total += mpmath.binomial(servers, j) / (product * (1 - value)) * ratio
    return float(1 / (total * rest))


@pytest.mark.parametrize(("servers", "load"), [(3, 0.99), (300, 0.95), (500, 0.5)])
@pytest.mark.parametrize(
    ("gap", "transform"),
    [
        ("det(value=1)", lambda s: mpmath.exp(-s)),
        ("gamma(shape=0.25, scale=4)", lambda s: (1 + 4 * s) ** -0.25),
        ("uniform(low=0, high=2)", lambda s: -mpmath.expm1(-2 * s) / (2 * s)),
        ("pmf(values=[0, 4], probs=[0.75, 0.25])", lambda s: 0.75 + mpmath.exp(-4 * s) / 4),
    ],
)
def test_hundreds_of_servers_against_takacs(gap, transform, servers, load):
    with mpmath.workdps(200):
        truth = takacs_waiting(lambda s: transform(mpmath.mpf(s) / (servers * load)), servers)
    assert agrees(at_arrivals.waits(station(gap, servers, load)).prob_wait, truth, slack=0)


def test_poisson_arrivals_at_a_thousand_servers():
    queue = station(exp(1), 1000, 1.02, 1200)
    assert agrees(at_arrivals.waits(queue).prob_blocked, erlang.waits(queue).prob_blocked.value)


@pytest.mark.parametrize("gap", ["lomax(shape=1.5, scale=1)", "lognormal(mean=1, scv=4)"])
def test_with_heavy_tails_the_servers_do_all_the_work(gap):
    busy = at_arrivals.lengths(station(gap, 20, 0.8), "time", 20).tails.values
    assert busy.sum() == near(16, 1e-11)
    roomy = at_arrivals.waits(station(gap, 20, 0.5, 420)).wait.mean()
    assert agrees(roomy, at_arrivals.waits(station(gap, 20, 0.5)).wait.mean().value)


@pytest.mark.parametrize(("load", "blocked"), [(1e-4, 0), (1e4, 1 - 1e-4)])
def test_extreme_loads(load, blocked):
    assert at_arrivals.waits(station("det(value=1)", 5, load, 300)).prob_blocked.value == near(
        blocked
    )
