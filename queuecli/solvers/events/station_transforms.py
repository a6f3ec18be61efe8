"""Simulated transforms of a station's times, for the customers who are served."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.events.customers import Outcome
from queuecli.solvers.events.station_measures import (
    clump_of,
    demand_served,
    departure_gaps,
    replicated,
)
from queuecli.solvers.simulation.discounts import averages, discounted_sums
from queuecli.solvers.simulation.replications import Plan

if TYPE_CHECKING:
    from queuecli.solvers.events.station_run import Run


def _stays(time: str, run: "Run") -> Iterator[FloatArray]:
    run.warm_up()
    for path, _ in run.measured():
        stays = path.wait if time == "wait" else path.wait + path.service
        yield stays[path.outcome == Outcome.SERVED.value]


def _sums(time: str, s: FloatArray, run: "Run") -> FloatArray:
    return discounted_sums(departure_gaps(run) if time == "departure" else _stays(time, run), s)


def transform(station: Station, plan: Plan, time: str, s: FloatArray) -> Estimates:
    """The average of exp(-sX) for the wait, the sojourn or the gap between departures."""
    sums = replicated(partial(_sums, time, s), station, plan)
    demand_served(np.array(sums)[:, 0], plan)
    return averages(sums, clump_of(station, plan))
