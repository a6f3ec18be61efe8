"""Waiting times when the gaps are of phase type.

Equation numbers are those of Jeffcoat, Some Related Queueing Models with Dependent Service and
Inter-arrival Times. The moments are differences of terms the size of a gap, so in light traffic
they have few digits. Tails are found by inversion, with an absolute error near 1e-10.
"""

import math
from dataclasses import replace

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.models.single_server import Forward, Independent
from queuecli.numerics.estimates import Estimate
from queuecli.numerics.inversion import FIRST_TERMS
from queuecli.solvers import traits
from queuecli.solvers.answers import Waits
from queuecli.solvers.distributions import Inverse, Moments, PhaseDistribution, mixed_tail
from queuecli.solvers.lattices.grid_laws import GeneralLaws
from queuecli.solvers.markov.backward_roots import Roots
from queuecli.solvers.markov.process import Process
from queuecli.solvers.transforms.from_wait import from_transform, inverted, step_complement


def matrix(queue: Independent) -> Waits:
    """Any dependence: `_from_workload`, with the idle probabilities p from p @ Psi(0) = 0.

    Psi is the matrix of section 4.4. Its iteration slows down, and loses digits, in heavy traffic.
    """
    process = Process.of(queue)
    return _from_workload(process, process.empty, process.at_zero[1])


def backward_roots(queue: Independent) -> Waits:
    """Exponential gaps: the idle probabilities come from Jeffcoat's roots, by (3.9) and (3.10)."""
    roots = Roots(queue)
    empty = roots.no_wait * np.array([t.arrival.mean for t in queue.types]) / queue.mean_gap
    return _from_workload(Process.of(queue), empty, roots.error)


def _idle(process: Process, empty: FloatArray, error: float) -> PhaseDistribution:
    start = np.maximum(-process.queue.mean_gap * empty @ process.generator, 0.0)
    return PhaseDistribution(start, process.generator, 10 * error)


def _from_workload(process: Process, empty: FloatArray, error: float) -> Waits:
    """The workload's transform v, by phase, solves v (sI + D_0 + sum_j D_j B_j(s)) = s * empty.

    The first equation is replaced by the sum of all, divided by s, which removes the 0 / 0.
    """
    queue, exits = process.queue, process.exits
    error += 16 * EPSILON / (1 - queue.load)
    no_wait = process.no_wait(empty)

    def waiting(s: NumberArray) -> tuple[NumberArray, NumberArray]:
        """E[exp(-sW); W > 0, type j], and 1 - B_j(s)."""
        rest = np.stack([t.service.complement(s) for t in queue.types], axis=1)
        system = (exits * (1 - rest)[:, None]) @ process.restarts + process.generator
        system += s[:, None, None] * np.eye(process.size)
        system[:, :, 0] = 1 - (rest / s[:, None]) @ exits.T
        right = np.c_[np.full(s.size, empty.sum()), np.outer(s, empty[1:])]
        workload = np.linalg.solve(system.transpose(0, 2, 1), right[:, :, None])[:, :, 0]
        return queue.mean_gap * workload @ exits - no_wait, rest

    def sojourn_transform(s: NumberArray) -> NumberArray:
        waited, rest = waiting(s)
        return np.asarray((positive.value - (waited * (1 - rest)).sum(axis=1)) / s)

    def wait_transform(s: NumberArray) -> NumberArray:
        return np.asarray((positive.value - waiting(s)[0].sum(axis=1)) / s)

    positive = Estimate(max(1 - float(no_wait.sum()), 0.0), error)
    at_once = [(weight, t.service) for weight, t in zip(no_wait, queue.types, strict=True)]
    at_zero = positive.plus(float(mixed_tail(at_once, np.zeros(1))[0]))
    kinks, terms = traits.kinks_of(queue), FIRST_TERMS * (32 if process.size < 12 else 8)
    wait_moments, sojourn_moments = workload_moments(process, empty, error)
    wait = Inverse(
        wait_transform,
        positive,
        error / 10,
        kinks=kinks,
        most_terms=terms,
        has_false_poles=process.size > 2,
    )
    sojourn = replace(wait, transform=sojourn_transform, at_zero=at_zero, exact_parts=at_once)
    idle, general = _idle(process, empty, error), GeneralLaws(queue)
    return Waits(
        inverted(general, "wait", wait, wait_moments),
        inverted(general, "sojourn", sojourn, sojourn_moments),
        idle,
        idle.phases.tail_transform,
    )


