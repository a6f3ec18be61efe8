import csv
import io
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import click
import numpy as np
import pytest
from matplotlib.image import imread
from references import column, near, thesis_iteration

from queuecli import __version__
from queuecli.cli import main, messages
from queuecli.files.writing import write_whole
from queuecli.laws.catalogue import LAWS

MM1 = "waiting M/M/1 --load 0.5"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            "waiting --arrival 'exp(mean=300)' --service 'exp(mean=330)'",
            "unstable: load 1.10 (mean service 330, mean gap 300)",
        ),
        ("waiting M/D/1 --load 1", "unstable"),
        ("autocorr --k 2 --load 1.2,1.5", "unstable"),
        ("busy M/M/1 --load 2 --method simulate", "unstable"),
        (f"{MM1} --then 'det(value=2)'", "second station is unstable"),
        (
            "waiting --arrival 'exp(2)' --service 'det(value=1)'",
            "--arrival: exp(2) could be a rate or a mean",
        ),
        ("waiting --arrival 'exp(mean=2)'", "both --arrival LAW and --service LAW"),
        ("waiting --arrival 'det(value=0)' --service 'det(value=1)'", "mean gap is 0"),
        ("waiting M/M/1/lifo --load 0.5", "not supported"),
        ("waiting G/G/1 --load 0.5", "does not fix a law"),
        ("waiting M/M/1", "--load"),
        ("waiting missing.yaml", "missing.yaml"),
        ("waiting M/M/1 --load 0.9..0.1:0.1", "--load: the range '0.9..0.1:0.1' runs backwards"),
        ("waiting M/M/1 --load 0", "above 0"),
        ("autocorr --k 0..3", "--k"),
        ("autocorr --k 2 --lags 0..3", "whole numbers from 1"),
        ("wating", "Did you mean 'waiting'"),
        (f"{MM1} --laod 1", "--load"),
        (f"{MM1} --method simulat", "Did you mean 'simulate'"),
        (f"{MM1} --method roots", "does not apply"),
        (f"{MM1} --quantiles 95", "between 0 and 1"),
        (f"{MM1} --target 'p95<=3'", "not both"),
        (f"{MM1} --t 0.5", "lattice"),
        (f"{MM1} --beta -1", "0 or more"),
        (f"{MM1} -o rows.xyz", "suffix"),
        (f"{MM1} --plot figure.jpg", "suffix"),
        ("waiting M/M/1 --target 'mean_sojourn<=0.5'", "no load meets"),
        ("waiting M/M/1 --target 'mean_wiat<=1'", "Did you mean 'mean_wait'"),
        ("waiting --dist uniform --max-t 9", "--max-s"),
        ("departures M/D/1 --load 0.5 --method mgf --at 1", "moments only"),
        ("reproduce castel", "Did you mean 'castle'"),
        ("autocorr --k 2 --lags 5000", "limit of 2,000"),
        (f"{MM1} --method simulate --customers 1e12", "limit of 10,000,000,000"),
        ("path M/M/1 --load 0.5 --customers 1500000", "limit of 1,000,000"),
        ("autocorr --k 1..2000 --load 0.01..0.99:0.01", "limit of 100,000"),
        ("length M/M/1 --load 0.5 --up-to 1e6", "limit of 20,000"),
        ("waiting M/M/1 --load 0.001..0.9:0.001 --at 0..9000", "limit of 2,000,000"),
    ],
)
def test_bad_input_gets_one_message_that_names_the_cause(refusal, line, words):
    assert words in refusal(line)


def test_a_sweep_names_its_unstable_points_and_computes_the_rest(cli):
    result = cli("waiting M/M/1 --tau 0.5,1.25,0.75 --format json")
    assert result.status == 0 and "load=1.25: the queue is unstable" in result.err
    assert column(json.loads(result.out), "mean_wait") == near([1, 3])


def test_a_point_that_fails_does_not_lose_the_others(cli):
    result = cli("autocorr --k inf --load 0.02,0.5 --lags 2 --method recurrence --format json")
    assert (result.status, column(json.loads(result.out), "load")) == (1, [0.5])
    assert "load=0.02" in result.err


