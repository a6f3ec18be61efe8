"""From the body of a network file, or a queue and the services that follow it, to the network."""

import math
from dataclasses import replace
from typing import Any

from queuecli import limits
from queuecli.errors import InputError, demand, located, shorten, unknown
from queuecli.files.yaml_documents import check_version
from queuecli.laws import domains
from queuecli.laws.combining import mix
from queuecli.models.descriptions import (
    MODEL_KEYS,
    STRETCHES,
    queue_from,
    room_of,
    service_of,
)
from queuecli.models.law_reader import LawReader
from queuecli.models.network import ROUNDED_SHARE, Network, Node, reached
from queuecli.models.queues import Queue
from queuecli.models.single_server import Renewal, SingleServer
from queuecli.models.station import ClosedStation, Station
from queuecli.notation.numbers import parse_share
from queuecli.notation.places import as_mapping, as_text, fault, place_of, required

WHOLE = "all"  # the name of the row for the whole network
NETWORK_KEYS = ("version", "title", "stations", *STRETCHES["arrival"])

_STATION_KEYS = (*(key for key in MODEL_KEYS if key != "version"), "next")
_ENTRANCE_KEYS = {"arrival", *STRETCHES["arrival"], "types", "chain"}


def network_from(body: object, laws: LawReader) -> Network:
    """`arrival_rate` or `mean_gap` beside `stations` stretch all arrivals from outside alike."""
    model = as_mapping(body, "a network", NETWORK_KEYS)
    check_version(model)
    written = required(model, "stations", "a network")
    as_mapping(written, "stations")  # but one with nothing under its name must not be dropped
    with located(place_of(written)):
        demand(written, "a network needs at least one station.")
        limits.STATIONS.check(len(written))
        positions = _positions(written)
        network = Network(
            tuple(_node(name, station, positions, laws) for name, station in written.items())
        )
        _check_paths(network)
    return _stretched(_simplest(network), model, laws)


def line_from(first: dict[str, Any], services: list[Any], laws: LawReader) -> Network:
    """A queue, and after it a single server for each of the services. They are named 1, 2, ..."""
    limits.STATIONS.check(len(services) + 1)
    nodes = [_entrance("1", queue_from(first, laws), place_of(first))]
    for number, written in enumerate(services, 2):
        with located(place_of(written)):
            node = Node(name=str(number), service=laws.law(written), place=place_of(written))
            nodes.append(_checked(node))
    linked = [replace(node, routes={after: 1.0}) for after, node in enumerate(nodes[:-1], 1)]
    return replace(_simplest(Network((*linked, nodes[-1]))), starts_with_a_queue=True)


def _simplest(network: Network) -> Network:
    """Without any capacity that has room for every customer there is."""
    most = math.inf if network.open_rates.any() else network.population
    nodes = (
        replace(node, capacity=None) if node.capacity and node.capacity >= most else node
        for node in network.nodes
    )
    return Network(tuple(nodes))


