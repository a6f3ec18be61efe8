"""From the body of a model file to its queue."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from queuecli import limits
from queuecli.errors import InputError, Remark, demand, located
from queuecli.files.yaml_documents import check_version
from queuecli.laws import domains
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.text_form import as_law
from queuecli.models.kendall import AsTheServers, Open, Shape
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue, simplest
from queuecli.models.single_server import Independent, SingleServer, moving_average
from queuecli.models.station import ClosedStation, ModulatedStation, RenewalStation, Station
from queuecli.models.typed_descriptions import typed_queue
from queuecli.notation.numbers import count_or_endless
from queuecli.notation.places import as_mapping, fault, place_of, required

# For each law, the keys that stretch it: to a rate, or to a mean.
STRETCHES = {"arrival": ("arrival_rate", "mean_gap"), "service": ("service_rate", "mean_service")}
STRETCH_KEYS = (*STRETCHES["arrival"], *STRETCHES["service"])
STATION_KEYS = ("servers", "capacity", "patience", "population")

_KEYS_BY_KIND = {
    "types": ("dependence",),
    "chain": ("dependence", "services"),
    "arrival": ("service", "beta"),
}
_OF_ANY_KIND = ("version", "title", *STRETCH_KEYS, *STATION_KEYS)
MODEL_KEYS = (
    *_OF_ANY_KIND,
    "arrival",
    "service",
    "beta",
    "dependence",
    "types",
    "chain",
    "services",
)


def queue_from(body: object, laws: LawReader) -> Queue:
    """The simplest kind of model that the body describes."""
    model = _checked(body)
    with located(place_of(model)):
        if not model.keys() & {"types", "chain", "beta"}:
            return simplest(_station(model, laws))
        _check_single_server(model)
        if "beta" in model:
            return _moving_average(model, laws)
        return _stretched(typed_queue(model, laws), model, laws)


def station_from(body: object, laws: LawReader) -> Station:
    """A station, even if it has one server and unlimited room."""
    model = _checked(body)
    for key in model.keys() & {"types", "chain", "beta"}:
        raise fault(model[key], f"'{key}' is for a single server with unlimited room.")
    return _station(model, laws)


def _station(model: dict[str, Any], laws: LawReader) -> Station:
    with located(place_of(model)):
        arrival, service = arrivals_of(model, laws), service_of(model, laws)
        facts: dict[str, Any] = {"service": service, **room_of(model, laws)}
        facts["room_follows_servers"] = isinstance(model.get("capacity"), AsTheServers)
        population = _count(model, "population", limits.PLACES, math.inf)
        if isinstance(arrival, MarkovArrivals):
            demand(
                population == math.inf,
                "with a population, the arrival law is each customer's time away, so it cannot "
                "be mmpp or map.",
            )
            return ModulatedStation(arrival=arrival, **facts)
        if population == math.inf:
            return RenewalStation(arrival=arrival, **facts)
        return ClosedStation(arrival=arrival, population=int(population), **facts)


def room_of(model: dict[str, Any], laws: LawReader) -> dict[str, Any]:
    """The servers, capacity and patience, as a Station takes them."""
    servers = _count(model, "servers", limits.SERVERS, 1)
    has_no_line = isinstance(model.get("capacity"), AsTheServers)
    capacity = servers if has_no_line else _count(model, "capacity", limits.PLACES, math.inf)
    return {
        "servers": servers,
        "capacity": None if capacity == math.inf else capacity,
        "patience": laws.law(model["patience"]) if "patience" in model else None,
    }


def arrivals_of(model: dict[str, Any], laws: LawReader) -> Law | MarkovArrivals:
    law = _shape(model, "arrival", laws) or laws.arrivals(model["arrival"])
    factor = _stretch_factor(model, "arrival", law.mean, laws)
    return law if factor == 1 else law.scaled(factor)


def service_of(model: dict[str, Any], laws: LawReader) -> Law:
    law = _shape(model, "service", laws) or laws.law(model["service"])
    if isinstance(model.get("service"), Shape) and not model.keys() & set(STRETCHES["service"]):
        laws.units.note_bare("the mean service of 1 in Kendall's notation (see --mean-service)")
    factor = _stretch_factor(model, "service", law.mean, laws)
    return law if factor == 1 else law.scaled(factor)


def _checked(body: object) -> dict[str, Any]:
    model = as_mapping(body, "a queue", MODEL_KEYS)
    check_version(model)
    kind = next((key for key in ("types", "chain") if key in model), "arrival")
    for key in model:
        if key not in (kind, *_KEYS_BY_KIND[kind], *_OF_ANY_KIND):
            raise fault(key, f"'{key}' does not go with '{kind}' in one queue.")
    return model


def _check_single_server(model: dict[str, Any]) -> None:
    is_single = (
        _count(model, "servers", limits.SERVERS, 1) == 1
        and _count(model, "capacity", limits.PLACES, math.inf) == math.inf
        and _count(model, "population", limits.PLACES, math.inf) == math.inf
    )
    demand(
        is_single and "patience" not in model,
        "types, chains and beta are for one server, with no capacity, patience or population.",
    )


def _count(model: dict[str, Any], key: str, limit: limits.Limit, default: float) -> float:
    if key not in model:
        return default
    written = model[key]
    with located(place_of(written)):
        if isinstance(written, Open):
            way = "Give --servers, or ask staff" if key == "servers" else f"Give --{key}"
            raise InputError(f"the letter {written} leaves the {key} open. {way}.")
        return count_or_endless(written, key, limit)


def _shape(model: dict[str, Any], key: str, laws: LawReader) -> Law | None:
    """The law, if only its shape is given or nothing is. Its mean is then no time of the user's."""
    if key not in model and model.keys() & set(STRETCHES[key]):
        times = "gaps" if key == "arrival" else "service times"
        laws.note(Remark(f"No law is given for the {times}, so they are taken as exponential."))
        return Gamma(1.0)
    written = required(model, key, "a queue")
    with located(place_of(written)):
        if isinstance(written, Open):
            raise InputError(f"'{written}' does not fix a law. Give one with --{key}.")
        return _shape_named(str(written)) if isinstance(written, Shape) else None


