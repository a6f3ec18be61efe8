"""A rough picture of how slowly a network forgets its state.

It sets how long a replication warms up and runs. No answer is taken from it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.densities import Gamma
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.network import Network, Node, bottleneck
from queuecli.models.single_server import SingleServer
from queuecli.models.station import ModulatedStation
from queuecli.solvers.events.station_memory import sketch, usual_length, warmup_length

LONGEST_WARMUP = 1_000_000
USUAL_SERVICES = 10**8  # a run is shortened to this many, unless its length is given
_LARGEST_SCV = 1e3  # stands for an infinite one


class Memory(NamedTuple):
    """All are counted in customers who enter the network."""

    of_stations: FloatArray  # how many it takes each station to forget its state
    slowest: float  # the most of those, without the customers who pass a station by
    filling: float  # how many it takes to fill an empty network
    visits: float  # that each customer makes

    @property
    def longest(self) -> float:
        return float(self.of_stations.max())

    def usual_customers(self) -> int:
        wanted = usual_length(self.longest, 250)
        return min(wanted, max(int(USUAL_SERVICES / self.visits), 10**4))

    def warmup_needed(self, customers: int) -> int:
        """To fill an empty network, and forget that it was."""
        return math.ceil(self.filling + warmup_length(self.slowest, customers)) + 100

    def warmup(self, customers: int) -> int:
        """All that is needed, unless the run is far too short for such a memory in any case."""
        longest = max(int(LONGEST_WARMUP / self.visits), customers // 8)
        return min(self.warmup_needed(customers), longest)


def memory(network: Network, rates: FloatArray, entering: float, highest_load: float) -> Memory:
    """From the rates of arrivals at the stations and at the network. Where the room is unlimited,
    a load is taken to be `highest_load` at most."""
    entrances = [network.nodes[at] for at in network.entrances]
    scv = max(map(_long_run_scv, entrances))
    bursts = entering * max(map(_time_of_bursts, entrances))
    # A station that customers come back to is that many times slower to be rid of them.
    returns = np.linalg.inv(np.eye(rates.size) - network.routing).diagonal()
    busiest = bottleneck(network.loads_at(rates))
    times, filling = [], 0.0
    for at, (node, rate) in enumerate(zip(network.nodes, rates.tolist(), strict=True)):
        if network.population and at == busiest and not network.open_rates.any():
            highest = 0.5  # it holds whoever is not elsewhere, and so has no memory of its own
        else:
            highest = 0.5 if network.is_clockwork else highest_load
        feeding = (network.nodes[before].service.scv for before in network.predecessors[at])
        time, to_fill = _times(node, rate, max([scv, *feeding]), highest, network)
        times.append(time * returns[at])
        filling += to_fill
    own = entering * np.array(times)
    shared = bursts + network.population
    between_visits = entering / np.maximum(rates, 1e-15 * entering)
    return Memory(
        of_stations=own + shared + between_visits,
        slowest=own.max() + shared,
        filling=own.sum() + entering * filling,  # each station fills only once those before it have
        visits=rates.sum() / entering,
    )


def _times(
    node: Node, rate: float, scv: float, highest_load: float, network: Network
) -> tuple[float, float]:
    """The time to forget, and the time that an overloaded station takes to fill its line."""
    if rate == 0:
        return 0.0, 0.0
    if node.is_plain:
        rate = min(rate, highest_load * node.servers / node.service.mean)
    shape = 1 / min(max(scv, 0.1), _LARGEST_SCV)
    station = node.fed_by(Gamma(shape, scale=1 / (shape * rate)))
    if not network.open_rates.any() and node.servers < network.population:
        station = replace(station, capacity=min(network.population, node.capacity or 10**12))
    rough = sketch(station)
    excess = rate - node.servers / node.service.mean
    return (rough.memory - 1) / rate, 2 * rough.line / excess if excess > 0 else 0.0


def _long_run_scv(node: Node) -> float:
    """Over a long time, the variance of the number of arrivals divided by its mean."""
    arrival = node.arrival
    if isinstance(arrival, SingleServer):
        return 2 * arrival.gap_variance / arrival.mean_gap**2
    if isinstance(arrival, MarkovArrivals):
        settled = np.tile(arrival.phase_shares, (arrival.order, 1))
        excess = np.linalg.solve(settled / arrival.mean - arrival.d0 - arrival.d1, arrival.d1)
        return float(2 * (arrival.one_gap.alpha @ excess).sum() - 1)
    return arrival.scv if arrival else 0.0


def _time_of_bursts(node: Node) -> float:
    """How long modulated arrivals keep their phase."""
    if not isinstance(node.arrival, MarkovArrivals):
        return 0.0
    no_line = ModulatedStation(arrival=node.arrival, service=node.service, servers=math.inf)
    return sketch(no_line).memory * node.arrival.mean
