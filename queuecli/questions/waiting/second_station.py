"""`waiting --then`: a second station, fed by the departures of the first."""

import math

from queuecli.errors import InputError, UnstableError
from queuecli.laws.base import Law
from queuecli.models.single_server import FULL_LOAD, Independent, SingleServer
from queuecli.numerics.estimates import Estimate
from queuecli.results.tables import Row
from queuecli.solvers.lattices import tandem
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


def second_station(queue: SingleServer, plan: Plan, service: Law) -> tuple[Row, list[str]]:
    """The wait at a station fed by these departures, with and without their correlation."""
    load = service.mean / queue.mean_gap
    if service.mean == 0:
        raise InputError("the second station's mean service time must be above 0.")
    if load >= FULL_LOAD:
        raise UnstableError(
            f"the second station is unstable: load {load:.4g} (mean service {service.mean:.6g}, "
            f"mean gap {queue.mean_gap:.6g}). It must be below 1."
        )
    finite = service.moment(2) < math.inf
    true = measures.second_station(queue, plan, service) if finite else Estimate(math.inf, 0.0)
    row: Row = {"then_load": load}
    notes = []
    answers = {"simulated": true}
    if not isinstance(queue, Independent):
        notes.append(
            "The law of departures is not known exactly here, so the second station is only "
            "simulated."
        )
    else:
        answers["independent"] = tandem.independent_wait(queue, service)
    for name, (value, error) in answers.items():
        row |= {
            f"then_wait_{name}": value,
            f"then_sojourn_{name}": value + service.mean,
            f"then_error_{name}": error,
        }
    return row, notes