@lru_cache(maxsize=16)
def _shape_named(text: str) -> Law:
    return as_law(text)


def _stretch_factor(model: dict[str, Any], key: str, mean: float, laws: LawReader) -> float:
    """What the times of the law `key`, which have this mean, must be multiplied by."""
    by_rate, by_mean = STRETCHES[key]
    demand(
        not (by_rate in model and by_mean in model),
        f"{by_rate} and {by_mean} say the same thing. Give only one.",
    )
    if by_rate not in model and by_mean not in model:
        return 1.0
    demand(0 < mean < math.inf, f"the {key} law has a mean of {mean:g}, so cannot be stretched.")
    with located(place_of(model.get(by_rate, model.get(by_mean)))):
        if by_rate in model:
            return 1 / domains.positive(laws.units.rate(model[by_rate])) / mean
        return domains.positive(laws.units.time(model[by_mean])) / mean


def _moving_average(model: dict[str, Any], laws: LawReader) -> SingleServer:
    try:
        beta = domains.non_negative(model["beta"])
    except InputError as error:
        raise fault(model["beta"], f"beta: {error}") from None
    part = _shape(model, "arrival", laws) or laws.arrivals(model["arrival"])
    if isinstance(part, MarkovArrivals):
        raise InputError("beta averages independent gaps, so it does not go with mmpp or map.")
    factor = _stretch_factor(model, "arrival", part.mean * (1 + beta), laws)
    return moving_average(part.scaled(factor), service_of(model, laws), beta)


def _stretched(queue: Independent, model: dict[str, Any], laws: LawReader) -> Independent:
    """All the types are stretched alike, to give the overall means that are asked for."""
    if not model.keys() & set(STRETCH_KEYS):
        return queue
    service = _stretch_factor(model, "service", queue.mean_service, laws)
    gaps = _stretch_factor(model, "arrival", queue.mean_gap, laws)
    types = tuple(each._replace(service=each.service.scaled(service)) for each in queue.types)
    return replace(queue, types=types).at_load(queue.load * service / gaps)
