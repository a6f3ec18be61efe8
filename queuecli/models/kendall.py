"""Kendall's notation A/S/c/K/N, such as E3/M/1 or M/M/2/22/22."""

import os
import re

from queuecli.errors import InputError, shorten
from queuecli.notation.places import Text, place_of

_NAME = r"\$\w+|\$\{\w+\}"
_SYMBOL = rf"([a-z]{{1,4}}_?(?:{_NAME}|\d+|inf)?)"
_KENDALL = re.compile(rf"{_SYMBOL}/{_SYMBOL}((?:/(?:\w+|{_NAME}|\N{{INFINITY}}))+)", re.IGNORECASE)
_COUNTS = ("servers", "capacity", "population")
_LETTERS = {"servers": "csmnk", "capacity": "kbn", "population": "nmk"}


class Shape(Text):
    """A law of which only the shape is meant. Its mean of 1 stands in until it is stretched."""


class Open(Text):
    """A letter that leaves a value to be given elsewhere: the c of M/M/c, or the G of M/G/1."""


class AsTheServers(Text):
    """The second c of M/M/c/c: there are as many places as servers, and so no line."""


def is_kendall(text: object) -> bool:
    return (
        isinstance(text, str)
        and bool(_KENDALL.fullmatch(text.strip()))
        and not os.path.isfile(text)
    )


def kendall_body(text: str) -> dict[str, Text]:
    """The body of a model file for the notation."""
    match = _KENDALL.fullmatch(text.strip())
    assert match
    counts = match[3].split("/")[1:]
    if len(counts) > 1 and counts[-1].lower() in ("fcfs", "fifo"):
        counts.pop()
    if len(counts) > len(_COUNTS):
        raise InputError(f"{shorten(text)} has too many parts. Kendall's notation is A/S/c/K/N.")
    body = {"arrival": _law(match[1], text), "service": _law(match[2], text)}
    for key, count in zip(_COUNTS, counts, strict=False):
        if key == "capacity" and isinstance(body["servers"], Open) and count == counts[0]:
            body[key] = AsTheServers.at(count, place_of(text))
        else:
            body[key] = _count(key, count, text)
    return body


def _law(symbol: str, text: str) -> Text:
    place = place_of(text)
    if erlang := re.fullmatch(r"[eE]_?(\$.+|\d+|(?i:inf))", symbol):
        return Shape.at(f"erlang(k={erlang[1]}, mean=1)", place)
    if symbol.upper() in ("G", "GI"):
        return Open.at(symbol, place)
    if symbol.upper() in ("M", "D"):
        return Shape.at("exp(mean=1)" if symbol.upper() == "M" else "det(value=1)", place)
    raise InputError(
        f"'{symbol}' in {shorten(text)} does not fix a law. Use M, D or E with a number, as in E3, "
        "or write G and give the law with --arrival or --service."
    )


def _count(key: str, written: str, text: str) -> Text:
    if re.fullmatch(rf"\d+|{_NAME}|(?i:inf)|\N{{INFINITY}}", written):
        return Text.at(written, place_of(text))
    if len(written) == 1 and written.lower() in _LETTERS[key]:
        return Open.at(written, place_of(text))
    raise InputError(
        f"'{written}' in {shorten(text)} is not supported: the {key} must be a number or inf, and "
        "service is in order of arrival."
    )


def with_servers(text: str, servers: object) -> str:
    """The notation with its third part replaced."""
    parts = text.strip().split("/")
    return "/".join([*parts[:2], str(servers), *parts[3:]])
