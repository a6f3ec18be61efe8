import csv
import json
import math
from pathlib import Path

import numpy as np
import pandas
import polars
import pytest
from day_references import Case

import queuecli
from queuecli.solvers.uniformisation.days import solve

RUSH = "start,calls,agents\n08:00,60,8\n08:30,150,16\n09:00,210,20\n09:30,120,16\n10:00,40,8\n"
DEMAND = "start,calls\n08:00,60\n08:30,150\n09:00,210\n09:30,120\n10:00,40\n"
STAFFING = "--mean-service 3min --within 20s --target 'service_level>=80%'"


@pytest.fixture(autouse=True)
def files(cli):
    Path("rush.csv").write_text(RUSH)
    Path("demand.csv").write_text(DEMAND)


def erlang_c(servers, offered):
    blocked = 1.0
    for count in range(1, servers + 1):
        blocked = offered * blocked / (count + offered * blocked)
    return blocked / (1 - offered / servers * (1 - blocked))


def test_the_rows(rows):
    *found, whole = rows("day rush.csv --mean-service 3min --within 20s --shrinkage 0.3 --unit min")
    assert [row["interval"] for row in found] == list("12345") and whole["interval"] == "all"
    third = found[2]
    assert (third["start"], third["load"], third["scheduled"]) == ("09:00", 1.05, 29)
    assert third["mean_queue"] == pytest.approx(11.344417, rel=5e-8)
    steady = [erlang_c(8, 6), erlang_c(16, 15), 1, erlang_c(16, 12), erlang_c(8, 4)]
    assert [row["steady_prob_wait"] for row in found] == pytest.approx(steady)
    assert (whole["arrivals"], whole["server_hours"]) == (580, 34)
    for column in ("prob_wait", "mean_wait", "service_level"):
        assert whole[column] == pytest.approx(sum(r[column] * r["arrivals"] for r in found) / 580)


def test_the_check_agrees(rows):
    laws = "--mean-service 3min --patience 'exp(mean=5min)' --capacity 30 --initial 12"
    found = rows(f"day rush.csv {laws} --check --customers 300000")
    assert all(row["agrees"] and row["prob_blocked"] >= 0 for row in found)


def test_other_laws_are_simulated_to_a_precision(cli):
    line = "day rush.csv --service 'lognormal(mean=3min, scv=0.5)' --customers 50000 --precision 8%"
    result = cli(f"{line} --format json")
    assert "simulated" in result.err
    for row in json.loads(result.out):
        assert row["method"] == "simulate" and 0 < row["error"] <= 0.08 * row["mean_queue"]


def test_empty_intervals_are_ordinary(rows):
    Path("lunch.csv").write_text("start,calls,agents\n0,0,0\n10,20,0\n20,0,3\n30,5,2\n40,0,0\n")
    first, unstaffed, quiet, *_ = rows("day lunch.csv --mean-service 1")
    assert (first["mean_queue"], first["mean_wait"], quiet["load"]) == (0, None, 0)
    # Nobody is served, so the line grows evenly to 20.
    assert [unstaffed[name] for name in ("prob_wait", "mean_queue", "end_system")] == pytest.approx(
        [1, 10, 20]
    )


def meets(case, target, within):
    column, sign, bound = target
    values = solve(case.forecast(), within)[column].values[:-1]
    return not np.any(values > bound if sign == "<=" else values < bound)


@pytest.mark.parametrize(
    ("seed", "target", "within", "patience"),
    [
        (0, ("service_level", ">=", 0.8), 0.3, None),
        (1, ("service_level", ">=", 0.9), 7.0, None),
        (2, ("mean_wait", "<=", 2.0), None, None),
        (3, ("prob_abandon", "<=", 0.05), None, 4.0),
        (4, ("mean_queue", "<=", 1.5), None, None),
        (5, ("prob_wait", "<=", 0.2), None, 2.0),
    ],
)
def test_a_plan_meets_the_target_and_has_no_server_to_spare(seed, target, within, patience):
    random = np.random.default_rng(seed)
    arrivals = [*(random.uniform(1, 25, 6) * (random.random(6) < 0.8)).tolist(), 6.0]
    means = random.uniform(1, 4, 7).tolist()
    plan = queuecli.day(
        polars.DataFrame({"calls": arrivals, "AHT": means}),
        interval=5,
        target="".join(map(str, target)),
        within=within,
        patience=patience and f"exp(mean={patience})",
    ).column("servers")[:-1]
    case = Case([5.0] * 7, arrivals, plan, means, patience)
    assert meets(case, target, within)
    for place, count in enumerate(plan):
        if count > (1 if place == 6 else 0):
            fewer = [*plan[:place], count - 1, *plan[place + 1 :]]
            assert not meets(case._replace(servers=fewer), target, within), place


def test_erlangs_plan_stands_beside_it(cli, rows):
    *found, whole = rows(f"day demand.csv {STAFFING}")

    def fewest(offered):
        servers = math.floor(offered) + 1
        while erlang_c(servers, offered) * math.exp((offered - servers) / 9) > 0.2:
            servers += 1
        return servers

    by_formula = [fewest(row["arrivals"] / 10) for row in found]
    assert [row["erlang_servers"] for row in found] == by_formula
    assert whole["erlang_server_hours"] == sum(by_formula) / 2
    case = Case([30.0] * 5, [60, 150, 210, 120, 40], by_formula, [3.0] * 5)
    achieved = solve(case.forecast(), 1 / 3)["service_level"].values
    assert [row["erlang_service_level"] for row in (*found, whole)] == pytest.approx(achieved)
    assert f"Erlang C asks for {sum(by_formula) / 2:g}" in cli(f"day demand.csv {STAFFING}").err


