import math

import numpy as np
import pytest
from solvers.events.plain_stations import event_list, mmpp, station

from queuecli.errors import InputError
from queuecli.solvers.events import station_run
from queuecli.solvers.events.arrivals import gap_source
from queuecli.solvers.events.customers import Draws, Outcome, Rules
from queuecli.solvers.events.station_loop import StationState
from queuecli.solvers.events.station_path import replay, sample_path


def assert_same(path, expected, unit=1.0):
    for name in ("found", "outcome"):
        np.testing.assert_array_equal(getattr(path, name), expected[name])
    for name in ("arrival", "wait", "departure"):
        np.testing.assert_allclose(getattr(path, name), expected[name] * unit, atol=1e-9)


def random_case(seed):
    """Times in tenths: whole ones, which tie often and may be 0, for even seeds."""
    random = np.random.default_rng(seed)
    servers = [1, 2, 5, 70, math.inf][seed // 2 % 5]
    scale = min(servers, 100)
    means = np.array([[3], [3 * scale * random.uniform(0.7, 1.5)], [scale], [3 * scale]])
    times = random.exponential(means, (4, 700))
    gaps, services, patience, away = times if seed % 2 else np.rint(times)
    if random.random() < 0.4:
        patience[:] = math.inf
    capacity = servers + random.choice([0, 1, 4, 80, math.inf])
    return gaps, services, patience, away, servers, capacity


@pytest.mark.parametrize("seed", range(60))
def test_a_replay_agrees_with_a_list_of_events(seed):
    gaps, services, patience, _, servers, capacity = random_case(seed)
    path = replay(np.cumsum(gaps * 0.1), services * 0.1, servers, patience * 0.1, capacity)
    assert_same(path, event_list(np.cumsum(gaps), services, patience, servers, capacity), 0.1)


@pytest.mark.parametrize("seed", range(40))
def test_a_finite_population_agrees_with_a_list_of_events(seed):
    gaps, services, patience, away, servers, capacity = random_case(seed)
    first = gaps[: 3 * min(servers, 100)]
    state = StationState(Rules(servers, capacity, 1e-9), levels=1, away=first * 0.1)
    path, _ = state.serve(Draws(np.empty(gaps.size), services * 0.1, patience * 0.1, away * 0.1))
    assert_same(path, event_list(first, services, patience, servers, capacity, away), 0.1)


def test_a_path_is_unbroken_from_block_to_block(monkeypatch):
    monkeypatch.setattr(station_run, "BLOCK", 7)
    busy = station(mmpp([60.0, 140.0], [1, 1]), 1, 80, patience="det(value=0.2)", capacity=95)
    path = sample_path(busy, np.random.default_rng(1), 2_000)
    assert path.arrival[0] == 0 and path.arrival.size == 2_000 and set(path.outcome) == set(Outcome)
    assert_same(path, event_list(path.arrival, path.service, np.full(2_000, 0.2), 80, 95))


def test_ties_survive_an_endless_busy_period():
    full = station("det(value=0.1)", "det(value=0.7)", capacity=3)
    path = sample_path(full, np.random.default_rng(1), 500_000)
    served = np.flatnonzero(path.outcome == Outcome.SERVED)[3:]
    np.testing.assert_array_equal(served, np.arange(7, 500_000, 7))


def test_ties_survive_large_time_stamps():
    path = replay(1.7e9 + 0.1 * np.arange(1_000), np.full(1_000, 0.3), servers=3)
    assert not path.wait.any()


def test_customers_do_not_depend_on_the_servers():
    few, many = (
        sample_path(station(0.1, 1, servers, patience=0.05), np.random.default_rng(3), 10_000)
        for servers in (5, 8)
    )
    gave_up = (few.outcome == Outcome.ABANDONED) & (many.outcome == Outcome.ABANDONED)
    assert (few.arrival == many.arrival).all() and (few.service == many.service).all()
    assert gave_up.sum() > 1_000 and (few.wait == many.wait)[gave_up].all()


def test_modulated_gaps_have_their_mean_variance_and_correlation():
    bursts = mmpp([0.4, 3.0], [0.05, 0.2])
    draw = gap_source(bursts, np.random.default_rng(1))
    gaps = np.concatenate([draw(3) for _ in range(1_000)] + [draw(1_000_000)])
    stays = np.linalg.inv(-bursts.d0)
    product = (bursts.one_gap.alpha @ stays @ stays @ bursts.d1 @ stays).sum()
    measured = gaps.mean(), gaps.var(), np.mean(gaps[1:] * gaps[:-1])
    assert measured == pytest.approx((bursts.mean, bursts.variance, product), rel=0.02)


@pytest.mark.parametrize(
    ("arrivals", "services", "servers", "cause"),
    [
        ([1, 0], [1, 1], 1, "in order"),
        ([0, math.nan], [1, 1], 1, "finite"),
        ([0, 1], [1], 1, "each with"),
        ([], [], 1, "needs customers"),
        ([0, 1], [1, math.nan], 1, "0 or more"),
        ([0, 1], [1, 1], 0, "one server"),
    ],
)
def test_a_replay_refuses_what_cannot_be(arrivals, services, servers, cause):
    with pytest.raises(InputError, match=cause):
        replay(np.array(arrivals), np.array(services), servers)
