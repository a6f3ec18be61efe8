"""Functions held by their values at the Gauss points of a row of panels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from queuecli.arrays import FloatArray, IntArray
from queuecli.numerics import series

ORDER = 16
_POINTS, _WEIGHTS = legendre.leggauss(ORDER)
# From the values in a panel: its Legendre series, and that of its integral from the left end.
_TO_SERIES = np.linalg.inv(legendre.legvander(_POINTS, ORDER - 1)).T
_TO_INTEGRAL = legendre.legint(_TO_SERIES, lbnd=-1, axis=1)


@dataclass(frozen=True)
class Panels:
    """The panels between increasing `cuts`. A function's `values` have a row for each."""

    cuts: FloatArray

    @cached_property
    def widths(self) -> FloatArray:
        return np.diff(self.cuts)

    def across(self, places: FloatArray) -> FloatArray:
        """In each panel, the points at these places between -1 and 1."""
        return np.asarray(self.cuts[:-1, None] + self.widths[:, None] * (1 + places) / 2)

    @cached_property
    def points(self) -> FloatArray:
        return self.across(_POINTS)

    @cached_property
    def weights(self) -> FloatArray:
        return np.outer(self.widths / 2, _WEIGHTS)

    def split(self, pieces: IntArray) -> "Panels":
        """Each panel cut into that many equal ones."""
        numbers = np.r_[0, np.cumsum(pieces)]
        return Panels(np.interp(np.arange(numbers[-1] + 1), numbers, self.cuts))

    def interpolate(self, values: FloatArray, places: FloatArray) -> FloatArray:
        """The function at `across(places)`."""
        return np.asarray(values @ (_TO_SERIES @ legendre.legvander(places, ORDER - 1).T))

    def running_integral(self, values: FloatArray) -> FloatArray:
        """The integral from the first cut to each point."""
        before = np.r_[0.0, series.running_sum((values * self.weights).sum(axis=1))[:-1]]
        within = values @ (_TO_INTEGRAL @ legendre.legvander(_POINTS, ORDER).T)
        return np.asarray(before[:, None] + within * self.widths[:, None] / 2)

    def _locate(self, x: FloatArray) -> tuple[IntArray, FloatArray]:
        panel = np.minimum(np.searchsorted(self.cuts, x, side="right"), self.widths.size) - 1
        return panel, np.minimum(2 * (x - self.cuts[panel]) / self.widths[panel] - 1, 1.0)

    def beyond(self, values: FloatArray, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The integral from each x on, and that from the start of its panel, which sets the scale
        of its error."""
        masses = (values * self.weights).sum(axis=1)
        panel, place = self._locate(x)
        # The mirror image of the panel has the wanted part on its left.
        integrals = (values[panel, ::-1] @ _TO_INTEGRAL).T
        within = legendre.legval(-place, integrals, tensor=False) * self.widths[panel] / 2
        after = series.tail_sums(masses)[panel]
        return after + np.maximum(within, 0.0), after + masses[panel]

    def discounted(self, values: FloatArray, rate: float, x: float) -> float:
        """The integral of f(y) exp(-rate (x - y)) for y up to x."""
        (panel,), (place,) = self._locate(np.array([x]))
        share = (1 + place) / 2
        places = share * (1 + _POINTS) - 1
        last_points = self.cuts[panel] + self.widths[panel] * (1 + places) / 2
        last_masses = self.interpolate(values[panel], places) * self.weights[panel] * share
        points = np.r_[self.points[:panel].ravel(), last_points]
        masses = np.r_[(values * self.weights)[:panel].ravel(), last_masses]
        return float(masses @ np.exp(-rate * (x - points)))
