"""Running one replication of a network, in memory that does not grow with its length."""

import math
from collections.abc import Callable, Iterator
from itertools import count, tee
from typing import NamedTuple

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import InputError, QueueError
from queuecli.laws.base import Law
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.network import Network, Node
from queuecli.models.single_server import SingleServer
from queuecli.numerics.lattice_points import common_unit
from queuecli.solvers.events import network_state as records
from queuecli.solvers.events.arrivals import gap_source
from queuecli.solvers.events.network_loop import advance
from queuecli.solvers.events.network_state import Draw, Records, State
from queuecli.solvers.events.sampling import sampler
from queuecli.solvers.events.station_start import Remainder
from queuecli.solvers.events.ties import TIE
from queuecli.solvers.simulation.arrivals import Source
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan

PRESENT = limits.Limit("customers present at once in a simulated network", limits.PLACES.most)
RUNAWAY = 20_000  # customers beyond those whom a station could have served
FINEST_LATTICE = 10**6  # points up to the longest time

_DRAWS_BY_COUNTER = ({Draw.SERVICE, Draw.PATIENCE, Draw.ROUTE}, {Draw.GAP})

Blocks = Iterator[FloatArray]


class Setup(NamedTuple):
    """What all the replications share."""

    network: Network
    plan: Plan  # with its warm-up
    doubtful: list[int]  # the stations that may turn out to be overloaded
    within: float = math.inf
    histograms_of: str | None = None  # "wait" or "sojourn"


class Measured(NamedTuple):
    sums: Records
    bins: Records
    duration: float  # in which the measured customers came


def replication(setup: Setup, index: int) -> Measured | QueueError:
    """An error is handed back like a result, since this may run in another process."""
    try:
        return _Run(setup, index).to_the_end()
    except QueueError as error:
        return error


class _Run:
    """It starts empty, at a random moment of each stream of arrivals."""

    def __init__(self, setup: Setup, index: int) -> None:
        self._setup, nodes = setup, setup.network.nodes
        for_start, *for_stations = setup.plan.random(index).spawn(len(nodes) + 1)
        # A power of two, and the shorter the more stations share the processor's cache.
        self._block = 2 ** min(max(16 - len(nodes).bit_length(), 9), 13)
        self._streams = [
            _streams(node, random, self._block)
            for node, random in zip(nodes, for_stations, strict=True)
        ]
        self._state = _empty_state(
            setup, (setup.plan.customers + index) // REPLICATIONS, self._block
        )
        self._clock, self._origin = self._state.clock[0], 0.0
        self._draw_more()
        self._book_first_arrivals(for_start)

    def to_the_end(self) -> Measured:
        while self._clock["unfinished"]:
            advance(self._state)
            self._check_runaway()
            self._restart_clock()
            self._make_room(int(self._clock["booked"]) + 1)
            self._draw_more()
        duration = self._clock["measured_to"] - self._clock["measured_from"]
        return Measured(self._state.sums, self._state.bins, float(duration))

    def _draw_more(self) -> None:
        """Fill each ring's half that has been used."""
        state, block = self._state, self._block
        used = np.c_[state.stations["visits"], state.stations["gaps"]]
        for at, counter in np.argwhere(state.drawn - used <= block).tolist():
            start = state.drawn[at, counter] % (2 * block)
            for kind in _DRAWS_BY_COUNTER[counter] & self._streams[at].keys():
                state.draws[at, kind, start : start + block] = next(self._streams[at][kind])
            state.drawn[at, counter] += block

    def _book_first_arrivals(self, random: np.random.Generator) -> None:
        network, times = self._setup.network, []
        for at in network.entrances:
            node = network.nodes[at]
            is_alone = len(network.entrances) == 1 and not node.population
            if isinstance(node.arrival, Law) and not is_alone:
                left = Remainder(node.arrival, float(self._clock["step"]))
                times.append(left.sample(random, node.population or 1))
            else:
                times.append(self._state.draws[at, Draw.GAP, :1].copy())
                self._state.stations["gaps"][at] = 1
        when = np.concatenate(times)
        entrances = np.repeat(network.entrances, [each.size for each in times])[when.argsort()]
        self._make_room(when.size + 1)
        first = self._state.customers[: when.size]
        first["station"], first["entrance"], first["part"] = (
            entrances,
            entrances,
            records.NOT_YET_IN,
        )
        self._state.when[: when.size], self._clock["booked"] = np.sort(when), when.size

    def _make_room(self, needed: int) -> None:
        state = self._state
        if needed <= state.who.size:
            return
        PRESENT.check(needed)
        size = max(2 * needed, 1024)
        self._state = state._replace(
            customers=np.resize(state.customers, size),
            when=np.resize(state.when, size),
            who=np.r_[state.who, state.who.size : size],
        )

    def _restart_clock(self) -> None:
        """Count time from the present, so that a long run loses no digits."""
        state, now = self._state, float(self._clock["now"])
        if now * self._setup.network.outside_rates.sum() < 10_000 + state.free_at.size:
            return
        for times in (state.when, state.customers["entered"], state.free_at):
            times -= now
        for start, size in zip(state.stations["leaving_from"], state.sizes[:, 1], strict=True):
            state.leaving[start : start + size] -= now
        for name in ("now", "measured_from", "measured_to"):
            self._clock[name] -= now
        self._origin += now

    def _check_runaway(self) -> None:
        """Stop at a station that is so overloaded that the run would never end."""
        network, elapsed = self._setup.network, self._origin + self._clock["now"]
        for at in self._setup.doubtful:
            node, visits = network.nodes[at], self._state.stations["visits"][at]
            backlog = visits - elapsed * node.servers / node.service.mean
            if backlog > RUNAWAY + visits / 5 + network.population:
                raise node.overloaded(visits / elapsed, "in a simulation, ")


