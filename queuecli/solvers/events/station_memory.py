"""A rough picture of a station's steady state: how full it is, and how slowly it forgets.

It sets where a replication starts and how long it warms up. No answer is taken from it.
"""

import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.station import ClosedStation, Station
from queuecli.solvers.events.ties import is_clockwork
from queuecli.solvers.simulation.replications import REPLICATIONS

_LARGEST_SCV = 1e3  # stands for an infinite one
_LEAST_NOISE = 1e-6
_LONGEST_LINE = 1e12
_NEGLIGIBLE_SHARE = 1e-6
_GRID = 2_000


class Sketch(NamedTuple):
    busy: float  # the mean number in service, were there servers enough
    line: float  # the likeliest number of services that a customer waits for; 0 unless overloaded
    memory: float  # how many arrivals it takes to forget a state


def sketch(station: Station) -> Sketch:
    """The memory adds up the times to renew the services, the line and the arrivals' own state."""
    line, time = _line(station)
    time += _time_to_renew(station.service)
    busy, rate = station.offered, 1 / station.mean_gap
    if isinstance(station.arrival, MarkovArrivals):
        time += _time_to_visit_phases(station.arrival)
    if isinstance(station, ClosedStation):
        away = station.arrival
        busy = station.population * station.mean_service / (station.mean_service + away.mean)
        serving = min(busy, station.servers)
        leaving_unserved = (station.population - serving - line) / away.mean
        rate = max(serving / station.mean_service, leaving_unserved)
        if away.order != 1:  # an exponential time away has nothing to remember
            time += _time_to_renew(away)
    return Sketch(busy, line, 1 + rate * time)


def can_wait(station: Station) -> bool:
    return station.most_present > station.servers


def _time_to_renew(law: Law) -> float:
    """The mean of what is left of a time that is under way, but at least a whole time."""
    return law.mean * max(1.0, (1 + min(law.scv, _LARGEST_SCV)) / 2)


def _line(station: Station) -> tuple[float, float]:
    """The likeliest length of the line, and the time that it takes to forget its length.

    Taken as a diffusion whose variance grows by `noise` with each service, the length q has a
    density proportional to exp(2 ∫ (load at q - 1) dq / noise). It strays over that density in
    about 8 variance / noise services, which for M/M/1 is the known 4 / (1 - load)².
    """
    if not can_wait(station):
        return 0.0, 0.0
    between_services = station.mean_service / station.servers
    room = min(station.most_present - station.servers, _LONGEST_LINE)
    lengths = np.r_[0.0, np.geomspace(1e-3, room, _GRID)]
    if is_clockwork(station):
        growth = _growth(station, lengths[1:])
        is_growing = growth > 1e-12
        filling = float((np.diff(lengths)[is_growing] / growth[is_growing]).sum())
        line = float(lengths[np.count_nonzero(is_growing)])
        return line, (line + filling) * between_services

    noise = _noise(station)
    likely = np.flatnonzero(_log_density(station, lengths, noise) > -20)
    ends = lengths[max(likely[0] - 1, 0)], lengths[min(likely[-1] + 1, _GRID)]
    lengths = np.linspace(ends[0], ends[1], _GRID)
    density = np.exp(_log_density(station, lengths, noise))
    mean = np.average(lengths, weights=density)
    variance = np.average((lengths - mean) ** 2, weights=density)
    return float(lengths[density.argmax()]), float(mean + 8 * variance / noise) * between_services


def _growth(station: Station, lengths: FloatArray) -> FloatArray:
    """By how much a line of each length grows during one service."""
    loads: FloatArray = np.full(lengths.size, station.load)
    if isinstance(station, ClosedStation):
        loads *= 1 - (station.servers + lengths) / station.population
    if station.patience:
        loads *= station.patience.tail(lengths * station.mean_service / station.servers)
    return loads - 1


def _log_density(station: Station, lengths: FloatArray, noise: float) -> FloatArray:
    """At increasing lengths, with the highest 0."""
    rises = _growth(station, (lengths[1:] + lengths[:-1]) / 2) * np.diff(lengths)
    logs = 2 / noise * np.r_[0.0, np.cumsum(rises)]
    return np.asarray(logs - logs.max())


def _noise(station: Station) -> float:
    """The variance that one arrival and one service add to the length of the line."""
    arrival = station.arrival
    if isinstance(arrival, MarkovArrivals):
        # Over a long time, the variance of the number of arrivals divided by its mean.
        drift = arrival.phase_shares @ arrival.d1 @ _deviations(arrival) @ arrival.d1
        of_arrivals = 1 + 2 * arrival.mean * float(drift.sum())
    else:
        of_arrivals = min(arrival.scv, _LARGEST_SCV)
    return max(of_arrivals + min(station.service.scv, _LARGEST_SCV), _LEAST_NOISE)


def _deviations(arrival: MarkovArrivals) -> FloatArray:
    """The time spent in phase j after a start in phase i, beyond j's usual share."""
    steady = np.tile(arrival.phase_shares, (arrival.order, 1))
    rate = 1 / arrival.mean  # any rate will do; this one keeps the matrix free of the time unit
    return np.asarray(np.linalg.inv(rate * steady - arrival.d0 - arrival.d1) - steady / rate)


def _time_to_visit_phases(arrival: MarkovArrivals) -> float:
    """The longest mean time until a phase that matters is next reached."""
    shares = arrival.phase_shares
    matters = np.maximum(shares, arrival.one_gap.alpha) > _NEGLIGIBLE_SHARE
    return float((np.diag(_deviations(arrival))[matters] / shares[matters]).max())


def memory(station: Station) -> float:
    """Roughly how many customers it takes the station to forget its state."""
    return sketch(station).memory


def usual_customers(station: Station) -> int:
    return usual_length(memory(station), 500)


def usual_length(memory: float, fewest_memories: int) -> int:
    """Whole millions of customers: 1,000 memories up to 3 million, and past that only the fewest,
    up to 10 million."""
    ample, enough = min(1_000 * memory, 3e6), min(fewest_memories * memory, 1e7)
    return 10**6 * math.ceil(max(ample, enough) / 10**6)


def warmup_length(memory: float, customers: int) -> float:
    """For each replication: 8 memories, or as few as 4 if they take half as long as the run."""
    return min(max(customers / REPLICATIONS / 2, 4 * memory), 8 * memory)
