"""The kinds of value that an option can take: how each is shown in the help, and how it is read."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from queuecli import limits
from queuecli.errors import InputError, demand, unknown
from queuecli.limits import LARGEST
from queuecli.notation.numbers import (
    count_or_endless,
    parse_integer,
    parse_range,
    parse_share,
    parse_switch,
)
from queuecli.notation.places import as_text
from queuecli.notation.units import InUnits, Units

if TYPE_CHECKING:
    from queuecli.models.law_reader import LawReader

Numbers = tuple[float, ...]


class Kind(NamedTuple):
    placeholder: str  # such as RANGE; empty for a switch, which takes no value
    read: Callable[[Any, "LawReader"], Any]
    choices: tuple[str, ...] = ()
    repeats: bool = False


def plain(placeholder: str, read: Callable[[Any], Any]) -> Kind:
    """A kind whose reading needs nothing but the value."""
    return Kind(placeholder, lambda value, _: read(value))


def text(placeholder: str) -> Kind:
    return plain(placeholder, lambda value: str(as_text(value, "it")))


def choice(*words: str) -> Kind:
    def read(value: object) -> str:
        if (word := str(value).lower()) not in words:
            raise unknown("value", value, words)
        return word

    return plain("WORD", read)._replace(choices=words)


def whole(least: int, limit: limits.Limit | None = None) -> Kind:
    def read(value: object) -> int:
        number = parse_integer(value)
        demand(number >= least, f"it must be {least} or more.")
        if limit:
            limit.check(number)
        return number

    return plain("N", read)


def checked_range(value: object, is_valid: Callable[[float], bool], rule: str) -> Numbers:
    found = parse_range(value)
    for number in found:
        if not is_valid(number):
            raise InputError(f"{number:.15g} is not allowed: {rule}.")
    return found


def numbers(is_valid: Callable[[float], bool], rule: str) -> Kind:
    return plain("RANGE", lambda value: checked_range(value, is_valid, rule))


def counts(least: int, limit: limits.Limit, rule: str) -> Kind:
    """A range of whole numbers."""

    def read(value: object) -> tuple[int, ...]:
        found = checked_range(value, lambda number: number >= least and number % 1 == 0, rule)
        limit.check(max(found))
        return tuple(int(number) for number in found)

    return plain("RANGE", read)


def several(kind: Kind) -> Kind:
    """A flag that may be repeated, which in a spec is one value or a list."""

    def read(value: object, laws: "LawReader") -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(kind.read(item, laws) for item in items)

    return kind._replace(read=read, repeats=True)


def read_loads(value: object) -> Numbers:
    rule = "a load must be above 0 (1e-9 at least)"
    return checked_range(value, lambda load: 1e-9 <= load <= LARGEST, rule)


def read_levels(value: object) -> Numbers:
    if isinstance(value, list | tuple) and not value:
        return ()
    rule = "a level lies between 0 and 1 - 1e-12, as 0.95"
    return checked_range(value, lambda level: 0 < level <= 1 - 1e-12, rule)


def _measured(
    read_range: Callable[[Units, object], Numbers], may_be_zero: bool, may_be_negative: bool = False
) -> Kind:
    """A range of times or of rates, which may carry units."""
    rule = "it must be 0, or 1e-30 to 1e30" if may_be_zero else "it must be 1e-30 to 1e30"

    def read(value: object, laws: "LawReader") -> Numbers:
        found = read_range(laws.units, value)
        for number in found:
            size = abs(number) if may_be_negative else number
            is_usable = 1 / LARGEST <= size <= LARGEST or (may_be_zero and number == 0)
            if not is_usable:
                raise InputError(f"{number:.15g} is not allowed: {rule}.")
        return tuple(map(InUnits, found))

    return Kind("RANGE", read)


def _just_one(times: Kind) -> Kind:
    def read(value: object, laws: "LawReader") -> float:
        found = times.read(value, laws)
        demand(len(found) == 1, "it takes one time, not a range.")
        return float(found[0])

    return Kind("TIME", read)


def counts_or_endless(what: str, limit: limits.Limit) -> Kind:
    """A range of whole numbers from 1, in which inf may stand."""

    def read(value: object) -> tuple[float, ...]:
        return tuple(count_or_endless(number, what, limit) for number in parse_range(value))

    return plain("RANGE", read)


def share(least: float, below: float, rule: str) -> Kind:
    def read(value: object) -> float:
        number = parse_share(value)
        demand(least <= number < below, f"it must be {rule}.")
        return number

    return plain("SHARE", read)


SWITCH = plain("", parse_switch)
LAW = Kind("LAW", lambda value, laws: laws.law(value))
LOADS = plain("RANGE", read_loads)
LEVELS = plain("RANGE", read_levels)
TIMES = _measured(Units.times, may_be_zero=True)
SIGNED_TIMES = _measured(Units.times, may_be_zero=True, may_be_negative=True)
RATES = _measured(Units.rates, may_be_zero=True)
POSITIVE_TIMES = _measured(Units.times, may_be_zero=False)
POSITIVE_RATES = _measured(Units.rates, may_be_zero=False)
TIME = _just_one(TIMES)