def _streams(node: Node, random: np.random.Generator, block: int) -> dict[Draw, Blocks]:
    for_gaps, for_services, for_patience, for_routes = random.spawn(4)

    def blocks(draw: Callable[[int], FloatArray]) -> Blocks:
        return (draw(block) for _ in count())

    streams = {Draw.SERVICE: blocks(sampler(node.service, for_services))}
    if node.patience:
        streams[Draw.PATIENCE] = blocks(sampler(node.patience, for_patience))
    if any(share < 1 for share in node.routes.values()):
        streams[Draw.ROUTE] = blocks(for_routes.random)
    if isinstance(node.arrival, SingleServer):
        source = Source(node.arrival, for_gaps)
        once, again = tee(source.draw(block) for _ in count())
        streams[Draw.GAP] = (customers.gaps for customers in once)
        streams[Draw.SERVICE] = (customers.services for customers in again)
    elif node.arrival:
        streams[Draw.GAP] = blocks(gap_source(node.arrival, for_gaps))
    return streams


def _empty_state(setup: Setup, measured: int, block: int) -> State:
    nodes = setup.network.nodes
    stations = _stations(nodes)
    draws = np.zeros((len(nodes), len(Draw), 2 * block))
    draws[:, Draw.PATIENCE] = np.inf
    sizes = np.zeros((len(nodes), 2), np.int64)
    sizes[:, 0] = stations["free_to"] - stations["free_from"]
    return State(
        clock=_clock(setup, measured),
        stations=stations,
        customers=np.zeros(0, records.CUSTOMER),
        when=np.zeros(0),
        who=np.zeros(0, np.int64),
        free_at=np.zeros(stations["free_to"][-1]),
        leaving=np.zeros(stations["leaving_to"][-1]),
        sizes=sizes,
        route_to=np.array([to for node in nodes for to in node.routes], np.int64),
        route_below=np.concatenate([np.cumsum([*node.routes.values()]) for node in nodes]),
        draws=draws,
        drawn=np.zeros((len(nodes), 2), np.int64),
        sums=np.zeros((2, len(nodes) + 1), records.SUMS),
        bins=records.empty_bins(len(nodes) + 2, is_wanted=setup.histograms_of is not None),
    )


def _stations(nodes: tuple[Node, ...]) -> Records:
    stations = np.zeros(len(nodes), records.STATION)
    stations["servers"] = [node.servers for node in nodes]
    stations["capacity"] = [node.capacity or math.inf for node in nodes]
    stations["scale"] = [node.service.mean for node in nodes]
    stations["is_closed"] = [node.population is not None for node in nodes]
    lengths: dict[str, list[float]] = {
        "free": [node.servers if node.can_wait else 0 for node in nodes],
        "leaving": [node.capacity or 0 for node in nodes],
        "routes": [len(node.routes) for node in nodes],
    }
    for name, each in lengths.items():
        stations[f"{name}_to"] = np.cumsum(each)
        stations[f"{name}_from"] = stations[f"{name}_to"] - each
    if stations["free_to"][-1] + stations["leaving_to"][-1] > 10 * PRESENT.most:
        raise InputError("the network has too many servers and places in all to be simulated.")
    return stations


def _clock(setup: Setup, measured: int) -> Records:
    network, warmup = setup.network, setup.plan.warmup or 0
    clock = np.zeros(1, records.CLOCK)
    clock["tie"], clock["step"] = _tie_and_step(network)
    clock["scale"] = max(node.service.mean for node in network.nodes)
    clock["within"], clock["tallies_sojourns"] = setup.within, setup.histograms_of == "sojourn"
    clock["first"], clock["later"], clock["last"] = (
        warmup,
        warmup + measured // 4,
        warmup + measured,
    )
    clock["unfinished"] = measured
    return clock


def _tie_and_step(network: Network) -> tuple[float, float]:
    """How close two times must be to count as equal, and the lattice that they lie on, or 0."""
    timing = [law for node in network.nodes for law in _gaps_and_services(node)]
    laws = [each for each in timing if isinstance(each, Law)]
    patience = [node.patience for node in network.nodes if node.patience]
    if not any(law.atoms or law.edges.size for law in laws + patience):
        return 0.0, 0.0
    shortest_gap = 1 / network.outside_rates.sum()
    if network.population:  # whose arrivals slow down to the pace of the servers
        shortest_gap *= max(network.load, 1.0)
    atoms = [law.atoms.values for law in laws if law.atoms]
    is_on_lattice = len(atoms) == len(timing)
    step = common_unit(np.concatenate(atoms), FINEST_LATTICE) if is_on_lattice else None
    return TIE * shortest_gap, step or 0.0


def _gaps_and_services(node: Node) -> list[Law | MarkovArrivals]:
    if isinstance(node.arrival, SingleServer):
        return [*node.arrival.laws]
    return [node.service, node.arrival] if node.arrival else [node.service]
