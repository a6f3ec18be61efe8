"""Continuous laws in Bhattacharja's iterations: by cdf differences, and as the tables have them."""

import numpy as np
import pytest
from references import column, near

import queuecli


@pytest.mark.parametrize("how", [{}, {"method": "algorithm3"}, {"t": 0.5, "eps": 1e-13}])
def test_cdf_differences_turn_mm1_into_geom_geom(how):
    steps = np.array([1, 0.25])
    table = queuecli.run(question="waiting", queue="M/M/1", load=0.5, step=list(steps), **how)
    q, p = np.exp(-0.5 * steps), np.exp(-steps)
    waits = steps * (1 - q) / (1 - p) * p / q / (1 - p / q)
    assert column(table, "mean_wait") == near(waits, 1e-8)
    assert column(table, "lattice_load") == near((1 - q) / (1 - p))
    assert column(table, "true_mean_wait") == near([1, 1])
    assert column(table, "error") == near(np.abs(waits - 1), 1e-5)
    assert "rounded up" in table.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_random_errors_are_the_distance_from_pollaczek_khinchine(seed):
    random = np.random.default_rng(seed)
    mean, scv = random.uniform(0.3, 0.8), random.uniform(0.2, 2)
    queue = {"arrival": "exp(mean=1)", "service": f"gamma(mean={mean}, scv={scv})"}
    coarse, fine = queuecli.run(question="waiting", queue=queue, step=[0.2, 0.01]).rows
    true = mean**2 * (1 + scv) / 2 / (1 - mean)
    assert [abs(row["mean_wait"] - true) for row in (coarse, fine)] == near(
        [coarse["error"], fine["error"]], 1e-6
    )
    assert fine["error"] < 0.01 * true


def test_a_check_allows_for_the_step(rows):
    found = rows("waiting E2/M/1 --load 0.5 --step 1,0.5 --t 0.4,0.6 --check --customers 20000")
    assert [(row["step"], row["t"], row["agrees"]) for row in found] == [
        (step, t, True) for step in (1, 0.5) for t in (0.4, 0.6)
    ]


def test_a_step_that_cannot_be_taken_says_why(refusal):
    assert "shorter --step" in refusal("waiting D/M/1 --load 0.5 --step 2")
    assert "single server" in refusal("waiting M/M/2 --load 0.5 --step 1")
    assert "--step" in refusal("waiting M/M/1 --load 0.5 --t 0.5")


@pytest.mark.parametrize("how", ["--t 0.5", "--method algorithm3"])
def test_the_gamma_family_is_retraced_and_labelled(cli, rows, how):
    found = rows(f"waiting --dist gamma {how}")
    assert column(found, "not_a_queue_wait") == near([0.1611, 0.2397, 0.3621, 0.4896, 0.6], 0, 5e-5)
    assert found[-1]["mean_wait"] == near(54.5379421262)
    assert "as we infer" in " ".join(cli(f"waiting --dist gamma {how}").err.split())
