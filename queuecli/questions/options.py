"""The options of a question. Flags and the keys of a spec are both read into these."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from queuecli import limits
from queuecli.errors import InputError, shorten, unknown
from queuecli.laws.base import Law
from queuecli.laws.domains import LARGEST, demand
from queuecli.notation.numbers import parse_finite, parse_integer, parse_range
from queuecli.solvers.answers import SeenBy, Variable

Numbers = tuple[float, ...]


class Target(NamedTuple):
    column: str
    bound: float


@dataclass(frozen=True)
class Options:
    method: str | None = None
    check: bool = False
    customers: int | None = None
    seed: int = 1
    warmup: int | None = None
    quantiles: Numbers = (0.5, 0.9, 0.99)
    at: Numbers = ()
    of: Variable = "wait"
    target: Target | None = None
    then: Law | None = None
    t: Numbers = ()
    eps: float | None = None
    best_t: bool = False
    sampled_to: int | None = None
    seen_by: SeenBy = "time"
    up_to: int | None = None
    lags: tuple[int, ...] = (1, 2, 3, 4, 5)
    minima: bool = False
    work: Numbers = ()
    transform: Numbers = ()

    def __post_init__(self) -> None:
        for group in _EXCLUSIVE:
            given = [name for name in group if getattr(self, name)]
            demand(
                len(given) < 2, f"{' and '.join(given)} ask for different tables. Give only one."
            )
        simulated = self.method == "simulate"
        demand(not (simulated and self.check), "check needs an exact method to compare with.")
        for name in ("target", "minima", "t", "eps", "best_t"):
            demand(not (simulated and getattr(self, name)), f"{name} needs an exact method.")
        demand(
            not (self.sampled_to and not (self.t or self.best_t)), "sampled_to needs t or best_t."
        )


_EXCLUSIVE = (
    ("at", "target", "then", "t", "best_t"),
    ("at", "work", "transform"),
    ("at", "target", "then", "eps"),
)


def switch(value: object) -> bool:
    word = str(value).lower()
    demand(word in ("true", "yes", "on", "false", "no", "off"), "it must be true or false.")
    return word in ("true", "yes", "on")


def _choice(*words: str) -> Callable[[object], str]:
    def read(value: object) -> str:
        if (word := str(value).lower()) not in words:
            raise unknown("value", value, words)
        return word

    return read


def _whole(least: int, limit: limits.Limit | None = None) -> Callable[[object], int]:
    def read(value: object) -> int:
        demand((number := parse_integer(value)) >= least, f"it must be {least} or more.")
        if limit:
            limit.check(number)
        return number

    return read


def _numbers(
    valid: Callable[[float], bool], rule: str, may_be_empty: bool = False
) -> Callable[[object], Numbers]:
    def read(value: object) -> Numbers:
        if may_be_empty and isinstance(value, list | tuple) and not value:
            return ()
        for number in (numbers := parse_range(value)):
            if not valid(number):
                raise InputError(f"{number:.15g} is not allowed: {rule}.")
        return numbers

    return read


def _lags(value: object) -> tuple[int, ...]:
    lags = _numbers(lambda lag: lag >= 1 and lag % 1 == 0, "lags are whole numbers from 1")(value)
    limits.LAG.check(max(lags))
    return tuple(int(lag) for lag in lags)


def _eps(value: object) -> float:
    demand(1e-15 <= (eps := parse_finite(value)) < 1, "it must lie between 1e-15 and 1.")
    return eps


def _target(value: object) -> Target:
    match = re.fullmatch(r"\s*([\w.]+)\s*(?:<=?|\N{LESS-THAN OR EQUAL TO})(.+)", str(value))
    if not match:
        raise InputError(
            f"'{shorten(value)}' is not a target. Write one like 'p95<=42', in quotes."
        )
    demand((bound := parse_finite(match[2])) >= 0, "the bound of a target cannot be negative.")
    return Target(match[1].lower(), bound)


_times = _numbers(lambda x: x == 0 or 1 / LARGEST <= x <= LARGEST, "it must be 0, or 1e-30 to 1e30")
loads = _numbers(lambda load: 1e-9 <= load <= LARGEST, "a load must be above 0 (1e-9 at least)")

# `then` is read where the laws are, since it may name a data file.
READERS: dict[str, Callable[[Any], Any]] = {
    "method": lambda name: str(name).lower(),
    "check": switch,
    "customers": _whole(1, limits.CUSTOMERS),
    "seed": _whole(0),
    "warmup": _whole(0, limits.CUSTOMERS),
    "quantiles": _numbers(
        lambda p: 0 < p <= 1 - 1e-12, "a level lies between 0 and 1 - 1e-12, as 0.95", True
    ),
    "at": _times,
    "of": _choice("wait", "sojourn", "idle"),
    "target": _target,
    "t": _numbers(lambda t: 0 <= t <= 1, "a weight lies between 0 and 1"),
    "eps": _eps,
    "best_t": switch,
    "sampled_to": _whole(1, limits.LATTICE),
    "seen_by": _choice("time", "arrival"),
    "up_to": _whole(0, limits.LENGTH),
    "lags": _lags,
    "minima": switch,
    "work": _times,
    "transform": _times,
}
