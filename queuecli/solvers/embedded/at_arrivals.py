"""GI/M/c and GI/M/c/K, by the chain of the numbers that arrivals find (Kendall; Takacs).

The chain goes up by one at most, so it leaves n upwards as often as it falls from above n to n or
below. That gives each probability from those above it. The chances of falling come from
uniformisation and thinning, whose terms are all positive: the alternating binomial sums of the
textbooks lose every digit past a few dozen servers. The relative error grows in proportion to the
number of places.
"""

import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.models.station import RenewalStation
from queuecli.numerics import series
from queuecli.numerics.estimates import ROUNDING, Estimate
from queuecli.solvers.answers import Distribution, SeenBy
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO, chance, chances
from queuecli.solvers.birth_death.stages import ExponentialWait, Stages
from queuecli.solvers.closed_forms.simple_waits import gim1_root
from queuecli.solvers.embedded.counts import (
    ERROR_PER_STATE,
    MOST_EVENTS,
    Counts,
    events_to_cover,
    skip_free_chain,
)
from queuecli.solvers.station_answers import StationLengths, StationWaits
from queuecli.solvers.traits import is_exponential

MOST_PLACES = 20_000
MOST_WORK = 2e8  # servers times steps of uniformisation
NEGLIGIBLE = 1e-16


def applies(station: RenewalStation) -> bool:
    if station.patience is not None or not is_exponential(station.service):
        return False
    if (station.capacity or station.servers) > MOST_PLACES:
        return False
    steps = min(_steps_in_a_gap(station), _steps_to_empty(station))
    return steps <= MOST_EVENTS and steps * station.servers <= MOST_WORK


def waits(station: RenewalStation) -> StationWaits:
    """An arrival who finds k - 1 in the line waits for k departures from the full station."""
    servers, service = int(station.servers), station.mean_service
    found, line, error = _found(station)
    wait: Distribution
    if station.capacity is None:
        blocked, waiting = EXACTLY_ZERO, float(found[-1])
        wait = ExponentialWait(waiting, _full_rate(station) * line.stops, error)
        sojourn = wait.then_served(service)
    else:
        admitted = found[:-1] / found[:-1].sum()
        blocked, waiting = chance(found[-1], error), admitted[servers:].sum()
        by_stages = np.r_[admitted[:servers].sum(), admitted[servers:]]
        stages = Stages(by_stages, _full_rate(station), 0.0, error)
        wait, sojourn = stages.wait(), stages.sojourn(service)
    rate = Estimate.within(1 / station.mean_gap)
    return StationWaits(
        wait, sojourn, rate, blocked, chance(waiting, error), EXACTLY_ZERO, wait.mean()
    )


def lengths(station: RenewalStation, seen_by: SeenBy, count: int) -> StationLengths:
    """Over time, as many leave from n + 1 as are admitted at n."""
    probs, line, error = _found(station)
    if station.capacity is None:
        at_least = probs[-1] * line.goes_on ** np.arange(count + 1)
        probs = np.r_[probs[:-1], at_least[:-1] * line.stops, at_least[-1]]
    if seen_by == "time":
        admitted = probs if station.capacity is None else probs[:-1]
        busy = np.minimum(np.arange(1, admitted.size + 1), station.servers)
        probs = np.r_[0.0, station.offered * admitted / busy]  # no tail needs P(N = 0)
    tails = series.padded(series.tail_sums(probs), count)
    return StationLengths(chances(tails, error * (1 - np.log(tails + 1e-300) / 10)))


class _Line(NamedTuple):
    """The number in the line just after an arrival that leaves no server free."""

    probs: FloatArray
    goes_on: float = 0.0  # with unlimited room the law is geometric, with this ratio
    stops: float = 1.0  # 1 - goes_on, with all its digits


def _full_rate(station: RenewalStation) -> float:
    return station.servers / station.mean_service


def _steps_in_a_gap(station: RenewalStation) -> float:
    return events_to_cover(station.arrival, _full_rate(station), NEGLIGIBLE)


