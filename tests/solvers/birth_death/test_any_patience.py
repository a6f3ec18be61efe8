import numpy as np
import pytest
from references import near
from scipy.integrate import quad
from scipy.special import gammainc, gammaincc
from station_references import agrees, exp, poisson_chain

from queuecli.laws.discrete import Discrete
from queuecli.laws.text_form import as_law
from queuecli.models.station import RenewalStation
from queuecli.solvers.birth_death import any_patience, erlang


def station(rate, servers, patience):
    return RenewalStation(
        arrival=exp(1 / rate), service=exp(1), servers=servers, patience=as_law(patience)
    )


def test_uniform_patience():
    waits = any_patience.waits(station(48, 50, "uniform(low=0, high=4)"))
    assert waits.prob_abandon.value == near(0.023418858, 5e-8)
    assert waits.prob_wait.value == near(0.52272360, 5e-8)
    assert waits.wait.mean().value == near(0.088767328, 5e-8)
    late = waits.wait.tail(np.array([1 / 3])).values[0]
    assert (1 - waits.prob_abandon.value) * (1 - late) == near(0.90806685, 5e-8)


@pytest.mark.parametrize("seed", range(8))
def test_random_stations_against_a_tagged_customer(seed):
    random = np.random.default_rng(seed)
    servers, patience = int(random.integers(1, 8)), 10 ** random.uniform(-2, 0.4)
    rate = servers * random.uniform(0.1, 1.6)
    chain = poisson_chain(rate, exp(1), servers, 120, 1 / patience)
    chain.check(any_patience, station(rate, servers, exp(patience)), count=25)


@pytest.mark.parametrize("rate", [95_000, 100_000, 150_000])
def test_many_servers_against_birth_and_death(rate):
    queue = station(rate, 100_000, exp(2))
    waits, other = any_patience.waits(queue), erlang.waits(queue)
    for name in ("prob_wait", "prob_abandon", "time_in_queue"):
        assert agrees(getattr(waits, name), getattr(other, name).value, slack=2e-11)
    x = np.array([other.wait.mean().value + 1e-3, 2.0])
    for law, same in ((waits.wait, other.wait), (waits.sojourn, other.sojourn)):
        assert law.tail(x).values == near(same.tail(x).values)
        assert law.variance().value == near(same.variance().value)


def gamma_queued(x):
    return x * gammaincc(0.3, x) + 0.3 * gammainc(1.3, x)


PATIENCES = {
    "det(value=0.7)": (lambda x: x < 0.7, lambda x: min(x, 0.7)),
    "pmf(values=[0, 0.5, 2], probs=[0.2, 0.3, 0.5])": (
        lambda x: 0.3 * (x < 0.5) + 0.5 * (x < 2),
        lambda x: 0.3 * min(x, 0.5) + 0.5 * min(x, 2),
    ),
    "lomax(shape=2, scale=1)": (lambda x: (1 + x) ** -2, lambda x: x / (1 + x)),
    "gamma(shape=0.3, scale=1)": (
        lambda x: gammaincc(0.3, x),
        gamma_queued,
    ),
}


@pytest.mark.parametrize("patience", PATIENCES)
def test_awkward_laws_against_quadrature(patience):
    rate, servers = 5.0, 3
    staying, queued = PATIENCES[patience]

    def integral(function):
        def weighted(x):
            return rate**3 / 2 * np.exp(rate * queued(x) - servers * x) * function(x)

        return quad(weighted, 0, 20, points=[0.5, 0.7, 2], epsabs=0, epsrel=1e-12, limit=200)[0]

    free, busy, served = 1 + rate + rate**2 / 2, integral(lambda x: 1), integral(staying)
    queue = station(rate, servers, patience)
    waits = any_patience.waits(queue)
    assert agrees(waits.prob_abandon, (busy - served) / (free + busy))
    assert agrees(waits.wait.mean(), integral(lambda x: x * staying(x)) / (free + served))
    in_line = any_patience.lengths(queue, "time", 60).tails.values[servers:].sum()
    assert in_line == near(rate * waits.time_in_queue.value)


@pytest.mark.parametrize(
    "patience",
    [
        Discrete.of(np.random.default_rng(1).exponential(2, 5000)),
        "det(value=0)",
        "lognormal(mean=0.5, scv=1e-8)",
        "weibull(shape=8, mean=1)",
    ],
)
def test_the_servers_do_the_work_of_those_who_stay(patience):
    queue = station(220, 200, patience)
    busy = any_patience.lengths(queue, "time", 200).tails.values.sum()
    assert busy == near(220 * (1 - any_patience.waits(queue).prob_abandon.value), 1e-11)
