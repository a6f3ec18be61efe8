"""Putting any law on a grid so that its mean is kept, and the error is a series in the step."""

from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law

NEGLIGIBLE = 1e-22
FARTHEST_GAP = 8  # in windows: by then the queue has long been empty


class CutLaw:
    """A law as far as `window`, with the mass beyond it gathered at that mass's own mean.

    After a service that long the queue comes back down from afar, in the same state whatever the
    exact length was. So near 0 nothing changes, and the moments can be put right afterwards.
    """

    def __init__(self, law: Law, window: float, is_gap: bool) -> None:
        self.law = law
        self.end = min(window, law.reach(NEGLIGIBLE))
        self._lost: dict[int, float] = {}
        self._lump_points: FloatArray = np.zeros(0)
        self._lump_masses: FloatArray = np.zeros(0)
        if self.end < law.reach(NEGLIGIBLE):
            values, weights = self._nodes
            mass = weights[values > window].sum()
            centre = weights[values > window] @ values[values > window] / mass
            centre = min(centre, FARTHEST_GAP * window) if is_gap else centre
            # Two points that lie on the grid at every level, with the right mean between them.
            share, below = np.modf(centre / (window / 32))
            self._lump_points = (below + np.arange(2)) * (window / 32)
            self._lump_masses = mass * np.array([1 - share, share])

    @cached_property
    def _nodes(self) -> tuple[FloatArray, FloatArray]:
        return self.law.nodes(np.array([self.end]))

    @property
    def extent(self) -> float:
        return float(self._lump_points.max(initial=self.end))

    def lost_moment(self, order: int) -> float:
        """How much of E[X^order] the cut takes away."""
        if not self._lump_points.size:
            return 0.0
        if order not in self._lost:
            values, weights = self._nodes
            kept = weights[values <= self.end] @ values[values <= self.end] ** order
            lumped = self._lump_masses @ self._lump_points**order
            self._lost[order] = float(self.law.moment(order) - kept - lumped)
        return self._lost[order]

    def masses(self, step: float) -> FloatArray:
        """The masses at 0, step, 2 * step, ..., each bit shared so that its mean is kept."""
        values, weights = self.law.nodes(np.append(np.arange(0, self.end, step), self.end))
        inside = values <= self.end
        position, weights = values[inside] / step, weights[inside]
        size = int(self.extent / step) + 3
        share_out = _to_three_points if self.law.atoms else _to_two_points
        masses = share_out(position, weights, size)
        np.add.at(masses, np.rint(self._lump_points / step).astype(np.int64), self._lump_masses)
        return np.asarray(masses[: np.flatnonzero(masses)[-1] + 1] / masses.sum())


def _to_two_points(position: FloatArray, weights: FloatArray, size: int) -> FloatArray:
    below = position.astype(np.int64)
    moved_up = weights * (position - below)
    masses = np.bincount(below, weights - moved_up, size).astype(float, copy=False)
    masses[1:] += np.bincount(below, moved_up, size)[:-1]
    return masses


def _to_three_points(position: FloatArray, weights: FloatArray, size: int) -> FloatArray:
    """For atoms. Three points add the same variance wherever one falls; two would not."""
    nearest = np.rint(position).astype(np.int64)
    offset = position - nearest
    masses = np.zeros(size)
    if np.abs(offset).max(initial=0.0) < 1e-9:
        return masses + np.bincount(nearest, weights, size)
    up = np.where(nearest > 0, (0.5 + offset) ** 2 / 2, np.maximum(offset, 0.0))
    down = np.where(nearest > 0, (0.5 - offset) ** 2 / 2, 0.0)
    masses += np.bincount(nearest, weights * (1 - up - down), size)
    masses += np.bincount(nearest + 1, weights * up, size)
    masses[:-1] += np.bincount(nearest, weights * down, size)[1:]
    return masses
