import math
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import stats
from solvers.events.plain_stations import answer, chain, mmpp, random_markovian, station

from queuecli.errors import InputError, UnstableError
from queuecli.solvers.events import station_measures as simulated
from queuecli.solvers.simulation.replications import Plan

SHORT = Plan(200_000)
NO_POINTS = np.zeros(0)


def waits(queue, plan=SHORT):
    return simulated.waits(queue, plan, NO_POINTS, "wait", False)


def assert_near(estimate, truth, precision):
    """Within two half-widths, which are themselves small enough for that to mean something."""
    value, error = estimate
    assert np.all(np.abs(value - truth) <= 2 * error + 1e-12)
    assert np.all(error <= precision * np.max(np.abs(truth)))


def test_intervals_cover_the_answers_of_random_chains():
    random, distances = np.random.default_rng(1), []
    for stream in range(30):
        queue = random_markovian(random, most_servers=20)
        found = waits(queue, Plan(max(100_000, int(100 * simulated.memory(queue))), stream=stream))
        for name, truth in chain(queue, 2_000).answers.items():
            value, error = answer(found, name)
            if abs(value - truth) > 1e-9:
                distances.append(abs(value - truth) / error)
    assert np.mean(np.array(distances) < 1) > 0.88 and max(distances) < 2
    assert np.median(distances) > 0.15  # nor are they needlessly wide


@pytest.mark.parametrize("seen_by", ["time", "arrival"])
@pytest.mark.parametrize(
    "queue",
    [
        station(mmpp([6.0, 1.0], [0.5, 0.3]), 1, 3, patience=2, capacity=7),
        station(3, 1, 2, patience=1, population=9, capacity=5),
        station(2, 1, math.inf, population=6),
        station(0.5, 1, 3),
    ],
)
def test_numbers_present_agree_with_the_chain(queue, seen_by):
    truth = getattr(chain(queue, 200), f"by_{seen_by}")
    truth = np.r_[truth, np.zeros(10)][:10]
    probs, tails = simulated.lengths(queue, Plan(400_000), seen_by, 10)
    assert_near(probs, truth, 0.03)
    assert_near(tails, 1 - np.cumsum(truth), 0.05)
    assert not probs.errors[truth == 0].any()


def test_tails_and_quantiles_of_two_servers():
    queue, x = station(1 / 1.5, 1, 2), np.array([0.0, 1.0, 4.0])
    delayed = 9 / 14  # Erlang's delay formula
    found = simulated.waits(queue, Plan(500_000), x, "sojourn", True)
    assert_near(found.wait.tail(x), delayed * np.exp(-x / 2), 0.02)
    assert_near(found.wait.variance(), 8 * delayed - (2 * delayed) ** 2, 0.1)
    sojourn_tail = (1 - 2 * delayed) * np.exp(-x) + 2 * delayed * np.exp(-x / 2)
    assert_near(found.sojourn.tail(x), sojourn_tail, 0.02)
    assert found.sojourn.quantile(1 - sojourn_tail[2]).value == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize(
    ("queue", "name", "truth"),
    [
        (station(f"det(value={1 / 3.6})", 1, 4), "mean_wait", 0.86117827),
        (station(1 / 9, "erlang(k=5, mean=1)", 10), "mean_wait", 0.411824),
        (station(1.25, "lognormal(mean=1, scv=2)", capacity=10), "prob_blocked", 0.045783421),
        (station(1 / 48, 1, 50, patience="uniform(low=0, high=4)"), "prob_abandon", 0.023418858),
        (station(mmpp([0.4, 1.2], [0.05, 0.05]), "erlang(k=2, mean=1)"), "mean_wait", 9.4859557),
    ],
)
def test_laws_that_are_not_exponential(queue, name, truth):
    assert_near(answer(waits(queue, Plan()), name), truth, 0.06)


@pytest.mark.parametrize(
    "queue",
    [
        station(1 / 1_500, 1, 1_500, patience=1),
        station(1 / 2.1, 1, 2, capacity=20_000),
        station(1 / 15, 1, 10, patience=1_000),
        station(250, 1, 10, population=5_000),
    ],
)
def test_stations_that_take_long_to_fill(queue):
    assert_near(waits(queue).wait.mean(), chain(queue, 25_000).answers["mean_wait"], 0.6)


def test_slowly_switching_arrivals_have_a_long_memory():
    queue = station(mmpp([0.3, 0.7], [1e-4, 1e-4]), 1)
    assert simulated.memory(queue) > 2_500  # the arrivals in which a phase is forgotten
    assert_near(waits(queue, Plan()).wait.mean(), chain(queue, 200).answers["mean_wait"], 0.3)


def test_endless_servers_hold_a_poisson_number_however_heavy_the_tail():
    """From empty, 9% of them would still be missing after 10,000 services."""
    queue = station(0.06, "pareto(shape=1.2, scale=1)", math.inf)
    _, tails = simulated.lengths(queue, Plan(100_000, warmup=0), "time", 101)
    assert tails.values[100] == pytest.approx(stats.poisson.sf(100, 100), abs=0.2)


