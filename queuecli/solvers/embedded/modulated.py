"""MAP/G/1: modulated arrivals at one server with unlimited room, for any service.

A busy period moves the phase of the arrivals on by the matrix G = E exp((D0 + D1 G) S), which
gives the chances of being idle in each phase, and from those the transform of the workload.
See Lucantoni, New results on the single server queue with a batch Markovian arrival process.
Errors grow as the load nears 1 and as the phases mix more slowly. Those in the tails of times are
absolute.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.laws.phase_type import PhaseType
from queuecli.models.chains import CustomerType
from queuecli.models.single_server import Backward
from queuecli.models.station import ModulatedStation
from queuecli.numerics.estimates import ROUNDING, Estimate, Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO
from queuecli.solvers.distributions import Moments
from queuecli.solvers.embedded import modulated_room
from queuecli.solvers.embedded.modulated_room import MOST_PHASES, MOST_STATES, Room
from queuecli.solvers.embedded.one_server import inverted_times
from queuecli.solvers.markov.process import Process
from queuecli.solvers.markov.workload import workload_moments
from queuecli.solvers.station_answers import StationLengths, StationWaits

NEVER_FULL = 1e-18


def applies(station: ModulatedStation) -> bool:
    is_small = station.arrival.order <= MOST_PHASES
    is_single = station.servers == 1 and station.is_plain
    return is_single and is_small and station.service.has_complex_transform


def waits(station: ModulatedStation) -> StationWaits:
    """Slow phases blur the moments of the workload. A room that nobody fills is then better."""
    answer = _from_workload(station)
    if answer.wait.mean().meets(1e-9) and answer.wait.variance().meets(1e-8):
        return answer
    usual_line = answer.wait.mean().value / station.mean_service
    least = max(40 * usual_line, station.service.reach(NEVER_FULL) / station.mean_gap)
    with suppress(ConvergenceError):
        for places in (100, 400, 1600):
            roomy = replace(station, capacity=places)
            if places > least and modulated_room.applies(roomy):
                in_room = modulated_room.waits(roomy)
                if sum(in_room.prob_blocked) < NEVER_FULL:
                    return replace(in_room, prob_blocked=EXACTLY_ZERO)
    return answer


def _from_workload(station: ModulatedStation) -> StationWaits:
    """The workload's transform v, by phase, solves v (sI + D0 + D1 B(s)) = s * empty."""
    process, error = _busy_periods(station)
    d0, d1, empty = station.arrival.d0, station.arrival.d1, process.empty
    arriving = d1.sum(axis=1) * station.mean_gap

    def waited(s: NumberArray) -> NumberArray:
        rest = station.service.complement(s)
        system = np.multiply.outer(s, np.eye(len(d0))) + d0 + np.multiply.outer(1 - rest, d1)
        # The sum of the equations, divided by s, stands for the first: it has no 0 / 0.
        system[:, :, 0] = 1 - np.outer(rest / s, d1.sum(axis=1))
        right = np.c_[np.full(s.size, empty.sum()), np.outer(s, empty[1:])]
        workload = np.linalg.solve(system.transpose(0, 2, 1), right[:, :, None])[:, :, 0]
        return np.asarray((workload - empty) @ arriving)

    waiting = Estimate(max(1 - float(empty @ arriving), 0.0), error)
    moments = _wait_moments(station, process, error)
    wait, sojourn = inverted_times(station.service, waited, waiting, moments, error / 10)
    rate = Estimate.within(1 / station.mean_gap, error)
    return StationWaits(wait, sojourn, rate, EXACTLY_ZERO, waiting, EXACTLY_ZERO, wait.mean())


def lengths(station: ModulatedStation, seen_by: SeenBy, count: int) -> StationLengths:
    """Up to any number present, the queue is a room with that many places, in which each customer
    who finds it full stops the clock for a busy period."""
    if (count + 1) * station.arrival.order > MOST_STATES:
        raise ConvergenceError("too many lengths are asked for, with this many phases.")
    process, error = _busy_periods(station)
    room = Room(station, count + 1, process.at_zero[0])
    weights = room.seen(seen_by)
    openings = room.times[-1] @ station.arrival.d1
    services = _services_in_a_busy_period(station, process.at_zero[0])
    if seen_by == "time":
        weights[-1] += station.mean_service * openings @ services
    else:
        weights[-1] = openings @ services
    tails, errors = (each[:count] for each in room.tails(weights))
    return StationLengths(Estimates(tails, errors + 10 * error * tails))


def _busy_periods(station: ModulatedStation) -> tuple[Process, float]:
    """The arrivals with a type for each phase that follows one, and the error of what follows."""
    arrival, size = station.arrival, station.arrival.order
    # The process takes only the services and the mean gap from this queue.
    each = CustomerType(1 / size, PhaseType.of(*arrival.one_gap), station.service)
    process = Process(Backward((each,) * size), arrival.d0, arrival.d1, np.eye(size))
    rounding = -ROUNDING * arrival.d0.diagonal().min() * _memory(station)
    error = float(process.at_zero[1] + rounding / (1 - station.load))
    if error > 1e-6:
        raise ConvergenceError("the phases of the arrivals mix too slowly at this load.")
    return process, error


def _memory(station: ModulatedStation) -> float:
    """The time over which the arrivals forget their phase."""
    rates = np.sort(np.abs(np.linalg.eigvals(station.arrival.d0 + station.arrival.d1)))
    return float(1 / rates[1:].min(initial=-station.arrival.d0.diagonal().min()))


def _wait_moments(station: ModulatedStation, process: Process, error: float) -> Moments:
    """Each order of the series multiplies the error in being idle by the memory of the phases."""
    moments, _ = workload_moments(process, process.empty, error)
    mean, variance, memory = moments.mean(), moments.variance(), _memory(station)
    if mean.value < np.inf:
        mean = Estimate(mean.value, mean.error + error * memory)
    if variance.value < np.inf:
        variance = Estimate(
            variance.value, variance.error + 4 * error * memory * (memory + mean.value)
        )
    return Moments.of(mean, variance)


def _services_in_a_busy_period(station: ModulatedStation, moved: FloatArray) -> FloatArray:
    """The mean, by the phase at its start. It solves b = 1 + C D1 b, where C is the mean time in
    each phase during a service, with the busy periods of those who arrive cut out."""
    arrival, identity = station.arrival, np.eye(len(moved))
    generator = arrival.d0 + arrival.d1 @ moved
    # C @ generator = G - I has lost one equation, which is that the rows of C sum to a service.
    shift = np.full_like(moved, arrival.d0.diagonal().mean() / len(moved))
    times = (moved - identity + station.mean_service * shift) @ np.linalg.inv(generator + shift)
    return np.linalg.solve(identity - times @ arrival.d1, np.ones(len(moved)))
