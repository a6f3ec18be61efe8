"""A day of changing demand, beside SciPy's ODE solver chained over its intervals.

Each comparison yields (work, beside, our seconds, their seconds, the goal for their ratio).
"""

import time

import numpy as np
import polars
from scipy import sparse
from scipy.integrate import solve_ivp

import queuecli

MEAN_SERVICE = 3.0  # minutes
STAFFING = {"within": "20s", "target": "service_level>=80%"}
ACCURACY = 1e-8


def forecast(peak_servers, minutes=30, days=1):
    """Two peaks a day, with square-root staffing that lags the demand by an interval."""
    hours = np.arange(0, 24 * days, minutes / 60) % 24
    shape = 0.08 + np.exp(-(((hours - 10.5) / 2.5) ** 2)) + 0.8 * np.exp(-(((hours - 16) / 3) ** 2))
    offered = shape / shape.max() * (peak_servers - np.sqrt(peak_servers))
    lagging = 0.7 * offered + 0.3 * np.roll(offered, 1)
    servers = np.minimum(np.ceil(lagging + np.sqrt(lagging)), peak_servers).astype(int)
    calls = np.round(offered * minutes / MEAN_SERVICE)
    return polars.DataFrame({"calls": calls, "servers": servers})


def solved(frame, minutes=30, **options):
    return queuecli.day(frame, interval=minutes, mean_service=MEAN_SERVICE, unit="min", **options)


def best_of(runs, work):
    """The least processor time of some runs, and the result."""
    seconds = []
    for _ in range(runs):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return min(seconds), result


def chained_ode(frame, size, method, tolerance, minutes=30):
    """The mean queue in each interval, which is all that this gives: it finds no waits."""
    n, probs, before, queues = np.arange(size), np.eye(1, size)[0], 0, []
    for calls, servers in frame.iter_rows():
        going_off = np.clip(n, servers, max(before, servers)) - servers
        probs, before = np.bincount(n - going_off, probs, size), servers
        births = np.where(n < size - 1, calls / minutes, 0.0)
        deaths = np.minimum(n, servers) / MEAN_SERVICE
        bands = [births[:-1], -births - deaths, deaths[1:]]
        matrix = sparse.diags(bands, [-1, 0, 1], format="csc")
        packed = np.array([np.r_[0, bands[2]], bands[1], np.r_[bands[0], 0]])
        options = {
            "RK45": {},
            "BDF": {"jac": matrix},
            "LSODA": {"jac": lambda *_, packed=packed: packed, "lband": 1, "uband": 1},
        }[method]
        # The unknown is the time spent in each state, whose slope is the law itself.
        time_in = solve_ivp(
            lambda _, y, matrix=matrix, probs=probs: matrix @ y + probs,
            (0, minutes),
            np.zeros(size),
            method,
            t_eval=[minutes],
            rtol=tolerance,
            atol=tolerance / 1000,
            **options,
        ).y[:, 0]
        probs = matrix @ time_in + probs
        queues.append(time_in @ np.maximum(n - servers, 0) / minutes)
    return np.array(queues)


def evaluation():
    """The ODE solver gets the loosest tolerance that reaches the same accuracy."""
    frame = forecast(200)
    ours, table = best_of(5, lambda: solved(frame))
    queues = np.array(table.column("mean_queue")[:-1])
    for method, name in (("RK45", "its default"), ("BDF", "sparse"), ("LSODA", "banded")):
        for tolerance in (1e-8, 1e-9, 1e-10, 1e-11, 1e-12):
            theirs, found = best_of(1, lambda m=method, t=tolerance: chained_ode(frame, 680, m, t))
            if np.allclose(found, queues, rtol=ACCURACY, atol=ACCURACY):
                break
        np.testing.assert_allclose(found, queues, rtol=ACCURACY, atol=ACCURACY)
        yield "day, 48 intervals, 200 servers", f"solve_ivp, {method} ({name})", ours, theirs, 10


def staffing():
    demand = forecast(200).drop("servers")
    ours, table = best_of(2, lambda: solved(demand, **STAFFING))
    np.testing.assert_array_less(0.8, table.column("service_level"))
    yield "day, 48 intervals, 200 servers, staffed", "5 s", ours, 5.0, 1


def growth():
    day, week = forecast(200, 15), forecast(200, 15, days=7)
    one_day, _ = best_of(3, lambda: solved(day, 15, within="20s"))
    ours, _ = best_of(2, lambda: solved(week, 15, within="20s"))
    yield "day, a week of quarter hours", "seven times one day", ours, 7 * one_day, 0.8
    large = forecast(2000)
    ours, _ = best_of(1, lambda: solved(large, within="20s"))
    yield "day, 48 intervals, 2,000 servers", "10 s", ours, 10.0, 1
