"""Questions that search over the load: the highest that meets a target, and a curve's extreme."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from queuecli.errors import InputError, unknown
from queuecli.models.single_server import (
    SingleServer,
)
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.numerics.roots import root_between
from queuecli.questions import autocorr, waiting
from queuecli.questions.options import Options, Target
from queuecli.questions.reply import Reply, Row
from queuecli.solvers import traits

_TARGETS = (
    "mean_wait",
    "var_wait",
    "prob_wait",
    "mean_sojourn",
    "mean_queue",
    "mean_system",
    "kingman",
)
_TOWARDS_ONE = (0.8, 0.9, 0.97, 0.99, 0.999, 0.9999, 1 - 1e-6)
_TOWARDS_ZERO = (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6)


def highest_load(queue: SingleServer, options: Options, target: Target) -> tuple[float, Options]:
    """The highest load that meets the target, and options that also show the target's column."""
    column, levels = target.column, []
    if re.fullmatch(r"p\d{1,2}(\.\d{1,10})?", column) and float(column[1:]):
        levels = [float(column[1:] + "e-2")]
        column = waiting.quantile_column(levels[0])
    elif column not in _TARGETS:
        raise unknown("target column", column, (*_TARGETS, "p95"))
    lean = replace(options, quantiles=tuple(levels))

    stretches = _lattice_stretches(queue) if levels or column == "prob_wait" else None

    def allowed(load: float) -> float:
        """The nearest load at or below this one that keeps the queue on a lattice, if any must."""
        if stretches is None or load < queue.load / 20:
            return load
        return queue.load * stretches / math.ceil(queue.load * stretches / load - 1e-9)

    @cache
    def value(load: float) -> float:
        return float(waiting.exact(queue.at_load(load), lean, column).rows[0][column])

    def excess(load: float) -> float:
        # Never exactly 0, so that the search finds the right end of a flat stretch.
        return min(value(allowed(load)) - target.bound, 1e300) or -1e-300

    met = excess(previous := 0.6) < 0
    for load in _TOWARDS_ONE if met else _TOWARDS_ZERO:
        if (excess(load) < 0) != met:
            break
        previous = load
    else:
        outcome = "every stable load meets" if met else "no load meets"
        shown = f"at load {allowed(load):g}, {column} is {value(allowed(load)):.6g}"
        raise InputError(f"{outcome} the target: {shown}.")
    resolution = 1e-11 if not traits.is_discrete(queue) else 1e-5 if levels or stretches else 1e-8
    found = root_between(excess, min(previous, load), max(previous, load), resolution)
    while excess(found) > 0:
        found *= 1 - resolution
    quantiles = tuple(sorted({*options.quantiles, *levels}))
    return allowed(found), replace(options, target=None, quantiles=quantiles)


def _lattice_stretches(queue: SingleServer) -> int | None:
    """Percentiles of discrete laws jump with the load, and are exact only on a lattice. Gaps
    stretched by multiples of 1 / this number stay on one of moderate size."""
    if (unit := traits.lattice_unit(queue)) is None:
        return None
    points = max(law.reach(1e-6) for law in queue.laws) / unit
    return 10 ** int(math.log10(40_000 / points)) if points <= 400 else None


def minima(queue: SingleServer, options: Options) -> Reply:
    """For each lag, the load at which the autocorrelation is furthest from 0."""
    if autocorr.is_vectorised(queue, options):
        return _zoom(queue, options)

    @cache
    def at(load: float, lags: tuple[int, ...]) -> Reply:
        return autocorr.exact(queue.at_load(load), replace(options, lags=lags))

    def row_at(lag: int, load: float) -> Row:
        return at(load, (lag,)).rows[0]

    scan = (0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97)
    replies = [at(load, options.lags) for load in scan]
    result = Reply("autocorr", method=replies[5].method)
    for index, lag in enumerate(options.lags):
        peak = int(np.argmax([abs(reply.rows[index]["autocorr"]) for reply in replies]))
        bounds = (0.01, *scan, 0.999)[peak : peak + 3 : 2]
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
    (correlation, covariance), (error, _) = (
        each.tolist() for each in extrapolate(levels, (1, 2, 3, 4))
    )
    return row | {"load": 1.0, "autocorr": correlation, "covariance": covariance, "error": error}


def _zoom(queue: SingleServer, options: Options) -> Reply:
    """Where many loads cost no more than one, scan ever narrower ranges."""
    result = Reply("autocorr", method="spitzer")
    for lag in options.lags:
        loads = np.linspace(0.005, 0.9995, 200)
        for _ in range(4):
            replies = autocorr.correlations_over(queue, (lag,), loads)
            peak = int(np.abs(replies.correlations.values[:, 0]).argmax())
            best, loads = (
                float(loads[peak]),
                np.linspace(loads[max(peak - 1, 0)], loads[min(peak + 1, 199)], 200),
            )
        result.rows.append(
            {"load": round(best, 7)}
            | autocorr.exact(queue.at_load(best), replace(options, lags=(lag,))).rows[0]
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
