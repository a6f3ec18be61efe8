"""The extreme of each lag's curve over all loads: the minima of Castle's table."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from queuecli.models.single_server import Renewal, SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.questions.autocorr import rows
from queuecli.questions.reply import PROMISED, Reply
from queuecli.results.tables import Row
from queuecli.solvers import effort
from queuecli.solvers.closed_forms.spitzer import erlang_over_loads

NEAR_ONE = [1 - 0.032 / 2**halvings for halvings in range(6)]
SCAN = [0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, NEAR_ONE[0]]
FEW_DIGITS = 1e-2  # an extreme with a larger relative error gets a closer look
CLOSER = effort.Effort(grid=2**18, lattice=2**20)


def minima(queue: SingleServer, lags: tuple[int, ...], method: str | None) -> Reply:
    """For each lag, the load at which the autocorrelation is furthest from 0."""
    if rows.takes_many_loads(queue, method):
        return _zoom(queue, lags)
    curves = _Curves(queue, lags, method)
    result = Reply("autocorr", [curves.extreme(lag) for lag in lags], method=curves.last_method)
    result = _with_limits(queue, result)
    if (error := max(row["error"] for row in result.rows)) > PROMISED:
        result.notes.append(f"With so many loads to try, autocorr may be off by {error:.1g}.")
    return result


class _Curves:
    """Each lag's curve over the loads. So many loads are tried that each gets little effort."""

    def __init__(self, queue: SingleServer, lags: tuple[int, ...], method: str | None) -> None:
        self._queue, self._lags, self._method = queue, lags, method
        self._at = cache(self._solve)
        self.last_method = ""

    def _solve(
        self, load: float, lags: tuple[int, ...], spent: effort.Effort = effort.SEARCHING
    ) -> Reply:
        with effort.spending(spent):
            reply = rows.exact(self._queue.at_load(load), lags, self._method)
        self.last_method = reply.method
        return reply.add(load=[load] * len(lags))

    def _scanned(self, lag: int, loads: Sequence[float]) -> list[Row]:
        """All the lags share these loads."""
        return [self._at(load, self._lags).rows[self._lags.index(lag)] for load in loads]

    def extreme(self, lag: int) -> Row:
        curve = self._scanned(lag, SCAN)
        if _has_limit_at_zero(self._queue, lag):
            return curve[0]
        if max(curve, key=_size) is curve[-1]:
            curve += self._scanned(lag, NEAR_ONE[1:])
        peak = curve.index(max(curve, key=_size))
        if curve[peak]["load"] == NEAR_ONE[-1]:
            return curve[peak] | _limit_at_one(self._scanned(lag, NEAR_ONE))
        low = curve[peak - 1]["load"] if peak else 0.01
        # The curve is flat at its extreme, so a load nearer than this would show only its errors.
        relative_error = max(row["error"] for row in curve) / (_size(curve[peak]) + 1e-300)
        near = float(np.clip(0.1 * math.sqrt(relative_error), 2e-5, 1e-3))
        return self._between(lag, low, curve[peak + 1]["load"], near)

    def _between(self, lag: int, low: float, high: float, near: float) -> Row:
        from scipy.optimize import minimize_scalar

        def row_at(load: float) -> Row:
            return self._at(float(load), (lag,)).rows[0]

        load = minimize_scalar(
            lambda each: -_size(row_at(each)),
            bounds=(low, high),
            method="bounded",
            options={"xatol": near},
        ).x
        row, beside = row_at(load), row_at(load + min(5 * near, (1 - load) / 2))
        error = row["error"]
        if error > FEW_DIGITS * _size(row):
            closer = self._at(row["load"], (lag,), CLOSER).rows[0]
            error = min(error, closer["error"] + abs(closer["autocorr"] - row["autocorr"]))
        # The error counts twice, since it may also have led the search astray.
        return row | {"error": 2 * error + abs(row["autocorr"] - beside["autocorr"])}


def _size(row: Row) -> float:
    return float(abs(row["autocorr"]))


def _limit_at_one(near_one: list[Row]) -> Row:
    levels = [
        Estimates(np.array([r["autocorr"], r["covariance"]]), np.full(2, r["error"]))
        for r in near_one
    ]
    limit = extrapolate(levels, (1, 2, 3, 4))
    (correlation, error), covariance = limit.at(0), limit.at(1).value
    return {"load": 1.0, "autocorr": correlation, "covariance": covariance, "error": error}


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


def _has_limit_at_zero(queue: SingleServer, lag: int) -> bool:
    """As the load falls to 0, a gap becomes A + S_1 - S_0. With A constant, lag 1 tends to -1/2."""
    return lag == 1 and queue.gap_variance == 0


def _with_limits(queue: SingleServer, reply: Reply) -> Reply:
    for row in reply.rows:
        if _has_limit_at_zero(queue, row["lag"]):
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
