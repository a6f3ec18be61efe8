"""Each command that a message suggests does run, when it is pasted."""

import re
from pathlib import Path

import pytest

MODEL = "arrival: exp(mean=2)\nservice: det(value=1)\n"
SPEC = "question: waiting\nqueue: M/M/1\nload: 0.5\n"
AVERAGED = "--arrival 'exp(mean=2)' --service 'det(value=1)' --beta 0.5 --customers 2000"
IDLE = "E2/M/1 --load 0.5 --beta 1 --of idle --customers 2000"


@pytest.fixture(autouse=True)
def files(cli):
    Path("my model.yaml").write_text(MODEL)
    Path("line.yaml").write_text("stations: {desk: {arrival_rate: 1, mean_service: 0.5}}")
    Path("it's a spec.yaml").write_text(SPEC)


@pytest.mark.parametrize(
    "line",
    [
        "run 'my model.yaml'",
        "run line.yaml",
        "length line.yaml",
        'waiting "it\'s a spec.yaml"',
        'length "it\'s a spec.yaml" --up-to 3',
        f"waiting {IDLE} --method finch-pearce",
        f"waiting {IDLE} --method finch-pearce --check --format=csv -o 'my rows.csv'",
        f"autocorr {AVERAGED} --minima --lags 1",
        "autocorr M/D/1 --beta 1 --customers 2000",
        "waiting M/M/1 --load 0.5 --then 'exp(mean=1)' --then 'exp(mean=1.5)' --quantiles 0.9",
        "waiting M/M/2 --load 0.5 --then 'exp(mean=0.5)'",
        "autocorr M/M/2/4 --lags 1",
        "staff M/M/5 --arrival-rate 3 --target 'prob_wait<=0.1'",
        "waiting M/M/2 --arrival-rate 7.5",
        "waiting --servers 2 --arrival-rate 7.5 --mean-service 1",
        "waiting M/M/2 --servers 3 --load 0.5",
    ],
)
def test_a_suggested_command_runs(cli, refusal, line):
    suggested = re.search(r": queuecli (.*)", refusal(line))[1]
    result = cli(suggested)
    assert result.status == 0, (suggested, result.err)


@pytest.mark.parametrize(
    ("line", "wrong", "advice"),
    [
        ("waiting --arrival 'exp(2)' --service 'det(value=0.1)'", "exp(2)", r"exp\(\w+=2\)"),
        ("waiting M/M --load 0.5", "M/M", r"M/M/1"),
    ],
)
def test_a_suggested_spelling_runs(cli, refusal, line, wrong, advice):
    spellings = re.findall(advice, refusal(line))
    assert spellings and {cli(line.replace(wrong, each)).status for each in spellings} == {0}


def test_advice_for_a_spec_names_its_keys(cli, refusal):
    spec = Path("spec.yaml")
    spec.write_text("question: autocorr\nqueue: M/D/1\nbeta: 1\ncustomers: 2000\n")
    added = re.findall(r"'(\w+: .*?)'", refusal("run spec.yaml"))
    spec.write_text(spec.read_text() + "\n".join(added))
    assert cli("run spec.yaml").status == 0


def test_a_repeated_flag_is_never_dropped_in_silence(cli, refusal):
    result = cli("waiting M/M/1 --load 0.5 --load 0.8")
    assert "--load is given more than once. Only '0.8' counts" in result.err
    assert "--then" in refusal(
        "waiting M/M/1 --load 0.5 --then 'det(value=1)' --then 'det(value=1)'"
    )
