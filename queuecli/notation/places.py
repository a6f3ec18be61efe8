"""Values that remember where they were written, so that an error can point at the place."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from queuecli.errors import InputError, located, shorten, unknown


class Place(str):
    """A line of a file, in words. Paths that are written there are relative to `folder`."""

    folder = Path()

    @classmethod
    def in_file(cls, name: str, line: int, folder: Path) -> Self:
        place = cls(f"{name}, line {line}")
        place.folder = folder
        return place


class Text(str):
    """A scalar, with its place in a file or the flag it came from."""

    place: str | None = None

    @classmethod
    def at(cls, value: object, place: str | None) -> Self:
        text = cls(value)
        text.place = place
        return text


class Null(Text):
    """YAML's `null`, `~` or nothing at all: a value that is not given."""


class Items(list[Any]):
    place: str | None = None


class Entries(dict[str, Any]):
    place: str | None = None


def place_of(value: object) -> str | None:
    return getattr(value, "place", None)


def path_from(written: object, beside: object) -> Path:
    """The file named `written`, relative to the file in which the value `beside` stands."""
    place = place_of(beside)
    path = Path(os.path.expanduser(str(written)))
    return place.folder / path if isinstance(place, Place) and str(path) != "-" else path


def is_given(value: object) -> bool:
    return value is not None and not isinstance(value, Null)


def fault(value: object, message: str) -> InputError:
    """An error that points at where `value` was written."""
    error = InputError(message)
    error.place = place_of(value)
    return error


def as_mapping(value: object, what: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """`value` as a mapping that has no key but `keys`, less the entries that are not given."""
    if not isinstance(value, dict):
        raise fault(value, f"{what} must be a set of 'key: value' lines, not '{shorten(value)}'.")
    if keys is not None:
        valid = list(keys)
        for key in value:
            if key not in valid:
                with located(place_of(key)):
                    raise unknown("key", key, valid)
    given = Entries({key: entry for key, entry in value.items() if is_given(entry)})
    given.place = place_of(value)
    return given


def as_list(value: object, what: str) -> list[Any]:
    if not isinstance(value, list | tuple) or not value:
        raise fault(value, f"{what} must be a list with at least one entry.")
    return list(value)


def as_text(value: object, what: str) -> str:
    if isinstance(value, dict | list):
        raise fault(value, f"{what} must be a single value, not a list or a set of keys.")
    return value if isinstance(value, str) else str(value)


def required(mapping: dict[str, Any], key: str, what: str) -> Any:
    if key not in mapping:
        raise fault(mapping, f"{what} needs the key '{key}'.")
    return mapping[key]
