"""Stations through the commands. The solvers have their own tests, against brute-force chains."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from references import column, near, stationary

import queuecli

DESK = "--arrival-rate 100/30min --mean-service 3min"
IMPATIENT = "M/M/50 --arrival-rate 48/min --mean-service 1min --unit min --within 20s"
MEASURED = "--arrival 'pmf(values=[1, 2.5])' --service 'pareto(shape=3.5, scale=2)' --servers 2"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"M/M/14 {DESK} --within 20s", {"prob_wait": 0.17413193, "service_level": 0.88835002}),
        ("M/M/100000 --load 0.95", {"mean_wait": 3.4348525e-62, "offered": 95_000}),
        (
            f"{IMPATIENT} --patience 'exp(mean=2min)'",
            {
                "prob_abandon": 0.030912249,
                "mean_wait": 0.060265004,
                "mean_time_in_queue": 0.061824498,
                "service_level": 0.94301895,
            },
        ),
        (
            f"{IMPATIENT} --patience 'uniform(low=0, high=4min)'",
            {"prob_abandon": 0.023418858, "prob_wait": 0.5227236, "service_level": 0.90806685},
        ),
        ("M/D/1/5 --arrival-rate 2 --mean-service 1/3", {"prob_blocked": 0.012555474628967}),
        (
            "M/G/1/10 --arrival-rate 0.8 --service 'lognormal(mean=1, scv=2)'",
            {"prob_blocked": 0.045783421},
        ),
        ("D/M/4 --load 0.9", {"mean_wait": 0.86117827, "prob_wait": 0.66517467}),
        ("M/D/200 --load 0.95", {"mean_wait": 0.019819609}),
        ("E2/E2/10 --load 0.9", {"mean_wait": 0.308231998}),
        (
            "G/E2/1 --arrival 'mmpp(rates=[0.4, 1.2], switch=[[0, 0.05], [0.05, 0]])'",
            {"mean_wait": 9.4859557},
        ),
        (
            "--arrival 'mmpp(rates=[0.4, 1.2], switch=[[0, 0.05], [0.05, 0]])' "
            "--service 'lognormal(mean=1, scv=2)'",
            {"mean_wait": 12.897032},
        ),
    ],
)
def test_known_values(rows, line, expected):
    (row,) = rows(f"waiting {line}")
    assert {name: row[name] for name in expected} == near(expected, 1e-7)
    assert row["error"] <= 1e-9 * row["mean_wait"]


def test_every_column_against_a_small_chain(rows):
    """M/M/2/5 with a population of 7, and patience."""
    away, serve, leave, n = 0.4, 1.0, 0.5, np.arange(6)
    births, deaths = away * (7 - n), serve * np.minimum(n, 2) + leave * np.maximum(n - 2, 0)
    probs = stationary(lambda k: [(k + 1, births[k]), (max(k - 1, 0), deaths[k])], 6)
    seen, waiting = probs * births / (probs @ births), probs @ np.maximum(n - 2, 0)
    admitted, busy = probs[:5] @ births[:5], probs @ np.minimum(n, 2)
    line = "M/M/2/5/7 --arrival-rate 0.4 --patience 'exp(rate=0.5)'"
    (row,) = rows(f"waiting {line} --within 0")
    expected = {
        "servers": 2,
        "offered": 2.8,
        "load": 1.4,
        "utilisation": busy / 2,
        "throughput": busy,
        "prob_blocked": seen[5],
        "prob_wait": seen[2:5].sum() / seen[:5].sum(),
        "prob_abandon": leave * waiting / admitted,
        "mean_queue": waiting,
        "mean_system": probs @ n,
        "mean_time_in_queue": waiting / admitted,
        "service_level": seen[:2].sum(),
    }
    assert {name: row[name] for name in expected} == near(expected)
    assert column(rows(f"length {line}"), "prob") == near(probs.tolist())
    assert column(rows(f"length {line} --seen-by arrival"), "prob") == near(seen.tolist())
    (simulated,) = rows(f"waiting {line} --within 0 --method simulate")
    assert {name: simulated[name] for name in expected} == near(expected, 0.02)


def test_a_sweep_of_servers_has_the_same_columns_for_one(rows):
    found = rows("waiting M/M/c/22/22 --arrival-rate 0.5 --service-rate 5 --servers 1..4")
    assert column(found, "mean_queue") == near([11.0044, 2.6045, 0.51269, 0.1102], 2e-4)
    one, two = rows("waiting M/D/c --arrival-rate 0.5 --servers 1,2")
    assert (one["method"], one["utilisation"], two["utilisation"]) == ("md1", 0.5, near(0.25))
    assert None not in (*one.values(), *two.values())


def test_one_server_keeps_its_columns(rows):
    assert rows("waiting M/M/1/inf/inf --load 0.5") == rows("waiting M/M/1 --load 0.5")
    (row,) = rows("waiting M/M/1 --load 0.5 --within 2")
    assert row["service_level"] == near(1 - 0.5 / math.e) and "servers" not in row


def test_flags_files_specs_and_python_agree(rows):
    Path("desk.yaml").write_text(
        "arrival_rate: 100/30min\nservice: erlang(k=2, mean=3min)\nservers: 9\ncapacity: 20\n"
        "patience: exp(mean=2min)\n"
    )
    Path("spec.yaml").write_text("question: waiting\nqueue: desk.yaml\nservers: 11\nunit: min")
    flags = f"M/E2/11/20 {DESK} --patience 'exp(mean=120s)'"
    (expected,) = column(rows(f"waiting {flags}"), "mean_wait")
    assert rows("waiting desk.yaml --servers 11")[0]["mean_wait"] == near(expected)
    assert 60 * rows("run spec.yaml")[0]["mean_wait"] == near(expected)
    answer = queuecli.waiting("desk.yaml", servers=11, unit="h")
    assert (3600 * answer.mean_wait, answer.unit) == (near(expected), "h")


def test_a_flag_overrides_either_way_of_giving_a_rate(rows):
    Path("desk.yaml").write_text("arrival_rate: 0.5\nmean_service: 1\n")
    assert column(rows("waiting desk.yaml --mean-gap 4,5"), "mean_wait") == near([1 / 3, 1 / 4])
    assert column(rows("waiting desk.yaml --service-rate 2"), "mean_wait") == near([1 / 6])


def test_rates_stretch_types_and_averages(cli, rows):
    cli("copy model-deliveries")
    (plain,) = rows("waiting model-deliveries.yaml --load 0.5")
    (slow,) = rows("waiting model-deliveries.yaml --mean-gap 5 --mean-service 2.5")
    assert slow["mean_wait"] == near(10 * plain["mean_wait"])
    assert rows("waiting M/M/1 --beta 1 --arrival-rate 0.5")[0]["load"] == near(0.5)


def test_a_name_in_the_cases_sets_only_what_was_left_open(cli, rows):
    cases = "question: waiting\nload: 0.5\ncases: [{servers: 2}]\n"
    for queue in ("queue: M/M/c", "queue: M/M/$servers"):
        Path("spec.yaml").write_text(cases + queue)
        assert rows("run spec.yaml")[0]["mean_wait"] == near(1 / 3)
    Path("spec.yaml").write_text(cases + "queue: {arrival: exp(mean=1), service: exp(mean=1)}\n")
    result = cli("run spec.yaml --format json")
    assert json.loads(result.out)[0]["mean_wait"] == near(1)
    assert "add 'servers: $servers'" in result.err
    Path("spec.yaml").write_text(Path("spec.yaml").read_text() + "servers: $servers")
    assert rows("run spec.yaml")[0]["mean_wait"] == near(1 / 3)


def test_assumptions_and_approximations_are_told(cli):
    assert "taken as exponential" in cli(f"waiting {DESK} --servers 14").err
    assert cli(f"waiting M/M/14 {DESK}").err == ""
    result = cli("waiting M/G/2 --service 'lognormal(mean=1, scv=2)' --load 0.8 --format json")
    (row,) = json.loads(result.out)
    assert "Approximate" in result.err and abs(row["mean_wait"] - 2.594333) < row["error"] + 1e-6


@pytest.mark.parametrize("question", ["waiting", "length", "departures", "autocorr --lags 1"])
def test_what_no_method_solves_is_simulated_and_labelled(cli, question):
    result = cli(f"{question} {MEASURED} --customers 50000 --format json")
    assert set(column(json.loads(result.out), "method")) == {"simulate"}
    assert "so this is simulated" in result.err


@pytest.mark.parametrize(
    "line",
    [
        "waiting E2/E2/3/6 --load 1.1 --patience 'exp(mean=2)'",
        "waiting M/M/3 --load 0.8 --of sojourn --at 0..4",
        "length D/M/3/7 --load 0.9 --seen-by arrival",
        "departures M/E2/3 --load 0.8",
        "autocorr M/E2/3 --load 0.8 --lags 1,2",
    ],
)
def test_check(rows, line):
    assert set(column(rows(f"{line} --check --customers 200000"), "agrees")) == {True}


def test_precision_lengthens_the_simulation(rows):
    line = "waiting M/M/3 --load 0.7 --method simulate --customers 10000"
    (short,), (long,) = rows(line), rows(f"{line} --precision 2%")
    assert long["error"] <= 0.02 * long["mean_wait"] < short["error"]
    assert (
        abs(long["mean_wait"] - rows("waiting M/M/3 --load 0.7")[0]["mean_wait"])
        < 2 * long["error"]
    )


def test_the_highest_load(rows):
    (row,) = rows("waiting M/M/2/2 --target 'prob_blocked<=40%'")
    assert row["load"] == near(1)  # 2 erlangs lose 2 / (1 + 2 + 2)
    (row,) = rows("waiting M/M/2 --within 0 --target 'service_level>=2/3' --target 'p99<=100'")
    assert row["load"] == near(0.5)
    (row,) = rows("waiting M/M/2 --target 'mean_wait<=1/3' --method simulate --customers 1e5")
    assert row["load"] == near(0.5, 0.03)


@pytest.mark.parametrize(
    ("servers", "capacity", "mean", "variance"),
    [
        (2, "inf", False, False),
        (4, "inf", True, False),
        (7, "inf", True, True),
        (1, 5, True, False),
    ],
)
def test_heavy_tails_need_spare_servers(servers, capacity, mean, variance):
    found = queuecli.waiting(
        arrival_rate=1.5,
        service="pareto(shape=1.5, scale=1/3)",
        servers=servers,
        capacity=capacity,
        method="simulate",
        customers=2000,
    )
    assert (math.isfinite(found.mean_wait), math.isfinite(found.var_wait)) == (mean, variance)


def test_a_path_tells_who_was_lost(rows):
    found = rows(
        "path D/D/1/2 --mean-service 2.5 --mean-gap 1 --patience 'det(value=1.8)' --customers 6"
    )
    assert column(found, "outcome") == [
        "served",
        "served",
        "blocked",
        "abandoned",
        "blocked",
        "served",
    ]
    assert column(found, "wait") == near([0, 1.5, 0, 1.8, 0, 0])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"waiting M/M/8 {DESK}", "10 erlangs need at least 11 servers, and there are 8"),
        (f"waiting {DESK}", "would take 11 servers"),
        ("waiting M/M/5/3 --load 0.5", "capacity of 3 is below the 5 servers"),
        (f"waiting M/M/14 {DESK} --within 20", "'20' has no unit"),
        ("waiting M/M/2 --load 0.5 --within 20s", "--mean-service"),
        ("waiting M/M/14 --arrival-rate 3min", "is not a rate"),
        ("waiting M/M/2 --arrival-rate 1 --load 0.5", "Give only one"),
        ("waiting M/M/2 --arrival-rate 1 --mean-gap 1", "Give only one"),
        ("waiting M/M/c --load 0.5", "--servers"),
        ("waiting M/M/c --load 0.5 --servers 2.5", "whole number"),
        ("waiting M/M/c --load 0.5 --servers 1e9", "limit of 1,000,000"),
        ("waiting M/M/inf --load 0.5", "--arrival-rate"),
        ("waiting M/G/2 --load 0.5", "--service"),
        ("waiting M/M/2 --load 0.5 --service 'det(value=1)'", "write G"),
        ("waiting M/M/2 --load 0.5 --beta 1", "one server"),
        ("waiting M/M/2 --load 0.5 --of idle", "single server"),
        ("waiting M/M/2 --target 'service_level>=0.8'", "--within"),
        ("waiting M/M/2 --target 'service_level>=80' --within 1", "write 80%"),
        ("busy M/M/2 --load 0.5", "one server"),
        ("roots M/M/1/5 --load 0.5", "one server"),
        ("waiting M/M/2 --load 0.5 --method mm1", "erlang"),
    ],
)
def test_bad_input_gets_the_way_out(refusal, line, words):
    assert words in refusal(line)


@pytest.mark.parametrize(
    "line",
    [
        "waiting M/M/3 --load 0.8",
        "waiting M/M/c/9 --arrival-rate 3 --servers 1..5",
        "waiting M/M/3/3 --load 0.5",
        "length M/M/inf --arrival-rate 3",
        "departures M/E2/3 --load 0.8",
        "path M/M/2/3 --load 1.5",
    ],
)
def test_figures(cli, line):
    assert cli(f"{line} --plot figure.png").status == 0
    pixels = imread("figure.png")
    assert (pixels[..., 2] - pixels[..., 0] > 0.5).sum() > 50  # the blue of the first series


def test_a_simulated_percentile_has_an_interval_that_covers_it():
    true, covered = math.log(1 / 3 / 0.05), 0  # M/M/2 at load 1/2: P(W > x) = exp(-x) / 3
    for seed in range(40):
        found = queuecli.waiting(
            "M/M/2", load=0.5, quantiles=0.95, method="simulate", customers=30_000, seed=seed
        )
        width = found.table.rows[0]["p95_error"]
        assert width < 0.15 * true
        covered += abs(found.quantiles[0.95] - true) <= width
    assert covered >= 36


def test_a_tail_too_rare_to_draw_is_told():
    def warnings(scv):
        service = f"lognormal(mean=1, scv={scv})"
        return " ".join(
            queuecli.waiting("M/G/3", service=service, load=0.3, method="simulate").warnings
        )

    assert "tail this heavy" in warnings(50) and "tail this heavy" not in warnings(2)
