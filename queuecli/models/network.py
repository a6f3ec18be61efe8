"""Networks: stations, and the chances with which served customers pass from one to another."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Self

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError, UnstableError
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.single_server import FULL_LOAD, SingleServer
from queuecli.models.station import ModulatedStation, RenewalStation, Station

ROUNDED_SHARE = 1e-9  # chances that come this close to 1 in all leave nobody over


@dataclass(frozen=True, kw_only=True)
class Node:
    """One station of a network. A customer who is blocked or gives up leaves the network.

    `arrival` is from outside. With a `population` it is each member's time from leaving the network
    to coming back. A `SingleServer` stands for gaps that depend on each other or on the services.
    """

    name: str
    service: Law
    arrival: Law | MarkovArrivals | SingleServer | None = None
    servers: float = 1
    capacity: int | None = None
    patience: Law | None = None
    population: int | None = None
    routes: Mapping[int, float] = field(default_factory=dict)  # by the next station's position
    place: str | None = None  # where it was written

    @property
    def outside_rate(self) -> float:
        """For a population, while all of it is away."""
        if self.arrival is None:
            return 0.0
        if isinstance(self.arrival, SingleServer):
            return 1 / self.arrival.mean_gap
        return (self.population or 1) / self.arrival.mean

    @property
    def leaving(self) -> float:
        """The share of those served who then leave the network."""
        share = 1 - math.fsum(self.routes.values())
        return share if share > ROUNDED_SHARE else 0.0

    @property
    def can_wait(self) -> bool:
        return self.servers < (self.capacity or math.inf)

    @property
    def can_abandon(self) -> bool:
        return self.patience is not None and self.can_wait

    @property
    def is_plain(self) -> bool:
        """Whether everyone is admitted and stays to be served, however long the line."""
        return self.capacity is None and not self.can_abandon

    def load_at(self, rate: float) -> float:
        return rate * self.service.mean / self.servers

    def fed_by(self, arrival: Law | MarkovArrivals) -> Station:
        """The station by itself, with these for all of its arrivals."""
        room = {"servers": self.servers, "capacity": self.capacity, "patience": self.patience}
        kind = ModulatedStation if isinstance(arrival, MarkovArrivals) else RenewalStation
        return kind(arrival=arrival, service=self.service, **room)  # type: ignore[arg-type]

    def fed_at_random(self, rate: float) -> Station:
        return self.fed_by(Gamma(1.0, scale=1 / rate))

    def slowed(self, factor: float) -> Self:
        """With the times of its arrivals from outside multiplied by `factor`."""
        if isinstance(self.arrival, SingleServer):
            return replace(self, arrival=self.arrival.at_load(self.arrival.load / factor))
        return replace(self, arrival=self.arrival and self.arrival.scaled(factor))

    def overloaded(self, rate: float, how: str = "") -> UnstableError:
        offered = rate * self.service.mean
        error = UnstableError(
            f"station '{self.name}' is overloaded: {how}its load is {self.load_at(rate):.4g} "
            f"(arrival rate {rate:.4g}, mean service {self.service.mean:.6g}). It must be below 1, "
            f"which would take {math.floor(offered / FULL_LOAD) + 1:,} servers."
        )
        error.place = self.place
        return error


def reached(starts: Iterable[int], links: list[list[int]]) -> set[int]:
    """The starts, and all to which the links lead from them in any number of steps."""
    found = set(starts)
    unexplored = list(found)
    while unexplored:
        fresh = set(links[unexplored.pop()]) - found
        found |= fresh
        unexplored += fresh
    return found


@dataclass(frozen=True)
class Network:
    """Customers can reach every station, and can leave the network from wherever they are."""

    nodes: tuple[Node, ...]
    starts_with_a_queue: bool = False  # it was named as a queue, and the stations that follow it

    @cached_property
    def successors(self) -> list[list[int]]:
        return [list(node.routes) for node in self.nodes]

    @cached_property
    def predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.nodes]
        for position, node in enumerate(self.nodes):
            for following in node.routes:
                found[following].append(position)
        return found

    @cached_property
    def entrances(self) -> list[int]:
        return [position for position, node in enumerate(self.nodes) if node.arrival]

    @cached_property
    def downstream_order(self) -> list[int] | None:
        """The stations, each after all that feed it. None if there is feedback."""
        try:
            return list(TopologicalSorter(dict(enumerate(self.predecessors))).static_order())
        except CycleError:
            return None

    @cached_property
    def population(self) -> int:
        """The members of all its finite populations."""
        return sum(node.population or 0 for node in self.nodes)

    @cached_property
    def has_known_rates(self) -> bool:
        """Whether `rates` are the true ones: nobody is lost, and arrivals never slow down."""
        return all(node.is_plain for node in self.nodes) and not self.population

    @cached_property
    def routing(self) -> FloatArray:
        matrix = np.zeros((len(self.nodes),) * 2)
        for position, node in enumerate(self.nodes):
            matrix[position, list(node.routes)] = list(node.routes.values())
        return matrix

    @cached_property
    def outside_rates(self) -> FloatArray:
        return np.array([node.outside_rate for node in self.nodes])

    @cached_property
    def open_rates(self) -> FloatArray:
        """From outside, but for those of finite populations."""
        return np.array([0.0 if node.population else node.outside_rate for node in self.nodes])

    def flows(self, outside: FloatArray, served: FloatArray | float = 1.0) -> FloatArray:
        """The traffic equations: each station's arrival rate, if it serves this share of them."""
        onward = self.routing.T * served
        return np.asarray(np.linalg.solve(np.eye(outside.size) - onward, outside))

    @cached_property
    def rates(self) -> FloatArray:
        """Of arrivals at each station, were nobody lost and every population away."""
        return self.flows(self.outside_rates)

    def loads_at(self, rates: FloatArray) -> FloatArray:
        return np.array([node.load_at(rate) for node, rate in zip(self.nodes, rates, strict=True)])

    @property
    def load(self) -> float:
        """That of the bottleneck, by `rates`."""
        return float(self.loads_at(self.rates).max())

    @cached_property
    def is_clockwork(self) -> bool:
        """Whether nothing is left to chance in one line, which can then run at a load of 1."""
        laws = [law for node in self.nodes for law in (node.arrival, node.service) if law]
        are_constant = all(isinstance(law, Law) and law.variance == 0 for law in laws)
        has_no_choice = all(list(node.routes.values()) in ([], [1.0]) for node in self.nodes)
        return are_constant and has_no_choice and len(self.entrances) == 1

    def check_stable(self) -> None:
        """Refuse a station that is overloaded by those who reach it whatever is lost elsewhere."""
        keeps_all = np.array([node.is_plain for node in self.nodes], dtype=float)
        sure_rates = self.flows(self.open_rates, keeps_all)
        loads = self.loads_at(sure_rates) * keeps_all
        highest = 1 + 1e-12 if self.is_clockwork else 1 - 1e-12
        if loads.max() > highest:
            worst = bottleneck(loads)
            how = "" if self.has_known_rates else "counting only those who are sure to reach it, "
            raise self.nodes[worst].overloaded(sure_rates[worst], how)

    def slowed(self, factor: float) -> Self:
        return replace(self, nodes=tuple(node.slowed(factor) for node in self.nodes))

    def at_load(self, load: float) -> Self:
        """With all arrivals from outside stretched alike, to give this load to the queue that the
        network starts with, or else to its bottleneck."""
        own = float(self.loads_at(self.rates)[0]) if self.starts_with_a_queue else self.load
        if own == 0:
            raise InputError("endless servers have no load. Give --arrival-rate in its place.")
        return self.slowed(own / load)


def bottleneck(loads: FloatArray) -> int:
    """The position of the highest load, or of the first of those that only rounding tells apart."""
    return int(np.argmax(loads >= loads.max() * (1 - 1e-12)))
