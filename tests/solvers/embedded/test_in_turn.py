import heapq
import math

import numpy as np
import pytest
from references import near
from scipy.stats import poisson
from station_references import agrees, exp, steady_state, tails_of

from queuecli.errors import ConvergenceError
from queuecli.laws.text_form import as_law
from queuecli.models.single_server import Renewal
from queuecli.models.station import RenewalStation
from queuecli.solvers.embedded import in_turn
from queuecli.solvers.methods import best_waits


def station(gap, servers, load):
    queue = RenewalStation(arrival=as_law(gap), service=as_law("det(value=1)"), servers=servers)
    return queue.at_load(load)


@pytest.mark.parametrize(("servers", "mean"), [(10, 0.83708299), (200, 0.019819609)])
def test_poisson_arrivals(servers, mean):
    wait = in_turn.waits(best_waits, station(exp(1), servers, 0.95)).wait
    assert wait.mean().value == near(mean, 5e-8)


@pytest.mark.parametrize("seed", range(8))
def test_random_stations_against_the_chain_of_the_number_present(seed):
    random = np.random.default_rng(seed)
    servers, load = int(10 ** random.uniform(0, 2)), random.uniform(0.05, 0.8)
    present = np.arange(servers + 150)
    line = np.maximum(present - servers, 0)
    probs = steady_state(poisson.pmf(present - line[:, None], servers * load))
    queue = station(exp(1), servers, load)
    waits = in_turn.waits(best_waits, queue)
    assert agrees(waits.prob_wait, probs[servers:].sum())
    assert agrees(waits.wait.mean(), probs @ line / (servers * load))
    tails = in_turn.lengths(best_waits, queue, "time", servers + 10).tails
    assert agrees(tails, tails_of(probs, servers + 10), absolute=1e-15)


def test_the_law_of_the_wait_is_that_of_one_server_with_erlang_gaps():
    waits = in_turn.waits(best_waits, station(exp(1), 4, 0.8))
    single = best_waits(Renewal.of(as_law("erlang(k=4, mean=1.25)"), as_law("det(value=1)")))
    x = np.array([0, 0.4, 1.5, 3.3])
    for law, same in ((waits.wait, single.wait), (waits.sojourn, single.sojourn)):
        assert law.tail(x).values == near(same.tail(x).values, 1e-7)
        assert law.variance().value == near(same.variance().value)
        assert law.quantile(0.9).value == near(same.quantile(0.9).value, 1e-7)


def test_a_rare_wait_at_many_servers_against_spitzers_series():
    servers, rounds, excess = 1000, np.arange(1, 4)[:, None], np.arange(1, 300)
    line = (excess * poisson.pmf(rounds * servers + excess, rounds * 600) / rounds).sum()
    wait = in_turn.waits(best_waits, station(exp(1), servers, 0.6)).wait
    assert agrees(wait.mean(), line / 600, slack=1e-11)


@pytest.mark.parametrize(
    "gap",
    [
        "gamma(mean=1, scv=3)",
        "hyperexp(mean=1, scv=2)",
        "pmf(values=[0, 1, 3])",
        "uniform(low=0, high=2)",
    ],
)
def test_other_gaps_against_simulation(gap):
    queue, free, waits = station(gap, 3, 2 / 3), [0.0] * 3, []
    for now in np.cumsum(queue.arrival.sample(np.random.default_rng(2), 200_000)).tolist():
        waits.append(max(free[0] - now, 0.0))
        heapq.heapreplace(free, now + waits[-1] + 1)
    assert in_turn.applies(queue)
    answer = in_turn.waits(best_waits, queue)
    assert answer.wait.mean().value == near(np.mean(waits), 0.04)
    assert answer.prob_wait.value == near(np.mean(np.array(waits) > 1e-6), 0.02)


def test_scope():
    assert not in_turn.applies(station("lognormal(mean=1, scv=2)", 500, 0.9))
    assert not in_turn.applies(
        RenewalStation(arrival=exp(1), service=as_law("det(value=1)"), servers=math.inf)
    )
    with pytest.raises(ConvergenceError):
        in_turn.lengths(best_waits, station("gamma(mean=1, scv=3)", 3, 0.5), "time", 5)
