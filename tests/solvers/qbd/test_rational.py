import math

import numpy as np
import pytest
from phase_stations import assert_covers, erlang, mmpp, printed, station

from queuecli.errors import ConvergenceError
from queuecli.laws.densities import Gamma, Lognormal, Lomax, Pareto, Uniform, Weibull
from queuecli.laws.phase_type import PhaseType
from queuecli.laws.text_form import as_law
from queuecli.models.single_server import Renewal
from queuecli.solvers import methods
from queuecli.solvers.closed_forms import simple_lengths
from queuecli.solvers.events import station_measures
from queuecli.solvers.qbd import phases, rational
from queuecli.solvers.qbd.pade import stand_in
from queuecli.solvers.simulation.replications import Plan

M = erlang(1)


def lognormal(scv):
    return Lognormal(math.sqrt(math.log1p(scv)), scale=1 / math.sqrt(1 + scv))


def gamma(shape):
    return Gamma(shape, scale=1 / shape)


def random_law(random):
    scv = 0.25 * 16 ** random.random()
    law = [lognormal(scv), gamma(1 / scv), Weibull(scv**-0.5), Uniform(0.1 * random.random(), 2)]
    return law[random.integers(4)]


@pytest.mark.parametrize(
    ("arrival", "service", "servers", "mean", "goal"),
    [
        (M, lognormal(2), 2, 2.594333, 1e-6),
        (M, lognormal(2), 5, 0.76443, 1e-3),
        (M, lognormal(2), 10, 0.2673, 1e-2),
        (M, lognormal(2), 20, 0.0784, 1e-2),
        (M, lognormal(0.5), 5, 0.418980, 1e-5),
        (M, gamma(2.5), 5, 0.396997, 1e-5),
        (M, gamma(2.5), 10, 0.148795, 1e-5),
        (M, Uniform(0, 2), 10, 0.14473, 1e-4),
        (lognormal(1.5), lognormal(2), 2, 2.94028, 1e-5),
        (lognormal(1.5), lognormal(2), 5, 0.8925, 1e-3),
        (lognormal(1.5), lognormal(2), 20, 0.0997, 1e-2),
        (mmpp([0.4, 1.2], 0.05, 0.05), lognormal(2), 1, 12.897032, 1e-6),
    ],
)
def test_known_mean_waits(arrival, service, servers, mean, goal):
    queue = station(arrival, service, servers, 0.8)
    assert rational.applies(queue)
    waits = rational.waits(queue)
    assert waits.wait.mean().value == pytest.approx(mean, rel=goal)
    assert_covers(waits.wait.mean(), mean, slack=5e-7, sharp=1e-2)
    assert waits.approximation


def test_other_known_values():
    waits = rational.waits(station(M, lognormal(2), 2, 0.8))
    assert waits.prob_wait.value == printed("0.714597")
    assert waits.wait.quantile(0.95).value == printed("10.477")
    five = rational.waits(station(M, lognormal(2), 5, 0.8))
    assert_covers(five.wait.quantile(0.95), 3.501, slack=5e-4, sharp=1e-2)
    blocked = rational.waits(station(M, lognormal(2), 1, 0.8, capacity=10)).prob_blocked
    assert_covers(blocked, 0.045783421, slack=5e-10, sharp=1e-5)
    bursts = station(mmpp([2.3, 0.6], 0.2, 0.1), Gamma(0.25, scale=2.4), 1, 0.7, capacity=8)
    assert_covers(rational.waits(bursts).prob_blocked, 0.151593155097929, sharp=1e-6)


@pytest.mark.parametrize("law", [lognormal(4), gamma(0.25), Weibull(1), Uniform(0.9, 1.1)])
@pytest.mark.parametrize("order", [3, 4, 5, 6])
def test_a_stand_in_is_stable_and_has_the_mean_and_variance(law, order):
    fit = stand_in(law.scaled(7), order, 0.1, 5)
    assert np.linalg.eigvals(fit.generator).real.max() < 0
    assert [fit.moment(1), fit.moment(2)] == pytest.approx([7 * law.mean, 49 * law.moment(2)])


@pytest.mark.parametrize("seed", range(6))
def test_the_errors_of_three_phases_cover_the_exact_answers_for_five(seed, monkeypatch):
    monkeypatch.setattr(rational, "ORDERS", range(3, 4))
    random = np.random.default_rng(seed)
    rates = np.sort(random.uniform(0.5, 2, 5) * 2.0 ** np.arange(5))
    generator = np.diag(rates[:-1], 1) - np.diag(rates)
    service = PhaseType.of(random.dirichlet(np.ones(5)), generator)
    rest = [{}, {"capacity": 9}, {"patience": M}][seed % 3]
    queue = station(M, service, int(random.integers(2, 4)), random.uniform(0.5, 0.95), **rest)
    x, lags = service.mean * np.array([0.05, 0.3, 1, 3, 30]), np.array([1, 2, 9])

    def answers(method):
        waits, gap = method.waits(queue), method.departures(queue)
        for law in (waits.wait, waits.sojourn, gap):
            yield from (law.mean(), law.variance(), law.tail(x), law.positive())
        yield waits.wait.quantile(0.99)
        yield from (waits.prob_wait, waits.prob_blocked, waits.prob_abandon, waits.time_in_queue)
        yield method.lengths(queue, "arrival", 30).tails
        yield method.autocorr(queue, lags).correlations

    monkeypatch.setattr("queuecli.solvers.qbd.rivals.ROUGHEST_GAP_TAIL", 1.0)
    monkeypatch.setattr("queuecli.solvers.qbd.rivals.ROUGHEST_QUANTILE", 1.0)
    errors = []
    for (value, error), (truth, slack) in zip(answers(rational), answers(phases), strict=True):
        assert np.all(np.abs(value - truth) <= error + slack)
        errors.append(np.max(error) / max(np.max(np.abs(truth)), 1e-9))
    assert np.median(errors) < 0.02


