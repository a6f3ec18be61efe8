import dataclasses
import pickle

import pytest

import queuecli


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
