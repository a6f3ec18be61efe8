"""Busy periods for phase-type gaps and guiding chains, from the matrix

    Psi(s) = sI - D_0 - sum_j D_j E[exp(-Psi(s) service_j)].

D_0 moves the phase between arrivals, and D_j with an arrival of type j. See section 4.4 of
Jeffcoat, Some Related Queueing Models with Dependent Service and Inter-arrival Times. The iteration
for Psi slows down in heavy traffic, and errors grow like 1 / (1 - load).
"""

from collections.abc import Sequence

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.errors import ConvergenceError, NoMethodError
from queuecli.models.single_server import Forward, Independent
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.inversion import FIRST_TERMS, Transform, invert, lattice_coefficients
from queuecli.numerics.lattice_points import floor_index
from queuecli.solvers import traits
from queuecli.solvers.answers import BusyMeans, with_all
from queuecli.solvers.markov.process import Process

MAGNIFIED = 30  # how far inversion can magnify the error of a transform
MOST_ATOM_WORK = 200_000  # lattice points times phases squared


def _reward(process: Process, each: FloatArray) -> tuple[float, FloatArray]:
    """With work w in hand, the rest of the period earns slope * w + (I - expm(-Psi w)) @ bias."""
    queue = process.queue
    services = queue.service_means
    slope = float(queue.type_probs @ each) / queue.drift
    moves = process.generator + process.exits @ process.restarts
    # The equations fix the bias only up to a constant; subtracting one from each entry picks it.
    pinned = moves - np.abs(moves.diagonal()).max(initial=1 / queue.mean_gap) / process.size
    return slope, np.linalg.solve(pinned, slope - process.exits @ (each + slope * services))


def _error(process: Process, means: FloatArray, bias: FloatArray) -> Estimates:
    relative = process.at_zero[1] + 50 * EPSILON / (1 - process.queue.load)
    return Estimates(means, relative * (means + process.size * np.abs(bias).max()))


def means(queue: Independent) -> BusyMeans:
    """The means by opening type: the rewards of `_reward`, with that type's service as work."""
    process = Process.of(queue)
    returns, services = process.at_zero[0], queue.service_means

    def by_type(each: FloatArray) -> tuple[FloatArray, FloatArray]:
        slope, bias = _reward(process, each)
        return each + slope * services + (process.restarts - returns) @ bias, bias

    idle = returns @ np.linalg.solve(-process.generator, np.ones(process.size))
    busy, customers = _error(process, *by_type(services)), by_type(np.ones_like(services))[0]
    return BusyMeans.of_types(process.no_wait(process.empty), busy, idle, customers)


def given_work(queue: Independent, work: FloatArray) -> Estimates:
    """m(w) = w / (1 - load) + start @ (I - expm(-Psi(0) w)) @ bias; see `_reward`."""
    from scipy.linalg import expm

    process = Process.of(queue)
    slope, bias = _reward(process, queue.service_means)
    start = queue.type_probs @ process.restarts
    ends = np.array([start @ expm(-process.psi_at_zero * w) for w in work])
    return _error(process, (1 + slope) * work + (start - ends) @ bias, bias)


def _openers(process: Process) -> FloatArray:
    no_wait = process.no_wait(process.empty)
    return np.asarray(no_wait / no_wait.sum())


def transform(queue: Independent, s: FloatArray) -> Estimates:
    """E[exp(-sB)] = restarts_j @ B_j(Psi(s)) @ 1 if type j opens the period.

    There is a row for each type, and a last for all. The error is absolute.
    """
    process = Process.of(queue)
    returns, error = process.returns(s)
    values = returns.sum(axis=2).T
    errors = np.full(values.shape, error / (1 - queue.load) + process.at_zero[1])
    return with_all(_openers(process), Estimates(values, errors))


def _psi(process: Process, s: FloatArray) -> tuple[FloatArray, float]:
    """Psi at each s, and its error relative to the fastest rate of arrival."""
    returns, error = process.returns(s)
    return process.psi(s, returns), 4 * error / (1 - process.queue.load) + 1e-13


def transform_given_work(queue: Independent, work: FloatArray, s: FloatArray) -> Estimates:
    """start @ expm(-Psi(s) w) @ 1, with a row for each w. The error is absolute."""
    from scipy.linalg import expm

    process = Process.of(queue)
    start, (psi, error) = queue.type_probs @ process.restarts, _psi(process, s)
    # Beyond 800 / s the transform underflows.
    spans = np.minimum(work[:, None], 800 / s)
    values = np.array([(start @ expm(-psi * w[:, None, None])).sum(axis=1) for w in spans])
    errors = error * (1 + values * spans * process.exits.sum(axis=1).max())
    return Estimates(np.clip(values, 0.0, 1.0), errors)


