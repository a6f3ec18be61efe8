import math

import pytest


@pytest.mark.parametrize(
    "line",
    [
        "M/D/1 --load 1.2 --nth 1,2,30",
        "E3/E2/1 --load 0.001 --nth 1..3",
        "M/D/1 --load 0.8 --nth 1,4 --at 0.5,1,2 --of departure",
        "--arrival 'uniform(low=0, high=2)' --service 'lognormal(mean=1, scv=2)' --nth 9 --at 0..4",
    ],
)
def test_the_check_agrees(rows, line):
    found = rows(f"transient {line} --check --customers 200000")
    assert all(row["agrees"] and row["method"] == "grid" for row in found)


def test_correlated_gaps_are_simulated(cli, rows):
    line = "transient --arrival 'exp(mean=1)' --beta 1 --service 'exp(mean=1)' --nth 2"
    (row,) = rows(line)
    # The first gap is the sum of two exponential times, and a service outlasts both 1 time in 4.
    assert row["method"] == "simulate" and abs(row["mean_wait"] - 0.25) < 2 * row["error"] < 0.01
    assert "simulated" in cli(line).err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("M/M/1 --load 0.5", "--nth 1..20"),
        ("M/M/1 --load 0.5 --nth 0", "numbered 1, 2, 3"),
        ("M/M/1 --load 0.5 --nth 3 --of departure", "goes with --at"),
        ("M/M/2 --load 0.5 --nth 3", "for one server"),
        ("M/M/2/4 --load 0.5 --time 1 --initial 5", "allows only 4"),
        ("M/M/1 --load 0.5 --time 1 --nth 2", "only one"),
        ("M/M/1 --load 0.5 --nth 2 --initial 1", "goes with --time"),
    ],
)
def test_bad_input(refusal, line, cause):
    assert cause in refusal(f"transient {line}")


@pytest.mark.parametrize("asked", ["--nth 20", "--nth 2,5 --at 0..3"])
def test_figures(cli, tmp_path, asked):
    assert cli(f"transient M/M/1 --load 1 {asked} --plot first.svg").status == 0
    assert "wait" in (tmp_path / "first.svg").read_text()


@pytest.mark.parametrize(
    "queue",
    [
        "E2/E3/2 --load 1.3 --initial 4",
        "E2/E2/3/6 --load 1.5 --patience 'exp(mean=1)'",
        "M/E2/2/5/7 --load 1.5 --initial 3 --patience 'exp(mean=1)'",
        "--arrival 'mmpp(rates=[0.2, 6], switch=[[0, 0.3], [0.9, 0]])' --mean-service 1",
    ],
)
def test_the_check_agrees_over_time(rows, queue):
    found = rows(f"transient {queue} --time 6,0,0.5 --check --customers 200000")
    assert all(row["agrees"] and row["simulated_error"] < 0.4 for row in found)


def test_clockwork_over_time(rows):
    """Arrivals at 0.1, 0.2, ..., and from the two at the start, departures at 0.3, 0.6, ..."""
    line = "D/D/1 --mean-gap 0.1 --mean-service 0.3 --initial 2 --time 0,0.3,0.85 --customers 4000"
    found = [(row["mean_system"], row["mean_queue"]) for row in rows(f"transient {line}")]
    assert found == [(2, 1), (4, 3), (8, 7)]


def test_correlated_gaps_over_time(rows):
    """With services that outlast the time, it is empty until the first gap, of two parts, ends."""
    laws = "--arrival 'exp(mean=1)' --beta 1 --service 'det(value=9)'"
    (row,) = rows(f"transient {laws} --time 1 --customers 400000")
    assert row["prob_empty"] == pytest.approx(2 / math.e, abs=0.03)