def _positions(stations: dict[Any, Any]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for name in stations:
        if str(name).strip().lower() in (WHOLE, ""):
            message = f"a station needs a name other than '{WHOLE}', which is that of the totals."
            raise fault(name, message)
        if str(name) in positions:
            raise fault(name, f"two stations are named '{shorten(name)}'.")
        positions[str(name)] = len(positions)
    return positions


def _node(name: object, written: object, positions: dict[str, int], laws: LawReader) -> Node:
    what, place = f"station '{shorten(name)}'", place_of(name)
    with located(place or what):
        station = as_mapping(written or {}, what, _STATION_KEYS)
        routes = _routes(station.pop("next", {}), positions)
        if not station.keys() & {"service", *STRETCHES["service"], "types", "chain"}:
            raise InputError(f"{what} needs the key 'service'.")
        if station.keys() & _ENTRANCE_KEYS:
            return replace(_entrance(str(name), queue_from(station, laws), place), routes=routes)
        for key in station.keys() & {"population", "beta", "dependence", "services"}:
            raise fault(station[key], f"'{key}' is for a station with arrivals from outside.")
        service, room = service_of(station, laws), room_of(station, laws)
        return _checked(Node(name=str(name), service=service, routes=routes, place=place, **room))


def _checked(node: Node) -> Node:
    node.fed_at_random(1.0)  # a station refuses a mean service or a capacity that cannot be
    return node


def _entrance(name: str, queue: Queue, place: str | None) -> Node:
    if isinstance(queue, Station):
        return Node(
            name=name,
            arrival=queue.arrival,
            service=queue.service,
            servers=queue.servers,
            capacity=queue.capacity,
            patience=queue.patience,
            population=queue.population if isinstance(queue, ClosedStation) else None,
            place=place,
        )
    arrival = queue.arrival if isinstance(queue, Renewal) else queue
    service = mix([(each.prob, each.service) for each in queue.types])
    return Node(name=name, arrival=arrival, service=service, place=place)


def _routes(written: object, positions: dict[str, int]) -> dict[int, float]:
    if isinstance(written, list | tuple):
        raise fault(written, "next is one name, or names with their chances: {a: 0.7, b: 0.3}.")
    chances = written if isinstance(written, dict) else {written: 1}
    routes = {}
    for name, chance in chances.items():
        with located(place_of(name)):
            if str(name) not in positions:
                raise _unknown_station(str(name), positions)
            demand(chance not in (None, ""), f"the way to '{name}' needs a chance, such as 0.7.")
            share = parse_share(as_text(chance, "a chance"))
            demand(0 <= share <= 1, f"a probability lies between 0 and 1, and {chance} does not.")
        if share > 0:
            routes[positions[str(name)]] = share
    total = math.fsum(routes.values())
    if total > 1 + ROUNDED_SHARE:
        message = f"the probabilities under next add up to {total:.10g}, which is more than 1."
        raise fault(written, message)
    if total > 1 - ROUNDED_SHARE:
        return {following: share / total for following, share in routes.items()}
    return routes


def _unknown_station(name: str, positions: dict[str, int]) -> InputError:
    if name.lower() in ("exit", "out", "leave", "home", "sink", "end", "none"):
        return InputError(f"unknown station '{name}'. Leave it out: all who are not sent on leave.")
    return unknown("station", name, positions)


def _check_paths(network: Network) -> None:
    nodes = network.nodes
    demand(network.entrances, "nobody enters this network. Give a station the key 'arrival'.")
    entered = reached(network.entrances, network.successors)
    exits = [position for position, node in enumerate(nodes) if node.leaving]
    can_leave = reached(exits, network.predecessors)
    for position, node in enumerate(nodes):
        with located(node.place):
            demand(
                position in entered,
                f"nobody reaches station '{node.name}'. Give it an arrival, or a chance above 0 "
                "under the next of a station that is reached.",
            )
            demand(
                not (isinstance(node.arrival, SingleServer) and network.predecessors[position]),
                f"station '{node.name}' has types, a chain or beta, so no station may feed it.",
            )
    if len(can_leave) < len(nodes):
        loop = [nodes[each] for each in _loop_from(min(entered - can_leave), network)]
        names = " -> ".join(node.name for node in [*loop, loop[0]])
        with located(loop[0].place):
            raise InputError(
                f"the loop {shorten(names, 200)} has no exit. At one of its stations, let the "
                "probabilities under next add up to less than 1."
            )


def _loop_from(position: int, network: Network) -> list[int]:
    """The loop that a customer who can never leave may run into."""
    path: list[int] = []
    while position not in path:
        path.append(position)
        position = network.successors[position][0]
    return path[path.index(position) :]


def _stretched(network: Network, model: dict[str, Any], laws: LawReader) -> Network:
    given = [key for key in STRETCHES["arrival"] if key in model]
    if not given:
        return network
    with located(place_of(model[given[-1]])):
        demand(len(given) == 1, "arrival_rate and mean_gap say the same thing. Give only one.")
        demand(
            not network.population,
            f"a population has no fixed rate, so {given[0]} belongs at its station.",
        )
        if "mean_gap" in model:
            gap = domains.positive(laws.units.time(model["mean_gap"]))
        else:
            gap = 1 / domains.positive(laws.units.rate(model["arrival_rate"]))
    return network.slowed(gap * float(network.outside_rates.sum()))
