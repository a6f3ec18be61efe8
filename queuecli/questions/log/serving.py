"""Customers, day after day, through first-come-first-served servers."""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.solvers.events.station_path import Outcome, replay
from queuecli.solvers.events.ties import TIE
from queuecli.solvers.simulation.arrivals import Customers
from queuecli.solvers.simulation.replications import BLOCK
from queuecli.solvers.simulation.server import Server


class Crowd(NamedTuple):
    """Customers in order of arrival. Each group of them finds the servers free."""

    gaps: FloatArray  # before each; that of the first of a group is not used
    group_starts: IntArray
    services: FloatArray
    patience: FloatArray | None


def serve(crowd: Crowd, servers: int, mean_gap: float) -> tuple[FloatArray, BoolArray]:
    """Each customer's time in line, and whether it ended in service."""
    gaps, starts, services, patience = crowd
    # After a pause as long as all of a group's work, the next group is sure to start empty.
    gaps = gaps.copy()
    gaps[starts] = np.r_[0.0, np.add.reduceat(services, starts)[:-1] + mean_gap]
    if servers > 1 or patience is not None:
        path = replay(gaps.cumsum(), services, servers, patience)
        return path.wait, path.outcome == Outcome.SERVED
    # Lindley's recursion needs no compiled loop, which takes longer to load than to run.
    server, waits = Server(TIE * mean_gap), np.empty(gaps.size)
    for first in range(0, gaps.size, BLOCK):
        part = slice(first, first + BLOCK)
        waits[part] = server.serve(Customers(gaps[part], services[part], np.zeros(0, int))).waits
    return waits, np.ones(gaps.size, bool)
