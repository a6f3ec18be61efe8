import math

import pytest
from network_references import by_chain, exponential
from references import column, near

import queuecli

LOOP = {
    "a": {"comes": 0.3, "serves": 2, "next": {"b": 0.7, "a": 0.1}},
    "b": {"comes": 0.1, "serves": 0.6, "servers": 2, "next": {"a": 0.2}},
}


def test_jackson_against_the_chain_of_both_stations():
    lines, throughputs, present = by_chain({k: v | {"capacity": 30} for k, v in LOOP.items()})
    *found, whole = queuecli.network(stations=exponential(LOOP)).rows
    assert column(found, "mean_wait") == near(lines / throughputs)
    assert column(found, "visits") == near(throughputs / 0.4)
    assert (whole["method"], whole["mean_sojourn"]) == ("jackson", near(present.sum() / 0.4))


def test_percentiles_and_the_service_level_of_a_visit():
    ask = {"queue": "M/M/1", "load": 0.8, "then": "exp(mean=0.5)", "quantiles": 0.9}
    second = queuecli.network(**ask, within=1).rows[1]
    assert second["p90"] == near(math.log(4) / 1.2)
    assert second["service_level"] == near(1 - 0.4 * math.exp(-1.2))
    assert queuecli.network(**ask, of="sojourn").rows[1]["p90"] == near(math.log(10) / 1.2)


def test_endless_servers_may_have_any_service():
    table = queuecli.network("M/D/inf", arrival_rate=0.5, then="exp(mean=1)")
    assert (table.rows[0]["method"], column(table, "mean_sojourn")) == ("jackson", near([1, 2, 3]))


def test_the_error_covers_what_rounding_does_near_full_load():
    station = {"arrival": "exp(rate=0.0009999)", "service": "exp(mean=1)", "next": {"a": 0.999}}
    row = queuecli.network(stations={"a": station}).rows[0]
    assert abs(row["mean_wait"] - 9999) <= row["error"] < 1e-3


@pytest.mark.parametrize("population", [1, 2, 9])
def test_a_population_against_its_chain(population):
    spec = {
        "a": {"population": population, "comes": 0.2, "serves": 1.5, "next": {"b": 0.6, "c": 0.3}},
        "b": {"serves": 0.4, "servers": 2, "next": {"a": 0.3}},
        "c": {"serves": 0.5, "servers": math.inf, "next": {"b": 0.5}},
    }
    lines, throughputs, present = by_chain(spec)
    *found, whole = queuecli.network(stations=exponential(spec), method="gordon-newell").rows
    assert column(found, "mean_wait") == near(lines / throughputs, absolute=1e-14)
    assert column(found, "throughput") == near(throughputs)
    assert whole["throughput"] == near(0.2 * (population - present.sum()))


def test_a_capacity_with_room_for_all_is_none():
    row = queuecli.network("M/M/2/22/22", arrival_rate=0.5, service_rate=5).rows[0]
    assert (row["method"], row["mean_queue"]) == ("gordon-newell", near(2.6045, 1e-4))
