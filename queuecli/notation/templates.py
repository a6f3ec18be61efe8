"""The $names of a spec, and filling them in."""

import re
from collections.abc import Mapping
from typing import Any

from queuecli.errors import InputError, located, unknown
from queuecli.notation.places import Entries, Items, Null, Text, place_of

Values = Mapping[str, Any]

_NAME = re.compile(r"\$(?:\{(\w+)\}|(\w+))")


def names_in(template: object) -> set[str]:
    if isinstance(template, dict | list):
        parts = template.values() if isinstance(template, dict) else template
        return set().union(*map(names_in, parts))
    if isinstance(template, str) and "$" in template:
        return {braced or bare for braced, bare in _NAME.findall(template)}
    return set()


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
            kind = type(template) if isinstance(template, Text) else Text
            return kind.at(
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
