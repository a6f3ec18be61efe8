import math

import numpy as np
import pytest
from references import near
from scipy.stats import binom, poisson
from station_references import (
    agrees,
    exp,
    poisson_chain,
    random_phase_type,
    simulated_waits,
    steady_state,
)

from queuecli.laws.text_form import as_law
from queuecli.models.station import RenewalStation
from queuecli.solvers.embedded import at_departures


def station(rate, service, capacity):
    return RenewalStation(arrival=exp(1 / rate), service=as_law(service), capacity=capacity)


@pytest.mark.parametrize(
    ("rate", "service", "capacity", "blocked", "digits"),
    [
        (2 / 3, "det(value=1)", 5, 0.012555474628967, 1e-12),
        (2 / 3, "erlang(k=2, mean=1)", 5, 0.029920129229112, 1e-12),
        (0.8, "lognormal(mean=1, scv=2)", 10, 0.045783421, 2e-8),
    ],
)
def test_blocking(rate, service, capacity, blocked, digits):
    waits = at_departures.waits(station(rate, service, capacity))
    assert waits.prob_blocked.value == near(blocked, digits)


@pytest.mark.parametrize("seed", range(12))
def test_random_stations_against_a_tagged_customer(seed):
    random = np.random.default_rng(seed)
    rate, places = 10 ** random.uniform(-1, 1), 1 + seed * 2
    service = random_phase_type(random, 1.0)
    poisson_chain(rate, service, 1, places).check(
        at_departures, station(rate, service, places), 1e-9
    )


@pytest.mark.parametrize(
    "service",
    [
        "det(value=1)",
        "pmf(values=[0, 0.5, 2.5])",
        "lognormal(mean=1, scv=1e-4)",
        "lomax(shape=2.5, scale=1.5)",
    ],
)
def test_awkward_laws_against_simulation(service):
    queue, random = station(1.2, service, 6), np.random.default_rng(5)
    sample = simulated_waits(
        *(law.sample(random, 150_000) for law in (queue.arrival, queue.service)), 6
    )
    wait, x = at_departures.waits(queue).wait, np.array([0, 0.7, 2.5, 4.2])
    assert wait.tail(x).values == near((sample[:, None] > x).mean(axis=0), 0, 0.01)
    assert wait.mean().value == near(sample.mean(), 0.02)


@pytest.mark.parametrize(("rate", "capacity"), [(0.9, 8), (5, 40)])
def test_nearly_constant_service_is_close_to_constant(rate, capacity):
    """Between the kinks, the difference is of the order of the variance."""
    x = capacity - np.array([4.5, 2.5, 1.6, 0.5, 1.1])
    exact = at_departures.waits(station(rate, "det(value=1)", capacity))
    close = at_departures.waits(station(rate, "gamma(mean=1, scv=1e-10)", capacity))
    for law, same in ((exact.wait, close.wait), (exact.sojourn, close.sojourn)):
        values, errors = same.tail(x)
        assert np.all(np.abs(values - law.tail(x).values) <= errors + 1e-7)
        assert errors[:-1].max() < 1e-6  # the last point is beside a kink
    assert exact.sojourn.atom(np.ones(1))[0] == near(1 - exact.prob_wait.value, 0, 1e-14)


def two_point_tail(rate, capacity, x):
    """Services last 1 or 2.5. Sum over the one in hand, the number found and the services ahead."""
    lengths, left = np.array([1, 2.5]), np.arange(capacity)
    others = np.maximum(left - 1, 0)[:, None]
    moves = sum(poisson.pmf(left - others, rate * each) for each in lengths) / 2
    moves[:, -1] = sum(poisson.sf(capacity - 2 - others[:, 0], rate * each) for each in lengths) / 2
    probs, total = steady_state(moves), 0.0
    for ahead in range(capacity - 1):
        long = np.arange(ahead + 1)
        for length in lengths:
            early = length - np.clip(x - ahead - 1.5 * long, 0, length)
            came = np.where(others <= ahead, poisson.sf(ahead - others, rate * early), 0.0)
            total += probs @ came @ binom.pmf(long, ahead, 0.5) / 2
    return total


@pytest.mark.parametrize("seed", range(3))
def test_discrete_service_on_and_beside_the_kinks(seed):
    random = np.random.default_rng(seed)
    rate, capacity = 10 ** random.uniform(-0.7, 0.5), int(random.integers(3, 16))
    wait = at_departures.waits(station(rate, "pmf(values=[1, 2.5])", capacity)).wait
    x = random.integers(1, 4 * capacity, 4) / 2 + np.array([0, 1e-4, 0.01, 0.25])
    truth = np.array([two_point_tail(rate, capacity, point) for point in x])
    values, errors = wait.tail(x)
    assert np.all(np.abs(values - truth) <= errors) and errors[-1] < 1e-8


def test_much_room_gives_the_formulas_of_pollaczek_and_khinchine():
    wait = at_departures.waits(station(0.5, "uniform(low=0, high=2)", 2000)).wait
    assert agrees(wait.mean(), 2 / 3)
    assert agrees(wait.variance(), 4 / 9 + 2 / 3, 1e-8)


def test_a_service_without_a_variance_has_a_finite_mean_wait():
    queue = station(0.8, "lomax(shape=1.5, scale=0.5)", 12)
    waits = at_departures.waits(queue)
    in_line = at_departures.lengths(queue, "time", 12).tails.values[1:].sum()
    assert waits.wait.mean().value == near(in_line / (0.8 * (1 - waits.prob_blocked.value)))
    assert waits.wait.variance().value == math.inf


def test_a_flood_of_arrivals():
    waits = at_departures.waits(station(5000, "det(value=1)", 50))
    assert agrees(waits.prob_blocked, 1 - 1 / 5000)
    assert agrees(waits.wait.mean(), 49 - 1 / 5000)
