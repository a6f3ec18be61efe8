import numpy as np
import pytest
from references import near
from station_references import agrees, exp, modulated_chain, random_arrivals, random_phase_type

from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.text_form import as_law
from queuecli.models.station import ModulatedStation, RenewalStation
from queuecli.solvers.embedded import at_departures, modulated, modulated_room


def station(rates, switching, service, capacity=None):
    there, back = switching
    d1 = np.diag(rates) * 1.0
    arrival = MarkovArrivals(np.array([[-there, there], [back, -back]]) - d1, d1)
    return ModulatedStation(arrival=arrival, service=as_law(service), capacity=capacity)


@pytest.mark.parametrize(
    ("rates", "switching", "service", "mean", "digits"),
    [
        ((0.4, 1.2), (0.05, 0.05), "erlang(k=2, mean=1)", 9.4859557, 2e-8),
        ((0.4, 1.2), (0.05, 0.05), "lognormal(mean=1, scv=2)", 12.897032, 5e-8),
        ((2.3, 0.6), (0.2, 0.1), f"erlang(k=2, mean={1 / 3})", 0.38363559777945, 1e-12),
    ],
)
def test_mean_waits(rates, switching, service, mean, digits):
    assert modulated.waits(station(rates, switching, service)).wait.mean().value == near(
        mean, digits
    )


def test_blocking():
    queue = station((2.3, 0.6), (0.2, 0.1), "gamma(shape=0.25, scale=2.4)", 8)
    assert modulated_room.waits(queue).prob_blocked.value == near(0.151593155097929, 1e-11)


@pytest.mark.parametrize("seed", range(8))
def test_random_rooms_against_a_tagged_customer(seed):
    random = np.random.default_rng(seed)
    arrival = random_arrivals(random, 10 ** random.uniform(-0.7, 1))
    service, places = random_phase_type(random, 1.0), 1 + 2 * seed
    queue = ModulatedStation(arrival=arrival, service=service, capacity=places)
    modulated_chain(arrival, service, 1, places).check(modulated_room, queue, 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_random_unlimited_queues_against_a_tagged_customer(seed):
    random = np.random.default_rng(seed)
    arrival, service = random_arrivals(random, random.uniform(4, 8)), as_law("erlang(k=2, mean=1)")
    queue = ModulatedStation(arrival=arrival, service=service)
    modulated_chain(arrival, service, 1, 60).check(modulated, queue, 1e-9, count=20)


@pytest.mark.parametrize("service", ["det(value=1)", "lomax(shape=1.5, scale=0.5)"])
def test_equal_rates_are_poisson_arrivals(service):
    waits = modulated_room.waits(station((0.9, 0.9), (0.3, 0.1), service, 7))
    same = at_departures.waits(
        RenewalStation(arrival=exp(1 / 0.9), service=as_law(service), capacity=7)
    )
    assert agrees(waits.prob_blocked, same.prob_blocked.value)
    x = np.array([0.4, 3.0])
    assert waits.wait.tail(x).values == near(same.wait.tail(x).values)


@pytest.mark.parametrize("switching", [0.1, 1e-5])
@pytest.mark.parametrize("service", ["det(value=1)", "gamma(mean=1, scv=1e-4)"])
def test_unlimited_room_is_the_limit_of_a_large_one(service, switching):
    queue, roomy = (station((0.1, 0.8), (switching,) * 2, service, size) for size in (None, 100))
    waits, same = modulated.waits(queue), modulated_room.waits(roomy)
    assert agrees(waits.wait.mean(), same.wait.mean().value, 1e-8)
    x = np.array([0.5, 1.0, 2.02, 12.5])
    (values, errors), (others, doubts) = waits.wait.tail(x), same.wait.tail(x)
    assert np.all(np.abs(values - others) <= errors + doubts) and errors.max() < 1e-5
    for seen_by in ("time", "arrival"):
        truth = modulated_room.lengths(roomy, seen_by, 20).tails.values
        assert agrees(modulated.lengths(queue, seen_by, 20).tails, truth, 1e-8)
