"""A second station, as it would be if the gaps between departures were independent."""

import numpy as np

from queuecli.laws.base import Law
from queuecli.models.single_server import Independent
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.lattices.grid import evaluate_on, lattices_of
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.steady_state import ForwardSolution, LatticeType, masses_from


def independent_wait(queue: Independent, service: Law) -> Estimate:
    """The mean wait of the GI/G/1 queue whose gaps have the law of this queue's departures.

    Real departures are correlated, so this is an approximation to the second station, and the error
    covers only its computation: that of `grid_waits`, or of `by_fft` on a lattice.
    """
    if service.moment(2) == np.inf:
        return Estimate(np.inf, 0.0)

    def functional(level: Level) -> Estimates:
        tail = level.solution.departure
        gaps = masses_from(np.minimum.accumulate(np.where(tail > 1e-15, tail, 0.0)))
        gaps[gaps < 1e-15] = 0
        second = ForwardSolution([LatticeType(1.0, gaps / gaps.sum(), level.masses(service))])
        lost = level.lost_moment(service, 2)
        restored = lost / (2 * (queue.mean_gap - service.mean)) if lost else 0.0
        mean = second.moments("wait")[0] * level.step + restored
        spare = max(1 - service.mean / queue.mean_gap, 1e-9)
        relative = second.error + 10 * level.solution.error / spare
        return Estimates(np.array([mean]), np.array([relative * (mean + service.mean)]))

    floor = 1e-6 * service.mean
    lattices = lattices_of(queue, also=[service])
    return evaluate_on(lattices, functional, lambda mean: mean + floor, cost=2).at(0)