def _steps_to_empty(station: RenewalStation) -> float:
    """Each step picks a server at random, and frees it. After this many, all have been picked."""
    return station.servers * math.log(station.servers / NEGLIGIBLE)


def _found(station: RenewalStation) -> tuple[FloatArray, _Line, float]:
    """P(an arrival finds n), the line, and the relative error.

    With unlimited room, the last entry is the chance of finding all the servers busy.
    """
    servers, rate = int(station.servers), _full_rate(station)
    error = ERROR_PER_STATE * (50 + (station.capacity or servers))
    if station.capacity is None:
        goes_on, stops = gim1_root(station.arrival, rate)
        error += 20 * ROUNDING / (1 - station.load)
        longest = int(min(_steps_in_a_gap(station), 1 - math.log(NEGLIGIBLE) / stops))
        more = _departures_in_a_gap(station, longest)
        upper = np.array([stops, goes_on])
        line = _Line(stops * goes_on ** np.arange(longest), goes_on, stops)
    else:
        # The free places in the line go down by one at most.
        size = station.capacity - servers + 2
        more = _departures_in_a_gap(station, size)
        none = float(station.arrival.transform(np.array(rate)))
        upper = skip_free_chain(none, series.padded(more, size), size)[::-1]
        line = _Line(np.r_[upper[:-2], upper[-2:].sum()])
    lower, reaches_upper = _with_servers_free(station, line.probs, more)
    return np.r_[lower, reaches_upper * upper], line, error


def _departures_in_a_gap(station: RenewalStation, longest_line: int) -> FloatArray:
    """P(more than j leave during a gap), if all the servers stayed busy."""
    size = math.ceil(min(_steps_in_a_gap(station), _steps_to_empty(station) + longest_line))
    if size > 2 * MOST_EVENTS:
        raise ConvergenceError("the gaps have too heavy a tail for a load so close to 1.")
    return Counts(station.arrival, _full_rate(station), size).more


def _with_servers_free(
    station: RenewalStation, line: FloatArray, more: FloatArray
) -> tuple[FloatArray, float]:
    """P(an arrival finds n) for n below c - 1, and P(it finds c - 1 or more)."""
    servers = int(station.servers)
    steps = min(more.size, math.ceil(_steps_to_empty(station)))
    after_line = np.correlate(series.padded(more, steps + line.size - 1), line)
    # Entry j: the chance that j or fewer are left at the next arrival. `falls` starts from all the
    # states above n, in their proportions, and `falls_from_next` from n + 1 present.
    falls, falls_from_next = _falls(servers, np.stack([after_line, more[:steps]]))
    none_leaves = station.arrival.transform(np.arange(1, servers + 1) / station.mean_service)
    at, above = np.zeros(servers - 1), np.zeros(servers - 1)  # given n or more
    for n in range(servers - 2, -1, -1):
        at[n], above[n] = np.array([falls[n], none_leaves[n]]) / (falls[n] + none_leaves[n])
        # Take one of the n + 2 customers away at random.
        was_left = np.arange(1, n + 2) / (n + 2)
        falls_from_next = falls_from_next[:-1] * (1 - was_left) + falls_from_next[1:] * was_left
        falls = above[n] * falls[:-1] + at[n] * falls_from_next
    at_least = np.cumprod(np.r_[1.0, above])
    return at_least[:-1] * at, float(at_least[-1])


def _falls(servers: int, more_steps: FloatArray) -> FloatArray:
    """P(j or fewer of the busy servers stay busy), for each row of P(more than m steps)."""
    picked_is_busy = np.arange(1, servers + 1) / servers
    busy = np.eye(1, servers, servers - 1)[0]  # entry j is the chance of j + 1
    falls = np.zeros((len(more_steps), servers))
    for happens in more_steps.T:
        freed = busy * picked_is_busy
        falls += np.outer(happens, freed)
        busy -= freed
        busy[:-1] += freed[1:]
    return falls
