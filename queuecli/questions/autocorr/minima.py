"""The extreme of each lag's curve over all loads: the minima of Castle's table."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from queuecli.models.single_server import Renewal, SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.questions.autocorr import rows
from queuecli.questions.reply import Reply
from queuecli.results.tables import Row
from queuecli.solvers.closed_forms.spitzer import erlang_over_loads


def minima(queue: SingleServer, lags: tuple[int, ...], method: str | None) -> Reply:
    """For each lag, the load at which the autocorrelation is furthest from 0."""
    if rows.takes_many_loads(queue, method):
        return _zoom(queue, lags)

    @cache
    def at(load: float, wanted: tuple[int, ...]) -> Reply:
        return rows.exact(queue.at_load(load), wanted, method)

    def row_at(lag: int, load: float) -> Row:
        return at(load, (lag,)).rows[0]

    scan = (0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97)
    neighbours = (0.01, *scan, 0.999)
    replies = [at(load, lags) for load in scan]
    result = Reply("autocorr", method=replies[5].method)
    for index, lag in enumerate(lags):
        peak = int(np.argmax([abs(reply.rows[index]["autocorr"]) for reply in replies]))
        bounds = neighbours[peak], neighbours[peak + 2]
        result.rows.append(_extreme(partial(row_at, lag), bounds))
    return _with_limits(queue, result)


def _extreme(row_at: Callable[[float], Row], bounds: tuple[float, ...]) -> Row:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda load: -abs(row_at(load)["autocorr"]),
        bounds=bounds,
        method="bounded",
        options={"xatol": 2e-5},
    )
    row: Row = {"load": float(found.x)} | row_at(found.x)
    if found.x < 0.998:
        # The load is within a few 1e-5 of the extreme, where the curve is a parabola.
        return row | {
            "error": row["error"] + abs(row["autocorr"] - row_at(found.x + 1e-4)["autocorr"])
        }
    near_one = [row_at(1 - 0.032 / 2**k) for k in range(6)]
    levels = [
        Estimates(np.array([r["autocorr"], r["covariance"]]), np.full(2, r["error"]))
        for r in near_one
    ]
    limit = extrapolate(levels, (1, 2, 3, 4))
    (correlation, error), covariance = limit.at(0), limit.at(1).value
    return row | {"load": 1.0, "autocorr": correlation, "covariance": covariance, "error": error}


def _zoom(queue: Renewal, lags: tuple[int, ...]) -> Reply:
    """Where many loads cost no more than one, scan ever narrower ranges."""
    result = Reply("autocorr", method="spitzer")
    for lag in lags:
        loads = np.linspace(0.005, 0.9995, 200)
        for _ in range(4):
            curve = erlang_over_loads(queue, np.array([lag]), loads).correlations
            peak = int(np.abs(curve.values[:, 0]).argmax())
            best = float(loads[peak])
            loads = np.linspace(loads[max(peak - 1, 0)], loads[min(peak + 1, 199)], 200)
        result.rows.append(
            {"load": round(best, 7)} | rows.exact(queue.at_load(best), (lag,), None).rows[0]
        )
    return _with_limits(queue, result)


def _with_limits(queue: SingleServer, reply: Reply) -> Reply:
    """As the load falls to 0, a gap becomes A + S_1 - S_0. With A constant, lag 1 tends to -1/2."""
    for row in reply.rows:
        if row["lag"] == 1 and queue.gap_variance == 0:
            row |= {
                "load": 0.0,
                "autocorr": -0.5,
                "covariance": -queue.service_variance,
                "error": 0.0,
            }
        elif math.isclose(row["autocorr"], 0, abs_tol=row["error"]):
            row["load"] = 0.0
            reply.notes.append(
                "A curve is zero at every load, so it has no extreme; it is shown at load 0."
            )
    if any(row["load"] in (0, 1) and row["autocorr"] for row in reply.rows):
        reply.notes.append(
            "An extreme shown at load 0 or 1 is the limit that the curve approaches there."
        )
    return reply
