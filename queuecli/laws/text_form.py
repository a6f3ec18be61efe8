"""Laws as text, such as `erlang(k=3, mean=2)`. The text is parsed, never evaluated."""

import inspect
import math
import re
from collections.abc import Callable
from functools import cache
from typing import Any, get_args

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import InputError, shorten, unknown
from queuecli.laws.base import Law
from queuecli.laws.catalogue import LAWS, DataColumn
from queuecli.laws.discrete import Discrete
from queuecli.laws.from_scipy import from_scipy, is_scipy_law

_CALL = re.compile(r"([A-Za-z_]\w*)\s*(?:\((.*)\))?", re.DOTALL)
_TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|[\[\],=]|[^\[\],=\s][^\[\],=]*)""")
_OTHER_NAMES = {
    "exponential": "exp",
    "constant": "det",
    "deterministic": "det",
    "hyperexponential": "hyperexp",
}


ReadColumn = Callable[[DataColumn], FloatArray]
Builder = Callable[..., Law | DataColumn]


def _no_files(_: DataColumn) -> FloatArray:
    raise InputError("a data law cannot be read here.")


def as_law(law: object, read_column: ReadColumn = _no_files) -> Law:
    """A law from its text or a scipy.stats distribution. `read_column` serves `data(...)`."""
    if isinstance(law, str):
        return _parse(law, read_column)
    if isinstance(law, Law):
        return law
    if is_scipy_law(law):
        return from_scipy(law)
    raise InputError(
        f"'{shorten(law)}' is not a law. Give text such as exp(mean=2), "
        "or a scipy.stats distribution."
    )


def spellings(name: str) -> list[str]:
    """Each way to give the law `name`, with optional parameters in brackets."""

    def spell(build: Builder) -> str:
        needed = _needed(build)
        optional = "".join(f"[, {key}]" for key in _parameters(build) if key not in needed)
        return f"{name}({', '.join(needed)}{optional})"

    return [spell(build) for build in LAWS[name].builders]


def _parse(text: str, read_column: ReadColumn) -> Law:
    shown = shorten(text.strip())
    call = _CALL.fullmatch(text.strip())
    if not call:
        raise InputError(
            f"'{shown}' is not a law. Write a name and its parameters, as in exp(mean=2) or "
            "det(value=2); `queuecli laws` lists them."
        )
    name = _OTHER_NAMES.get(call[1].lower(), call[1].lower())
    if name not in LAWS:
        raise unknown("law", call[1], LAWS)
    if name == "exp" and re.fullmatch(r"[\d./]+", bare := (call[2] or "").strip()):
        raise InputError(
            f"{shown} could be a rate or a mean. Write exp(rate={bare}) or exp(mean={bare})."
        )
    try:
        law = _build(name, _arguments(name, call[2] or ""), read_column)
        if law.mean == math.inf:
            raise InputError("its mean is infinite, so no load can be defined.")
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None
    return law


def _build(name: str, given: dict[str, Any], read_column: ReadColumn) -> Law:
    builders = LAWS[name].builders
    known = list(dict.fromkeys(key for build in builders for key in _parameters(build)))
    for key in given:
        if key not in known:
            raise unknown("parameter", key, known)
    for build in builders:
        if set(_needed(build)) <= given.keys() <= _parameters(build).keys():
            values = {key: _read(build, key, value) for key, value in given.items()}
            built = build(**values)
            return Discrete.of(read_column(built)) if isinstance(built, DataColumn) else built
    raise InputError(f"it takes {' or '.join(spellings(name))}.")


@cache
def _parameters(build: Builder) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(build).parameters)


def _needed(build: Builder) -> list[str]:
    return [key for key, each in _parameters(build).items() if each.default is each.empty]


def _read(build: Builder, key: str, value: Any) -> Any:
    annotation = _parameters(build)[key].annotation
    if not hasattr(annotation, "__metadata__"):
        annotation = get_args(annotation)[0]
    read = annotation.__metadata__[0]
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _arguments(name: str, text: str) -> dict[str, Any]:
    tokens = [token.strip() for token in reversed(_TOKEN.findall(text.strip()))]
    given: dict[str, Any] = {}
    while tokens:
        key = tokens.pop().lower()
        if not tokens or tokens.pop() != "=":
            if given and key[:1].isdigit():
                raise InputError(f"'{shorten(key)}' has no name. Decimals take a point, as in 0.5.")
            raise InputError(f"parameters carry their names: {' or '.join(spellings(name))}.")
        if key in given:
            raise InputError(f"{shorten(key)} is given twice.")
        given[key] = _value(tokens, 0)
        if tokens and tokens.pop() != ",":
            raise InputError(f"a comma is missing after {shorten(key)}.")
    return given


def _value(tokens: list[str], depth: int) -> Any:
    """Take one value off the end of `tokens`: text, or a list of values in brackets."""
    limits.NESTING.check(depth)
    if not tokens or tokens[-1] in {",", "=", "]"}:
        raise InputError("a value is missing.")
    token = tokens.pop()
    if token != "[":
        return token[1:-1] if len(token) > 1 and token[0] == token[-1] in "'\"" else token
    items = []
    while tokens and tokens[-1] != "]":
        items.append(_value(tokens, depth + 1))
        if tokens and tokens[-1] == ",":
            tokens.pop()
    if not tokens:
        raise InputError("a closing ] is missing.")
    tokens.pop()
    return items
