"""The points of an experiment: its cases crossed with its sweep."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from queuecli.errors import InputError
from queuecli.notation.numbers import parse_number, parse_range
from queuecli.notation.places import (
    Null,
    as_list,
    as_mapping,
    as_text,
    fault,
    is_given,
)

Values = dict[str, Any]
Sweep = dict[str, tuple[Any, ...]]


_WITH_UNIT = re.compile(r"\s*[\d.]+\s*(/[\d.]*)?[a-z]+\s*")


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


def read_values(written: object) -> tuple[Any, ...]:
    """What one name of a sweep stands for: a range of numbers, or a list of laws or of times."""
    items = written if isinstance(written, list) else str(written).split(",")
    has_laws = isinstance(written, list) and any("(" in str(item) for item in items)
    if has_laws or any(_WITH_UNIT.fullmatch(str(item)) for item in items):
        return tuple(_value(item.strip() if isinstance(item, str) else item) for item in items)
    return tuple(_plain(number) for number in parse_range(written))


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
