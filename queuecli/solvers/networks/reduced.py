"""Lines and trees, by carrying the whole process of departures from station to station.

Each station is solved as MAP/PH/c, with stand-ins for laws that are not of phase type (see
`qbd.pade`). Its departures are reduced to a few states (see `reduction`), split by the routes, and
merged with those of other stations. This keeps the correlation that two moments lose.

Three rivals make the journey, each with its own orders and points, and their spread is the error.
It grows with the number of servers, near full load, and where a law is nearly constant or has a
long tail. Where it is too large the method gives up, and simulation answers.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.network import Network, Node
from queuecli.models.single_server import SingleServer
from queuecli.models.station import RenewalStation
from queuecli.numerics.estimates import Estimate
from queuecli.solvers.networks import jackson
from queuecli.solvers.networks.answers import NetworkWaits
from queuecli.solvers.networks.outflow import Outflow
from queuecli.solvers.networks.reduction import Dense, Points, merged, reduced, thinned
from queuecli.solvers.qbd import rational, waiting
from queuecli.solvers.qbd.rivals import Agreed, agreed
from queuecli.solvers.qbd.servers import count_states
from queuecli.solvers.qbd.sojourn import Sojourn
from queuecli.solvers.qbd.steady import SteadyState, steady_state
from queuecli.solvers.station_answers import StationWaits
from queuecli.solvers.traits import is_exponential

HIGHEST_ORDER, LOWEST_ORDER = 20, 10  # of the best rival's streams
MOST_PHASES = 12  # of a law that is kept as it is
# The states in a level of a station's chain. One whose departures go on is the costlier.
MOST_STATES_ON_THE_WAY, MOST_STATES_AT_THE_END = 220, 400
SHARED_ERROR = 1e-6  # for what all the rivals leave out, such as the far end of a long line
ROUGHEST = 0.02  # past this error, a simulation of the usual length does better
APPROXIMATION = "Approximate: each station's departures were reduced to a few states."


class Rival(NamedTuple):
    share: float  # of the order that could be afforded
    reach: float  # what the points of its fits are multiplied by


RIVALS = (Rival(1.0, 1.0), Rival(0.8, 1 / 3), Rival(0.65, 3.0))


def applies(network: Network) -> bool:
    if not network.has_known_rates or network.downstream_order is None:
        return False
    poisson = _giving_poisson(network)
    others = (at for at in range(len(network.nodes)) if at not in poisson)
    return _has_independent_streams(network, poisson) and all(
        _is_within_reach(network.nodes[at], _is_fed_by_poisson(network, at, poisson))
        for at in others
    )


def _giving_poisson(network: Network) -> set[int]:
    """The stations whose departures are a Poisson stream."""
    found: set[int] = set()
    for at in network.downstream_order or ():
        if _is_fed_by_poisson(network, at, found) and jackson.keeps_poisson(network.nodes[at]):
            found.add(at)
    return found


def _is_fed_by_poisson(network: Network, at: int, poisson: set[int]) -> bool:
    arrival = network.nodes[at].arrival
    is_poisson = arrival is None or (isinstance(arrival, Law) and is_exponential(arrival))
    return is_poisson and poisson.issuperset(network.predecessors[at])


def _has_independent_streams(network: Network, poisson: set[int]) -> bool:
    """Streams that split and meet again are not independent, unless it was a Poisson stream."""
    origins: dict[int, set[int]] = {}
    for at in network.downstream_order or ():
        each = [origins[feeder] for feeder in network.predecessors[at]]
        together = set().union(*each)
        if len(together) < sum(map(len, each)):
            return False
        origins[at] = set() if at in poisson else together | {at}
    return True


def _is_within_reach(node: Node, is_fed_by_poisson: bool) -> bool:
    if isinstance(node.arrival, SingleServer):
        return False
    if not node.can_wait:
        return not node.routes
    laws = [each for each in (node.arrival, node.service) if isinstance(each, Law)]
    are_smooth = all(rational.applies(RenewalStation(arrival=law, service=law)) for law in laws)
    return are_smooth and _service_order(node, 1 if is_fed_by_poisson else LOWEST_ORDER) > 0


def _most_states(node: Node) -> int:
    return MOST_STATES_ON_THE_WAY if node.routes else MOST_STATES_AT_THE_END


def _service_order(node: Node, inflow_order: int) -> int:
    """The most phases that its service can be given, or 0 if too few can."""
    own = node.service.order if node.service.order <= MOST_PHASES else 0
    for order in filter(None, (own, *reversed(rational.ORDERS))):
        if inflow_order * count_states(order, int(node.servers)) <= _most_states(node):
            return order
    return 0


def waits(network: Network, rivals: Sequence[Rival] = RIVALS) -> NetworkWaits:
    """Each station in turn, fed by the reduced departures of those before it."""
    poisson, found = _giving_poisson(network), {}
    journeys = [_Journey(network, rival) for rival in rivals]
    for at in network.downstream_order or ():
        node, rate = network.nodes[at], float(network.rates[at])
        if at in poisson or not node.can_wait:  # the latter is at the end of its way
            found[at] = jackson.at_poisson_rate(node, rate, 4 * EPSILON)
            for journey in journeys:
                journey.outflows[at] = _poisson(rate)
        else:
            found[at] = _agreed_waits(node, rate, [each.through(at) for each in journeys])
    stations = [found[at] for at in sorted(found)]
    return NetworkWaits(stations, float(network.outside_rates.sum()), approximation=APPROXIMATION)


def _poisson(rate: float) -> MarkovArrivals:
    return MarkovArrivals(np.array([[-rate]]), np.array([[rate]]))


class _Journey:
    """One rival's way through the network."""

    def __init__(self, network: Network, rival: Rival) -> None:
        self._network, self._rival = network, rival
        self.outflows: dict[int, MarkovArrivals] = {}
        self._loads, self._slack = network.loads_at(network.rates), _slack_downstream(network)

    def through(self, at: int) -> SteadyState:
        node, rate = self._network.nodes[at], float(self._network.rates[at])
        inflow = self._inflow(at)
        phases = _service_order(node, min(inflow.order, LOWEST_ORDER))
        affordable = _most_states(node) // count_states(phases, int(node.servers))
        if inflow.order > affordable:
            inflow = self._shrunk(inflow, at, min(affordable, HIGHEST_ORDER))
        steady = steady_state(rational.chain_of(node.fed_by(inflow), phases, self._rival.reach))
        if node.routes:
            next_load = self._loads[list(node.routes)].max()
            outflow = Outflow(steady, self._points(at, steady.chain.variability, next_load))
            self.outflows[at] = reduced(outflow, rate, self._order(HIGHEST_ORDER))
        return steady

    def _inflow(self, at: int) -> MarkovArrivals:
        nodes = self._network.nodes
        streams = [
            thinned(self.outflows[feeder], nodes[feeder].routes[at])
            for feeder in self._network.predecessors[at]
        ]
        if isinstance(arrival := nodes[at].arrival, Law | MarkovArrivals):
            streams.append(self._from_outside(arrival, at))
        inflow = streams.pop()
        for stream in streams:
            inflow = merged(inflow, stream)
            if inflow.order > HIGHEST_ORDER:
                inflow = self._shrunk(inflow, at, HIGHEST_ORDER)
        return inflow

    def _from_outside(self, arrival: Law | MarkovArrivals, at: int) -> MarkovArrivals:
        if isinstance(arrival, MarkovArrivals):
            is_small = arrival.order <= HIGHEST_ORDER
            return arrival if is_small else self._shrunk(arrival, at, HIGHEST_ORDER)
        if 0 < arrival.order <= MOST_PHASES:
            return MarkovArrivals.of_renewal(arrival.phases)
        alone = RenewalStation(arrival=arrival, service=arrival)
        chain = rational.chain_of(alone, rational.ORDERS[-1], self._rival.reach)
        return MarkovArrivals(np.real(chain.d0), np.real(chain.d1))

    def _shrunk(self, stream: MarkovArrivals, at: int, order: int) -> MarkovArrivals:
        points = self._points(at, stream.scv, self._loads[at])
        return reduced(Dense(stream, points), 1 / stream.mean, self._order(order))

    def _order(self, affordable: int) -> int:
        return round(self._rival.share * affordable)

    def _points(self, at: int, variability: float, load: float) -> Points:
        """From the slowest time scale of this station and those after it, to under one gap.
        `load` is that of the station that the stream comes to."""
        rate, shift = self._network.rates[at], math.sqrt(self._rival.reach)
        slowest = min(1.5 * self._slack[at] / max(variability, 1.0), 0.15 * rate)
        return Points.felt_by(load / rate, slowest * shift, 2 * rate * shift)