def test_notation_in_any_letter_case(rows):
    assert rows("waiting e_3/m/1 --load 1/2") == rows(
        "waiting --arrival 'erlang(k=3, mean=2)' --service 'exp(rate=1)'"
    )


def test_the_console_shows_what_was_understood(cli):
    shown = cli("waiting --arrival 'det(value=2)' --service 'lognormal(mu=0, sigma=1)'").out
    assert "gaps: mean 2, SCV 0; service: mean 1.64872, SCV 1.718" in shown


@pytest.mark.parametrize(
    "line",
    [
        "waiting M/D/1 --load 0.1..0.9:0.1 --check",
        "waiting --dist geometric",
        "autocorr --k 2..7",
        "path M/M/1 --load 0.9",
        "laws",
        "methods",
        "copy",
        "reproduce --list",
        "--help",
    ],
)
def test_output_fits_80_columns_with_nothing_cut_short(cli, line):
    shown = cli(line).out
    assert 0 < max(map(len, shown.splitlines())) <= 80 and "\N{HORIZONTAL ELLIPSIS}" not in shown


@pytest.mark.parametrize("name", main.cli.list_commands(None))
def test_each_help_has_examples(cli, name):
    shown = cli(f"{name} --help").out
    assert f"queuecli {name}" in shown.partition("Examples:")[2]
    assert max(map(len, shown.splitlines())) <= 80


def test_version_and_listings(cli):
    assert __version__ in cli("--version").out
    assert all(f"{name}(" in cli("laws").out for name in LAWS)


def test_shell_completion():
    environment = os.environ | {
        "_QUEUECLI_COMPLETE": "bash_complete",
        "COMP_WORDS": "queuecli waiting --se",
        "COMP_CWORD": "2",
    }
    done = subprocess.run(
        [sys.executable, "-m", "queuecli"], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [
        f"plain,--se{rest}" for rest in ("rvice", "rvice-rate", "rvers", "ed")
    ]


def test_minima_are_the_default_for_k(rows):
    found = rows("autocorr --k 2,inf --lags 1..2")
    assert column(found, "k") == [2, 2, "inf", "inf"]
    assert column(found, "autocorr") == near([-0.0568, -0.028747, -0.5, -0.107755], absolute=5e-5)


def test_the_families_of_the_thesis(rows):
    geometric = rows("waiting --dist geometric")
    assert (column(geometric, "iterations"), column(geometric, "best_iterations")) == (
        [4, 4, 6, 9, 15],
        [3, 3, 3, 4, 4],
    )
    true = [0.330431156488, 0.573037895085, 1.20187501945, 3.07504299882, 54.5379421262]
    assert column(rows("waiting --dist gamma"), "mean_wait") == near(true, 1e-10)
    (own,) = rows("waiting --dist geometric --max-t 60 --max-s 70 --q 0.4 --p 0.2")
    assert (own["max_s"], own["mean_wait"], own["mean_queue"]) == near((70, 0.75, 0.45))


def test_weights_are_counted_as_the_thesis_counts_them_with_h_above_g(rows):
    gaps, services = np.array([0, 0, 0.5, 0.5]), np.r_[0.9, np.zeros(10), 0.1]
    queue = (
        "waiting --arrival 'pmf(values=[3, 4])' --service 'pmf(values=[1, 12], probs=[0.9, 0.1])'"
    )
    converged = rows(queue)[0]["mean_wait"]
    for row in rows(f"{queue} --t 0..1:0.25"):
        assert (row["iterations"], row["mean_wait"]) == near(
            thesis_iteration(gaps, services, row["t"])
        )
        assert row["error"] == near(abs(row["mean_wait"] - converged), absolute=1e-11)
    assert (
        rows(f"{queue} --method algorithm2")[0]["iterations"]
        == thesis_iteration(gaps, services, 1)[0]
    )
    assert 0 < converged - rows(f"{queue} --method algorithm1 --eps 1e-4")[0]["mean_wait"] < 0.1


def test_factors_that_fail_the_conditions_are_refused(cli):
    result = cli("waiting --dist uniform --max-t 99 --max-s 98 --t 1 --eps 0.5")
    assert result.status == 1 and "right factorisation" in result.err


def test_csv_and_json_carry_every_digit(cli, rows):
    (row,) = rows("waiting --arrival 'exp(mean=7)' --service 'pareto(shape=2.5, scale=1)'")
    assert row["var_wait"] == "inf"
    assert (
        cli(
            "waiting --arrival 'exp(mean=7)' --service 'pareto(shape=2.5, scale=1)' -o new/rows.csv"
        ).out
        == ""
    )
    (written,) = csv.DictReader(io.StringIO(Path("new/rows.csv").read_text()))
    assert written == {name: str(value) for name, value in row.items()}


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("md", "| load | mean_wait |"), ("tex", r"\begin{tabular}"), ("json", "[")],
)
def test_the_suffix_gives_the_format(cli, suffix, start):
    cli(f"{MM1} -o rows.{suffix}")
    assert Path(f"rows.{suffix}").read_text().startswith(start)


