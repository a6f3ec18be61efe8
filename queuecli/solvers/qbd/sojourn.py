"""The sojourn of a served customer: its wait, and then a service that is independent of it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.distributions import Formula, Moments

QUADRATURE_ERROR = 1e-11
PLACES = np.linspace(0, 26, 6001)  # of the table of the wait's tail, as log(1 + x / unit)


class Sojourn(Formula):
    """P(W + S > x) = P(S > x) + E[P(W > x - S); S < x], by quadrature over the service."""

    def __init__(self, wait: Distribution, service: Law) -> None:
        moments = Moments(wait.mean, wait.variance).plus(service.mean, service.variance)
        super().__init__(lambda x: Estimates.of(map(self._tail_at, x)), moments)
        self._wait, self._service = wait, service

    @cached_property
    def _wait_tail(self) -> Callable[[FloatArray], Estimates]:
        """From a table, since each quadrature needs it at thousands of points."""
        from scipy.interpolate import make_interp_spline

        mean = self._wait.mean().value
        unit = 1e-5 * mean / self._wait.positive().value if mean else 1.0
        tails, errors = self._wait.tail(unit * np.expm1(PLACES))
        spline = make_interp_spline(PLACES, tails, k=7)
        coarse = make_interp_spline(PLACES[::2], tails[::2], k=7)
        # Twice the points should divide the miss by 2^8; only a small part of that is counted on.
        errors = errors + np.abs(coarse(PLACES) - tails).max() / 16

        def tail(x: FloatArray) -> Estimates:
            places = np.minimum(np.log1p(x / unit), PLACES[-1])
            return Estimates(spline(places), np.interp(places, PLACES, errors))

        return tail

    def _tail_at(self, x: float) -> Estimate:
        if x == 0:
            return Estimate(1.0, 0.0)
        # The wait's tail can fall far faster than the service's, so the panels shrink towards x.
        cuts = x - x * np.r_[0.0, np.geomspace(1e-7, 1, 120)]
        values, weights = self._service.nodes(cuts[cuts < self._service.reach(1e-40)])
        shorter = values < x
        tails, errors = self._wait_tail(x - values[shorter])
        waited = max(float(weights[shorter] @ tails), 0.0)
        error = float(weights[shorter] @ errors) + QUADRATURE_ERROR * waited
        return Estimate(waited, error).plus(float(self._service.tail(np.array([x]))[0]))
