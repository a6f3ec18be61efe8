"""Sweeps are checked before they are built, and take no more memory for having more points."""

import tracemalloc
from pathlib import Path

import pytest
from references import column, near

import queuecli
from queuecli.questions.waiting.answer import Waiting


def test_too_many_rows_are_refused_before_any_model_is_built(monkeypatch):
    monkeypatch.setattr(Waiting, "model", lambda *_: pytest.fail("a model was built"))
    spec = {"question": "waiting", "queue": "E$k/M/1", "load": 0.5, "at": "1..100000"}
    with pytest.raises(queuecli.InputError, match="5,000,000,000 is past the limit of 2,000,000"):
        queuecli.run(spec | {"sweep": {"k": "1..50000"}})


def test_memory_does_not_grow_with_the_points():
    def peak(count):
        queue = {"arrival": "exp(mean=1e5)", "service": "geometric(mean=$m)"}
        sweep = {"m": f"1000..{1000 + count}"}
        tracemalloc.start()
        try:
            queuecli.run({"question": "waiting", "queue": queue, "sweep": sweep, "quantiles": []})
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(120) < 1.3 * peak(30)


def test_a_fault_in_the_last_point_is_found_before_any_work(monkeypatch):
    monkeypatch.setattr(Waiting, "answer", lambda *_: pytest.fail("work was done"))
    queue = {"arrival": "exp(mean=9)", "service": "uniform(low=$low, high=5)"}
    with pytest.raises(queuecli.InputError, match="low must be below high"):
        queuecli.run({"question": "waiting", "queue": queue, "sweep": {"low": "0..5:0.1"}})


@pytest.mark.parametrize("nothing", ["null", "~", "", "Null"])
def test_null_means_not_given(rows, nothing):
    keys = ("title", "method", "quantiles", "sweep", "cases", "columns", "figures", "at", "version")
    Path("spec.yaml").write_text(
        "question: waiting\nload: 0.5\n"
        f"queue:\n  arrival: exp(mean=1)\n  service: exp(mean=1)\n  beta: {nothing}\n"
        + "".join(f"{key}: {nothing}\n" for key in keys)
    )
    assert rows("run spec.yaml") == rows("waiting M/M/1 --load 0.5")


def test_a_case_can_leave_a_value_out(rows):
    Path("spec.yaml").write_text(
        "question: waiting\nqueue: {arrival: exp(mean=4), service: exp(mean=1)}\nmethod: $how\n"
        "cases:\n  - {load: ~, how: gim1}\n  - {load: 0.5, how: null}\n"
    )
    found = rows("run spec.yaml")
    assert column(found, "mean_wait") == near([1 / 3, 1])
    assert column(found, "method") == ["gim1", "mm1"]


def test_a_misspelt_key_is_refused_even_if_null(refusal):
    Path("spec.yaml").write_text("question: waiting\nqueue: M/M/1\nlaod: ~\n")
    assert "Did you mean 'load'" in refusal("run spec.yaml")


def test_patterns_that_the_shell_left_alone(rows, refusal):
    Path("specs").mkdir()
    for name, load in (("b", 0.75), ("a", 0.5), ("[c]", 0.8)):
        Path(f"specs/{name}.yaml").write_text(f"question: waiting\nqueue: M/M/1\nload: {load}")
    assert column(rows("run 'specs/?.yaml'"), "mean_wait") == near([1, 3])
    assert column(rows("run 'specs/[c].yaml'"), "mean_wait") == near([4])
    assert "no file matches" in refusal("run 'specs/*.yml'")


def test_a_path_is_relative_to_where_it_is_written(rows):
    Path("models").mkdir()
    Path("models/desk.yaml").write_text("arrival: exp(mean=4)\nservice: data(file=times.csv)")
    Path("models/times.csv").write_text("1\n1\n")
    Path("times.csv").write_text("3\n3\n")
    (row,) = rows("waiting models/desk.yaml --then 'data(file=times.csv)' --customers 1000")
    assert (row["load"], row["then_load"]) == near((0.25, 0.75))
