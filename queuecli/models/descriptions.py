"""From the body of a model file to its queue."""

from typing import Any

import numpy as np

from queuecli import limits
from queuecli.errors import InputError, demand, located, unknown
from queuecli.files.yaml_documents import check_version
from queuecli.laws import domains
from queuecli.laws.base import Law
from queuecli.models.chains import CustomerType, Dependence, GuidingChain
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import (
    Renewal,
    SingleServer,
    moving_average,
    with_types,
)
from queuecli.notation.numbers import parse_finite, parse_number
from queuecli.notation.places import as_list, as_mapping, as_text, fault, place_of, required

MODEL_KEYS = (
    "version",
    "title",
    "arrival",
    "service",
    "beta",
    "dependence",
    "types",
    "chain",
    "services",
)


def queue_from(body: object, laws: LawReader) -> SingleServer:
    model = as_mapping(body, "a queue", MODEL_KEYS)
    check_version(model)
    kind = next((key for key in ("types", "chain") if key in model), "arrival")
    own = {
        "types": ("dependence",),
        "chain": ("dependence", "services"),
        "arrival": ("service", "beta"),
    }
    for key in model:
        if key not in ("version", "title", kind, *own[kind]):
            raise fault(key, f"'{key}' does not go with '{kind}' in one queue.")
    with located(place_of(model)):
        if kind == "arrival":
            if "beta" not in model:
                return Renewal.of(*_pair(model, "a queue", laws))
            with located(place_of(model["beta"])):
                beta = _beta(model["beta"])
            return moving_average(*_pair(model, "a queue", laws), beta)
        dependence = _dependence(required(model, "dependence", f"a queue with '{kind}'"))
        if kind == "types":
            return with_types(_types(model["types"], laws), dependence)
        chain = _chain(model["chain"], dependence)
        services = as_list(required(model, "services", "a queue with 'chain'"), "services")
        if len(services) != chain.rates.size:
            message = (
                f"{len(services)} services do not match the chain's {chain.rates.size} states. "
                "Give one for each, state 0 included."
            )
            raise fault(model["services"], message)
        types = chain.types([laws.law(each) for each in services])
        return with_types(types, dependence, chain)


def _pair(entry: dict[str, Any], what: str, laws: LawReader) -> tuple[Law, Law]:
    return laws.law(required(entry, "arrival", what)), laws.law(required(entry, "service", what))


def _beta(value: object) -> float:
    try:
        return domains.non_negative(value)
    except InputError as error:
        raise InputError(f"beta: {error}") from None


def _dependence(value: object) -> Dependence:
    word = as_text(value, "dependence").lower()
    if word not in ("forward", "backward"):
        with located(place_of(value)):
            raise unknown("dependence", value, ("forward", "backward"))
    return "forward" if word == "forward" else "backward"


def _types(listed: object, laws: LawReader) -> tuple[CustomerType, ...]:
    entries = [
        as_mapping(each, "a type", ("prob", "arrival", "service"))
        for each in as_list(listed, "types")
    ]
    with located(place_of(listed)):
        limits.TYPES.check(len(entries))
    written = [required(entry, "prob", "a type") for entry in entries]
    for prob in written:
        with located(place_of(prob)):
            demand(parse_finite(prob) > 0, f"a type's prob must be above 0, not {prob}.")
    probs = _probabilities(written, listed, "the probabilities of the types")
    return tuple(
        CustomerType(prob, *_pair(entry, "a type", laws), number)
        for number, (prob, entry) in enumerate(zip(probs, entries, strict=True), 1)
    )


def _chain(value: object, dependence: Dependence) -> GuidingChain:
    chain = as_mapping(value, "chain", ("rates", "transitions"))
    written = required(chain, "rates", "chain")
    with located(place_of(written)):
        rates = np.array(
            [
                np.inf if parse_number(r) == np.inf else domains.positive(r)
                for r in as_list(written, "rates")
            ]
        )
        demand(not np.isinf(rates[1:]).any(), "only the first rate of a chain may be inf.")
    transitions = required(chain, "transitions", "chain")
    rows = as_list(transitions, "transitions")
    for place, entries in [
        (transitions, rows),
        *((row, as_list(row, "a row of transitions")) for row in rows),
    ]:
        if len(entries) != rates.size:
            raise fault(
                place,
                f"transitions must be {rates.size} rows of {rates.size}, one for each rate.",
            )
    moves = [
        _probabilities(list(row), row, f"the transitions from state {i}")
        for i, row in enumerate(rows)
    ]
    with located(place_of(transitions)):
        return GuidingChain(rates, np.array(moves), dependence)


def _probabilities(values: list[Any], source: object, what: str) -> list[float]:
    try:
        return [float(each) for each in domains.probabilities(values)]
    except InputError as error:
        raise fault(source, f"{what}: {error}") from None
