"""Reading a network, and refusing a bad one with the line of its file."""

from pathlib import Path

import pytest
from references import column, near

import queuecli
from queuecli import limits

GOOD = """\
stations:
  triage:
    arrival: exp(rate=4)
    service: exp(mean=0.2)
    next: {doctor: 0.7}
  doctor:
    servers: 3
    service: exp(mean=0.9)
    next: {triage: 0.05}
"""
LAB = "  lab:\n    service: exp(mean=0.1)\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (GOOD.replace("{doctor", "{docter"), 5, "station 'docter'. Did you mean 'doctor'?"),
        (GOOD.replace("{doctor: 0.7}", "Doctor"), 5, "Did you mean 'doctor'?"),
        (GOOD.replace("0.7}", "0.7, exit: 0.3}"), 5, "all who are not sent on leave"),
        (GOOD.replace("0.7}", "0.7, triage: 0.4}"), 5, "add up to 1.1"),
        (GOOD.replace("0.7}", "70}"), 5, "between 0 and 1"),
        (GOOD.replace("0.7}", "-0.1}"), 5, "between 0 and 1"),
        (GOOD.replace(": 0.7}", "}"), 5, "needs a chance"),
        (GOOD.replace("{doctor: 0.7}", "[doctor]"), 5, "next is one name"),
        (GOOD + LAB, 10, "nobody reaches station 'lab'"),
        (GOOD.replace("0.7}", "0}"), 6, "nobody reaches station 'doctor'"),
        (GOOD.replace("0.05", "1").replace("0.7", "1"), 2, "triage -> doctor -> triage has no"),
        (GOOD.replace("{triage: 0.05}", "doctor"), 6, "doctor -> doctor has no exit"),
        (GOOD.replace("servers: 3", "servers: 2"), 6, "'doctor' is overloaded: its load is 1.306"),
        (GOOD.replace("servers: 3", "servrs: 3"), 7, "Did you mean 'servers'?"),
        (GOOD.replace("servers: 3", "servers: 3\n    capacity: 2"), 6, "capacity of 2 is below"),
        (GOOD.replace("servers: 3", "population: 3"), 7, "arrivals from outside"),
        (GOOD.replace("    arrival: exp(rate=4)\n", ""), 2, "nobody enters"),
        (GOOD.replace("exp(mean=0.9)", "exp(0.9)"), 8, "exp"),
        (GOOD.replace("exp(mean=0.9)", "exp(mean=0.9min)"), 8, "has no unit"),
        (GOOD.replace("exp(rate=4)", "exp(rate=4)\n    beta: 1"), 2, "no station may feed it"),
        (GOOD.replace("doctor", "all"), 6, "other than 'all'"),
        (GOOD + "  lab:\n", 10, "'lab' needs the key 'service'"),
        (GOOD + "  doctor: {}\n", 10, "appears twice"),
        (GOOD.replace("stations", "station"), 1, "Did you mean 'stations'?"),
        (GOOD + "servers: 2\n", 10, "unknown key 'servers'"),
        ("stations: [a, b]", 1, "'key: value'"),
        ("stations: {}", 1, "at least one station"),
    ],
)
def test_a_fault_is_told_with_its_line(refusal, text, line, words):
    Path("net.yaml").write_text(text)
    message = refusal("network net.yaml")
    assert f"net.yaml, line {line}: " in message and words in message


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("net.yaml --servers 2", "set it at a station"),
        ("net.yaml --then 'exp(mean=1)'", "add a station"),
        ("net.yaml --load 0.5 --arrival-rate 1", "only one"),
        ("net.yaml --load 1", "'doctor' is overloaded"),
        ("net.yaml --method reduced", "can use: jackson, simulate"),
        ("M/M/1 --then 'exp(mean=1)'", "needs a load"),
        ("M/M/1 --arrival-rate 0.5 --then 'exp(mean=2)'", "station '2' is overloaded"),
        ("M/M/inf --load 0.5", "no load"),
        ("", "name a network"),
    ],
)
def test_options_that_do_not_fit(refusal, flags, words):
    Path("net.yaml").write_text(GOOD)
    assert words in refusal(f"network {flags}")


def test_the_limit_on_stations():
    with pytest.raises(queuecli.InputError, match="stations in a network"):
        queuecli.network("M/M/1", load=0.5, then=["exp(mean=1)"] * limits.STATIONS.most)


def test_rates_means_units_and_percentages(rows):
    Path("net.yaml").write_text(
        "stations:\n"
        "  1: {arrival_rate: 30/h, mean_service: 1min, next: {2: 50%}}\n"
        "  2: {service: exp(mean=5min), service_rate: 20/h}\n"
    )
    found = rows("network net.yaml --unit min")
    assert column(found, "load") == near([0.5, 0.75, 0.75])
    assert column(found, "mean_wait") == near([1, 9, 5.5])
    assert set(column(found, "unit")) == {"min"}


def test_the_load_is_the_bottlenecks_and_a_rate_is_that_of_all_entrances(rows):
    Path("net.yaml").write_text(GOOD.replace("servers: 3", "servers: 3\n    arrival_rate: 1"))
    found = rows("network net.yaml --load 0.6,0.9")
    assert column(found, "given_load") == [0.6] * 3 + [0.9] * 3
    assert [row["load"] for row in found if row["station"] == "doctor"] == near([0.6, 0.9])
    assert rows("network net.yaml --mean-gap 2")[-1]["throughput"] == near(0.5)


def test_a_spec_sweeps_names_in_stations_and_in_a_line(rows):
    Path("net.yaml").write_text(GOOD.replace("servers: 3", "servers: $servers"))
    Path("a.yaml").write_text("question: network\nqueue: net.yaml\nsweep: {servers: 2..4}\n")
    loads = [row["load"] for row in rows("run a.yaml") if row["station"] == "doctor"]
    assert loads == near([2.8 / 0.965 * 0.9 / servers for servers in (3, 4)])
    spec = {"queue": "M/M/1", "arrival_rate": 0.5, "then": "exp(mean=$m)", "sweep": {"m": [1, 1.5]}}
    assert column(queuecli.run(spec, question="network"), "mean_wait")[1::3] == near([1, 4.5])


def test_a_model_file_starts_a_line(rows):
    Path("one.yaml").write_text("arrival: exp(mean=2)\nservice: exp(mean=1)\n")
    assert column(rows("network one.yaml --then 'exp(mean=1.5)'"), "mean_wait") == near(
        [1, 4.5, 5.5]
    )
