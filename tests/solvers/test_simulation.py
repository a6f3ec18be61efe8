import tracemalloc

import numpy as np
import pytest
from references import BACKWARD_EXAMPLE, FORWARD_EXAMPLE, column, laws, near, typed

import queuecli
from queuecli.models.single_server import Renewal
from queuecli.questions.curves import BLURRED
from queuecli.solvers import methods
from queuecli.solvers.choice import method
from queuecli.solvers.closed_forms import simple_waits

CHAIN = {"rates": [5, 2, 1], "transitions": [[0.2, 0.5, 0.3], [0.5, 0.1, 0.4], [0.75, 0.25, 0]]}
SERVICES = ["exp(mean=0.2)", "gamma(shape=2.5, mean=0.6)", "lognormal(mean=1.2, scv=0.5)"]
LATTICE_TYPES = [
    (0.6, "duniform(low=0, high=4)", "duniform(low=1, high=2)"),
    (0.4, "duniform(low=4, high=12)", "duniform(low=3, high=9)"),
]
SMOOTH_TYPES = [
    (0.5, "uniform(low=0, high=2)", "det(value=0.5)"),
    (0.5, "det(value=3)", "gamma(shape=2.5, mean=2.5)"),
]
QUEUES = {
    "general": laws("weibull(shape=1.5, mean=1)", "uniform(low=0.2, high=1.2)"),
    "decimal lattice": laws("pmf(values=[0, 0.3, 0.9])", "pmf(values=[0.1, 0.2, 0.6])"),
    "moving average": laws("lognormal(mean=1, scv=2)", "exp(mean=1.2)") | {"beta": 0.7},
    "forward lattice": typed("forward", *LATTICE_TYPES),
    "backward lattice": typed("backward", *LATTICE_TYPES),
    "forward": typed("forward", *SMOOTH_TYPES),
    "backward": typed("backward", *SMOOTH_TYPES),
    "backward exponential": BACKWARD_EXAMPLE,
    "forward chain": FORWARD_EXAMPLE,
    "backward chain": {"dependence": "backward", "chain": CHAIN, "services": SERVICES},
}
QUESTIONS = {
    "mean": {"question": "waiting"},
    "sojourn": {"question": "waiting", "of": "sojourn", "at": [0.3, 2]},
    "idle": {"question": "waiting", "of": "idle", "at": [0, 0.3, 2]},
    "time": {"question": "length", "up_to": 4},
    "arrival": {"question": "length", "up_to": 4, "seen_by": "arrival"},
    "variance": {"question": "departures"},
    "gaps": {"question": "departures", "at": [0.3, 2]},
    "autocorr": {"question": "autocorr", "lags": [1, 3]},
    "busy": {"question": "busy"},
    "work": {"question": "busy", "work": [0.3, 2]},
    "transform": {"question": "busy", "transform": 0.4},
    "periods": {"question": "busy", "at": [0.6, 2.1]},
}
ONLY_SIMULATED = {
    "moving average": {"idle", "variance", "gaps", "autocorr", "work", "transform", "periods"},
    "backward lattice": {"transform", "periods"},
    "backward": {"transform", "periods"},
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("queue", QUEUES)
def test_every_question_of_every_kind_of_queue(queue, question):
    spec = QUESTIONS[question] | {"queue": QUEUES[queue], "customers": 400_000}
    if question in ONLY_SIMULATED.get(queue, ()):
        table = queuecli.run(spec)
        assert set(column(table, "method")) == {"simulate"} and "simulated" in table.warnings[0]
        assert all(0 < error < 0.2 for error in column(table, "error"))
    else:
        table = queuecli.run(spec | {"check": True})
        assert all(column(table, "agrees"))
        is_blurred = queue == "backward" and question in ("sojourn", "idle", "gaps")
        assert table.warnings == ((BLURRED,) if is_blurred else ())


@pytest.mark.parametrize("queue", ["forward lattice", "backward", "backward chain"])
def test_the_other_columns_of_busy(queue):
    exact, sampled = (
        queuecli.busy(QUEUES[queue], **m) for m in ({}, {"method": "simulate", "customers": 4e6})
    )
    for name in ("start_prob", "mean_idle", "mean_customers"):
        assert getattr(sampled, name) == near(getattr(exact, name), 0.03)


def test_the_interval_covers_about_95_percent_at_load_09():
    runs = [
        queuecli.waiting(
            "M/M/1", load=0.9, method="simulate", customers=200_000, seed=seed, quantiles=()
        )
        for seed in range(200)
    ]
    assert 0.90 <= np.mean([abs(run.mean_wait - 9) <= run.error for run in runs]) <= 0.99


def test_the_other_columns_of_waiting():
    found = queuecli.waiting("M/M/1", load=0.6, method="simulate", quantiles=[0.3, 0.9, 0.99])
    assert (found.var_wait, found.prob_wait) == near((5.25, 0.6), 0.03)
    assert list(found.quantiles.values()) == near([0, 2.5 * np.log(6), 2.5 * np.log(60)], 0.02)
    queue = QUEUES["decimal lattice"] | {"quantiles": 0.7}
    assert (
        queuecli.waiting(**queue, method="simulate").quantiles
        == queuecli.waiting(**queue).quantiles
    )


def test_a_seed_repeats_and_each_point_has_its_own_stream(rows):
    line = "waiting M/M/1 --load 0.5,0.5 --method simulate --customers 1e4"
    assert rows(f"{line} --seed 7") == rows(f"{line} --seed 7") != rows(f"{line} --seed 8")
    assert len(set(column(rows(line), "mean_wait"))) == 2


def test_the_warm_up_is_removed_unless_overridden():
    warm, cold = (
        queuecli.waiting("M/M/1", load=0.95, method="simulate", customers=3200, **w)
        for w in ({}, {"warmup": 0})
    )
    assert cold.mean_wait + cold.error < 19 == near(warm.mean_wait, absolute=2 * warm.error)
    assert "too short" in warm.warnings[0]


def test_memory_does_not_grow_with_the_customers():
    def peak(customers):
        tracemalloc.start()
        queuecli.waiting("M/M/1", load=0.5, method="simulate", customers=customers)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(8_000_000) < 1.1 * peak(800_000)


def test_a_check_passes_on_events_too_rare_to_see(rows):
    assert column(rows("waiting M/M/1 --load 0.9 --at 0..300:20 --check"), "agrees") == [True] * 16


def test_a_check_catches_a_wrong_solver(cli, monkeypatch):
    wrong = method("mm1", "", Renewal, lambda queue: simple_waits.mm1(queue.at_load(0.52)))
    monkeypatch.setattr(methods, "WAITS", [wrong])
    result = cli("waiting M/M/1 --load 0.5 --check")
    assert result.status == 1 and "check failed" in result.err and "simulated" in result.out


@pytest.mark.parametrize("options", [{}, {"work": 1}])
def test_a_second_customer_too_rare_to_be_seen_is_within_the_error(options):
    spec = {"question": "busy", "queue": "M/D/1", "load": 1e-7, "customers": 10_000, **options}
    (row,) = queuecli.run(spec | {"method": "simulate"}).rows
    assert abs(row["mean_busy"] - 1 / (1 - 1e-7)) <= row["error"] < 1e-3
