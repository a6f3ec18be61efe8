"""The grid's errors where its window and its step are hardest to choose."""

import math

import numpy as np
import pytest
from references import laws, near
from scipy import special

import queuecli
from queuecli.solvers.lattices.grid_laws import GridDistribution


def test_the_cut_of_a_tail_is_not_hidden_by_the_error_of_the_step():
    queue = laws("erlang(k=30, mean=5)", "hyperexp(mean=1, scv=4.52)")
    spec = {"question": "waiting", "queue": queue, "of": "sojourn", "at": [1, 30.48]}
    exact, found = (queuecli.run(spec | {"method": m}).rows for m in ("phase-type", "grid"))
    for truth, row in zip(exact, found, strict=True):
        assert abs(row["tail"] - truth["tail"]) <= row["error"] + truth["error"]


def test_the_cut_of_a_tail_is_not_hidden_by_a_kink():
    # A service of 0 adds no work, so the others see geometric sums of gaps: a GI/M/1 queue.
    gap, root = 1.75 / 0.7137, 0.5
    for _ in range(2000):
        kept = math.exp(-gap * (1 - root) / 2.5)
        root = 0.7 * kept / (1 - 0.3 * kept)
    queue = laws("det(value=3)", "mix(laws=[0, exp(mean=2.5)], probs=[0.3, 0.7])")
    (row,) = queuecli.run({"question": "busy", "queue": queue, "load": 0.7137}).rows
    assert abs(row["mean_busy"] - 1.75 / (1 - root)) <= row["error"] < 1e-6


def test_a_tail_too_heavy_for_a_mean_still_has_percentiles():
    found = queuecli.waiting(arrival="det(value=1)", service="pareto(shape=1.3, scale=1)", load=0.6)
    # Far out, one long service makes the wait: P(W > x) is near E[(service - x)^+] / drift.
    drift = 1.3 / 0.3 * (1 / 0.6 - 1)
    assert found.mean_wait == math.inf
    assert found.quantiles[0.99] == near((0.3 * drift * 0.01) ** (-1 / 0.3), 0.1)


def test_far_percentiles_on_coarse_grids_agree_with_the_transform():
    queue = {"arrival": "exp(mean=1)", "service": "pareto(shape=1.5, scale=1)", "load": 0.6}
    exact, found = (queuecli.waiting(**queue, quantiles=0.995, method=m) for m in ("mg1", "grid"))
    assert found.quantiles[0.995] == near(exact.quantiles[0.995], 1e-4)


@pytest.mark.parametrize("load", [0.05, 0.5, 0.95])
def test_the_chance_of_waiting_follows_spitzers_series(load):
    count = np.arange(1, 40_000)
    # n gamma services outlast n gamma gaps as a beta variable passes a point.
    outlast = special.betainc(1.5 * count, 2.5 * count, load / 2.5 / (load / 2.5 + 1 / 1.5))
    queue = laws("gamma(shape=1.5, mean=1)", f"gamma(shape=2.5, mean={load})")
    (row,) = queuecli.run({"question": "waiting", "queue": queue, "method": "grid"}).rows
    assert row["prob_wait"] == near(-math.expm1(-(outlast / count).sum()), 2e-7)


def test_a_percentile_out_of_reach_leaves_the_other_columns(monkeypatch):
    def refuse_far_out(self, level):
        if level > 0.95:
            raise queuecli.ConvergenceError("too far.")
        return quantile(self, level)

    quantile, queue = GridDistribution.quantile, laws("det(value=2)", "uniform(low=0, high=3)")
    (whole,) = queuecli.run({"question": "waiting", "queue": queue}).rows
    monkeypatch.setattr(GridDistribution, "quantile", refuse_far_out)
    table = queuecli.run({"question": "waiting", "queue": queue})
    assert dict(table.rows[0]) == dict(whole) | {"p99": None}
    assert "p99 is missing" in str(table.warnings)
