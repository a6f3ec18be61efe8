import math
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from references import near
from scipy.stats import poisson
from station_references import Chain, agrees, exp, poisson_chain

from queuecli.laws.text_form import as_law
from queuecli.models.station import ClosedStation, RenewalStation
from queuecli.solvers.birth_death import erlang


def station(rate, servers, service=1.0, **more):
    return RenewalStation(arrival=exp(1 / rate), service=exp(service), servers=servers, **more)


def within(waits, time):
    return (1 - waits.prob_abandon.value) * (1 - waits.wait.tail(np.array([time])).values[0])


def test_a_call_centre():
    fourteen, thirteen = (erlang.waits(station(100 / 30, servers, 3.0)) for servers in (14, 13))
    assert fourteen.prob_wait.value == near(0.17413193, 5e-8)
    assert within(fourteen, 1 / 3) == near(0.88835002, 1e-8)
    assert within(thirteen, 1 / 3) == near(0.79559479, 1e-8)


@pytest.mark.parametrize(
    ("servers", "mean"), [(10, 1.6511712), (1000, 0.0013650683), (100_000, 3.4348525e-62)]
)
def test_many_servers(servers, mean):
    wait = erlang.waits(station(0.95 * servers, servers)).wait
    assert wait.mean().value == near(mean, 5e-8)
    with mpmath.workdps(30):
        offered = mpmath.mpf(0.95 * servers)
        loss = offered**servers * mpmath.exp(-offered) / mpmath.gammainc(servers + 1, offered)
        assert agrees(wait.positive(), float(loss / (1 - offered / servers * (1 - loss))), slack=0)


def test_exponential_patience():
    waits = erlang.waits(station(48, 50, patience=exp(2)))
    assert waits.prob_abandon.value == near(0.030912249, 5e-8)
    assert waits.prob_wait.value == near(0.46777407, 5e-8)
    assert waits.wait.mean().value == near(0.060265004, 5e-8)
    assert waits.time_in_queue.value == near(0.061824498, 5e-8)
    assert within(waits, 1 / 3) == near(0.94301895, 5e-8)
    for servers, abandon in ((100, 0.033030153), (5000, 0.0046738445)):
        waits = erlang.waits(station(servers, servers, patience=exp(2)))
        assert waits.prob_abandon.value == near(abandon, 5e-8)


@pytest.mark.parametrize(
    ("servers", "queue"), [(1, 11.0044), (2, 2.60455), (3, 0.51269), (4, 0.1102)]
)
def test_machines_and_repairers(servers, queue):
    shop = ClosedStation(arrival=exp(2), service=exp(0.2), servers=servers, population=22)
    waits = erlang.waits(shop)
    assert waits.arrival_rate.value * waits.time_in_queue.value == near(queue, 0, 5e-5)


@pytest.mark.parametrize("seed", range(40))
def test_random_stations_against_a_tagged_customer(seed):
    random = np.random.default_rng(seed)
    servers, service = int(random.integers(1, 7)), exp(random.uniform(0.2, 5))
    places = servers + int(random.integers(0, 25))
    rate = servers / service.mean * 10 ** random.uniform(-1, 0.7)
    patience = exp(service.mean * 10 ** random.uniform(-1.5, 2)) if seed % 2 else None
    giving_up = 1 / patience.mean if patience else 0.0
    shared = {"service": service, "servers": servers, "capacity": places, "patience": patience}
    if seed % 4 < 2:
        queue = RenewalStation(arrival=exp(1 / rate), **shared)
        chain = poisson_chain(rate, service, servers, places, giving_up)
    else:
        size = places + int(random.integers(0, 4))
        queue = ClosedStation(arrival=exp(size / rate), population=size, **shared)
        rates = [np.array([[rate * (size - n) / size]]) for n in range(places + 1)]
        chain = Chain(
            lambda n: -rates[n], rates.__getitem__, service.phases, servers, places, giving_up
        )
    chain.check(erlang, queue)


@pytest.mark.parametrize(
    ("rate", "servers", "patience"), [(0.6, 1, None), (1, 2, None), (3, 5, None), (6, 3, 4.0)]
)
def test_unlimited_room(rate, servers, patience):
    queue = station(rate, servers, patience=patience and exp(patience))
    chain = poisson_chain(rate, exp(1), servers, 120, 1 / (patience or math.inf))
    chain.check(erlang, queue, count=30)


@pytest.mark.parametrize("rate", [90_000, 100_000, 130_000])
def test_patience_as_long_as_a_service_gives_a_poisson_number(rate):
    queue = station(rate, 100_000, patience=exp(1))
    waits = erlang.waits(queue)
    assert agrees(waits.prob_wait, poisson.sf(99_999, rate), slack=1e-10)
    x = np.array([1.0, 3.0])
    # Long after the wait is over, the sojourn's tail is E exp(W) * exp(-x).
    tails = waits.sojourn.tail(x).values
    assert tails[0] / tails[1] == near(math.exp(2))
    assert tails[0] == near(math.exp(waits.wait.mean().value - 1), 1e-5)


def test_endless_servers():
    queue = station(30, math.inf)
    assert agrees(erlang.lengths(queue, "time", 200).tails, poisson.sf(np.arange(200), 30))
    assert erlang.waits(queue).wait.mean().value == 0
    assert erlang.waits(queue).sojourn.quantile(0.5).value == near(math.log(2))


def test_a_wait_too_rare_for_double_precision():
    for more in ({}, {"capacity": 10**7}, {"patience": exp(1)}):
        waits = erlang.waits(station(10, 1_000_000, **more))
        assert waits.prob_wait.value == waits.wait.quantile(0.99).value == 0
        assert waits.sojourn.tail(np.ones(1)).values == near(math.exp(-1))


def test_scope():
    assert not erlang.applies(station(1, 2, patience=as_law("det(value=1)")))
    assert not erlang.applies(station(100, 2, patience=exp(1e9)))


def test_the_plain_wait_does_not_import_scipy():
    script = (
        "import sys, numpy; from queuecli.laws.densities import Gamma;"
        "from queuecli.models.station import RenewalStation;"
        "from queuecli.solvers.birth_death import erlang;"
        "queue = RenewalStation(arrival=Gamma(1.0), service=Gamma(1.0), servers=2);"
        "wait = erlang.waits(queue).wait; wait.quantile(0.9); wait.tail(numpy.ones(1));"
        "print(erlang.applies(queue), 'scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True False\n"
