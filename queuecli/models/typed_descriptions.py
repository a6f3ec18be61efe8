"""From the body of a model file to a queue with customer types, listed or guided by a chain."""

from typing import Any

import numpy as np

from queuecli import limits
from queuecli.errors import InputError, demand, located, unknown
from queuecli.laws import domains
from queuecli.laws.base import Law
from queuecli.models.chains import CustomerType, Dependence, GuidingChain
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import (
    Independent,
    with_types,
)
from queuecli.notation.numbers import is_infinity, parse_finite
from queuecli.notation.places import as_list, as_mapping, as_text, fault, place_of, required


def typed_queue(model: dict[str, Any], laws: LawReader) -> Independent:
    kind = "types" if "types" in model else "chain"
    dependence = _dependence(required(model, "dependence", f"a queue with '{kind}'"))
    if kind == "types":
        return with_types(_types(model["types"], laws), dependence)
    chain = _chain(model["chain"], dependence, laws)
    services = as_list(required(model, "services", "a queue with 'chain'"), "services")
    if len(services) != chain.rates.size:
        message = (
            f"{len(services)} services do not match the chain's {chain.rates.size} states. "
            "Give one for each, state 0 included."
        )
        raise fault(model["services"], message)
    return with_types(chain.types([laws.law(each) for each in services]), dependence, chain)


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
        CustomerType(prob, *_laws_of_type(entry, laws), number)
        for number, (prob, entry) in enumerate(zip(probs, entries, strict=True), 1)
    )


def _laws_of_type(entry: dict[str, Any], laws: LawReader) -> tuple[Law, Law]:
    arrival, service = (laws.law(required(entry, key, "a type")) for key in ("arrival", "service"))
    return arrival, service


def _rate(written: object, laws: LawReader) -> float:
    if is_infinity(written):
        return np.inf
    return domains.positive(laws.units.rate(written))


def _chain(value: object, dependence: Dependence, laws: LawReader) -> GuidingChain:
    chain = as_mapping(value, "chain", ("rates", "transitions"))
    written = required(chain, "rates", "chain")
    with located(place_of(written)):
        rates = np.array([_rate(each, laws) for each in as_list(written, "rates")])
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
