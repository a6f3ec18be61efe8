"""A queue of any kind, and which kind a station turns out to be."""

import math
from dataclasses import replace

from queuecli.models.single_server import Renewal, SingleServer
from queuecli.models.station import RenewalStation, Station

Queue = SingleServer | Station


def simplest(station: Station) -> Queue:
    """One server with unlimited room is the GI/G/1 queue, for which far more is known."""
    if isinstance(station, RenewalStation) and station.servers == 1 and station.is_plain:
        return Renewal.of(station.arrival, station.service)
    return station


def staffed(station: Station, servers: int) -> Queue:
    capacity = servers if station.room_follows_servers else station.capacity
    return simplest(replace(station, servers=servers, capacity=capacity))


def most_servers(station: Station) -> float:
    """More would have no room, or nobody to serve."""
    return (
        replace(station, capacity=None) if station.room_follows_servers else station
    ).most_present


def has_endless_departure_variance(queue: Queue) -> bool:
    """A very long gap leaves a hole in the departures. So does a very long service, if there is no
    other server to fill it."""
    is_alone = not isinstance(queue, Station) or queue.servers == 1
    return queue.gap_variance == math.inf or (is_alone and queue.service_variance == math.inf)
