"""Queues whose wait is zero, exponential or geometric."""

from dataclasses import replace

import numpy as np

from queuecli.arrays import EPSILON, IntArray
from queuecli.laws.base import Law
from queuecli.laws.discrete import Geometric
from queuecli.models.single_server import Forward, Renewal, SingleServer
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.numerics.roots import positive_root
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.distributions import Formula, Moments, PhaseDistribution, mixed_tail
from queuecli.solvers.lattices.grid_laws import GeneralLaws
from queuecli.solvers.lattices.levels import LatticeDistribution
from queuecli.solvers.transforms.from_wait import from_phases


def load_rounding(queue: SingleServer) -> float:
    """The relative error of 1 - load, which every steady-state answer inherits."""
    return 16 * EPSILON / (1 - queue.load)


def exponential_after_zero(positive: float, rate: float, error: float) -> PhaseDistribution:
    return PhaseDistribution(np.array([positive]), np.array([[-rate]]), error)


def poisson_idle(queue: Renewal) -> PhaseDistribution:
    return exponential_after_zero(1 - queue.load, 1 / queue.mean_gap, load_rounding(queue))


def no_wait(queue: Forward) -> Waits:
    """No service outlasts the gap after it, so W = 0 and the sojourn is the service.

    Those are exact. The idle time, a gap less a service, comes from the lattice or the grid.
    """
    zero = Moments.of(Estimate(0.0, 0.0), Estimate(0.0, 0.0))
    services = [(t.prob, t.service) for t in queue.types]
    sojourn = Formula(
        lambda x: Estimates.within(mixed_tail(services, x)),
        zero.plus(queue.mean_service, queue.service_variance),
        services,
    )
    wait = Formula(
        lambda x: Estimates.within(np.zeros_like(x)),
        zero,
        laplace=lambda s: Estimates.within(np.ones_like(s)),
    )
    return Waits(wait, sojourn, GeneralLaws(queue).of("idle"))


def mm1(queue: Renewal) -> Waits:
    """P(W > x) = load * exp(-(mu - lambda) x).

    See Huang, Advanced Queueing Theory, of whose G/M/1 queue this is a case. The only error is the
    rounding of 1 - load.
    """
    waits = from_phases(queue, np.array([queue.load]), load_rounding(queue))
    return replace(waits, idle=poisson_idle(queue))


def gim1_root(arrival: Law, rate: float) -> tuple[float, float]:
    """The root in (0, 1) of z = A(rate * (1 - z)), and 1 - z, each with all its digits."""
    rest = positive_root(lambda d: 1 - float(arrival.complement(np.array(rate * d))) / d, 0.5)
    if rest < 0.5:
        return 1 - rest, rest
    # A small root would lose its digits in 1 - rest.
    return float(arrival.transform(np.array(rate * rest))), rest


def root_error(queue: SingleServer, root: float) -> float:
    """The relative error of `gim1_root`. A tiny root is an exponential, which magnifies it."""
    return float(20 * load_rounding(queue) * (1 - np.log(max(root, 1e-300))))


def gim1(queue: Renewal) -> Waits:
    """An arrival finds a geometric number, so P(W > x) = root * exp(-mu (1 - root) x).

    The root solves z = A(mu (1 - z)), with A the transform of a gap; see Huang, Advanced Queueing
    Theory. It is nearly a double root in heavy traffic, so its error grows like 1 / (1 - load).
    """
    root, _ = gim1_root(queue.arrival, 1 / queue.mean_service)
    return from_phases(queue, np.array([root]), root_error(queue, root))


def geom_geom(queue: Renewal) -> Waits:
    """With q and p the chances that a gap and a service go on, P(W > j) = P(W > 0) (p / q)^j.

    See chapter 5 of Bhattacharja, A Better Numerical Approach for Finding the Steady-State Waiting
    Time and the Average Queue Length of a System for the Arithmetic GI/G/1 Queue. The only error is
    the rounding of 1 - load.
    """
    arrival, service = queue.arrival, queue.service
    assert isinstance(arrival, Geometric) and isinstance(service, Geometric)
    unit, error = arrival.bounds[0], load_rounding(queue)

    def geometric(positive: float, stop: float) -> Distribution:
        def tail(index: IntArray) -> Estimates:
            logs = np.maximum(index * np.log1p(-stop), -1e4)
            return Estimates.within(positive * np.exp(logs), error * (1 - logs))

        mean, square = unit * positive / stop, unit**2 * positive * (2 - stop) / stop**2
        variance = Estimate(square - mean**2, 4 * error * square)
        return LatticeDistribution(unit, tail, Moments.of(Estimate.within(mean, error), variance))

    stop = (service.p - arrival.p) / (1 - arrival.p)
    load = arrival.p / service.p
    wait = geometric(load * (1 - service.p) / (1 - arrival.p), stop)
    return Waits(wait, geometric(1.0, stop), geometric(1 - load, arrival.p))
