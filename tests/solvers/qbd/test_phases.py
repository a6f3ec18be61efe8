import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from each_server import EachServer, random_arrivals, random_law
from phase_stations import assert_covers, erlang, hyper, mmpp, printed, station
from scipy.stats import gamma

from queuecli.errors import ConvergenceError
from queuecli.laws.densities import Lognormal
from queuecli.models.station import ClosedStation, RenewalStation
from queuecli.solvers.qbd import phases, waiting
from queuecli.solvers.qbd.chain import Chain
from queuecli.solvers.qbd.departing import departure_process
from queuecli.solvers.qbd.steady import steady_state

M, E2, H2 = erlang(1), erlang(2), hyper(4)


@pytest.mark.parametrize(
    ("arrival", "service", "servers", "load", "mean", "p95"),
    [
        (E2, E2, 2, 0.9, "2.04781598", None),
        (E2, E2, 10, 0.9, "0.308231998", "1.26246"),
        (E2, E2, 50, 0.9, "0.0296034", "0.183586"),
        (E2, E2, 200, 0.9, "0.001340662", None),
        (H2, H2, 2, 0.9, "17.2791834", None),
        (H2, H2, 10, 0.9, "2.817028", None),
        (H2, H2, 50, 0.9, "0.344138", "1.634662"),
        (H2, H2, 200, 0.9, "0.031849309", None),
        (M, erlang(5), 10, 0.9, "0.411824", None),
        (M, E2, 3, 0.8, "0.81826174", None),
        (M, M, 1000, 0.95, "0.0013650683", None),
        (mmpp([0.4, 1.2], 0.05, 0.05), E2, 1, 0.8, "9.4859557", None),
        (mmpp([2.3, 0.6], 0.2, 0.1), erlang(2, 1 / 3), 1, 3.5 / 9, "0.38363559777945", None),
    ],
)
def test_known_waits(arrival, service, servers, load, mean, p95):
    queue = station(arrival, service, servers, load)
    assert phases.applies(queue)
    wait = phases.waits(queue).wait
    assert wait.mean().value == printed(mean) and wait.mean().meets(1e-9)
    if p95:
        assert wait.quantile(0.95).value == printed(p95)


def test_known_values_with_patience_and_finite_room():
    waits = phases.waits(station(M, M, 50, 0.96, patience=erlang(1, 2)))
    assert waits.prob_abandon.value == printed("0.030912249")
    assert waits.prob_wait.value == printed("0.46777407")
    assert waits.wait.mean().value == printed("0.060265004")
    assert waits.time_in_queue.value == printed("0.061824498")
    in_time = 1 - waits.wait.tail(np.array([1 / 3])).values[0]
    assert in_time * (1 - waits.prob_abandon.value) == printed("0.94301895")
    blocked = phases.waits(station(M, E2, 1, 2 / 3, capacity=5)).prob_blocked
    assert blocked.value == printed("0.029920129229112")


@pytest.mark.parametrize(
    ("arrival", "servers", "scv", "correlations"),
    [
        (M, 3, "0.83964855", ["-0.043828697", "-0.0076960101"]),
        (mmpp([0.4, 1.2], 0.05, 0.05), 1, "0.95492774", ["0.14006716", "0.12102528"]),
    ],
)
def test_known_departures(arrival, servers, scv, correlations):
    queue = station(arrival, E2, servers, 0.8)
    gap = phases.departures(queue)
    assert gap.variance().value / gap.mean().value ** 2 == printed(scv)
    found = phases.autocorr(queue, np.array([1, 2])).correlations.values
    assert list(found) == [printed(each) for each in correlations]


