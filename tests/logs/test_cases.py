"""Invented files in the shapes that real logs have."""

from pathlib import Path

import numpy as np
import pytest

from queuecli.logs.findings import doubts, gap_autocorrelation
from queuecli.logs.reading import LogOptions, read_log
from queuecli.logs.servers import servers_shown

CASES = Path(__file__).parent / "cases"


def replayed_wait(log, servers, services):
    waits = []
    for number, (arrival, service) in enumerate(zip(log.arrivals, services, strict=True)):
        if number in log.group_starts:
            free_at = [-np.inf] * servers
        start = max(arrival, min(free_at))
        free_at = [*sorted(free_at)[1:], start + service]
        waits.append(start - arrival)
    return np.mean(waits)


@pytest.mark.parametrize(
    ("name", "customers", "servers", "mean_wait"),
    [
        ("early_start.csv", 39, 1, 40.897436),
        ("unsorted_days.txt", 180, 2, 692.57778),
        ("hang_ups.csv", 41, 1, 63.585366),
        ("ciw_records.csv", 30, 1, 4.275),
        ("workload.swf", 40, 2, 27.425),
        ("sheet_per_day.xlsx", 60, 1, 25.216667),
        ("other_language.csv", 30, 1, 19.4),
        ("one_overlap.csv", 150, 1, 27.613333),
        ("several_servers.csv", 120, 3, 64.233333),
        ("compact_stamps.csv", 40, 1, 40.25),
    ],
)
def test_what_was_observed(name, customers, servers, mean_wait):
    log = read_log(CASES / name, LogOptions(where=("node=2",) if "ciw" in name else ()))
    assert (len(log.arrivals), servers_shown(log).count) == (customers, servers)
    assert np.mean(log.starts - log.arrivals) == pytest.approx(mean_wait)
    assert log.left_out == (1 if name == "early_start.csv" else 0)
    assert not doubts(log, servers)


@pytest.mark.parametrize(
    ("name", "servers", "service", "mean_wait"),
    [
        ("unsorted_days.txt", 2, None, 692.57778),
        ("several_servers.csv", 3, None, 64.233333),
        ("access.log", 1, 1.25, 1.6708333),
        ("bursts.csv", 1, 0.2, 0.68306613),
    ],
)
def test_what_a_replay_gives(name, servers, service, mean_wait):
    log = read_log(CASES / name)
    services = [service] * len(log.arrivals) if service else log.services
    assert replayed_wait(log, servers, services) == pytest.approx(mean_wait)


def test_those_who_hung_up_count_as_arrivals():
    log = read_log(CASES / "hang_ups.csv")
    assert (log.everyone.prob_abandon, log.arrival_rate) == pytest.approx((19 / 60, 0.020219328))


def test_ranks_show_bursts_that_long_gaps_hide():
    log = read_log(CASES / "bursts.csv")
    assert abs(gap_autocorrelation(log, 1)[0]) < 0.05
    assert "in rank at lag 1" in doubts(log)[0]
