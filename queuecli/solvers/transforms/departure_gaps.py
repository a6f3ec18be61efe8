"""The law of the gap between departures, an idle time and then a service, by Castle's methods.

Equation numbers are those of Castle, The output of a queue.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.models.single_server import Forward, Independent
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.inversion import FIRST_TERMS, MOST_TERMS
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.distributions import (
    Formula,
    Inverse,
    Moments,
    PhaseDistribution,
    WeightedLaws,
    mixed_atom,
    mixed_density,
    mixed_tail,
)
from queuecli.solvers.lattices.grid_laws import GeneralLaws
from queuecli.solvers.transforms.values import then_served


def integral(queue: Independent) -> Distribution:
    """Solve the equation (2-13) of the service load; its negative part goes into (2-17).

    The gap's law is that of the idle time convolved with the service's. It is exact on a lattice,
    and otherwise has the accuracy of `grid_waits`.
    """
    return GeneralLaws(queue).of("departure")


def _variance(queue: Forward, waits: Waits) -> Estimate:
    """Var(S) + Var(I), where W - I = W + S - A gives E[I^2] from the mean wait."""
    if np.inf in (queue.gap_variance, queue.service_variance):
        return Estimate(np.inf, 0.0)
    total = queue.service_variance + queue.step_moment(2) - queue.drift**2
    mean, error = waits.wait.mean()
    return Estimate(
        total - 2 * queue.drift * mean,
        2 * queue.drift * error + 2e-15 * (total + queue.mean_gap**2),
    )


@dataclass
class _WithDensity(Formula):
    rest_density: Callable[[FloatArray], Estimates] = Estimates.within

    def density(self, x: FloatArray) -> Estimates:
        values, errors = self.rest_density(x)
        return Estimates(np.maximum(values, 0.0) + mixed_density(self.exact_parts, x), errors)

    def atom(self, x: FloatArray) -> FloatArray:
        return mixed_atom(self.exact_parts, x)


def transform(waits_of: Callable[[Forward], Waits], queue: Forward) -> Distribution:
    """Chang's method: the idle time's transform (2-8), times the service's (2-9), inverted.

    See Chang, Output Distribution of a Single Channel Queue. The error is absolute: near 1e-9, and
    larger close to a kink and for the density.
    """
    waits = waits_of(queue)
    idle_tail, busy = waits.idle_transform, waits.wait.positive()
    assert idle_tail is not None
    falls_idle = Estimate(1 - busy.value, busy.error)
    at_once: WeightedLaws = [(t.prob * busy.value, t.service) for t in queue.types]
    terms = FIRST_TERMS if traits.is_smooth(queue) else MOST_TERMS
    inverse = Inverse(
        idle_tail,
        falls_idle,
        noise=busy.error / 10 + 2e-14,
        kinks=traits.kinks_of(queue),
        most_terms=terms,
        has_false_poles=True,
    )

    # An atom of service only shifts the idle time, so it is applied after the inversion.
    shifts = [
        (t.prob * prob, value)
        for t in queue.types
        if t.service.atoms
        for value, prob in zip(*t.service.atoms, strict=True)
    ]
    spread = [t for t in queue.types if not t.service.atoms]

    def after_idling(x: FloatArray, order: int) -> Estimates:
        """The cdf (order 1) or density (order 0) of a positive idle time plus a service."""

        def idle(s: NumberArray) -> NumberArray:
            if isinstance(waits.idle, PhaseDistribution):
                return np.asarray(
                    waits.idle.phases.resolvent(s, waits.idle.phases.exits) / s**order
                )
            return np.asarray((falls_idle.value - s * idle_tail(s)) / s**order)

        def with_service(s: NumberArray) -> NumberArray:
            return np.asarray(idle(s) * sum(t.prob * t.service.transform(s) for t in spread))

        def at(point: float) -> Estimate:
            parts = [(1.0, with_service, point)] if spread and point else []
            parts += [
                (prob, idle, point - value)
                for prob, value in shifts
                if point >= value * (1 - 1e-12)
            ]
            total = total_error = 0.0
            for weight, function, where in parts:
                value, error = inverse.invert(function, max(where, 1e-14 * queue.mean_gap))
                total += weight * value
                total_error += weight * error
            if order == 0:  # a density is rougher than its cdf, and in other units
                total_error *= 30 / max(point, queue.mean_gap / 10)
            return Estimate(total, total_error)

        return Estimates.of(at(point) for point in x)

    def tail(x: FloatArray) -> Estimates:
        cdf, errors = after_idling(x, 1)
        values = falls_idle.value - cdf + mixed_tail(at_once, x)
        return Estimates(np.clip(values, 0.0, 1.0), errors + 2 * busy.error)

    moments = Moments(lambda: Estimate.within(queue.mean_gap), lambda: _variance(queue, waits))
    return _WithDensity(
        tail,
        moments,
        at_once,
        lambda x: after_idling(x, 0),
        laplace=lambda s: then_served(queue, inverse.laplace(s), s),
    )