@pytest.mark.parametrize("seed", range(16))
def test_random_stations_agree_with_a_chain_that_tracks_each_server(seed):
    random = np.random.default_rng(seed)
    servers = int(random.integers(1, 4))
    service = random_law(random, int(random.integers(1, 4 if servers < 3 else 3)))
    arrival = random_arrivals(random, 2) if seed % 3 else random_law(random, 2)
    capacity = servers + int(random.integers(0, 7)) if seed % 2 else None
    patience = erlang(1, service.mean * random.uniform(0.3, 3)) if seed % 4 > 1 else None
    load = random.uniform(0.3, 1.5 if capacity or patience else 0.55)
    queue = station(arrival, service, servers, load, capacity=capacity, patience=patience)
    truth, x = EachServer(queue, 60 if patience else 150), random.uniform(0.1, 2) * service.mean

    def agrees(estimate, value):
        assert_covers(estimate, value, slack=2e-14 * np.maximum(np.abs(value), 1))

    waits = phases.waits(queue)
    served, mean, square, wait_tail, sojourn_tail = truth.times(x)
    is_admitted = truth.present < servers + truth.room
    admitted = truth.found[is_admitted].sum()
    in_line = truth.shares @ np.maximum(truth.present - servers, 0)
    agrees(waits.arrival_rate, truth.arrival_rate)
    agrees(waits.prob_blocked, 1 - admitted)
    agrees(waits.prob_wait, truth.found[is_admitted & (truth.present >= servers)].sum() / admitted)
    agrees(waits.prob_abandon, 1 - served / admitted)
    agrees(waits.time_in_queue, in_line / truth.arrival_rate / admitted)
    agrees(waits.wait.mean(), mean)
    agrees(waits.wait.variance(), square - mean**2)
    agrees(waits.wait.tail(np.array([x])), wait_tail)
    agrees(waits.sojourn.mean(), mean + service.mean)
    agrees(waits.sojourn.tail(np.array([x])), sojourn_tail)
    assert_covers(waits.sojourn.quantile(1 - sojourn_tail), x, 1e-12)
    for seen_by, shares in (("time", truth.shares), ("arrival", truth.found)):
        tails = [shares[truth.present > n].sum() for n in range(15)]
        agrees(phases.lengths(queue, seen_by, 15).tails, np.array(tails))

    gap, point = phases.departures(queue), np.array([x / servers])
    mean, variance, tail, density, correlations = truth.departures(x / servers, 4)
    agrees(gap.mean(), mean)
    agrees(gap.variance(), variance)
    agrees(gap.tail(point), tail)
    agrees(gap.density(point), density)
    agrees(phases.autocorr(queue, np.arange(1, 5)).correlations, np.array(correlations))


@pytest.mark.parametrize("scv", [1.5, 100, 1e5])
@pytest.mark.parametrize("load", [1e-6, 0.5, 0.99, 0.9999])
def test_the_error_allows_for_stiffness_and_full_load(scv, load):
    queue = station(M, hyper(scv), 1, load)
    alpha, generator = queue.service.phases
    parts = [
        (Fraction(p), -1 / Fraction(r)) for p, r in zip(alpha, generator.diagonal(), strict=True)
    ]
    rate = -Fraction(queue.arrival.phases.generator[0, 0])
    busy = rate * sum(p * mean for p, mean in parts)
    truth = float(rate * sum(p * mean**2 for p, mean in parts) / (1 - busy))
    assert_covers(phases.waits(queue).wait.mean(), truth, sharp=1e-11 * scv / (1 - load))


@pytest.mark.parametrize(("load", "capacity"), [(0.7, 160), (1.0, 300), (3.0, 700)])
def test_long_lines_have_the_law_of_a_mixture_of_erlangs(load, capacity):
    waits = phases.waits(station(M, M, 1, load, capacity=capacity))
    found = load ** (np.arange(capacity + 1.0) - (capacity if load > 1 else 0))
    blocked = found[-1] / found.sum()
    assert waits.prob_blocked.value == pytest.approx(blocked, rel=1e-11, abs=0)
    x = waits.wait.mean().value * np.array([0.01, 0.9, 1, 1.1, 3, 1e6])
    tails = gamma.sf(x[:, None], np.arange(1, capacity)) @ found[1:-1] / found[:-1].sum()
    assert_covers(waits.wait.tail(x), tails, 1e-14, sharp=1e-8)


