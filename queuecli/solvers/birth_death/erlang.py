"""M/M/c, with any of a capacity, a finite population and exponential patience.

The number present is a birth-and-death process, so p(n + 1) / p(n) is the rate of arrivals at n
over the rate of leaving at n + 1. The products start from the likeliest n and only fall, so that
nothing overflows. Their relative error is the rounding unit times the number of likely states.
See Kleinrock, Queueing Systems, volume 1.
"""

import math
from bisect import bisect
from collections.abc import Callable

import numpy as np

from queuecli import limits
from queuecli.arrays import EPSILON, FloatArray
from queuecli.laws.base import Law
from queuecli.models.station import ClosedStation, RenewalStation, Station
from queuecli.numerics import series
from queuecli.numerics.estimates import ROUNDING, Estimate
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO, UNDERFLOW, chance, chances
from queuecli.solvers.birth_death.stages import ExponentialWait, Stages
from queuecli.solvers.station_answers import StationLengths, StationWaits
from queuecli.solvers.traits import is_exponential

MOST_STATES = limits.PLACES.most
NEGLIGIBLE = 1e-307  # the smallest number that still has all its digits


def applies(station: Station) -> bool:
    if not isinstance(station, RenewalStation | ClosedStation):
        return False
    laws: list[Law | None] = [station.arrival, station.service, station.patience]
    if not all(law is None or is_exponential(law) for law in laws):
        return False
    ends_in_time = _ratios(station, np.array(float(MOST_STATES))) < 0.999
    return _last_state(station) <= MOST_STATES or bool(ends_in_time)


def waits(station: Station) -> StationWaits:
    """An arrival who finds k - 1 in the line waits k stages. With patience of rate t, it is served
    with the chance cm / (cm + kt), and then stage j has the rate cm + jt, where cm is the rate of
    all the servers together."""
    probs, error = _number_present(station)
    arriving = probs * _arrival_rates(station, np.arange(float(probs.size)))
    arrival_rate = Estimate.within(1 / station.mean_gap)
    if isinstance(station, ClosedStation):
        arrival_rate = Estimate.within(arriving.sum(), error)
    places = int(min(station.most_present, probs.size))
    blocked = chance(arriving[places:].sum() / arriving.sum(), error)
    if not can_block(station):
        blocked = EXACTLY_ZERO
    found = arriving[:places] / arriving[:places].sum()
    free = int(min(station.servers, places))
    at_once, by_stages = found[:free].sum(), found[free:]
    waiting = chance(by_stages.sum(), error)
    service = station.mean_service

    if station.servers >= station.most_present:
        none = ExponentialWait(0.0, 1 / service, ROUNDING)
        zeros = EXACTLY_ZERO, EXACTLY_ZERO, EXACTLY_ZERO
        return StationWaits(none, none.then_served(service), arrival_rate, blocked, *zeros)

    full_rate = station.servers / service
    if station.is_plain:
        wait = ExponentialWait(waiting.value, full_rate * (1 - station.load), error)
        sojourn = wait.then_served(service)
        return StationWaits(
            wait, sojourn, arrival_rate, blocked, waiting, EXACTLY_ZERO, wait.mean()
        )

    giving_up = _patience_rate(station)
    counts = np.arange(1.0, by_stages.size + 1)
    leaving = full_rate + giving_up * counts
    in_queue = float(by_stages @ (counts / leaving))
    served = np.r_[at_once, by_stages * full_rate / leaving]
    stages = Stages(served / served.sum(), full_rate, giving_up, error)
    return StationWaits(
        stages.wait(),
        stages.sojourn(service),
        arrival_rate,
        blocked,
        waiting,
        chance(giving_up * in_queue, error) if giving_up else EXACTLY_ZERO,
        Estimate(in_queue, in_queue * error + UNDERFLOW),
    )


def lengths(station: Station, seen_by: SeenBy, count: int) -> StationLengths:
    """An arrival sees each state in proportion to the time in it and the rate of arrivals there."""
    probs, error = _number_present(station)
    if seen_by == "arrival":
        probs = probs * _arrival_rates(station, np.arange(float(probs.size)))
        probs /= probs.sum()
    tails = series.padded(series.tail_sums(probs), count)
    if _has_geometric_line(station) and probs.size > station.servers:
        in_line = np.arange(1, count - probs.size + 2)
        tails[probs.size - 1 :] = probs[-1] * station.load**in_line
    return StationLengths(chances(tails, error + 2 * EPSILON * np.arange(count)))


def can_block(station: Station) -> bool:
    if isinstance(station, ClosedStation):
        return station.most_present < station.population
    return station.capacity is not None


def _has_geometric_line(station: Station) -> bool:
    return station.is_plain and station.servers < math.inf


def _last_state(station: Station) -> float:
    return station.servers if _has_geometric_line(station) else station.most_present


def _patience_rate(station: Station) -> float:
    return 1 / station.patience.mean if station.patience else 0.0


def _arrival_rates(station: Station, present: FloatArray) -> FloatArray:
    if isinstance(station, ClosedStation):
        return (station.population - present) / station.arrival.mean
    return np.full_like(present, 1 / station.mean_gap)


def _ratios(station: Station, present: FloatArray) -> FloatArray:
    """p(n + 1) / p(n), which never rises with n."""
    busy = np.minimum(present + 1, station.servers)
    leaving = busy / station.mean_service + (present + 1 - busy) * _patience_rate(station)
    return np.asarray(_arrival_rates(station, present) / leaving)


def _number_present(station: Station) -> tuple[FloatArray, float]:
    """P(N = n) until it underflows, and its relative error.

    A geometric line is not listed: the entry for all servers busy holds the whole of it.
    """
    last = int(min(_last_state(station), 2 * MOST_STATES))
    mode = bisect(range(last), False, key=lambda n: bool(_ratios(station, np.array(n + 0.0)) < 1))
    above = _products(lambda steps: _ratios(station, mode + steps), last - mode)
    below = _products(lambda steps: 1 / _ratios(station, mode - 1 - steps), mode)
    weights = np.r_[np.zeros(mode - below.size), below[::-1], 1.0, above]
    error = ROUNDING + 4 * EPSILON * (above.size + below.size)
    if _has_geometric_line(station):
        error += ROUNDING / (1 - station.load)
        if weights.size > last:
            weights[last] /= 1 - station.load
    return weights / weights.sum(), error


def _products(factors: Callable[[FloatArray], FloatArray], most: int) -> FloatArray:
    """The running products of the factors numbered 0, 1, ..., until they are negligible."""
    products = np.ones(1)
    while products.size <= most and products[-1] > NEGLIGIBLE:
        done = products.size - 1
        steps = np.arange(float(done), min(done + max(done // 4, 2048), most))
        products = np.r_[products, products[-1] * np.cumprod(factors(steps))]
    return products[products > NEGLIGIBLE][1:]
