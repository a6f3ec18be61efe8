"""Services of phase type, for which the wait is of phase type too.

Its transform is Jeffcoat's (2.9), a product over the poles c of the services and the zeros d of 1 -
H in the left half-plane. That product is det(sI - S) / det(sI - Q) for the generators S of service
and Q of the wait, and it is kept in this form, where repeated roots need no care.

See Jeffcoat, Some Related Queueing Models with Dependent Service and Inter-arrival Times.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Phases
from queuecli.models.single_server import Forward
from queuecli.numerics.matrices import block_diagonal, rows_times_functions
from queuecli.numerics.riccati import minimal_riccati
from queuecli.numerics.roots import fixed_points, root_between
from queuecli.solvers.answers import Waits
from queuecli.solvers.closed_forms.erlang_roots import erlang_wait
from queuecli.solvers.distributions import Deferred, PhaseDistribution
from queuecli.solvers.transforms.from_wait import from_phases, mixed_phases, step_complement

NEARLY_CERTAIN = 0.9999  # an ascent that is certain is the wrong solution


def _decay_column(queue: Forward, service: Phases) -> FloatArray:
    """The column v with alpha @ v = 1, from the wait's decay rate. It pins down the one
    direction in which alpha is ill-conditioned in heavy traffic."""
    pole = float(-np.linalg.eigvals(service.generator).real.max())

    def balance(rate: float) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            return float(np.fmax(step_complement(queue, np.array(-rate)) / rate, -1e300))

    high = pole / 2
    while balance(high) > 0 and pole - high > 1e-12 * pole:
        high = (high + pole) / 2
    decay = root_between(balance, 1e-40 * pole, high) if balance(high) <= 0 else high
    return np.linalg.solve(-decay * np.eye(service.alpha.size) - service.generator, service.exits)


def _wait_error(alpha: FloatArray, service: Phases, error: float) -> float:
    """Relative error of the mean wait, when each entry of alpha is out by `error`."""
    residual = np.linalg.solve(-service.generator, np.ones(alpha.size))
    growth = 1 / (1 - alpha.sum()) + residual.max() / max(alpha @ residual, 1e-300)
    return float(min(error * np.sqrt(alpha.size) * growth, 1e290))


def phase_type(queue: Forward) -> Waits:
    """Gaps of phase type as well: the first ascent solves a Riccati equation.

    With T and S the generators of gap and service, X holds the phase of that ascent for each phase
    of a gap, and is the least solution of

        T X + X S + (gap ends, service starts) + X (service ends, gap starts) X = 0.

    Two Erlang laws mostly have a quicker formula. The error grows with 1 / (1 - load), and with the
    ratio of the fastest phase to the slowest.
    """
    if erlang := erlang_wait(queue):
        alpha, known_sum = erlang.ascent, erlang.tail
        paces = [law.order / law.mean for law in queue.laws]
    else:
        alpha, known_sum = _first_ascent(queue), None
        paces = [-rate for law in queue.laws for rate in law.phases.generator.diagonal().tolist()]
    stiffness = max(paces) / min(paces) + sum(law.order for law in queue.laws)
    error = 8 * EPSILON * (stiffness + 20) / (1 - queue.load)
    waits = from_phases(queue, alpha, error, known_sum=known_sum)
    return replace(waits, idle=Deferred(lambda: _idle(queue, alpha, error)))


def _phases_of(queue: Forward) -> tuple[Phases, Phases]:
    """Of a gap, and of a service."""
    return (
        mixed_phases([(t.prob, t.arrival) for t in queue.types]),
        mixed_phases([(t.prob, t.service) for t in queue.types]),
    )


def _first_ascent(queue: Forward) -> FloatArray:
    gaps, service = _phases_of(queue)
    coupling = block_diagonal(
        [np.outer(t.arrival.phases.exits, t.service.phases.alpha) for t in queue.types]
    )
    renewal = np.outer(service.exits, gaps.alpha)
    ascents = minimal_riccati(-gaps.generator, coupling, renewal, -service.generator)
    alpha: FloatArray = np.maximum(gaps.alpha @ ascents, 0.0)
    if queue.load > 0.95:
        alpha /= alpha @ _decay_column(queue, service)
    return alpha


def _idle(queue: Forward, alpha: FloatArray, error: float) -> PhaseDistribution:
    """The phase of the gap when the sojourn ends, from a Sylvester equation for each type."""
    from scipy.linalg import solve_sylvester

    gaps, service = _phases_of(queue)
    generator = service.generator + np.outer(service.exits, alpha)
    exits, starts = service.exits * (1 - alpha.sum()), []
    firsts = block_diagonal([t.service.phases.alpha[None] for t in queue.types])
    for first, kind in zip(firsts, queue.types, strict=True):
        start, gap = kind.arrival.phases
        starts.append(kind.prob * first @ solve_sylvester(generator, gap, -np.outer(exits, start)))
    return PhaseDistribution(np.maximum(np.concatenate(starts), 0), gaps.generator, 10 * error)


def rational_service(queue: Forward) -> Waits:
    """Any gaps: alpha = sum_j prob_j * beta_j @ A_j(-Q), with Q = S + s alpha.

    Here (beta_j, S) are the phases of service, s their rates of ending, and A_j the transform of a
    gap. The iteration leaves alpha with an absolute error, so in very light traffic and in far
    tails the answer has few digits.
    """
    service = mixed_phases([(t.prob, t.service) for t in queue.types])
    if queue.load > 0.7:
        # Pinning the decay rate can unsettle the iteration when the phases' rates are far apart.
        with suppress(ConvergenceError):
            return _iterated(queue, service, _decay_column(queue, service))
    return _iterated(queue, service, None)


def _iterated(queue: Forward, service: Phases, column: FloatArray | None) -> Waits:
    starts = block_diagonal([t.prob * t.service.phases.alpha[None] for t in queue.types])
    transforms = [t.arrival.transform for t in queue.types]
    rounding = 0.0

    def step(points: NumberArray, _: IntArray) -> NumberArray:
        nonlocal rounding
        alpha = np.maximum(points[0], 0.0)
        if column is None:
            alpha /= max(alpha.sum() / NEARLY_CERTAIN, 1.0)
        else:
            alpha /= alpha @ column
        generator = service.generator + np.outer(service.exits, alpha)
        rows, rounding = rows_times_functions(starts, transforms, -generator[None])
        image = rows.sum(axis=1)
        return np.asarray(image if column is None else image / (image @ column))

    solved, errors = fixed_points(step, service.alpha[None] * queue.load / 2)
    alpha = np.maximum(solved[0], 0.0)
    if column is None and alpha.sum() > NEARLY_CERTAIN:
        raise ConvergenceError("the root formula cannot separate its two solutions at this load.")
    slowness = 1 / (1 - queue.load) if column is None else 1
    absolute = 4 * slowness * (errors[0] + rounding + 20 * EPSILON)
    # Entries of alpha that are lost in that error leave far tails without relative accuracy.
    floor = absolute if alpha.min() < 1e9 * absolute else 0.0
    return from_phases(queue, alpha, _wait_error(alpha, service, absolute), floor)