def workload_moments(process: Process, empty: FloatArray, error: float) -> tuple[Moments, Moments]:
    """The same equations as power series in s, solved order by order."""
    queue, exits = process.queue, process.exits
    # Entry k is the coefficient of s^k: in each service's transform, in sI + D_0, and on the right.
    taylor = [np.ones(len(queue.types))]
    for k in (1, 2, 3):
        moments = np.array([t.service.moment(k) for t in queue.types])
        taylor.append((-1) ** k * moments / math.factorial(k))
    between_arrivals = [process.generator, np.eye(process.size), np.zeros_like(process.generator)]
    rights = np.zeros((3, process.size))
    rights[0, 0], rights[1, 1:] = empty.sum(), empty[1:]

    systems: list[FloatArray] = []
    workload: list[FloatArray] = []
    for k in range(3):
        if not np.isfinite(taylor[k + 1]).all():
            break
        system = (exits * taylor[k]) @ process.restarts + between_arrivals[k]
        system[:, 0] = exits @ taylor[k + 1]
        if k == 0:
            system[:, 0] += 1
        systems.append(system)
        from_lower_orders = sum(workload[i] @ systems[k - i] for i in range(k))
        workload.append(np.linalg.solve(systems[0].T, rights[k] - from_lower_orders))
    by_type = [queue.mean_gap * each @ exits for each in workload]
    mean = max(-float(by_type[1].sum()), 0.0) if len(by_type) > 1 else math.inf
    wait_variance = sojourn_variance = math.inf
    if len(by_type) > 2:
        wait_variance = max(2 * float(by_type[2].sum()) - mean**2, 0.0)
        covariance = float(by_type[1] @ taylor[1]) - mean * queue.mean_service
        sojourn_variance = wait_variance + 2 * covariance + queue.service_variance
    wait = _with_errors(queue, mean, wait_variance, error)
    return wait, _with_errors(queue, mean + queue.mean_service, sojourn_variance, error)


def _with_errors(queue: Independent, mean: float, variance: float, error: float) -> Moments:
    """The moments are differences of terms the size of the longest gaps, and err on that scale."""
    longest = max(t.arrival.moment(2) / t.arrival.mean for t in queue.types)
    size = 0.0 if mean == math.inf else mean + longest
    spread = 0.0 if variance == math.inf else 4 * (variance + size**2)
    return Moments.of(Estimate(mean, error * size), Estimate(variance, error * spread))


def rational_gaps(queue: Forward) -> Waits:
    """Jeffcoat's (2.11): F(s) = -d s / (1 - H(s)) * prod(1 - s / zeros) / prod(1 - s / poles).

    Symmetric functions of the roots are well conditioned even where repeated roots are not.
    """
    process, drift = Process.of(queue), queue.drift
    zeros, poles = process.zeros(), process.poles()
    error = 4 * process.size * process.at_zero[1] + 16 * EPSILON / (1 - queue.load)

    def tail_transform(s: NumberArray) -> NumberArray:
        factors = np.c_[1 - s[:, None] / zeros, np.ones(s.size)] / (1 - s[:, None] / poles)
        return np.asarray(1 / s + drift * factors.prod(axis=1) / step_complement(queue, s))

    def power_sum(power: int) -> float:
        return float(((1 / zeros**power).sum() - (1 / poles**power).sum()).real)

    ratio = queue.step_moment(2) / (2 * drift)
    mean = max(ratio + power_sum(1), 0.0)
    variance = max(queue.step_moment(3) / (3 * drift) + ratio**2 - power_sum(2), 0.0)
    no_wait = float((drift * poles[-1] * np.prod(poles[:-1] / zeros)).real)
    positive = Estimate(max(1 - no_wait, 0.0), error)
    moments = _with_errors(queue, mean, variance, error)
    wait, sojourn = from_transform(
        queue,
        tail_transform,
        positive,
        moments,
        error / 6,
        32 * FIRST_TERMS,
        has_false_poles=process.size > 2,
    )
    idle = _idle(process, process.empty, error)
    return Waits(wait, sojourn, idle, idle.phases.tail_transform)
