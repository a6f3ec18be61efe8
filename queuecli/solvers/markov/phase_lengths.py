"""The number in the system, when gaps and services are both of phase type."""

import numpy as np

from queuecli.models.single_server import Forward
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.distributions import PhaseDistribution
from queuecli.solvers.markov.rational_service import phase_type as phase_type_waits


def phase_type(queue: Forward, seen_by: SeenBy, count: int) -> Estimates:
    """An arrival finds more than n with probability alpha @ M^n @ 1, where M = E[expm(Q gap)].

    The wait has the phases (alpha, Q). For laws of this form see Neuts, Matrix-Geometric Solutions
    in Stochastic Models. The relative error is that of the wait, and grows in proportion to n.
    """
    from scipy.linalg import solve_sylvester

    wait = phase_type_waits(queue).wait
    assert isinstance(wait, PhaseDistribution)
    alpha, generator = wait.phases
    # One gap moves the wait's phase by E[expm(Q * gap)]; `during` integrates up to the gap's end.
    during = np.zeros_like(generator)
    for kind in queue.types:
        start, gap = kind.arrival.phases
        for phase, unit in enumerate(np.eye(alpha.size)):
            right = -np.outer(np.ones(start.size), unit)
            during[phase] += kind.prob * start @ solve_sylvester(gap, generator, right)
    across = np.maximum(np.eye(alpha.size) + generator @ during, 0.0)
    if seen_by == "arrival":
        row, tails = alpha, []
    else:
        row, tails = alpha @ during / queue.mean_gap, [queue.load]
    while len(tails) < count:
        tails.append(float(row.sum()))
        row = row @ across
    values = np.array(tails)
    each_step = wait.error * values + 1e-15 * np.r_[0, values[:-1]]
    return Estimates(values, each_step * (2 + np.arange(count)))
