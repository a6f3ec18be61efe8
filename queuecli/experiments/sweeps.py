"""The points of an experiment: its cases crossed with its sweep, and $names filled in."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from queuecli.errors import InputError, located, unknown
from queuecli.notation.numbers import parse_number, parse_range
from queuecli.notation.places import (
    Entries,
    Items,
    Null,
    Text,
    as_list,
    as_mapping,
    as_text,
    fault,
    is_given,
    place_of,
)

Values = dict[str, Any]
Sweep = dict[str, tuple[Any, ...]]

_NAME = re.compile(r"\$(?:\{(\w+)\}|(\w+))")


def _plain(number: float) -> float | int:
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _value(written: object) -> float | int | str:
    if not is_given(written):
        return Null.at("" if written is None else written, None)
    text = as_text(written, "a value")
    try:
        return _plain(parse_number(text))
    except InputError:
        return str(text)


def read_sweep(written: object) -> Sweep:
    """Each name with a range of numbers, or a list of laws."""
    sweep: Sweep = {}
    for name, values in as_mapping(written, "sweep").items():
        if isinstance(values, list) and any("(" in str(value) for value in values):
            sweep[name] = tuple(_value(value) for value in values)
        else:
            with located(place_of(values)):
                sweep[name] = tuple(_plain(number) for number in parse_range(values))
    return sweep


def read_cases(written: object) -> list[Values]:
    cases = as_list(written, "cases")
    for case in cases:
        as_mapping(case, "a case")  # its nulls stay, since a $name may stand for one
        if case.keys() != cases[0].keys():
            raise fault(case, f"every case must have the keys of the first: {', '.join(cases[0])}.")
    return [{name: _value(value) for name, value in case.items()} for case in cases]


def points(cases: list[Values], sweep: Sweep) -> Iterator[Values]:
    for case, swept in product(cases, product(*sweep.values())):
        yield {str(name): value for name, value in (*case.items(), *zip(sweep, swept, strict=True))}


def names_in(template: object) -> set[str]:
    if isinstance(template, dict | list):
        parts = template.values() if isinstance(template, dict) else template
        return set().union(*map(names_in, parts))
    return {a or b for a, b in _NAME.findall(template)} if isinstance(template, str) else set()


def filled(template: Any, values: Values) -> Any:
    """The template with each $name replaced, and every value still knowing its place."""
    result: Entries | Items
    if isinstance(template, dict):
        result = Entries({key: filled(value, values) for key, value in template.items()})
    elif isinstance(template, list):
        result = Items(filled(value, values) for value in template)
    elif isinstance(template, str) and "$" in template:
        whole = _NAME.fullmatch(template)
        if whole and isinstance(value := values.get(whole[1] or whole[2]), Null):
            return value
        with located(place_of(template)):
            return Text.at(
                _NAME.sub(lambda match: _lookup(match[1] or match[2], values), template),
                place_of(template),
            )
    else:
        return template
    result.place = place_of(template)
    return result


def _lookup(name: str, values: Values) -> str:
    if not values:
        raise InputError(f"${name} has no value. Give it one under 'sweep' or 'cases'.")
    if name not in values:
        raise unknown("name", f"${name}", [f"${each}" for each in values])
    return str(values[name])
