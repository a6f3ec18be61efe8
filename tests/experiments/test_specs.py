import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from references import column, near

import queuecli
from queuecli.publications import library

SPEC = """title: Erlang gaps
question: autocorr
queue:
  arrival: erlang(k=$k, mean=1)
  service: exp(mean=1)
sweep:
  k: 2..3
  load: 0.5, 0.6
lags: 1..2
figures:
  - {x: load, y: autocorr, curve: k, each: lag}
"""
TYPES = """dependence: backward
types:
  - prob: 1/4
    arrival: exp(rate=1)
    service: exp(rate=2)
  - prob: 3/4
    arrival: exp(rate=2)
    service: det(value=1/6)
"""
CHAIN = """dependence: forward
chain:
  rates: [4, 3, 3]
  transitions:
    - [1/4, 1/2, 1/4]
    - [1, 0, 0]
    - [1/3, 1/3, 1/3]
services:
  - det(value=1/2)
  - det(value=1/3)
  - det(value=1/4)
"""


def test_a_spec_and_its_flags_give_the_same_rows(cli, rows):
    Path("mine.yaml").write_text(SPEC)
    assert rows("run mine.yaml") == rows("autocorr --k 2..3 --load 0.5,0.6 --lags 1..2")
    assert cli("run mine.yaml --out results").status == 0
    assert sorted(path.name for path in Path("results").iterdir()) == [
        "mine-lag-1.png",
        "mine-lag-2.png",
        "mine.csv",
    ]


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (SPEC, "lags", "lag", "line 9: unknown key 'lag'. Did you mean 'lags'?"),
        (SPEC, "question", "questoin", "line 2: unknown key 'questoin'. Did you mean 'question'?"),
        (SPEC, ": autocorr\n", ": autocor\n", "line 2: unknown question"),
        (SPEC, "  service", "  servce", "line 5: unknown key 'servce'. Did you mean 'service'?"),
        (SPEC, "exp(mean=1)", "exp(2)", "line 5: exp(2) could be"),
        (SPEC, "  load", "  laod", "line 8: unknown sweep name 'laod'. Did you mean 'load'?"),
        (SPEC, "mean=1)\n  s", "mean=$m)\n  s", "line 4: unknown name '$m'"),
        (SPEC, "2..3", "3..2", "line 7: the range"),
        (SPEC, "lags: 1..2", "lags: 1\nlags: 2", "line 10: the key 'lags' appears twice"),
        (SPEC, "  k:", "\tk:", "line 7: a tab"),
        (
            SPEC,
            "queue:\n  arrival: erlang(k=$k, mean=1)\n  service: exp(mean=1)",
            "queue: {arrival: erlang(k=$k, mean=1), service: exp(mean=1)}",
            "line 3: inside {...}",
        ),
        (SPEC, "y: autocorr", "y: autocor", "line 11: unknown column 'autocor'"),
        (SPEC, "x: load", "name: ../away, x: load", "line 11: a figure's name"),
        (SPEC, "title", "version: 2\ntitle", "line 1: this queuecli reads version 1"),
        (SPEC, "Erlang gaps", "[" * 50 + "]" * 50, "limit of 20"),
        (SPEC, "Erlang gaps", "[&a x" + ", *a" * 300 + "]", "limit of 200"),
        (
            SPEC,
            "Erlang gaps",
            "[&a0 [x]" + "".join(f", &a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(9)) + "]",
            "limit of 200,000",
        ),
        (SPEC, "Erlang gaps", "x" * 2**20, "limit of 1,048,576"),
        (TYPES, "3/4", "0.7", "line 3: the probabilities of the types: they sum to 0.95"),
        (TYPES, "1/6", "1", "line 1: the queue is unstable"),
        (TYPES, "backward", "back", "line 1: unknown dependence 'back'. Did you mean 'backward'?"),
        (TYPES, "    service: exp(rate=2)\n", "", "line 3: a type needs the key 'service'"),
        (
            CHAIN,
            "[1, 0, 0]",
            "[1, 0, 0.1]",
            "line 6: the transitions from state 1: they sum to 1.1",
        ),
        (CHAIN, "[1, 0, 0]", "[0, 1, 0]", "line 5: the chain is reducible"),
        (CHAIN, "[1, 0, 0]", "[1, 0]", "line 6: transitions must be 3 rows of 3"),
        (CHAIN, "  - det(value=1/4)\n", "", "line 9: 2 services do not match"),
        (CHAIN, "[4, 3, 3]", "[4, inf, 3]", "line 3: only the first rate"),
        (CHAIN, "[4, 3, 3]", "[inf, 3, 3]", "state 0 cannot move to itself"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_file_gets_its_line_and_its_cause(refusal, text, old, new, words):
    assert old in text
    Path("bad.yaml").write_text(text.replace(old, new, 1))
    message = refusal("run bad.yaml --out results" if text is SPEC else "waiting bad.yaml")
    assert words in message and "bad.yaml" in message
    assert not Path("results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_however_it_was_saved(cli, rows, encoding):
    Path("plain.yaml").write_text(TYPES)
    Path("other.yaml").write_bytes(f"title: Café\n{TYPES}".replace("\n", " \r\n").encode(encoding))
    assert rows("busy other.yaml") == rows("busy plain.yaml")
    assert cli("busy other.yaml").out.startswith("Café")


def test_cases_exponents_and_files_relative_to_their_spec(rows):
    Path("study").mkdir()
    Path("study/times.csv").write_text("Name;Minutes\na;0,5\nb;1,5\n")
    Path("study/model.yaml").write_text(
        "arrival: exp(rate=$rate)\nservice: data(file=times.csv, column=minutes)"
    )
    Path("study/spec.yaml").write_text(
        "question: waiting\nqueue: model.yaml\ncases:\n  - {day: no, rate: 5e-1}\n  - {day: "
        "Monday, rate: 1/3}"
    )
    found = rows("run study/spec.yaml")
    assert (column(found, "day"), column(found, "mean_wait")) == (
        ["no", "Monday"],
        near([0.625, 0.3125]),
    )


def test_several_specs_are_one_json_array(cli):
    for name in "ab":
        Path(f"{name}.yaml").write_text("question: waiting\nqueue: M/M/1\nload: 0.5")
    assert column(json.loads(cli("run a.yaml b.yaml --format json").out), "spec") == ["a", "b"]


def test_a_users_text_stays_text(cli):
    title = r"[bold]50% $\oops$ & <b>*x*</b> | _y_"
    Path("s.yaml").write_text(
        f"title: '{title}'\nquestion: waiting\nqueue: M/M/1\nload: 0.5\ncases: [{{'=A1': '=1+1'}}]"
    )
    assert cli("run s.yaml --plot f.svg").out.startswith(title)
    assert [line.split(",")[0] for line in cli("run s.yaml --format csv").out.splitlines()] == [
        "'=A1",
        "'=1+1",
    ]
    assert (
        r"\[bold\]50% \$\\oops\$ &amp; &lt;b&gt;\*x\*&lt;/b&gt; \| \_y\_"
        in cli("run s.yaml --format markdown").out
    )
    assert r"50\% \$\textbackslash{}oops\$ \& \textless{}" in cli("run s.yaml --format latex").out


def test_a_spec_or_model_is_never_overwritten_by_its_result(refusal):
    for command, text in (("run", SPEC), ("busy", TYPES)):
        Path("mine.yaml").write_text(text)
        assert "overwritten" in refusal(f"{command} mine.yaml -o mine.yaml --format csv")


def test_a_link_cannot_lead_a_spec_out_of_its_folder(cli, tmp_path):
    Path("s.yaml").write_text(SPEC)
    Path("results").mkdir()
    Path("results/s.csv").symlink_to(tmp_path / "elsewhere")
    assert cli("run s.yaml --out results").status == 2
    assert not Path("elsewhere").exists()


MODELS = [name for name, path in library.shipped(("models",)).items() if path.suffix == ".yaml"]


@pytest.mark.parametrize("name", MODELS)
def test_every_shipped_model_opens_and_checks(cli, rows, name):
    cli(f"copy {name} mine.yaml")
    question = "network" if "stations:" in Path("mine.yaml").read_text() else "waiting"
    first = rows(f"{question} mine.yaml --check --customers 200000")[0]
    assert first["method"] == "simulate" if name == "model-clinic" else first["agrees"]


PIECES = st.sampled_from(
    [
        *SPEC.splitlines(),
        *TYPES.splitlines(),
        *CHAIN.splitlines(),
        "load: []",
        "cases: [a]",
        "queue: M/M/1",
        "? [a]",
        "<<: 1",
        "---",
        "a: &x [*x]",
        "columns: {}",
    ]
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text() | st.lists(PIECES, max_size=12).map("\n".join))
def test_any_text_is_a_spec_or_a_clear_error(tmp_path, text):
    (path := tmp_path / "any.yaml").write_text(text)
    try:
        assert queuecli.run(path).rows
    except queuecli.InputError as error:
        assert str(error)
