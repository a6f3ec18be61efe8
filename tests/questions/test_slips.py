"""Slips in a user's files that would otherwise pass in silence."""

from pathlib import Path

import numpy as np


def test_a_fitted_law_keeps_the_unit_of_its_column(rows):
    times = np.random.default_rng(1).exponential(100, 200)
    Path("timings.csv").write_text("latency_ms\n" + "\n".join(map(str, times.round(1))))
    best = rows("fit timings.csv")[0]
    (queue,) = rows(f"waiting --arrival-rate 5/s --service '{best['law']}'")
    assert abs(queue["load"] - times.mean() / 200) < 0.02


def test_an_edit_of_the_rota_alone_is_told(cli):
    plan = "start,calls,servers,scheduled\n08:00,40,8,12\n08:30,65,12,{}\n09:00,90,18,26\n"
    for people, is_told in ((18, False), (13, True)):
        Path("plan.csv").write_text(plan.format(people))
        assert (
            "'scheduled' does not agree" in cli("day plan.csv --mean-service 3min").err
        ) == is_told


def test_one_huge_service_is_told(cli):
    for last, is_told in ((9, False), (90_000, True)):
        lines = [f"{10 * n},{service}" for n, service in enumerate([3, 5, 2, 6, 4, last])]
        Path("log.csv").write_text("\n".join(["arrival,service", *lines]))
        assert ("mistyped" in cli("log log.csv").err) == is_told