def terms_of_transform(queue: Independent, s: float) -> tuple[Estimates, Estimates]:
    """`transform_given_work` as sum_k H_k exp(-w mu_k): the eigenvalues mu of Psi(s), and the
    weights H. Where eigenvalues nearly coincide, the weights are large and have few digits."""
    process = Process.of(queue)
    (psi,), error = _psi(process, np.array([s]))
    roots, vectors = np.linalg.eig(psi)
    roots, vectors = roots[order := np.argsort(roots)], vectors[:, order]
    start = queue.type_probs @ process.restarts
    weights = (start @ vectors) * np.linalg.solve(vectors, np.ones(process.size))
    moved = error * np.abs(psi).max() * np.linalg.cond(vectors)
    apart = np.abs(roots - roots[:, None]) + np.diag(np.full(roots.size, np.inf))
    doubt = 2 * np.abs(weights).sum() * (error + moved / np.maximum(apart.min(axis=1), moved))
    return Estimates(roots, np.full(roots.size, moved)), Estimates(weights, doubt)


def tail_by_type(queue: Independent, x: FloatArray) -> Estimates:
    """The values of `tail`, with a row for each opening type and a last for all."""
    process = Process.of(queue)
    values, errors = zip(
        *(_tail(process, each, x) for each in np.eye(len(queue.types))), strict=True
    )
    return with_all(_openers(process), Estimates(np.array(values), np.array(errors)))


def tail(queue: Independent, x: FloatArray) -> Estimates:
    """P(B > x), by inverting `transform`. The error is absolute, usually near 1e-9, but
    up to 1e-5 with 20 phases.

    Periods made only of discrete services are atoms, and are taken out first. Nearly constant
    services need a long series, and where it would be too long the error is 1e-3.
    """
    process = Process.of(queue)
    return _tail(process, _openers(process), x)


def _tail(process: Process, openers: FloatArray, x: FloatArray) -> Estimates:
    """For periods that each type opens with these chances."""
    queue = process.queue
    services = [t.service for t in queue.types]
    only_atoms = [law.transform if law.atoms else np.zeros_like for law in services]
    discrete = [law for law in services if law.atoms]

    roundings = [0.0]

    def of_period(s: NumberArray, of_services: Sequence[Transform] = ()) -> NumberArray:
        returns, error = process.returns(s, of_services)
        roundings.append(error)
        return np.asarray(returns.sum(axis=2) @ openers)

    def atomic(s: NumberArray) -> NumberArray:
        return of_period(s, only_atoms) if discrete else np.zeros_like(s)

    def smooth_cdf(s: NumberArray) -> NumberArray:
        return np.asarray((of_period(s) - atomic(s)) / s)

    atoms, kinks = np.zeros_like(x), traits.busy_kinks_of(queue)
    if discrete:
        unit = traits.unit_of(discrete) if any(law.mean for law in discrete) else queue.mean_service
        if unit is None or x.max() / unit * process.size**2 > MOST_ATOM_WORK:
            # For forward types the grid takes over; for backward ones only simulation is left.
            failure = ConvergenceError if isinstance(queue, Forward) else NoMethodError
            raise failure("the busy period has too many atoms to separate, this far out.")
        index = floor_index(x, unit)
        masses = lattice_coefficients(atomic, unit, int(index.max()) + 1)
        atoms = np.cumsum(masses)[index]
        # Every atom of the period leaves a kink in the rest of its law.
        kinks = kinks._replace(
            extent=kinks.spacing + unit * np.flatnonzero(masses > 1e-9).max(initial=0)
        )
    noise = 20 * EPSILON / (1 - queue.load)
    terms = FIRST_TERMS * (64 if process.size < 12 else 4)  # each term costs more with more phases

    def smooth_part(point: float) -> Estimate:
        if point == 0 or len(discrete) == len(services):
            return Estimate(0.0, 0.0)
        return invert(smooth_cdf, point, noise, terms, kinks, enough=1e-9)

    smooth, errors = Estimates.of(smooth_part(point) for point in x)
    if discrete:
        errors += 3e-11  # of the atoms
    errors += MAGNIFIED * max(roundings)
    return Estimates(np.clip(1 - atoms - smooth, 0.0, 1.0), errors)
