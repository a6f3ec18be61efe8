"""Laws as text, such as `erlang(k=3, mean=2min)`. The text is parsed, never evaluated."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache, reduce
from typing import Any, cast, get_args

import numpy as np

from queuecli import limits
from queuecli.errors import InputError, demand, shorten, unknown
from queuecli.laws import domains
from queuecli.laws.base import Law
from queuecli.laws.catalogue import LAWS, Builder, DataColumn
from queuecli.laws.combining import add
from queuecli.laws.densities import Gamma
from queuecli.laws.discrete import Discrete
from queuecli.laws.domains import InOwnUnit, Measure
from queuecli.laws.from_scipy import from_scipy, is_scipy_law
from queuecli.laws.law_units import ADD_UNIT, Measured, converted_data, own_unit
from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.syntax import Written, arguments_of, terms_of
from queuecli.notation.units import Units, has_unit

_CALL = re.compile(r"([A-Za-z_]\w*)\s*(?:\((.*)\))?", re.DOTALL)
_TIME_ALONE = re.compile(r"-?[\d.][^(),=]*")
# Such a law is the same wherever it stands: it has no unit, and reads no file.
_BARE_NUMBERS = re.compile(r"(?!data)[a-z]+\((?:[a-z_]+ *=[\d.,/\[\] ]+)*\)")
_OTHER_NAMES = {
    "exponential": "exp",
    "constant": "det",
    "deterministic": "det",
    "hyperexponential": "hyperexp",
}


def _no_files(_: DataColumn) -> Measured:
    raise InputError("a data law cannot be read here.")


@dataclass
class Reading:
    """What the text of a law is read with, and the `notes` for the user that come of it."""

    units: Units = field(default_factory=Units)
    read_column: Callable[[DataColumn], Measured] = _no_files
    notes: list[str] = field(default_factory=list)


def as_law(written: object, reading: Reading | None = None) -> Law:
    """A law from its text, or from a scipy.stats distribution."""
    if isinstance(written, str):
        return _law(written.strip(), reading or Reading(), depth=0)
    if isinstance(written, Law):
        return written
    if is_scipy_law(written):
        return from_scipy(written)
    if hasattr(written, "__array__"):
        return Discrete.of(
            domains.list_of(domains.non_negative)(np.ravel(cast(Any, written)).tolist())
        )
    raise InputError(
        f"'{shorten(written)}' is not a law. Give text such as exp(mean=2), "
        "a scipy.stats distribution, or an array of measured times."
    )


def as_arrivals(written: object, reading: Reading | None = None) -> Law | MarkovArrivals:
    """The law of the gaps between arrivals, or a stream whose gaps are correlated."""
    reading = reading or Reading()
    if not isinstance(written, str):
        return written if isinstance(written, MarkovArrivals) else as_law(written, reading)
    arrivals = _law_or_stream(written.strip(), reading, depth=0, is_arrivals=True)
    if isinstance(arrivals, MarkovArrivals) and arrivals.order == 1:
        return Gamma(1.0, scale=arrivals.mean)
    return arrivals


def spellings(name: str) -> list[str]:
    """Each way to give the law `name`, with optional parameters in brackets."""
    builders = LAWS[name].builders
    with_unit = [_spell(name, build, "unit") for build in builders if _takes_unit(build)]
    return [_spell(name, build) for build in builders] + with_unit


def _spell(name: str, build: Builder, *more: str) -> str:
    needed = [*_needed(build), *more]
    optional = "".join(f"[, {key}]" for key in _parameters(build) if key not in needed)
    return f"{name}({', '.join(needed)}{optional})"


@cache
def _usage(name: str) -> str:
    return " or ".join(_spell(name, build) for build in LAWS[name].builders)


def _law(text: str, reading: Reading, depth: int) -> Law:
    law = _law_or_stream(text, reading, depth, is_arrivals=False)
    if isinstance(law, Law):
        return law
    if law.order == 1:
        advice = "For exponential times, write exp(rate=...) with the same rate."
    else:
        advice = (
            "For times that vary as much but are independent, write hyperexp(mean=..., scv=...)."
        )
    raise InputError(
        f"{shorten(text)} is a stream of arrivals, not the law of one time. It can only be the "
        f"whole of a queue's arrivals. {advice}"
    )


def _law_or_stream(
    text: str, reading: Reading, depth: int, is_arrivals: bool
) -> Law | MarkovArrivals:
    limits.NESTING.check(depth)
    if reading.units.name or not _BARE_NUMBERS.fullmatch(text):
        return _parsed(text, reading, depth, is_arrivals)
    law, its_reading = _remembered(text, is_arrivals)
    reading.units.note_bare_of(its_reading.units)
    reading.notes += its_reading.notes
    return law


@lru_cache(maxsize=4)  # a law can be large
def _remembered(text: str, is_arrivals: bool) -> tuple[Law | MarkovArrivals, Reading]:
    """A loop in Python mostly changes one thing, and the laws keep what they have worked out."""
    return _parsed(text, reading := Reading(), 0, is_arrivals), reading


def _parsed(text: str, reading: Reading, depth: int, is_arrivals: bool) -> Law | MarkovArrivals:
    terms = terms_of(text)
    if len(terms) > 1:
        limits.TERMS.check(len(terms))
        demand(all(terms), f"'{shorten(text)}' needs a law or a time on each side of every +.")
        return reduce(add, (_term(term, reading, depth + 1) for term in terms))
    name, inside = _name_and_inside(text)
    try:
        given = arguments_of(inside, _usage(name), holds_laws=name == "mix")
        built = _build(name, given, reading, depth)
        demand(built.mean < math.inf, "its mean is infinite, so no load can be defined.")
    except InputError as error:
        raise InputError(f"{shorten(text)}: {error}") from None
    if is_arrivals and name == "poisson" and list(given) == ["mean"]:
        reading.notes.append(_not_a_stream(given["mean"]))
    return built


def _term(text: str, reading: Reading, depth: int) -> Law:
    """A part of a sum or a mixture, where a time alone is a constant."""
    is_time = _TIME_ALONE.fullmatch(text) and len(terms_of(text)) == 1
    return _law(f"det(value={text})" if is_time else text, reading, depth)


def _not_a_stream(mean: str) -> str:
    by_rate = "" if has_unit(mean) else f"poisson(rate={mean}) for {mean} in a unit of time, or "
    return (
        f"poisson(mean={mean}) makes each gap a whole number, a Poisson count. For a Poisson "
        f"stream of arrivals, write {by_rate}exp(mean={mean}) for a mean gap of {mean}."
    )


def _name_and_inside(text: str) -> tuple[str, str]:
    call = _CALL.fullmatch(text)
    if not call:
        time = text if re.fullmatch(r"[\d./]{1,20} ?[a-z]{0,8}", text) else "2"
        raise InputError(
            f"'{shorten(text)}' is not a law. Write a name and its parameters, as in "
            f"exp(mean={time}) or det(value={time}); `queuecli laws` lists them."
        )
    name, inside = _OTHER_NAMES.get(call[1].lower(), call[1].lower()), (call[2] or "").strip()
    if name not in LAWS:
        raise unknown("law", call[1], LAWS)
    if name == "exp" and re.fullmatch(r"[\d./]+", inside):
        raise InputError(
            f"{shorten(text)} could be a rate or a mean. "
            f"Write exp(rate={inside}) or exp(mean={inside})."
        )
    return name, inside


def _build(name: str, given: Written, reading: Reading, depth: int) -> Law | MarkovArrivals:
    build = _builder_for(name, given)
    steps = [key for key in given if key != "unit" and Measure.STEPS in _domain(build, key)]
    unit, given = own_unit(given, steps)
    values = {key: _read(build, key, value, reading, depth) for key, value in given.items()}
    built, units = build(**values), reading.units
    if isinstance(built, DataColumn):
        data, what = reading.read_column(built), f"the data of {shorten(built.file)}"
        return Discrete.of(converted_data(data, unit, what, units, reading.notes))
    if not _takes_unit(build):
        return built
    if unit is None:
        units.note_bare(f"{name}(...)", ADD_UNIT)
        return built
    if isinstance(built, Discrete):
        reading.notes.append(f"The times of {name}(...) go in steps of 1{unit}.")
    return built.scaled(units.factor_from(unit, f"{name}(...)"))


def _builder_for(name: str, given: Written) -> Builder:
    builders = LAWS[name].builders
    known = list(dict.fromkeys(key for build in builders for key in _accepted(build)))
    for key in given:
        if key not in known:
            raise unknown("parameter", key, known)
    for build in builders:
        if set(_needed(build)) <= set(given) <= set(_accepted(build)):
            return build
    raise InputError(f"it takes {_usage(name)}.")


def _read(build: Builder, key: str, value: Any, reading: Reading, depth: int) -> Any:
    check, *measures = _domain(build, key)
    try:
        if Measure.TIME in measures:
            value = _converted(value, reading.units.time)
        if Measure.RATE in measures:
            value = _converted(value, reading.units.rate)
        if Measure.LAW in measures and isinstance(value, list):
            value = [_term(x, reading, depth + 1) if isinstance(x, str) else x for x in value]
        return check(value)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _converted(value: Any, convert: Callable[[str], float]) -> Any:
    """A value, or lists of them, in the unit of the results. A bare one stays as it was written."""
    if isinstance(value, list):
        return [_converted(item, convert) for item in value]
    number = convert(value)
    return number if has_unit(value) else value


@cache
def _signature(build: Builder) -> inspect.Signature:
    return inspect.signature(build)


def _parameters(build: Builder) -> list[str]:
    return list(_signature(build).parameters)


@cache
def _needed(build: Builder) -> list[str]:
    return [key for key, each in _signature(build).parameters.items() if each.default is each.empty]


@cache
def _takes_unit(build: Builder) -> bool:
    return build is DataColumn or _signature(build).return_annotation is InOwnUnit


@cache
def _accepted(build: Builder) -> list[str]:
    return [*_parameters(build), "unit"] if _takes_unit(build) else _parameters(build)


@cache
def _domain(build: Builder, key: str) -> tuple[Any, ...]:
    """The function that checks a parameter, and then its `Measure` if it has one."""
    annotation = _signature(build).parameters[key].annotation
    if not hasattr(annotation, "__metadata__"):  # it is optional: Count | None
        annotation = get_args(annotation)[0]
    return tuple(annotation.__metadata__)
