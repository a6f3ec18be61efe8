import json
import math
from pathlib import Path

import numpy as np
import pytest
from references import column, near

import queuecli
from queuecli.solvers.qbd import costs, phases

DESK = "--arrival-rate 100/30min --mean-service 3min"
EIGHTY_TWENTY = "--within 20s --target 'service_level>=80%'"


def erlang_b(servers, offered):
    blocked = 1.0
    for count in range(1, servers + 1):
        blocked = offered * blocked / (count + offered * blocked)
    return blocked


def erlang_c(servers, offered):
    blocked = erlang_b(servers, offered)
    return blocked / (1 - offered / servers * (1 - blocked))


def test_a_call_centre(rows):
    (row,) = rows(f"staff {DESK} {EIGHTY_TWENTY} --shrinkage 30%")
    assert (row["servers"], row["scheduled"], row["unit"]) == (14, 20, "s")
    (waiting,) = rows(f"waiting M/M/14 {DESK} --within 20s")
    assert {name: row[name] for name in waiting} == waiting


@pytest.mark.parametrize("seed", range(25))
def test_the_fewest_by_trying_each_in_turn(seed):
    random = np.random.default_rng(seed)
    offered, level = 10 ** random.uniform(-1, 3), random.uniform(0.3, 0.999)
    within, busiest = random.uniform(0, 0.5), random.uniform(0.5, 1)

    def is_enough(servers):
        late = erlang_c(servers, offered) * math.exp(-(servers - offered) * within)
        return 1 - late >= level and offered / servers <= busiest

    expected = next(filter(is_enough, range(math.floor(offered) + 1, 3000)))
    targets = [f"service_level>={level}", f"utilisation<={busiest}"]
    found = queuecli.staff("M/M/c", arrival_rate=offered, within=within, target=targets)
    assert found.servers == expected


def test_other_laws_and_rooms():
    def fewest(**station):
        met = (
            servers
            for servers in range(1, 30)
            if queuecli.waiting(**station, servers=servers, quantiles=0.9).quantiles[0.9] <= 0.3
        )
        return next(met)

    for station in (
        {"queue": "E2/E2/c/30", "arrival_rate": 6},
        {"queue": "M/M/c", "arrival_rate": 6, "patience": "det(value=1)"},
        {"queue": "M/M/c", "arrival_rate": 0.3, "population": 12},
        {"queue": "G/M/c/30", "arrival": "mmpp(rates=[1, 9], switch=[[0, 1], [1, 0]])"},
    ):
        assert queuecli.staff(**station, target="p90<=0.3").servers == fewest(**station)


@pytest.mark.parametrize("seed", range(4))
def test_short_simulations_lead_to_the_answer_of_the_exact_search(seed):
    random = np.random.default_rng(seed)
    target = ["mean_wait<=0.3", "p90<=0.5", "service_level>=90%", "mean_queue<=1"][seed]
    options = {"arrival_rate": random.uniform(3, 5), "within": 0.2, "target": target}
    exact = queuecli.staff("M/E2/c", **options)
    assert queuecli.staff("M/E2/c", **options, method="simulate").servers == exact.servers


def test_a_large_chain_is_solved_only_near_the_answer(rows, monkeypatch):
    solved, solve = [], phases.steady_state
    monkeypatch.setattr(phases, "steady_state", lambda c: solved.append(c.count) or solve(c))
    (row,) = rows("staff M/E3/c --arrival-rate 17.5 --target 'mean_wait<=0.1'")
    assert (row["method"], solved) == ("qbd", [row["servers"]])
    fewer = queuecli.waiting("M/E3/c", arrival_rate=17.5, servers=row["servers"] - 1, quantiles=())
    assert row["mean_wait"] <= 0.1 < fewer.mean_wait


def test_a_slow_chain_waits_to_be_asked_for(cli, rows, monkeypatch):
    monkeypatch.setattr(costs, "USUAL_SECONDS", 0.0)
    line = "waiting M/E2/3 --load 0.8"
    found = [rows(f"{line} {more}")[0] for more in ("", "--precision 1%", "--method qbd")]
    assert column(found, "method") == ["simulate", "qbd", "qbd"]
    note = cli(line).err
    assert "--method qbd gives more digits" in note and "No other method" not in note
    assert all(abs(row["mean_wait"] - 0.81826174) < 2 * row["error"] + 1e-8 for row in found)


