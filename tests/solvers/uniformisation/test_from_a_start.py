import itertools
import math

import numpy as np
import pytest
from scipy.linalg import expm

import queuecli


def test_mm1_from_empty():
    table = queuecli.transient("M/M/1", load=0.9, time="0, 1, 10, 100, 1e7")
    expected = [0, 0.62614254, 2.5306951, 6.4439209, 9]
    assert table.column("mean_system") == pytest.approx(expected, rel=2e-8, abs=1e-30)
    assert max(table.column("error")[:4]) < 1e-6


@pytest.mark.parametrize("service", ["exp(mean=2)", "erlang(k=2, mean=2)"])
def test_endless_servers(service):
    """Each customer is still there with the chance that its service outlasts the time."""
    (row,) = queuecli.transient(
        arrival_rate=3, service=service, servers="inf", initial=4, time=1
    ).rows
    if service.startswith("exp"):
        outlasts, area = math.exp(-0.5), 2 - 2 * math.exp(-0.5)
    else:
        outlasts, area = 2 * math.exp(-1), 2 - 3 * math.exp(-1)
    assert abs(row["mean_system"] - 4 * outlasts - 3 * area) <= row["error"] < 1e-9
    assert row["prob_empty"] == pytest.approx((1 - outlasts) ** 4 * math.exp(-3 * area))


@pytest.mark.parametrize("seed", range(4))
def test_erlang_laws_against_a_chain_that_tracks_each_server(seed):
    random = np.random.default_rng(seed)
    gap, service, patience = random.uniform(0.3, 2, 3).tolist()
    capacity, initial = int(random.integers(3, 7)), int(random.integers(0, 4))
    # The stage of the gap, the stages left with each of two servers, and the length of the line.
    states = list(itertools.product((1, 2), range(3), range(3), range(capacity - 1)))
    rates = np.zeros((len(states),) * 2)

    def settled(stage, one, other, line):
        if line and not (one and other):
            return settled(stage, *((one, 2) if one else (2, other)), line - 1)
        return states.index((stage, one, other, min(line, capacity - 2)))

    for row, (stage, one, other, line) in zip(rates, states, strict=True):
        row[settled(3 - stage, one, other, line + stage - 1)] += 2 / gap
        row[settled(stage, max(one - 1, 0), other, line)] += 2 / service
        row[settled(stage, one, max(other - 1, 0), line)] += 2 / service
        row[settled(stage, one, other, max(line - 1, 0))] += line / patience
    rates -= np.diag(rates.sum(axis=1))
    present = np.array([bool(one) + bool(other) + line for _, one, other, line in states])
    table = queuecli.transient(
        f"E2/E2/2/{capacity}",
        mean_gap=gap,
        mean_service=service,
        patience=f"exp(mean={patience})",
        initial=initial,
        time="0, 0.4, 3, 500",
    )
    for row in table.rows:
        probs = expm(rates * row["t"])[settled(1, 0, 0, initial)]
        assert row["method"] == "phases" and row["error"] < 1e-9
        assert abs(row["mean_system"] - probs @ present) <= row["error"] + 1e-12
        assert row["prob_empty"] == pytest.approx(probs[present == 0].sum(), abs=1e-11)


@pytest.mark.parametrize("queue", ["M/M/3", "M/M/2/6/9"])
def test_the_two_exact_methods_agree_in_overload(queue):
    asked = {"load": 1.4, "time": "2, 60", "initial": 5}
    one, other = (queuecli.transient(queue, method=m, **asked) for m in ("birth-death", "phases"))
    for first, second in zip(one.rows, other.rows, strict=True):
        assert abs(first["mean_system"] - second["mean_system"]) <= first["error"] + second["error"]
        assert first["error"] + second["error"] < 1e-9


def test_a_long_overload():
    """M/M/1 at load 2 gains a customer in each unit of time, and one more for its early idling."""
    for row in queuecli.transient("M/M/1", load=2, time="9000, 15000").rows:
        assert abs(row["mean_system"] - row["t"] - 1) <= row["error"] < 1e-6
