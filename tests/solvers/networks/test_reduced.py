import numpy as np
import pytest
from references import column, near
from scipy import sparse
from scipy.sparse.linalg import spsolve

import queuecli
from queuecli.laws.streams import mmpp
from queuecli.solvers.networks.reduction import Dense, Points, merged, reduced, thinned


@pytest.mark.parametrize(
    ("gaps", "waits"),
    [
        ("hyperexp(mean=1, scv=8)", [3.356188, 2.320779, 1.4404, 29.153]),
        ("erlang(k=10, mean=1)", [0.347151, 0.54542, 0.786366, 5.5485]),
    ],
)
def test_the_lines_of_nine(gaps, waits):
    then = ["exp(mean=0.6)"] * 7 + ["exp(mean=0.9)"]
    table = queuecli.network(arrival=gaps, service="exp(mean=0.6)", then=then, quantiles=())
    found = [table.rows[at] for at in (0, 1, 7, 8)]
    assert column(found, "mean_wait") == near(waits, 1e-4)
    assert found[-1]["error"] < 1e-3 * waits[-1]
    assert found[0]["method"] == "reduced" and table.warnings[0].startswith("Approximate")


def second_wait_by_chain(servers, share, outside, size=70):
    """E2 gaps of mean 1, servers at load 0.6, and then a share of their departures and a Poisson
    stream at one server of mean 0.5. A state is the gap's stage and the two numbers present."""
    up, down = sparse.eye_array(size, k=1).tolil(), sparse.eye_array(size, k=-1)
    up[-1, -1] = 1
    finishing = sparse.diags_array(np.minimum(np.arange(size), servers) / (0.6 * servers)) @ down
    same, stages = sparse.eye_array(size), np.eye(2)
    parts = [
        ([[0, 2], [0, 0]], same, same),
        ([[0, 0], [2, 0]], up, same),
        (stages, finishing, share * up + (1 - share) * same),
        (stages, same, 2 * down + outside * up),
    ]
    rates = sum(sparse.kron(sparse.kron(np.array(a), b), c) for a, b, c in parts)
    balance = (rates - sparse.diags_array(rates.sum(axis=1))).T.tocsc()
    probs = np.r_[1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray())]
    at_second = probs.reshape(-1, size).sum(axis=0) / probs.sum()
    return at_second @ np.maximum(np.arange(size) - 1, 0) / (share + outside)


@pytest.mark.parametrize(("servers", "share", "outside"), [(1, 1, 0), (2, 0.6, 0), (4, 0.7, 0.5)])
def test_servers_splits_and_merges_against_the_whole_chain(servers, share, outside):
    first = {"arrival": "erlang(k=2, mean=1)", "servers": servers, "next": {"b": share}}
    second = {"service": "exp(mean=0.5)"} | ({"arrival_rate": outside} if outside else {})
    stations = {"a": first | {"mean_service": 0.6 * servers}, "b": second}
    row = queuecli.network(stations=stations, method="reduced").rows[1]
    miss = abs(row["mean_wait"] - second_wait_by_chain(servers, share, outside))
    assert miss <= row["error"] < 1e-4


def test_a_general_law_behind_a_poisson_stream():
    row = queuecli.network("M/M/1", arrival_rate=0.8, then="lognormal(mean=1, scv=2)").rows[1]
    assert (row["method"], row["mean_wait"]) == ("reduced", near(0.8 * 3 / (2 * 0.2), 1e-7))


def diamond(first):
    return {
        "a": {"arrival": "exp(rate=1)", "service": first, "next": {"b": 0.5, "c": 0.5}},
        "b": {"service": "erlang(k=2, mean=1)", "next": "d"},
        "c": {"service": "erlang(k=2, mean=1)", "next": "d"},
        "d": {"service": "exp(mean=0.5)"},
    }


def test_streams_that_meet_again_are_independent_only_if_they_were_poisson():
    ask = {"customers": 100_000, "quantiles": ()}
    table = queuecli.network(stations=diamond("exp(mean=0.5)"), check=True, **ask)
    assert table.rows[0]["method"] == "reduced" and all(column(table, "agrees"))
    table = queuecli.network(stations=diamond("erlang(k=2, mean=0.5)"), **ask)
    assert table.rows[0]["method"] == "simulate"


def test_simulation_answers_where_the_rivals_disagree():
    ask = {"queue": "M/M/1", "arrival_rate": 0.5, "then": ["uniform(low=0.99, high=1)"] * 2}
    with pytest.raises(queuecli.ConvergenceError):
        queuecli.network(**ask, method="reduced")
    assert queuecli.network(**ask, customers=10_000).rows[0]["method"] == "simulate"


def test_a_reduction_keeps_the_rate_and_the_variance_of_counts():
    """For an on-off source, Var N(t) / E N(t) tends to 1 + rate / (2 switch)."""
    switches = np.geomspace(0.01, 1, 5)
    whole, *others = (mmpp(np.array([0.0, 2]), np.array([[0, s], [s, 0]])) for s in switches)
    for each in others:
        whole = merged(whole, each)
    small = reduced(Dense(thinned(whole, 0.5), Points.felt_by(0.3, 1e-3, 5)), 2.5, 20)
    settled = np.outer(np.ones(small.order), small.phase_shares)
    excess = np.linalg.solve(settled - small.d0 - small.d1, small.d1.sum(axis=1) - 2.5)
    dispersion = 1 + 2 * small.phase_shares @ small.d1 @ excess / 2.5
    assert small.order <= 20 < whole.order and 1 / small.mean == near(2.5)
    assert dispersion == near(1 + np.mean(1 / (2 * switches)), 1e-4)