def test_a_capacity_that_is_never_reached_changes_nothing():
    queue = station(H2, E2, 3, 0.8)
    roomy = replace(queue, capacity=10**7)
    assert phases.applies(roomy)
    waits = phases.waits(roomy)
    assert_covers(waits.wait.mean(), phases.waits(queue).wait.mean().value)
    assert waits.prob_blocked.value == 0 < waits.prob_blocked.error < 1e-15


def test_long_bursts_are_followed_past_the_first_guess_at_the_top(monkeypatch):
    queue = station(mmpp([3.0, 0.1], 0.01, 0.005), M, 1, 0.9, patience=erlang(1, 20))
    monkeypatch.setattr(Chain, "likely_top", lambda _: 5)
    assert_covers(phases.waits(queue).wait.mean(), EachServer(queue, 200).times(1.0)[1], 1e-12)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.999), (500, 0.5), (800, 0.98)])
def test_the_departures_of_mmc_are_poisson(servers, load):
    queue, rate = station(M, M, servers, load), servers * load
    gap, x = phases.departures(queue), np.array([0, 0.5, 4]) / rate
    assert_covers(gap.tail(x), np.exp(-rate * x))
    assert_covers(gap.density(x), rate * np.exp(-rate * x), sharp=1e-7)
    assert_covers(phases.autocorr(queue, np.array([1, 7, 50])).correlations, np.zeros(3))


@pytest.mark.parametrize("twist", [-0.3, 0.2 + 0.3j])
@pytest.mark.parametrize("capacity", [None, 9])
def test_signed_and_complex_forms_of_the_same_laws_give_the_same_answers(twist, capacity):
    queue = station(mmpp([0.4, 1.2], 0.2, 0.1), E2, 4, 0.8, capacity=capacity)
    basis = np.array([[1 - twist, twist], [twist / 2, 1 - twist / 2]])
    back, (alpha, generator) = np.linalg.inv(basis), E2.phases
    d0, d1, generator = (back @ m @ basis for m in (queue.arrival.d0, queue.arrival.d1, generator))
    steady = steady_state(Chain(d0, d1, alpha @ basis, generator, 4, capacity))
    wait, truth = waiting.wait_of_served(steady), phases.waits(queue).wait
    assert_covers(wait.mean(), truth.mean().value)
    assert_covers(wait.quantile(0.9), truth.quantile(0.9).value, sharp=1e-8)
    assert_covers(departure_process(steady).gap.variance(), phases.departures(queue).variance()[0])


def test_the_departure_process_can_feed_another_station():
    first = RenewalStation(arrival=E2, service=erlang(1, 1.5), servers=2)
    steady = steady_state(phases.chain_of(first))
    process = departure_process(steady, negligible=1e-10)
    assert np.abs(process.shares @ (process.d0 + process.d1)).max() < 1e-9
    second = Chain(process.d0.toarray(), process.d1.toarray(), *erlang(1, 0.7).phases, 1)
    assert waiting.wait_of_served(steady).mean().value == printed("1.30796")
    assert waiting.wait_of_served(steady_state(second)).mean().value == printed("1.39638")


@pytest.mark.parametrize(
    "queue",
    [
        station(M, Lognormal(1.0), 2, 0.5),
        station(M, E2, 2, 0.5, patience=E2),
        station(M, erlang(10), 20, 0.5),
        station(M, erlang(10**6), 1, 0.5),
        station(M, M, 10**6, 0.5),
        station(E2, E2, 900, 0.5),
        station(E2, E2, 20, 2.0, capacity=10**7),
        station(E2, E2, 20, 2.0, patience=erlang(1, 1e9)),
        RenewalStation(arrival=M, service=M, servers=math.inf),
        ClosedStation(arrival=M, service=M, population=3),
    ],
)
def test_other_stations_and_huge_ones_are_left_to_other_methods(queue):
    assert not phases.applies(queue)


def test_an_answer_that_rounding_would_swamp_is_refused():
    with pytest.raises(ConvergenceError):
        phases.waits(station(M, hyper(1e8), 2, 1 - 1e-9))
