"""The top of one lag's curve, as the loads that have been tried show it."""

import math
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from queuecli.arrays import FloatArray
from queuecli.results.tables import Row

NODES = 5


class Corner(NamedTuple):
    height: float
    load: float


def highest_corner(rows: list[Row]) -> Corner:
    """How high a curve with corners could be between the rows, which are in order of load.

    In each interval it may rise and fall half as steeply again as it does there or next to there.
    """
    before, inside, after = np.abs(_slopes(rows))
    ripples = max(abs(row["autocorr"]) for row in rows) / 2  # which level chords can hide
    steepest = 1.5 * np.maximum(np.maximum.reduce([before, inside, after]), ripples)
    return max(_corners(rows, steepest, steepest))


def highest_rival(rows: list[Row], best: float) -> Corner:
    """How high a second peak of a smooth curve could be, away from the one at the load `best`."""
    before, inside, after = _slopes(rows)
    corners = _corners(rows, np.maximum(before, abs(inside)), np.maximum(-after, abs(inside)))
    is_beside_best = np.array([best in ends for ends in pairwise(row["load"] for row in rows)])
    holds_rival = (before > 0) & (after < 0) & ~is_beside_best
    return max(compress(corners, holds_rival), default=Corner(0.0, best))


def _slopes(rows: list[Row]) -> FloatArray:
    """Of the chord before each interval, of its own, and of the one after it."""
    loads, sizes = np.array([(row["load"], abs(row["autocorr"])) for row in rows]).T
    slopes = np.pad(np.diff(sizes) / np.diff(loads), 1)
    return np.array([slopes[:-2], slopes[1:-1], slopes[2:]])


def _corners(rows: list[Row], rises: FloatArray, falls: FloatArray) -> list[Corner]:
    """In each interval, where a line that rises from its start meets one that falls to its end."""
    corners = []
    for (start, end), rise, fall in zip(pairwise(rows), rises, falls, strict=True):
        width, first = end["load"] - start["load"], abs(start["autocorr"])
        meets = (abs(end["autocorr"]) - first + fall * width) / (rise + fall + 1e-300)
        # A load very near one that has been tried would show little that is new.
        worth_trying = start["load"] + min(max(meets, 0.2 * width), 0.8 * width)
        corners.append(Corner(float(first + rise * meets), float(worth_trying)))
    return corners


class Summit:
    """A polynomial through the rows nearest to the one that is furthest from 0."""

    def __init__(self, rows: list[Row]) -> None:
        self.best = max(rows, key=lambda row: abs(row["autocorr"]))
        self._size = abs(self.best["autocorr"])
        # The curve is flat at its extreme, so loads nearer than this would show only its errors.
        relative_error = self.best["error"] / (self._size + 1e-300)
        self._near = min(max(0.1 * math.sqrt(relative_error), 2e-5), 3e-3)
        loads, values = np.array([(row["load"], row["autocorr"]) for row in self._nodes(rows)]).T
        self._curve = Polynomial.fit(loads, values, loads.size - 1)
        self._low, self._high = self._neighbours(loads.tolist())
        turns = np.clip(self._curve.deriv().roots().real, self._low, self._high)
        self.peak = float(max([self.best["load"], *turns], key=lambda x: abs(self._curve(x))))
        self.gain = max(abs(self.expected_at(self.peak)) - self._size, 0.0)

    def _nodes(self, rows: list[Row]) -> list[Row]:
        """The best, its neighbour on each side, and then the nearest. None crowds another."""
        centre, spaced = self.best["load"], [self.best]
        for row in sorted(rows, key=lambda row: abs(row["load"] - centre)):
            if all(abs(row["load"] - other["load"]) > self._near for other in spaced):
                spaced.append(row)
        neighbours = self._neighbours([row["load"] for row in spaced])
        return sorted(spaced, key=lambda row: row["load"] not in (centre, *neighbours))[:NODES]

    def _neighbours(self, loads: list[float]) -> tuple[float, float]:
        centre = self.best["load"]
        return (
            max((load for load in loads if load < centre), default=centre),
            min((load for load in loads if load > centre), default=centre),
        )

    def expected_at(self, load: float) -> float:
        return float(self._curve(load))

    def is_settled(self, surprise: float) -> bool:
        """`surprise` is by how much the last row that was tried missed what was expected of it."""
        if surprise + self.gain <= self.best["error"] / 4:
            return True
        is_foreseen = surprise <= self.best["error"] + 1e-8 * self._size
        return bool(is_foreseen and abs(self.peak - self.best["load"]) <= self._near)

    def next_load(self) -> float:
        """The peak; or if the best is there already, a load beside it that tests the polynomial."""
        centre = float(self.best["load"])
        if abs(self.peak - centre) > self._near:
            return self.peak
        has_more_room_above = self._high - centre > centre - self._low
        return centre + 1.5 * (self._near if has_more_room_above else -self._near)
