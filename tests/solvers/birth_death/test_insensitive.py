import heapq
import math

import numpy as np
import pytest
from references import near
from scipy.stats import binom, poisson
from station_references import agrees, exp, tails_of

from queuecli.errors import ConvergenceError
from queuecli.laws.text_form import as_law
from queuecli.models.station import ClosedStation, RenewalStation
from queuecli.solvers.birth_death import insensitive

LOGNORMAL, CONSTANT = as_law("lognormal(mean=2, scv=3)"), as_law("det(value=2)")


@pytest.mark.parametrize("seed", range(10))
def test_erlangs_loss_formula(seed):
    random = np.random.default_rng(seed)
    servers = int(10 ** random.uniform(0, 2.5))
    offered = servers * random.uniform(0.3, 2)
    queue = RenewalStation(
        arrival=exp(2 / offered), service=LOGNORMAL, servers=servers, capacity=servers
    )
    probs = poisson.pmf(np.arange(servers + 1), offered) / poisson.cdf(servers, offered)
    assert insensitive.applies(queue)
    assert agrees(insensitive.waits(queue).prob_blocked, probs[-1])
    assert agrees(insensitive.lengths(queue, "time", servers).tails, tails_of(probs, servers))


def test_engsets_formula_against_simulation():
    away, random, count = as_law("uniform(low=1, high=5)"), np.random.default_rng(3), 100_000
    queue = ClosedStation(arrival=away, service=CONSTANT, servers=2, capacity=2, population=5)
    returns, ends, blocked = sorted(away.sample(random, 5)), [0.0, 0.0], 0
    for time_away in away.sample(random, count):
        leaves = now = returns[0]
        if ends[0] <= now:
            heapq.heapreplace(ends, leaves := now + 2)
        else:
            blocked += 1
        heapq.heapreplace(returns, leaves + time_away)
    waits = insensitive.waits(queue)
    assert waits.prob_blocked.value == near(blocked / count, 0.01)
    assert waits.arrival_rate.value == near(count / now, 0.005)


def test_a_server_for_everyone():
    queue = ClosedStation(
        arrival=as_law("det(value=6)"), service=LOGNORMAL, servers=9, population=9
    )
    assert insensitive.waits(queue).arrival_rate.value == near(9 / 8)
    for seen_by, others in (("time", 9), ("arrival", 8)):
        tails = insensitive.lengths(queue, seen_by, 11).tails
        assert agrees(tails, binom.sf(np.arange(11), others, 0.25))


def test_endless_servers_with_any_arrivals_give_waits_but_no_lengths():
    queue = RenewalStation(arrival=LOGNORMAL, service=CONSTANT, servers=math.inf)
    assert insensitive.applies(queue) and not insensitive.has_lengths(queue)
    waits = insensitive.waits(queue)
    assert waits.wait.quantile(0.99).value == waits.prob_blocked.value == 0
    assert waits.sojourn.quantile(0.5).value == 2
    assert waits.sojourn.atom(np.array([1.0, 2.0])).tolist() == [0, 1]
    with pytest.raises(ConvergenceError):
        insensitive.lengths(queue, "time", 5)


def test_a_service_that_is_only_partly_discrete_keeps_its_atom():
    service = as_law("mix(laws=[det(value=1), exp(mean=1)], probs=[0.4, 0.6])")
    queue = RenewalStation(arrival=exp(1), service=service, servers=math.inf)
    sojourn = insensitive.waits(queue).sojourn
    assert sojourn.atom(np.array([0.5, 1.0])) == near([0, 0.4])
    assert sojourn.quantile(0.5).value == 1


def test_scope():
    shared = {"service": CONSTANT, "servers": 2}
    assert not insensitive.applies(RenewalStation(arrival=exp(3), capacity=3, **shared))
    assert not insensitive.applies(RenewalStation(arrival=LOGNORMAL, capacity=2, **shared))
    assert not insensitive.applies(
        ClosedStation(arrival=CONSTANT, capacity=2, population=3, **shared)
    )
