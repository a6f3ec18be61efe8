import dataclasses
import doctest
import inspect
import pickle
import sys
from datetime import timedelta

import numpy as np
import pytest

import queuecli
from queuecli.questions.catalogue import REQUESTS


def test_the_promised_names_exist():
    assert {"waiting", "length", "departures", "autocorr", "busy", "path", "log", "run"} <= set(
        queuecli.__all__
    )
    assert all(callable(getattr(queuecli, name)) for name in queuecli.__all__)


def test_results_are_frozen_and_can_be_pickled():
    found = queuecli.waiting("M/M/1", load=0.5)
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.mean_wait = 0


@pytest.mark.parametrize(
    "keywords",
    [{"beta": [0, 1]}, {"load": "0.1,0.2"}, {"at": 1}, {"servers": "2..3", "queue": "M/M/c"}],
)
def test_what_a_result_could_not_hold_is_refused(keywords):
    with pytest.raises(queuecli.InputError, match=r"queuecli\.run"):
        queuecli.waiting(**{"queue": "M/M/1", "load": 0.5} | keywords)


def test_an_unstable_load_among_stable_ones_is_an_error():
    with pytest.raises(queuecli.UnstableError):
        queuecli.autocorr("M/D/1", load=[0.5, 1.5])


# These change the shape of the rows, or are shorthands of the command line. `run` takes them.
ONLY_IN_RUN = {
    "waiting": "at transform t eps step best_t sampled_to dist max_t max_s q p shape scale",
    "departures": "at transform",
    "busy": "at transform work by_type servers capacity patience population",
    "roots": "servers capacity patience population",
}


@pytest.mark.parametrize("name", REQUESTS)
def test_every_command_is_a_function_with_its_options_as_keywords(name):
    parameters = inspect.signature(getattr(queuecli, name)).parameters
    options = REQUESTS[name].all_options().keys() - set(ONLY_IN_RUN.get(name, "").split())
    assert parameters.keys() - {"others"} == options


@pytest.mark.parametrize("name", [name for name in queuecli.__all__ if name.islower()] + ["Table"])
def test_the_example_in_each_docstring(cli, name):
    exported = {each: getattr(queuecli, each) for each in queuecli.__all__}
    (example,) = doctest.DocTestFinder(recurse=False).find(exported[name], globs=exported)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_a_result_has_all_its_columns_as_a_frame():
    found = queuecli.waiting("M/M/2", load=0.5, check=True, customers=10_000)
    frame = found.to_pandas()
    assert tuple(frame.columns) == found.table.columns
    assert (frame.mean_wait[0], frame.agrees[0]) == (pytest.approx(1 / 3), True)


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(queuecli.InputError, match="pip install pandas"):
        queuecli.waiting("M/M/1", load=0.5).to_pandas()


def test_a_result_draws_its_figure():
    (axes, _) = queuecli.length("M/M/1", load=0.5, up_to=2).plot().axes
    assert list(axes.lines[0].get_ydata()) == pytest.approx([0.5, 0.25, 0.125])


def test_a_notebook_shows_text_as_text():
    table = queuecli.run(question="waiting", queue="M/M/1", load="0.01..0.99:0.01", title="<b>")
    page = table._repr_html_()
    assert "&lt;b&gt;" in page and "<td>0.99</td>" in page and page.count("<tr>") == 62


def test_arrays_are_laws_and_timedeltas_are_times():
    assert queuecli.waiting(arrival_rate=0.25, service=np.array([1, 3])).mean_wait == pytest.approx(
        1.25
    )
    found = queuecli.waiting(arrival_rate="10/h", mean_service=timedelta(minutes=3), unit="min")
    assert found.mean_wait == pytest.approx(3)
