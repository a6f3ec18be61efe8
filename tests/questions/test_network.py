from pathlib import Path

import pytest
from references import column, near

import queuecli

LINE = "network M/M/2 --load 0.5 --then 'exp(mean=0.6)' --then 'exp(mean=0.3)'"


def test_the_rows_of_a_line(rows):
    found = rows(LINE)
    assert column(found, "station") == ["1", "2", "3", "all"]
    assert column(found, "load") == near([0.5, 0.6, 0.3, 0.6])
    assert column(found, "mean_wait") == near([1 / 3, 0.9, 0.9 / 7, 1 / 3 + 0.9 + 0.9 / 7])
    assert set(column(found, "bottleneck")) == {"2"}


def test_the_check_passes_and_can_fail(cli, rows):
    assert all(column(rows(f"{LINE} --check --customers 100000"), "agrees"))
    cold = "network M/M/1 --load 0.99 --check --customers 1000 --warmup 0"
    assert cli(cold).status == 1


def test_precision_lengthens_the_run(rows):
    found = rows(f"{LINE} --method simulate --customers 5000 --precision 3%")
    assert max(row["error"] / row["mean_wait"] for row in found) <= 0.03


def test_the_seed_and_not_the_jobs_sets_the_numbers(rows):
    line = f"{LINE} --capacity 5 --customers 5000"
    assert rows(line) == rows(f"{line} --jobs 2") != rows(f"{line} --seed 2")


@pytest.mark.parametrize(
    ("name", "method"), [("model-clinic", "simulate"), ("model-production-line", "reduced")]
)
def test_the_shipped_networks(cli, rows, name, method):
    cli(f"copy {name} mine.yaml")
    found = rows("network mine.yaml --check --customers 100000 --plot mine.svg")
    assert all(row["method"] == method and row.get("agrees", True) for row in found)
    assert Path("mine.svg").stat().st_size > 0


def test_the_figure_has_the_flows_loads_and_waits():
    desk = {"arrival": "exp(rate=1)", "service": "exp(mean=0.4)", "next": {"lab": 0.5}}
    lab = {"service": "exp(mean=1.2)", "next": {"desk": 0.4}}
    figure = queuecli.network(stations={"desk": desk, "lab": lab}).plot()
    written = {text.get_text() for text in figure.axes[0].texts}
    flows = {"1", "0.625", "0.25", "0.375"}
    assert written == flows | {"desk", "load 0.50", "wait 0.4", "lab", "load 0.75", "wait 3.6"}
    assert "bottleneck is station lab" in figure.get_supxlabel()


def test_a_sweep_and_a_very_long_line_are_drawn_as_curves():
    waits, total = queuecli.network("M/M/1", load="0.5, 0.8", then="exp(mean=1)").plot().axes
    assert [list(line.get_ydata()) for line in waits.lines] == [near([1, 4])] * 2
    assert list(total.lines[0].get_ydata()) == near([4, 10])
    loads, _ = queuecli.network("M/M/1", load=0.5, then=["exp(mean=1)"] * 99).plot().axes
    assert list(loads.lines[0].get_ydata()) == near([0.5] * 100)


def test_the_load_of_a_line_is_that_of_its_first_queue_as_in_waiting(rows):
    line = "M/M/1 --load 0.5 --then 'exp(mean=1.6)'"
    assert column(rows(f"network {line}"), "load") == near([0.5, 0.8, 0.8])
    assert rows(f"waiting {line} --customers 1000")[0]["then_load"] == near(0.8)
