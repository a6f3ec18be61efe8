"""Steps from the law of the wait to those of the sojourn and the idle time."""

from dataclasses import replace

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.laws.base import Law, Phases
from queuecli.models.single_server import Forward, Independent
from queuecli.numerics.estimates import Estimate
from queuecli.numerics.exponential_sums import ExponentialSum
from queuecli.numerics.inversion import FIRST_TERMS, MOST_TERMS, Transform
from queuecli.numerics.matrices import block_diagonal
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.distributions import (
    Deferred,
    Inverse,
    Inverted,
    Moments,
    PhaseDistribution,
    mixed_tail,
)
from queuecli.solvers.lattices.grid_laws import GeneralLaws
from queuecli.solvers.lattices.steady_state import Time
from queuecli.solvers.transforms.fallbacks import Known, Preferring


def step_complement(queue: Independent, s: NumberArray) -> NumberArray:
    """1 - E[exp(-s (service - gap))], without the cancellation at small s."""
    total = np.zeros_like(s)
    for prob, arrival, service, _ in queue.types:
        gap, served = np.asarray(arrival.complement(-s)), np.asarray(service.complement(s))
        both = np.array(gap + served - gap * served)
        # Near a pole one complement is huge, and the other's transform is needed with its digits.
        for huge, other, law, at in (
            (gap, served, service, s),
            (served, gap, arrival, np.asarray(-s)),
        ):
            near = np.abs(huge) > 4
            if near.any():
                both[near] = other[near] + huge[near] * law.transform(at[near])
        total = total + prob * both
    return total


def mixed_phases(laws: list[tuple[float, Law]]) -> Phases:
    if len(laws) == 1:
        return laws[0][1].phases
    alpha = np.concatenate([prob * law.phases.alpha for prob, law in laws])
    return Phases(alpha, block_diagonal([law.phases.generator for _, law in laws]))


def inverted(general: GeneralLaws, time: Time, inverse: Inverse, moments: Moments) -> Distribution:
    """A law by inversion, with the grid for far tails, kinks, and transforms too slow to invert."""
    on_grid = general.of(time)
    if traits.is_invertible(general.queue.laws):
        return Preferring(Inverted(inverse, moments), on_grid)
    return Known(moments, inverse.at_zero, on_grid)


def from_transform(
    queue: Forward,
    tail_transform: Transform,
    positive: Estimate,
    moments: Moments,
    noise: float,
    most_terms: int = MOST_TERMS,
    has_false_poles: bool = False,
    general: GeneralLaws | None = None,
) -> tuple[Distribution, Distribution]:
    """The wait and the sojourn of a queue whose wait is independent of the customer's service."""
    kinks, general = traits.kinks_of(queue), general or GeneralLaws(queue)
    inverse = Inverse(
        tail_transform,
        positive,
        noise,
        kinks=kinks,
        most_terms=most_terms,
        has_false_poles=has_false_poles,
    )
    wait = inverted(general, "wait", inverse, moments)

    def after_waiting(s: NumberArray) -> NumberArray:
        served = sum(t.prob * t.service.complement(s) for t in queue.types)
        return np.asarray(tail_transform(s) * (1 - served) + positive.value * served / s)

    at_once = [(t.prob * (1 - positive.value), t.service) for t in queue.types]
    at_zero = positive.plus(float(mixed_tail(at_once, np.zeros(1))[0]))
    rest = replace(inverse, transform=after_waiting, at_zero=at_zero, exact_parts=at_once)
    sums = moments.plus(queue.mean_service, queue.service_variance)
    return wait, inverted(general, "sojourn", rest, sums)


def from_phases(
    queue: Forward,
    alpha: FloatArray,
    error: float,
    floor: float = 0.0,
    known_sum: ExponentialSum | None = None,
) -> Waits:
    """The times of a queue with phase-type service, from the phase `alpha` of its first ascent."""
    service = mixed_phases([(t.prob, t.service) for t in queue.types])
    generator = service.generator + service.exits[:, None] * alpha
    wait = PhaseDistribution(alpha, generator, error, floor, known_sum)
    # The service ends as each ascent does, so the wait can follow it in the same phases.
    sojourn = Deferred(
        lambda: PhaseDistribution(
            service.alpha, generator, error * min(10 * alpha.sum(), 1) + 1e-14, floor
        )
    )

    def idle_transform(s: NumberArray) -> NumberArray:
        """From W - I = W + service - gap, continued to the right half-plane."""
        wait_at_minus_s = 1 + s * wait.phases.tail_transform(-s)
        return np.asarray(wait_at_minus_s * step_complement(queue, -s) / s)

    idle = Deferred(lambda: _idle_after(queue, wait, idle_transform, error))
    return Waits(wait, sojourn, idle, idle_transform)


def _idle_after(
    queue: Forward, wait: Distribution, transform: Transform, error: float
) -> Distribution:
    """With no ties the server falls idle just when nobody waits. E[I^2] = E[X^2] - 2d E[W]."""
    waiting, mean, drift = wait.positive(), wait.mean(), queue.drift
    square = queue.step_moment(2)
    spread = Estimate.within(square, 1e-15).error + 2 * drift * mean.error
    variance = Estimate(square - 2 * drift * mean.value - drift**2, spread)
    falls_idle = Estimate(1 - waiting.value, waiting.error)
    noise, kinks = waiting.error + min(error, 1e-12), traits.kinks_of(queue)
    inverse = Inverse(
        transform, falls_idle, noise, kinks=kinks, most_terms=16 * FIRST_TERMS, has_false_poles=True
    )
    moments = Moments.of(Estimate.within(drift), variance)
    return inverted(GeneralLaws(queue), "idle", inverse, moments)
