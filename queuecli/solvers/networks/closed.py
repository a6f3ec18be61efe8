"""Networks of one finite population, with exponential service and unlimited room.

The steady state is a product over the stations and the time away, which may have any law, as may
the service of endless servers. An arrival sees the network as it would be with one customer fewer.
See Gordon and Newell, "Closed Queuing Systems with Exponential Servers"; the sums are Buzen's
convolutions. They are of positive terms and taken in logarithms, so only rounding limits them.
"""

import math
from dataclasses import replace
from itertools import accumulate

import numpy as np

from queuecli.arrays import EPSILON, FloatArray
from queuecli.models.network import Network, Node
from queuecli.numerics.estimates import Estimate
from queuecli.solvers.birth_death import insensitive
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO, chance
from queuecli.solvers.birth_death.stages import Stages
from queuecli.solvers.networks.answers import NetworkWaits
from queuecli.solvers.networks.jackson import keeps_poisson
from queuecli.solvers.station_answers import StationWaits

MOST_TERMS = 5e7  # the stations times the square of the population


def applies(network: Network) -> bool:
    is_closed = network.population > 0 and len(network.entrances) == 1
    is_small = len(network.nodes) * network.population**2 <= MOST_TERMS
    return is_closed and is_small and all(map(keeps_poisson, network.nodes))


def waits(network: Network) -> NetworkWaits:
    """Time is counted in mean times away, so a station's weight is its work for each member."""
    members, nodes = network.population, network.nodes
    works = network.rates / members * [node.service.mean for node in nodes]
    weights = [_log_weights(w, node.servers, members) for w, node in zip(works, nodes, strict=True)]
    away = _log_weights(1.0, math.inf, members)
    nobody = np.r_[0.0, np.full(members, -np.inf)]
    before = list(accumulate(weights, _convolved, initial=away))
    after = list(accumulate(reversed(weights), _convolved, initial=nobody))[::-1]
    everyone = before[-1]
    error = 8 * EPSILON * len(nodes) * (members + float(np.abs([*weights, away]).max()))
    share_away = math.exp(everyone[-2] - everyone[-1]) / members

    found = []
    for at, node in enumerate(nodes):
        elsewhere = _convolved(before[at], after[at + 1])
        seen = np.exp(weights[at][:-1] + elsewhere[-2::-1] - everyone[-2])
        rate = Estimate.within(share_away * network.rates[at], error)
        found.append(_visits(node, rate, seen / seen.sum(), error))
    return NetworkWaits(found, share_away * float(network.outside_rates.sum()))


def _log_weights(work: float, servers: float, members: int) -> FloatArray:
    """For 0, 1, ..., `members` present."""
    busy = np.minimum(np.arange(1, members + 1), servers)
    return np.append(0.0, np.cumsum(np.log(work / busy)))


def _convolved(one: FloatArray, other: FloatArray) -> FloatArray:
    """In logarithms, and cut to the same length."""
    return np.array([np.logaddexp.reduce(one[: n + 1] + other[n::-1]) for n in range(one.size)])


def _visits(node: Node, rate: Estimate, seen: FloatArray, error: float) -> StationWaits:
    """`seen[n]` is the chance that an arrival finds n."""
    if node.servers >= seen.size:
        return insensitive.waits(replace(node, servers=math.inf).fed_at_random(rate.value))
    servers, service = int(node.servers), node.service.mean
    stages = Stages(np.r_[seen[:servers].sum(), seen[servers:]], servers / service, 0.0, error)
    wait, waiting = stages.wait(), chance(seen[servers:].sum(), error)
    sojourn = stages.sojourn(service)
    return StationWaits(wait, sojourn, rate, EXACTLY_ZERO, waiting, EXACTLY_ZERO, wait.mean())
