"""When two events of a station happen at the same instant."""

import math

import numpy as np

from queuecli.laws.base import Law
from queuecli.models.station import ClosedStation, Station
from queuecli.numerics.lattice_points import common_unit
from queuecli.solvers.events.customers import Rules

TIE = 1e-9  # in mean gaps
_FINEST_LATTICE = 10**6  # points up to the longest time


def rules_of(station: Station) -> Rules:
    laws = [station.arrival, station.service, station.patience]
    # A law that is only partly discrete has no `atoms`, but has them among its `edges`.
    can_tie = any(law.atoms or law.edges.size for law in laws if isinstance(law, Law))
    gap = station.mean_gap
    if isinstance(station, ClosedStation):  # whose arrivals slow down to the pace of its servers
        gap = max(gap, station.mean_service / min(station.servers, station.population))
    capacity = math.inf if station.capacity is None else station.capacity
    return Rules(station.servers, capacity, TIE * gap if can_tie else 0.0, _step(station))


def _step(station: Station) -> float:
    """The unit that every gap and service is a multiple of, or 0 if there is none."""
    gaps = station.arrival.atoms if isinstance(station.arrival, Law) else None
    services = station.service.atoms
    if not (gaps and services):
        return 0.0
    values = np.r_[gaps.values, services.values]
    if isinstance(station, ClosedStation) and station.patience and station.patience.atoms:
        values = np.r_[values, station.patience.atoms.values]  # it sets when a customer is back
    return common_unit(values, _FINEST_LATTICE) or 0.0


def is_clockwork(station: Station) -> bool:
    """Whether gaps and services are constant, so that the station never forgets how it began."""
    return station.gap_variance == station.service_variance == 0
