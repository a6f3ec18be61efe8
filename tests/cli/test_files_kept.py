"""No command writes over a file that it reads, or over one that it was only to add to."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

VALUES = "service\n1\n2\n3\n"
LOG = "gap,service\n3,1\n4,2\n5,1\n"
MM1 = "waiting M/M/1 --load 0.5"
QUEUECLI = f"{shlex.quote(sys.executable)} -m queuecli"
on_posix = pytest.mark.skipif(os.name != "posix", reason="uses a shell's redirection, or links")


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("svc (1).csv", "data(file='svc (1).csv')"),
        ("my, log.csv", "data(file='my, log.csv')"),
        ("x.csv", "data(file=~/x.csv)"),
        ("x.csv", "data(FILE=x.csv)"),
    ],
)
@pytest.mark.parametrize("flag", ["--service", "--service 'det(value=1)' --then"])
def test_a_data_file_is_kept_however_it_is_named(refusal, monkeypatch, name, law, flag):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    monkeypatch.setenv("USERPROFILE", str(Path.cwd()))
    Path(name).write_text(VALUES)
    line = f"waiting --arrival 'exp(mean=5)' {flag} \"{law}\" -o '{name}'"
    assert "is an input" in refusal(line)
    assert Path(name).read_text() == VALUES


def test_a_data_file_under_a_sweep_is_kept(refusal):
    Path("mine.csv").write_text(VALUES)
    laws = ", ".join([*(f'"det(value={n / 10})"' for n in range(1, 20)), '"data(file=mine.csv)"'])
    Path("mine.yaml").write_text(
        f"question: waiting\nqueue: {{arrival: exp(mean=5), service: $law}}\n"
        f"sweep: {{law: [{laws}]}}"
    )
    assert "is an input" in refusal("run mine.yaml --out .")
    assert Path("mine.csv").read_text() == VALUES


@on_posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_lead_to_the_same_file(refusal, link):
    Path("log.csv").write_text(LOG)
    link("log.csv", "other.csv")
    assert "is an input" in refusal("log log.csv -o other.csv")
    assert "is an input" in refusal("log other.csv -o log.csv")
    assert Path("log.csv").read_text() == LOG


@on_posix
def test_the_file_behind_standard_input_is_kept(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    done = subprocess.run(f"{QUEUECLI} log - -o log.csv < log.csv", shell=True, cwd=tmp_path)
    assert (done.returncode, (tmp_path / "log.csv").read_text()) == (2, LOG)


@on_posix
@pytest.mark.parametrize("redirection", ["/dev/stdout >>", "/dev/fd/3 --format csv 3>>"])
def test_an_open_file_is_added_to(tmp_path, redirection):
    (notes := tmp_path / "notes.txt").write_text("my notes\n")
    line = f"{QUEUECLI} {MM1} -o {redirection} notes.txt"
    subprocess.run(line, shell=True, cwd=tmp_path, check=True)
    assert notes.read_text().startswith("my notes\nload,mean_wait,")


def test_a_dash_is_standard_output(cli):
    assert cli(f"{MM1} -o -").out == cli(f"{MM1} --format csv").out
    assert cli(f"{MM1} -o - --format json").out == cli(f"{MM1} --format json").out
    assert list(Path().iterdir()) == []


def test_an_earlier_result_may_be_replaced(cli):
    Path("rows.csv").write_text("old")
    assert cli(f"{MM1} -o rows.csv").status == 0
    assert Path("rows.csv").read_text().startswith("load,")


@pytest.mark.parametrize("format", ["table", "csv"])
def test_a_reader_that_stops_early_costs_no_figure(tmp_path, format):
    line = f"length M/M/1 --load 0.99 --up-to 5000 --format {format} --plot n.png | head -1"
    done = subprocess.run(f"{QUEUECLI} {line}", shell=True, cwd=tmp_path, capture_output=True)
    assert (tmp_path / "n.png").read_bytes().startswith(b"\x89PNG")
    assert not done.stderr
