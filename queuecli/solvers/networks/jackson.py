"""Open networks with Poisson arrivals, exponential service and unlimited room.

The steady state is a product of those of M/M/c queues at the rates of the traffic equations, and a
customer who comes to a station finds it in that state, feedback or not. So each visit waits as in
M/M/c. Endless servers may have any service. See Jackson, "Networks of Waiting Lines", and Kelly,
Reversibility and Stochastic Networks. Only rounding limits it, the more so near full load.
"""

from dataclasses import replace

from queuecli.arrays import EPSILON
from queuecli.laws.base import Law
from queuecli.models.network import Network, Node
from queuecli.solvers.birth_death import erlang, insensitive
from queuecli.solvers.birth_death.chances import UNDERFLOW
from queuecli.solvers.birth_death.stages import ExponentialWait
from queuecli.solvers.networks.answers import NetworkWaits
from queuecli.solvers.station_answers import StationWaits
from queuecli.solvers.traits import is_exponential


def applies(network: Network) -> bool:
    arrivals = [network.nodes[position].arrival for position in network.entrances]
    are_poisson = all(isinstance(law, Law) and is_exponential(law) for law in arrivals)
    return network.has_known_rates and are_poisson and all(map(keeps_poisson, network.nodes))


def keeps_poisson(node: Node) -> bool:
    """Whether Poisson arrivals leave it as a Poisson stream (Burke's theorem)."""
    return node.is_plain and (is_exponential(node.service) or not node.can_wait)


def waits(network: Network) -> NetworkWaits:
    """rate_j = outside_j + sum_i rate_i route_ij, and then M/M/c at each rate."""
    # The traffic equations lose a digit for each tenfold of the visits that a customer makes.
    entering = float(network.outside_rates.sum())
    rounding = 4 * EPSILON * float(network.rates.sum()) / entering
    pairs = zip(network.nodes, network.rates.tolist(), strict=True)
    return NetworkWaits([at_poisson_rate(node, rate, rounding) for node, rate in pairs], entering)


def at_poisson_rate(node: Node, rate: float, rounding: float) -> StationWaits:
    """`rounding` is the relative error of the rate."""
    station = node.fed_at_random(rate)
    if not node.can_wait:
        return insensitive.waits(station)
    found = erlang.waits(station)
    # The wait grows like load^servers / (1 - load), and so magnifies an error of the rate.
    error = rounding * (node.servers + 1 / (1 - station.load))
    error += found.time_in_queue.error / max(found.time_in_queue.value, UNDERFLOW)
    wait = ExponentialWait(found.prob_wait.value, node.servers / node.service.mean - rate, error)
    return replace(found, wait=wait)
