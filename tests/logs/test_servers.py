import heapq

import numpy as np
import pandas as pd
import polars as pl
import pytest

from queuecli.logs.findings import doubts
from queuecli.logs.reading import read_log
from queuecli.logs.servers import servers_shown


def simulate(seed, servers, load=0.85, customers=600):
    """Arrivals, starts and ends, with a mean service of a minute."""
    random = np.random.default_rng(seed)
    arrivals = np.cumsum(random.exponential(60 / servers / load, customers))
    free_at, rows = [0.0] * servers, []
    for arrival, service in zip(arrivals, random.exponential(60, customers), strict=True):
        start = max(arrival, heapq.heappop(free_at))
        heapq.heappush(free_at, start + service)
        rows.append((arrival, start, start + service))
    return np.array(rows)


def log_of(rows):
    return read_log(pl.DataFrame(rows, ["arrival", "start", "end"], orient="row"))


@pytest.mark.parametrize("servers", [1, 2, 5, 20])
@pytest.mark.parametrize("slip", ["none", "rounded", "one long", "many short"])
def test_the_servers_of_a_simulation_are_found(servers, slip):
    rows = simulate(servers, servers)
    work, length = np.sum(rows[:, 2] - rows[:, 1]), rows[:, 2].max() - rows[0, 0]
    if slip == "rounded":
        rows = rows.round()
    elif slip == "one long":
        rows[300, 2] += 60 / servers
    elif slip == "many short":
        rows[::15, 2] += 1 / servers
    shown = servers_shown(log_of(rows))
    assert (shown.count, shown.by_period) == (servers, {})
    assert shown.utilisation == pytest.approx(work / servers / length, rel=0.01)


def test_a_server_that_is_seldom_needed_still_counts():
    rows = [(100 * n, 100 * n, 100 * n + 50) for n in range(1, 99)] + [(210, 210, 260)]
    assert servers_shown(log_of(np.array(rows))).count == 2


def test_one_brief_overlap_adds_no_server_though_nobody_waits():
    rows = [(100 * n, 100 * n, 100 * n + 50) for n in range(1, 9)] + [(249, 249, 290)]
    assert servers_shown(log_of(np.array(rows))).count == 1


def test_days_that_share_a_clock_do_not_overlap(read):
    log = read("day,arrival,start,end", "1,1,1,5", "1,2,5,9", "2,1,1,5", "2,2,5,9")
    assert (servers_shown(log).count, servers_shown(log).utilisation) == (1, 1)


def test_a_change_over_the_day_is_told():
    morning, afternoon = simulate(1, 2, customers=250), simulate(2, 4, customers=500)
    seconds = np.vstack([morning + 9 * 3600, afternoon + 12 * 3600]).round()
    stamps = np.datetime64("2026-03-13") + seconds.astype("timedelta64[s]")
    log = read_log(pd.DataFrame(stamps, columns=["arrival", "start", "end"]))
    shown = servers_shown(log)
    assert (shown.count, shown.by_period) == (4, {"9:00": 2, "12:00": 4})
    assert "2 from 9:00, 4 from 12:00" in doubts(log, 4)[-1]


def with_shifts(seed, shifts):
    """Each server of a shift, of three hours from 9:00, finishes the customer that it has begun."""
    random, rows, now = np.random.default_rng(seed), [], 9 * 3600
    desks = [
        [now + n * 10_800, now + (n + 1) * 10_800] for n, c in enumerate(shifts) for _ in range(c)
    ]
    while (shift := int((now - 9 * 3600 + 900) // 10_800)) < len(shifts):
        now += random.exponential(120 / shifts[shift] / 0.9)
        desk = min((d for d in desks if max(d[0], now) < d[1]), key=lambda d: d[0], default=None)
        if desk:
            start = max(desk[0], now)
            desk[0] = start + random.gamma(4, 30)
            rows.append((now, start, desk[0]))
    stamps = np.datetime64("2026-03-13") + (np.array(rows) * 1000).astype("timedelta64[ms]")
    return read_log(pl.DataFrame(stamps, ["arrival", "start", "end"], orient="row"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shifts", [(3, 2, 3), (2, 2, 2), (2, 5, 3)], ids=str)
def test_a_change_of_shift_adds_no_servers(seed, shifts):
    assert servers_shown(with_shifts(seed, shifts)).count == max(shifts)


def test_the_one_day_with_more_staff_is_no_change_of_shift():
    days = [simulate(day, 4 if day == 6 else 3) + day * 86_400 + 9 * 3600 for day in range(7)]
    stamps = np.datetime64("2026-03-09") + (np.vstack(days) * 1000).astype("timedelta64[ms]")
    assert servers_shown(log_of(stamps)).count == 4


def test_customers_who_wait_to_be_called_take_no_servers_away():
    rows = simulate(3, 10, load=0.6, customers=3000)
    rows[:, 1:] += 20
    assert servers_shown(log_of(rows)).count == 10


def test_a_log_without_starts_shows_no_servers(read):
    assert servers_shown(read("arrival,service", "1,5", "2,5")) is None