def test_a_short_simulation_is_never_quoted(cli, rows, refusal):
    queue = "--arrival-rate 9 --service 'lognormal(mean=1, scv=0.3)'"
    (row,) = rows(f"waiting {queue} --servers 12 --capacity 12")
    said = refusal(f"staff {queue} --capacity 12 --target 'prob_blocked<=1%'")
    assert f"{row['prob_blocked']:.6g}" in said
    line = f"staff {queue} --shrinkage 0.3 --target 'scheduled>=18' --target 'prob_wait<=0.42'"
    assert "close call" not in cli(line).err


def test_one_server_can_be_enough(rows):
    (row,) = rows("staff M/D/c --arrival-rate 0.5 --target 'mean_wait<=0.6'")
    assert (row["servers"], row["mean_wait"], row["prob_blocked"]) == (1, near(0.5), 0)


def test_a_sweep_and_its_figure(cli, rows):
    line = f"staff --arrival-rate 100..300/h:100 --mean-service 3min {EIGHTY_TWENTY}"
    assert column(rows(line), "servers") == [8, 14, 19]
    for each in (line, f"staff {DESK} {EIGHTY_TWENTY} --target 'p95<=1min' --shrinkage 0.3"):
        assert cli(f"{each} --plot figure.svg").status == 0
        assert "<path" in Path("figure.svg").read_text()


def test_a_spec_takes_a_list_of_targets(rows):
    Path("spec.yaml").write_text(
        "question: staff\narrival_rate: 200/h\nmean_service: 3min\nwithin: 20s\n"
        "target: [service_level>=80%, p95<=30s]\n"
    )
    (row,) = rows("run spec.yaml")
    assert (row["servers"], row["p95"]) == (15, near(36 * math.log(erlang_c(15, 10) / 0.05)))


def test_a_simulated_close_call_is_told(cli):
    line = f"staff {DESK} {EIGHTY_TWENTY} --method simulate --customers 1e5 --format json"
    result = cli(line)  # 13 servers give 79.6%
    assert json.loads(result.out)[0]["servers"] in (13, 14)
    assert "close call: with 13 servers" in result.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "needs a target"),
        ("--target 'mean_sojourn<=2min'", "the service alone takes 180"),
        ("--target 'p95<=1min' --of sojourn", "no number of servers meets p95<=60"),
        ("--target 'prob_wait<=0'", "any number can all be busy"),
        ("--target 'service_level>=100%' --within 20s", "any number can all be busy"),
        ("--target 'prob_blocked<=1%' --capacity 12", "even with 12, prob_blocked is 0.1197"),
        (f"{EIGHTY_TWENTY} --target 'utilisation>=90%'", "14, utilisation is 0.714"),
        ("--target 'scheduled<=20'", "--shrinkage"),
        (f"{EIGHTY_TWENTY} --shrinkage 30", "below 1"),
    ],
)
def test_a_target_that_cannot_be_met(refusal, options, words):
    assert words in refusal(f"staff {DESK} {options}")


def test_a_loss_system_by_erlang_b(rows):
    expected = next(servers for servers in range(1, 99) if erlang_b(servers, 10) <= 0.01)
    (row,) = rows(f"staff M/M/c/c {DESK} --target 'prob_blocked<=1%'")
    assert (row["servers"], row["prob_blocked"]) == (expected, near(erlang_b(expected, 10)))
    found = rows(f"waiting M/D/c/c {DESK} --servers 1,7")
    assert column(found, "prob_blocked") == near([erlang_b(1, 10), erlang_b(7, 10)])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--target 'prob_abandon<=5%'", "Without --patience"),
        ("--target 'prob_blocked<=5%'", "Without --capacity"),
        ("--target 'mean_wait>=20s'", "No target gains"),
        ("--target 'mean_wait<=60s' --patience 'exp(mean=1min)'", "of customers are lost"),
        (f"{EIGHTY_TWENTY} --of sojourn", "service_level is about the wait"),
    ],
)
def test_a_target_that_is_met_but_hardly_meant(cli, options, words):
    assert words in cli(f"staff M/M/c {DESK} {options}").err
    assert cli(f"staff M/M/c {DESK} {EIGHTY_TWENTY}").err == ""


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("100,200,300/h --unit min", "unit on each"),
        ("1,200/h --unit s", "no comma in thousands"),
        ("100..300:100/h --unit min", "100..300/h:50"),
        ("360", "--arrival-rate: '360' has no unit, but '3min' has one. Give it one, as in 360/h"),
        ("360/h --patience 90s", "exp(mean=90s)"),
    ],
)
def test_a_unit_is_never_guessed(refusal, rate, words):
    assert words in refusal(f"staff --arrival-rate {rate} --mean-service 3min {EIGHTY_TWENTY}")
