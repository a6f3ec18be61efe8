"""The extreme of each lag's curve over all loads: the minima of Castle's table."""

import math
from collections import Counter

import numpy as np

from queuecli.models.single_server import Renewal, SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.questions.autocorr import rows
from queuecli.questions.autocorr.summit import Summit, highest_corner, highest_rival
from queuecli.questions.reply import PROMISED, Reply, accuracy_warning
from queuecli.results.tables import Row
from queuecli.solvers import effort
from queuecli.solvers.closed_forms.spitzer import erlang_over_loads

NEAR_ONE = [1 - 0.032 / 2**halvings for halvings in range(6)]
SCAN = [0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, NEAR_ONE[0]]
BETWEEN = [0.35, 0.45, 0.55, 0.65, 0.75, 0.835, 0.87, 0.925, 0.947]  # for a curve with corners
LOWEST = 0.01
MOST_STEPS = 8
MOST_STEPS_TO_A_CORNER = 7
THREE_DIGITS = 2e-3
FEW_DIGITS = 1e-2  # an extreme with a larger relative error gets a closer look
CLOSER = effort.Effort(grid=2**18, lattice=2**20)


def minima(queue: SingleServer, lags: tuple[int, ...], method: str | None) -> Reply:
    """For each lag, the load at which the autocorrelation is furthest from 0."""
    if rows.takes_many_loads(queue, method):
        return _zoom(queue, lags)
    curves = _Curves(queue, lags, method)
    extremes = [curves.extreme(lag) for lag in lags]
    ((usual_method, _),) = curves.methods.most_common(1)
    result = _with_limits(queue, Reply("autocorr", extremes, method=usual_method))
    if (error := max(row["error"] for row in result.rows)) > PROMISED:
        result.notes.append(accuracy_warning({"autocorr": error}))
    return result


class _Curves:
    """Each lag's curve over the loads. Every load that is tried serves all the lags, and there
    are so many that each gets little effort."""

    def __init__(self, queue: SingleServer, lags: tuple[int, ...], method: str | None) -> None:
        self._queue, self._lags, self._method = queue, lags, method
        self._tried: dict[float, list[Row]] = {}
        self._has_corners = _has_corners(queue)
        self._scan = sorted(SCAN + BETWEEN) if self._has_corners else SCAN
        self.methods: Counter[str] = Counter()

    def _solve(self, load: float, lags: tuple[int, ...], spent: effort.Effort) -> list[Row]:
        with effort.spending(spent):
            reply = rows.exact(self._queue.at_load(load), lags, self._method)
        self.methods[reply.method] += 1
        return reply.add(load=[load] * len(lags)).rows

    def _at(self, lag: int, load: float) -> Row:
        if load not in self._tried:
            # Near load 1 little variance is left, and a grid's blurring of atoms would swamp it.
            spent = CLOSER if self._has_corners and load in NEAR_ONE[1:] else effort.SEARCHING
            self._tried[load] = self._solve(load, self._lags, spent)
        return self._tried[load][self._lags.index(lag)]

    def extreme(self, lag: int) -> Row:
        if _has_limit_at_zero(self._queue, lag):
            return self._at(lag, SCAN[0])
        highest = max((self._at(lag, load) for load in self._scan), key=_size)
        if highest["load"] == SCAN[0]:
            self._at(lag, LOWEST)
        elif highest["load"] == SCAN[-1] and (rising := self._rising_to_one(lag)):
            return rising[-1] | _limit_at_one(rising)
        search = self._close_in_on_corners if self._has_corners else self._climb
        row, shortfall = search(lag)
        error = row["error"]
        if error > FEW_DIGITS * _size(row):
            (closer,) = self._solve(row["load"], (lag,), CLOSER)
            error = min(error, closer["error"] + abs(closer["autocorr"] - row["autocorr"]))
        # The error counts twice, since it may also have led the search astray.
        return row | {"error": 2 * error + shortfall}

    def _rising_to_one(self, lag: int) -> list[Row] | None:
        """The rows towards load 1, as far as they are sharp. None if the curve turns back."""
        rising: list[Row] = []
        for load in NEAR_ONE:
            row = self._at(lag, load)
            if len(rising) >= 3 and row["error"] > THREE_DIGITS * _size(row):
                break
            if rising and _size(row) < _size(rising[-1]):
                return None
            rising.append(row)
        return rising

    def _climb(self, lag: int) -> tuple[Row, float]:
        """Try the load at which the curve so far seems to peak, until it holds no surprise.

        Returns the best row, and by how much the true extreme may still exceed it.
        """
        surprise = math.inf
        summit = Summit(self._so_far(lag))
        for _ in range(MOST_STEPS):
            rival = highest_rival(self._so_far(lag), summit.best["load"])
            if rival.height > _size(summit.best) + summit.best["error"]:
                load = rival.load
            elif summit.is_settled(surprise):
                break
            else:
                load = summit.next_load()
            surprise = abs(self._at(lag, load)["autocorr"] - summit.expected_at(load))
            summit = Summit(self._so_far(lag))
        return summit.best, 2 * (summit.gain + surprise)

    def _close_in_on_corners(self, lag: int) -> tuple[Row, float]:
        """The same for a curve with corners, which no polynomial foresees."""
        for _ in range(MOST_STEPS_TO_A_CORNER):
            corner, best = highest_corner(self._so_far(lag)), max(self._so_far(lag), key=_size)
            if corner.height <= (1 + THREE_DIGITS) * _size(best):
                break
            self._at(lag, corner.load)
        corner, best = highest_corner(self._so_far(lag)), max(self._so_far(lag), key=_size)
        return best, max(corner.height - _size(best), 0.0)

    def _so_far(self, lag: int) -> list[Row]:
        return [self._at(lag, load) for load in sorted(self._tried)]


def _has_corners(queue: SingleServer) -> bool:
    """The curve turns sharply at each load where an atom of the gaps meets one of the service."""
    return all(law.point_masses and law.edges.size < 1000 for law in queue.laws)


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
        elif abs(row["autocorr"]) <= row["error"] <= PROMISED:
            row["load"] = 0.0
            reply.notes.append(
                "A curve is zero at every load, so it has no extreme; it is shown at load 0."
            )
    if any(row["load"] in (0, 1) and row["autocorr"] for row in reply.rows):
        reply.notes.append(
            "An extreme shown at load 0 or 1 is the limit that the curve approaches there."
        )
    return reply