@pytest.mark.parametrize("seed", range(6))
def test_one_server_agrees_with_the_methods_for_a_single_server(seed):
    random = np.random.default_rng(seed)
    queue = station(random_law(random) if seed % 2 else M, random_law(random), 1, 0.7)
    truth = methods.best_waits(Renewal.of(queue.arrival, queue.service))
    waits, x = rational.waits(queue), queue.mean_service * np.array([0.1, 1, 2, 10, 100])
    for law, true_law in ((waits.wait, truth.wait), (waits.sojourn, truth.sojourn)):
        assert_covers(law.mean(), *true_law.mean(), sharp=1e-3)
        assert_covers(law.variance(), *true_law.variance(), sharp=0.05)
        assert_covers(law.tail(x), *true_law.tail(x), sharp=1e-2)


@pytest.mark.parametrize("seed", range(3))
def test_several_servers_agree_with_a_simulation(seed):
    random = np.random.default_rng(seed)
    rest = [{}, {"capacity": 8}, {"patience": M}][seed % 3]
    queue = station(random_law(random), random_law(random), 3, 0.75, **rest)
    plan, x, lags = Plan(500_000, seed), np.array([queue.mean_service]), np.array([1, 3])
    waits, seen = rational.waits(queue), station_measures.waits(queue, plan, x, "sojourn", False)
    correlations, _ = station_measures.autocorrelation(queue, plan, lags)
    for estimate, (value, half_width) in [
        (waits.wait.mean(), seen.wait.mean()),
        (waits.sojourn.tail(x), seen.sojourn.tail(x)),
        (waits.prob_wait, seen.prob_wait),
        (waits.prob_blocked, seen.prob_blocked),
        (waits.prob_abandon, seen.prob_abandon),
        (rational.autocorr(queue, lags).correlations, correlations),
    ]:
        assert_covers(estimate, value, 2 * half_width, sharp=1e-2)


@pytest.mark.parametrize("highest", [3, 8])
@pytest.mark.parametrize("capacity", [10, 40, 150])
def test_the_error_covers_a_chance_of_blocking_that_a_long_tail_decides(
    highest, capacity, monkeypatch
):
    monkeypatch.setattr(rational, "ORDERS", range(3, highest + 1))
    queue = station(M, lognormal(1), 1, 0.5, capacity=capacity)
    endless = Renewal.of(queue.arrival, queue.service)
    full = simple_lengths.mg1(endless, "time", capacity).values[-1]
    assert_covers(rational.waits(queue).prob_blocked, full / (2 - full), sharp=1e-3)


def test_the_density_of_departures_is_given_only_where_it_is_sharp():
    queue, x = station(M, gamma(2.5), 1, 0.6), np.array([0.5, 1, 3])
    truth = methods.DEPARTURES[0].solve(Renewal.of(queue.arrival, queue.service))
    assert_covers(rational.departures(queue).density(x), *truth.density(x), sharp=1e-2)
    assert_covers(rational.departures(queue).tail(x), *truth.tail(x), sharp=1e-3)
    with pytest.raises(ConvergenceError):
        rational.departures(station(M, Uniform(0, 2), 1, 0.6)).density(np.array([2.0]))


def test_rivals_that_disagree_leave_the_station_to_simulation():
    with pytest.raises(ConvergenceError):
        rational.waits(station(erlang(60), erlang(60), 6, 0.9))


@pytest.mark.parametrize(
    "queue",
    [
        station(M, as_law("det(value=1)"), 2, 0.5),
        station(as_law("det(value=1)"), lognormal(1), 2, 0.5),
        station(M, as_law("mix(laws=[det(value=1), exp(mean=1)], probs=[0.5, 0.5])"), 2, 0.5),
        station(M, Lomax(4.5), 2, 0.5),
        station(M, Pareto(2.5), 2, 0.5),
        station(M, lognormal(30), 2, 0.5),
        station(M, lognormal(1), 2, 0.5, patience=erlang(2)),
        station(M, lognormal(1), 40, 0.5),
        station(M, lognormal(1), 10**6, 0.5),
    ],
)
def test_atoms_heavy_tails_and_many_servers_are_left_to_simulation(queue):
    assert not rational.applies(queue)