@pytest.mark.parametrize(
    "line",
    [
        MM1,
        "waiting D/M/1 --target 'p90<=3' --of sojourn",
        "waiting M/D/1 --load 0.2..0.8:0.2",
        "waiting E2/M/1 --load 0.5 --beta 0..2",
        "waiting M/M/1 --load 0.5 --method simulate --customers 1e4",
        "waiting --arrival 'det(value=2)' --service 'det(value=1)'",
        "waiting --dist geometric --t 0..1:0.2",
        "length M/M/1 --load 0.3,0.6",
        "departures M/D/1 --load 0.5",
        "autocorr --k 2,3 --lags 1,2",
        "autocorr M/D/1 --load 0.5",
        "busy M/D/1 --load 0.5",
        "busy M/M/1 --load 0.5 --transform 0..2",
        "path M/M/1 --load 0.8",
        "roots E3/D/1 --load 0.5",
    ],
)
def test_every_question_draws_its_figure(cli, line):
    assert cli(f"{line} --plot figure.png").status == 0
    pixels = imread("figure.png")
    assert (pixels[..., 2] - pixels[..., 0] > 0.5).sum() > 50  # the blue of the first series


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_vector_figures(cli, suffix, start):
    cli(f"{MM1} --plot figure.{suffix}")
    assert Path(f"figure.{suffix}").read_bytes().startswith(start)


def test_unwritable_places_are_refused(refusal):
    Path("file").write_text("kept")
    for line in (
        f"{MM1} -o file/rows.csv",
        f"{MM1} --plot file/figure.png",
        "reproduce --out file",
    ):
        assert "cannot write" in refusal(line)
    assert Path("file").read_text() == "kept"


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (target := tmp_path / "rows.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_whole(target, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_copy_does_not_overwrite(cli, refusal, rows):
    assert cli("copy castle-minima").status == 0
    assert "exists already" in refusal("copy castle-minima")
    spec = Path("castle-minima.yaml")
    spec.write_text(spec.read_text().replace("2..7, inf", "9"))
    assert set(column(rows(f"run {spec}"), "k")) == {9}


def test_long_work_shows_a_sign_of_life_on_a_terminal_only(capsys, monkeypatch):
    def shown():
        with messages.sign_of_life():
            for thread in threading.enumerate():
                if isinstance(thread, threading.Timer) and thread.interval == 0:
                    thread.join()
        return capsys.readouterr().err

    monkeypatch.setattr(messages, "PATIENCE", 0)
    assert shown() == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert shown() == "Working...\r          \r"


def test_a_progress_bar_on_a_terminal_only(capsys, monkeypatch):
    monkeypatch.setattr(messages, "PATIENCE", -1)
    assert list(messages.progress_bar(iter(range(3)), 3)) == [0, 1, 2]
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert list(messages.progress_bar(iter(range(3)), 3)) == [0, 1, 2]
    assert "Working" in click.unstyle(capsys.readouterr().err)