def test_a_simulated_plan_meets_the_target(rows):
    line = f"day demand.csv {STAFFING} --service 'det(value=3min)' --customers 100000"
    assert all(row["service_level"] >= 0.8 and row["method"] == "simulate" for row in rows(line))


def test_a_simulated_plan_has_no_server_to_spare():
    demand = {"calls": [30, 60, 90, 70, 40, 20]}
    options = {"interval": 30, "service": "lognormal(mean=3, cv=1.2)", "within": 0.3}
    options |= {"customers": 100_000}

    def levels(servers):
        given = queuecli.day(polars.DataFrame(demand | {"agents": servers}), **options)
        return given.column("service_level")

    found = queuecli.day(polars.DataFrame(demand), target="service_level>=80%", **options)
    plan = found.column("servers")[:-1]
    assert levels(plan) == found.column("service_level")  # the same customers, drawn afresh
    for place, count in enumerate(plan):
        assert min(levels([*plan[:place], count - 1, *plan[place + 1 :]])) < 0.8


@pytest.mark.parametrize("unit", ["", "--unit min"])
def test_a_plan_is_edited_and_read_back(cli, rows, unit):
    assert cli(f"day demand.csv {STAFFING} {unit} --shrinkage 20% -o plan.csv").status == 0
    plan = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    again = rows("day plan.csv --within 20s")
    assert [row["service_level"] for row in again] == pytest.approx(
        [float(row["service_level"]) for row in plan]
    )
    plan[2]["servers"] = "21"
    pandas.DataFrame(plan).to_csv("plan.csv", index=False)
    edited = rows(f"day plan.csv {STAFFING}")
    assert (edited[2]["servers"], edited[2]["meets_target"], edited[0]["meets_target"]) == (
        21,
        False,
        True,
    )
    restaffed = rows(f"day plan.csv {STAFFING} --restaff")
    assert [row["servers"] for row in restaffed] == [row["servers"] for row in again]


def test_a_spec_sweeps_the_servers(rows):
    Path("specs").mkdir()
    Path("specs/day.yaml").write_text(
        "question: day\nfile: ../demand.csv\nmean_service: 3min\nservers: 20, 25\n"
    )
    fewer, more = (row for row in rows("run specs/day.yaml") if row["interval"] == "all")
    assert (fewer["servers"], more["servers"]) == (20, 25)
    assert fewer["mean_wait"] > more["mean_wait"]


def test_frames(rows):
    expected = [row["mean_wait"] for row in rows("day rush.csv --mean-service 3min")]
    for frame in (pandas.read_csv("rush.csv"), polars.read_csv("rush.csv", try_parse_dates=True)):
        assert queuecli.day(frame, mean_service="3min").column("mean_wait") == expected


def test_the_example_and_its_figure(cli):
    assert cli("copy forecast").status == 0
    line = "day forecast.csv --within 20s --target 'service_level>=80%' --plot day.svg"
    assert cli(line).status == 0
    assert "plan of Erlang C" in Path("day.svg").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("demand.csv --mean-service 3min", "how many servers"),
        ("rush.csv", "how long a service takes"),
        ("rush.csv --mean-service 3", "has no unit"),
        ("rush.csv --mean-service 3min --capacity 10", "below the most servers"),
        ("rush.csv --mean-service 3min --capacity 20 --initial 21", "above the capacity"),
        ("rush.csv --mean-service 3min --servers inf", "not inf"),
        ("demand.csv --mean-service 3min --target 'p95<=1min'", "cannot be staffed for"),
        ("demand.csv --mean-service 3min --target 'prob_wait<=0'", "any number can all be busy"),
        ("demand.csv --mean-service 3min --target 'prob_blocked<=1%' --capacity 9", "no number"),
        ("rush.csv --service 'det(value=3min)' --method birth-death", "does not apply"),
    ],
)
def test_bad_options(refusal, line, cause):
    assert cause in refusal(f"day {line}")


def test_an_interval_with_no_line_does_not_spoil_the_precision(rows):
    Path("spare.csv").write_text("start,calls,agents\n0,20,7\n10,20,2\n")
    line = "day spare.csv --mean-service 1 --method simulate --customers 2000 --precision 3%"
    spare, busy, _ = rows(line)
    assert spare["mean_queue"] < 0.01 and busy["error"] <= 0.03 * busy["mean_queue"]


def test_the_axis_of_waits_names_its_unit_once():
    day = queuecli.day("rush.csv", mean_service="3min", within="20s")
    assert day.plot().axes[-1].get_ylabel() == "mean wait (s)"


def test_a_plan_shows_its_target_beside_its_servers(cli):
    Path("long.csv").write_text(
        "start,calls\n" + "".join(f"{h}:00,{9 * h}\n" for h in range(8, 20))
    )
    heads = cli(f"day long.csv {STAFFING}").out.splitlines()[0].split()
    assert heads == ["interval", "start", "arrivals", "servers", "mean_wait", "service_level"]
