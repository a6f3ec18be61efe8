"""Queues as users describe them: Kendall's notation, or the body of a model file."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from queuecli import limits
from queuecli.errors import InputError, located, shorten, unknown
from queuecli.laws import domains
from queuecli.laws.base import Law
from queuecli.laws.text_form import as_law
from queuecli.models.chains import CustomerType, Dependence, GuidingChain
from queuecli.models.single_server import (
    Renewal,
    SingleServer,
    moving_average,
    with_types,
)
from queuecli.notation.numbers import parse_finite, parse_number
from queuecli.notation.places import as_list, as_mapping, as_text, fault, place_of, required

FORMAT_VERSION = 1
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

_SYMBOL = r"([a-z]{1,4}_?(?:\$\w+|\$\{\w+\}|\d+|inf)?)"
_KENDALL = re.compile(rf"{_SYMBOL}/{_SYMBOL}/(\w+(?:/\w+)*)", re.IGNORECASE)


def is_kendall(text: object) -> bool:
    return (
        isinstance(text, str)
        and bool(_KENDALL.fullmatch(text.strip()))
        and not Path(text).is_file()
    )


def kendall_laws(text: str) -> dict[str, str]:
    """The body of a model file for notation such as E3/M/1, with both means 1."""
    match = _KENDALL.fullmatch(text.strip())
    assert match
    if not re.fullmatch(r"1(/(inf|fcfs|fifo))*", match[3].lower()):
        what = (
            "a limited waiting room or population"
            if match[3].startswith("1/")
            else "more than one server"
        )
        raise InputError(
            f"{shorten(text)} is not supported: it has {what}. queuecli is for one server and "
            "unlimited room."
        )

    def law(symbol: str) -> str:
        if erlang := re.fullmatch(r"[eE]_?(\$.+|\d+|(?i:inf))", symbol):
            return f"erlang(k={erlang[1]}, mean=1)"
        if symbol.upper() not in ("M", "D"):
            raise InputError(
                f"'{symbol}' in {shorten(text)} does not fix a law. Use M, D or E with a number, "
                "as in E3, or give --arrival and --service."
            )
        return "exp(mean=1)" if symbol.upper() == "M" else "det(value=1)"

    return {"arrival": law(match[1]), "service": law(match[2])}


def check_version(document: dict[str, Any]) -> None:
    if str(version := document.get("version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise fault(
            version,
            f"this queuecli reads version {FORMAT_VERSION} of the format, not {shorten(version)}.",
        )


class Modeller:
    """Builds queues. A law is read once however many points use it, and so is its data file."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or Path()  # that data files are relative to
        self._laws: dict[str, Law] = {}
        self.notes: list[str] = []

    def law(self, value: object) -> Law:
        with located(place_of(value)):
            if isinstance(value, dict | list):
                raise InputError("a law is written on one line, as in exp(mean=2).")
            if not isinstance(value, str):
                return as_law(value)
            if value not in self._laws:
                self._laws[value] = as_law(value, self.folder)
                self.notes += getattr(self._laws[value], "notes", ())
            return self._laws[value]

    def queue(self, body: object) -> SingleServer:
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
                    return Renewal.of(*self._pair(model, "a queue"))
                with located(place_of(model["beta"])):
                    beta = self._beta(model["beta"])
                return moving_average(*self._pair(model, "a queue"), beta)
            dependence = self._dependence(required(model, "dependence", f"a queue with '{kind}'"))
            if kind == "types":
                return with_types(self._types(model["types"]), dependence)
            chain = self._chain(model["chain"], dependence)
            services = as_list(required(model, "services", "a queue with 'chain'"), "services")
            if len(services) != chain.rates.size:
                message = (
                    f"{len(services)} services do not match the chain's {chain.rates.size} states. "
                    "Give one for each, state 0 included."
                )
                raise fault(model["services"], message)
            types = chain.types([self.law(each) for each in services])
            return with_types(types, dependence, chain)

    def _pair(self, entry: dict[str, Any], what: str) -> tuple[Law, Law]:
        return self.law(required(entry, "arrival", what)), self.law(
            required(entry, "service", what)
        )

    def _beta(self, value: object) -> float:
        try:
            return domains.non_negative(value)
        except InputError as error:
            raise InputError(f"beta: {error}") from None

    def _dependence(self, value: object) -> Dependence:
        word = as_text(value, "dependence").lower()
        if word not in ("forward", "backward"):
            with located(place_of(value)):
                raise unknown("dependence", value, ("forward", "backward"))
        return "forward" if word == "forward" else "backward"

    def _types(self, listed: object) -> tuple[CustomerType, ...]:
        entries = [
            as_mapping(each, "a type", ("prob", "arrival", "service"))
            for each in as_list(listed, "types")
        ]
        with located(place_of(listed)):
            limits.TYPES.check(len(entries))
        written = [required(entry, "prob", "a type") for entry in entries]
        for prob in written:
            with located(place_of(prob)):
                domains.demand(
                    parse_finite(prob) > 0, f"a type's prob must be above 0, not {prob}."
                )
        probs = _probabilities(written, listed, "the probabilities of the types")
        return tuple(
            CustomerType(prob, *self._pair(entry, "a type"), number)
            for number, (prob, entry) in enumerate(zip(probs, entries, strict=True), 1)
        )

    def _chain(self, value: object, dependence: Dependence) -> GuidingChain:
        chain = as_mapping(value, "chain", ("rates", "transitions"))
        written = required(chain, "rates", "chain")
        with located(place_of(written)):
            rates = np.array(
                [
                    np.inf if parse_number(r) == np.inf else domains.positive(r)
                    for r in as_list(written, "rates")
                ]
            )
            domains.demand(
                not np.isinf(rates[1:]).any(), "only the first rate of a chain may be inf."
            )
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