def _slack_downstream(network: Network) -> FloatArray:
    """For each station, the least of rate (1 - load)² from there on. A line that is fed at random
    forgets its length at about half that rate."""
    slack = network.rates * (1 - network.loads_at(network.rates)) ** 2
    for at in reversed(network.downstream_order or ()):
        slack[at] = slack[[at, *network.successors[at]]].min()
    return slack


class _Wait(Agreed):
    def mean(self) -> Estimate:
        value, error = super().mean()
        return Estimate(value, error + SHARED_ERROR * abs(value))


def _agreed_waits(node: Node, rate: float, rivals: list[SteadyState]) -> StationWaits:
    each = [waiting.waits(steady, node.service) for steady in rivals]
    wait, prob_wait = _Wait([one.wait for one in each]), agreed([one.prob_wait for one in each])
    mean = wait.mean()
    between_services = node.service.mean / node.servers
    is_sound = mean.value >= 0 and 0 <= prob_wait.value <= 1
    if not is_sound or not mean.meets(ROUGHEST, ROUGHEST * 0.01 * between_services):
        raise ConvergenceError(f"the reductions disagree too much at station '{node.name}'.")
    never = Estimate(0.0, 0.0)
    sojourn = Sojourn(wait, node.service)
    return StationWaits(wait, sojourn, Estimate.within(rate), never, prob_wait, never, mean)