def test_a_station_without_chance_keeps_to_its_cycle():
    assert waits(station("det(value=0.1)", "det(value=0.3)", 3)).wait.mean().value == 0
    found = waits(station("det(value=0.1)", "det(value=0.7)", capacity=3))
    assert found.wait.mean().value == pytest.approx(1.4, rel=1e-9)
    assert_near(found.prob_blocked, 6 / 7, 1e-3)


def test_a_lattice_station_starts_on_its_lattice():
    queue = station("pmf(values=[0.1, 0.2])", "det(value=1)", capacity=30)
    x = np.arange(280, 300) / 10
    assert simulated.waits(queue, SHORT, x, "wait", False).wait.atom(x).sum() == pytest.approx(1)


def test_what_is_rare_has_an_error_and_what_is_impossible_has_none():
    queue = station(0.5, 1, 14, patience=1, capacity=16)
    found = waits(queue)
    for name, truth in chain(queue, 16).answers.items():
        if name != "arrival_rate":
            assert answer(found, name).value == 0 and truth < answer(found, name).error < 1e-3
    assert found.wait.variance().error > 0
    loss = waits(station(0.5, 1, 2, patience=1, capacity=2))
    assert loss.wait.mean() == loss.prob_wait == loss.prob_abandon == (0, 0)
    assert waits(station(1, 1, population=3, capacity=3)).prob_blocked == (0, 0)


def test_departures_of_three_servers():
    queue = station(1 / 2.4, "erlang(k=2, mean=1)", 3)
    correlations, variance = simulated.autocorrelation(queue, Plan(), np.array([1, 2]))
    assert_near(correlations, np.array([-0.043828697, -0.0076960101]), 0.1)
    assert variance * 2.4**2 == pytest.approx(0.83964855, rel=0.01)


@pytest.mark.parametrize("capacity", [1, 3])
def test_constant_gaps_between_departures_have_no_correlation(capacity):
    queue = station("det(value=0.1)", "det(value=0.25)", capacity=capacity)
    correlations, variance = simulated.autocorrelation(queue, SHORT, np.array([1]))
    assert variance == 0 and np.isnan(correlations.values).all()


def test_departures_are_of_served_customers_and_in_order():
    x = np.array([0.005, 0.02])
    endless = station(0.01, "lognormal(mean=5, scv=2)", math.inf)
    assert_near(simulated.departures(endless, SHORT, x).tail(x), np.exp(-100 * x), 0.02)
    never_idle = station(0.005, 0.02, 2, patience=5, capacity=400)
    assert_near(simulated.departures(never_idle, Plan(), x).tail(x), np.exp(-100 * x), 0.1)


def test_runs_with_other_servers_measure_the_same_customers():
    def mean_service(servers):
        found = waits(station(1 / 9, 1, servers))
        return found.sojourn.mean().value - found.wait.mean().value

    assert mean_service(10) == pytest.approx(mean_service(14), rel=1e-12)


def test_the_numbers_depend_on_the_seed_and_not_on_who_works_them_out():
    def elsewhere(task, indices):
        sent = pickle.dumps(task)
        results = [pickle.dumps(pickle.loads(sent)(index)) for index in reversed(indices)]
        return map(pickle.loads, reversed(results))

    queue = station(mmpp([6.0, 1.0], [0.5, 0.3]), 1, 3, patience=2)
    plans = Plan(10_000), Plan(10_000, spread=elsewhere), Plan(10_000, 2), Plan(10_000, stream=1)
    here, there, *others = (waits(queue, plan).wait.mean() for plan in plans)
    assert here == there and here not in others


def test_memory_does_not_grow_with_the_run():
    def peak(customers):
        tracemalloc.start()
        simulated.departures(station(0.1, 1, 12, capacity=100), Plan(customers), NO_POINTS)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1_000)  # loads the compiled loop
    assert peak(3_000_000) < 1.2 * peak(600_000)


def test_the_memory_of_one_server_is_its_relaxation_time():
    load = 0.98
    relaxation = load / (1 - math.sqrt(load)) ** 2
    assert simulated.memory(station(1 / load, 1)) == pytest.approx(relaxation, rel=0.05)
    assert simulated.usual_customers(station(2, 1)) == 1_000_000
    assert simulated.usual_customers(station(1 / load, 1)) > 500 * relaxation


def test_refusals():
    with pytest.raises(UnstableError):
        waits(station(1, 3, 2))
    with pytest.raises(InputError, match="present at once"):
        waits(station(1, 2, patience=1e9))
    with pytest.raises(InputError, match="Raise --customers"):
        waits(station(1, "det(value=1e12)", capacity=1), Plan(1_000, warmup=0))


def test_numba_waits_until_a_simulation_runs():
    package = "queuecli.solvers.events"
    script = f"import sys, {package}.station_measures, {package}.station_path; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "numpy" in loaded and "numba" not in loaded
