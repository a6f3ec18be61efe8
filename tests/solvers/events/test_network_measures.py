import math
import tracemalloc

import numpy as np
import pytest
from network_references import by_chain, clockwork_line, exponential
from references import column, near, typed

import queuecli

LOSSY = {
    "a": {"comes": 2, "serves": 0.8, "servers": 2, "capacity": 6, "next": {"b": 0.7}},
    "b": {"comes": 0.2, "serves": 1.2, "gives_up": 0.3, "capacity": 8, "next": {"a": 0.3}},
}


def simulated(customers=200_000, **options):
    return queuecli.network(method="simulate", customers=customers, **options)


def is_covered(row, truth):
    return abs(row["mean_wait"] - truth) <= 2 * row["error"]


def test_losses_and_feedback_against_the_chain():
    lines, throughputs, present = by_chain(LOSSY)
    *found, whole = simulated(stations=exponential(LOSSY)).rows
    assert column(found, "mean_queue") == near(lines, 0.02)
    assert column(found, "throughput") == near(throughputs, 0.01)
    assert whole["mean_system"] == near(present.sum(), 0.02)
    assert whole["throughput"] == near(throughputs @ [0.3, 0.7], 0.01)
    assert is_covered(found[0], lines[0] / throughputs[0])


@pytest.mark.parametrize(
    "queue",
    [
        {"queue": "M/M/3/7", "arrival_rate": 3.5, "patience": "exp(mean=2)"},
        {"queue": "M/M/2/5/9", "arrival_rate": 0.3},
        {"queue": "M/E2/100", "arrival_rate": 92},
        {"arrival": "mmpp(rates=[0.4, 1], switch=[[0, 0.1], [0.1, 0]])", "mean_service": 1},
        {"arrival": "duniform(low=1, high=6)", "service": "duniform(low=1, high=4)"},
        {
            "queue": typed(
                "forward", (0.5, *["exp(mean=1)"] * 2), (0.5, "exp(mean=9)", "exp(mean=5)")
            )
        },
        {"queue": "M/M/1", "load": 0.7, "beta": 1},
    ],
)
def test_one_station_is_what_waiting_solves(queue):
    exact = queuecli.run(question="waiting", within=1, quantiles=0.9, **queue).rows[0]
    for row in simulated(within=1, quantiles=0.9, **queue).rows:
        assert is_covered(row, exact["mean_wait"])
        for name in row.keys() & {"prob_wait", "prob_blocked", "prob_abandon", "service_level"}:
            assert row[name] == near(exact[name], absolute=0.03)
        assert row["p90"] == near(exact["p90"], 0.1)


def test_the_total_time_in_a_line_of_exponential_stations_is_erlang():
    """Its stays are independent (Reich), and here each has the mean 2."""
    from scipy.stats import gamma

    ask = {"queue": "M/M/1", "load": 0.5, "then": ["exp(mean=1)"] * 2, "quantiles": (0.5, 0.9)}
    truth = near(gamma(3, scale=2).ppf([0.5, 0.9]), 0.02)
    whole = simulated(**ask).rows[-1]
    assert [whole["sojourn_p50"], whole["sojourn_p90"]] == truth
    whole = simulated(**ask, of="sojourn").rows[-1]
    assert [whole["p50"], whole["p90"]] == truth


def test_ties_survive_decimal_times_and_a_long_run():
    line = [(7, 2, 3), (5, 1, 2), (5, 1, math.inf)]
    stations = {
        at: {"service": f"det(value={time / 10})", "servers": servers, "capacity": capacity}
        for at, (time, servers, capacity) in enumerate(line)
    }
    stations[0] |= {"arrival": "det(value=0.3)", "next": 1}
    stations[1]["next"] = 2
    stations[2]["capacity"] = 9
    found = simulated(500_000, stations=stations).rows[:3]
    assert column(found, "mean_wait") == near(np.array(clockwork_line(3, line)) / 10, 2e-3)
    assert found[2]["prob_wait"] == 0


def test_clockwork_runs_at_full_load():
    assert column(simulated(1000, queue="D/D/1", load=1, then="det(value=1)"), "p99") == [0] * 3


def test_intervals_cover_the_truth_as_often_as_they_say():
    station = {"arrival": "exp(rate=0.3)", "service": "exp(mean=1)", "next": {"a": 0.5}}
    rows = [simulated(8000, stations={"a": station}, seed=s, quantiles=()).rows for s in range(40)]
    assert sum(abs(each[0]["mean_wait"] - 1.5) <= each[0]["error"] for each in rows) >= 34
    assert np.mean([each[0]["error"] for each in rows]) < 3 * np.std(
        [r[0]["mean_wait"] for r in rows]
    )


@pytest.mark.parametrize(
    ("mean", "words"),
    [(500, "is overloaded"), (1.3, "is overloaded"), (1.0, "may be overloaded")],
)
def test_a_station_that_losses_do_not_save_is_named(mean, words):
    with pytest.raises(queuecli.UnstableError, match=f"station '2' {words}"):
        simulated(20_000, queue="M/M/1/9", arrival_rate=3, then=f"exp(mean={mean})")


def test_a_station_that_losses_save_is_answered():
    row = simulated(queue="M/M/1/1", arrival_rate=3, then="exp(mean=0.8)").rows[1]
    gaps = "exp(rate=3) + exp(mean=1)"
    assert row["load"] == near(0.6, 0.02)
    assert is_covered(row, queuecli.waiting(arrival=gaps, service="exp(mean=0.8)").mean_wait)


def test_a_population_cannot_overload_but_those_beside_it_can():
    def stations(rate):
        staff = {"arrival": "exp(mean=1)", "population": 20, "service": "exp(mean=1)"}
        door = {"arrival_rate": rate, "mean_service": 0.01, "capacity": 50, "next": "desk"}
        return {"door": door, "desk": staff}

    assert simulated(50_000, stations=stations(0.5)).rows[1]["load"] == near(1, 0.03)
    with pytest.raises(queuecli.UnstableError, match="'desk' is overloaded"):
        simulated(50_000, stations=stations(1.5))


def test_doubts_are_told():
    ask = {"queue": "M/M/1", "then": "exp(mean=1)"}
    assert not simulated(**ask, load=0.7).warnings
    assert "too short to trust" in str(simulated(2000, **ask, load=0.99).warnings)
    assert "still changing" in str(simulated(10_000, **ask, load=0.97, warmup=0).warnings)
    heavy = simulated(5000, queue="M/M/1", load=0.5, then="pareto(shape=1.5, scale=0.3)")
    assert [error == math.inf for error in column(heavy, "error")] == [False, True, True]


def test_a_station_that_nobody_was_seen_at_gets_no_number():
    first = {"arrival_rate": 1, "mean_service": 0.1, "next": {"rare": 1e-12}}
    with pytest.raises(queuecli.InputError, match="served at station 'rare'"):
        simulated(1000, stations={"a": first, "rare": {"mean_service": 1}})


def test_memory_does_not_grow_with_the_run():
    def peak(customers):
        tracemalloc.start()
        simulated(customers, queue="M/M/2", load=0.5, then="exp(mean=0.5)")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1000)
    assert peak(1_000_000) < 1.5 * peak(10_000)
