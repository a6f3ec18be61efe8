"""MAP/PH/c, with a capacity, exponential patience, both or neither, solved exactly.

The chain counts the servers in each phase of service (Neuts, "Matrix-Geometric Solutions in
Stochastic Models"). Only rounding limits it: see `steady_state`. Tails of times are accurate to
about 1e-12 of the chance of waiting, so one far smaller than that has no digits left.
"""

import math

from queuecli import limits
from queuecli.arrays import IntArray
from queuecli.laws.base import Phases
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.station import ModulatedStation, RenewalStation, Station
from queuecli.solvers.answers import Autocorrelation, Distribution, SeenBy
from queuecli.solvers.qbd import costs, departing, waiting
from queuecli.solvers.qbd.chain import Chain
from queuecli.solvers.qbd.servers import count_states
from queuecli.solvers.qbd.steady import SteadyState, steady_state
from queuecli.solvers.station_answers import StationLengths, StationWaits


def has_levels(station: Station) -> bool:
    """Whether the number present and the phases would be all that there is to remember."""
    is_open = isinstance(station, RenewalStation | ModulatedStation)
    forgets_waiting = station.patience is None or station.patience.order == 1
    return is_open and forgets_waiting and station.servers < math.inf


def chain_with(station: Station, arrivals: MarkovArrivals | Phases, service: Phases) -> Chain:
    """The station's chain, with these in the place of its own arrivals and service."""
    if isinstance(arrivals, Phases):
        # Not `of_renewal`, which takes a negative rate of exit for rounding.
        exits = -arrivals.generator.sum(axis=1)
        arrivals = MarkovArrivals(arrivals.generator, exits[:, None] * arrivals.alpha)
    abandon_rate = 1 / station.patience.mean if station.patience else 0.0
    servers = int(station.servers)
    return Chain(arrivals.d0, arrivals.d1, *service, servers, station.capacity, abandon_rate)


def chain_of(station: Station) -> Chain:
    arrival = station.arrival
    arrivals = arrival if isinstance(arrival, MarkovArrivals) else arrival.phases
    return chain_with(station, arrivals, station.service.phases)


def applies(station: Station) -> bool:
    orders = station.arrival.order, station.service.order
    if not has_levels(station) or min(orders) == 0 or max(orders) > limits.PHASES.most:
        return False
    states = orders[0] * count_states(orders[1], int(station.servers))
    return states <= limits.STATES.most and costs.seconds(chain_of(station)) <= costs.MOST_SECONDS


def is_affordable(station: Station) -> bool:
    """Whether it is worth its time when no precision is asked for."""
    return costs.seconds(chain_of(station)) <= costs.USUAL_SECONDS


def is_quick(station: Station) -> bool:
    return costs.seconds(chain_of(station)) <= costs.QUICK_SECONDS


def _steady(station: Station) -> SteadyState:
    return steady_state(chain_of(station))


def waits(station: Station) -> StationWaits:
    """From pi Q = 0 for the chain's generator Q: an arrival finds pi, weighted by its own rate."""
    return waiting.waits(_steady(station), station.service)


def lengths(station: Station, seen_by: SeenBy, count: int) -> StationLengths:
    """P(N > n) is the sum of pi over the levels above n."""
    return StationLengths(waiting.length_tails(_steady(station), seen_by, count))


def departures(station: Station) -> Distribution:
    """The law of the time from one end of a service to the next; see `departing`."""
    return departing.gap_law(_steady(station))


def autocorr(station: Station, lags: IntArray) -> Autocorrelation:
    """Of those times, `lags` departures apart; see `departing`."""
    return departing.autocorrelation(_steady(station), lags)
