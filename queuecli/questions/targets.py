"""Targets, such as 'p95<=2min' or 'service_level>=80%'."""

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from queuecli.errors import InputError, demand, shorten, unknown
from queuecli.notation.numbers import parse_finite, parse_share
from queuecli.questions.values import Kind, several

if TYPE_CHECKING:
    from queuecli.models.law_reader import LawReader

_AT_MOST = ("<=", "<", "\N{LESS-THAN OR EQUAL TO}")
_AT_LEAST = (">=", ">", "\N{GREATER-THAN OR EQUAL TO}")
_TARGET = re.compile(rf"\s*([\w.]+)\s*({'|'.join(_AT_MOST + _AT_LEAST)})(.+)")
_PERCENTILE = re.compile(r"p\d{1,2}(\.\d{1,10})?")

_TIMES = ("mean_wait", "mean_sojourn", "mean_time_in_queue", "kingman")
_SHARES = ("service_level", "prob_wait", "prob_blocked", "prob_abandon", "utilisation")
_COUNTS = ("mean_queue", "mean_system", "kingman_queue", "offered", "servers", "scheduled")
_COLUMNS = (*_TIMES, *_SHARES, *_COUNTS, "var_wait", "throughput", "load")


def quantile_column(level: float) -> str:
    return f"p{100 * level:.12g}"


def is_percentile(column: str) -> bool:
    return bool(_PERCENTILE.fullmatch(column))


class Target(NamedTuple):
    column: str
    bound: float
    is_at_most: bool = True
    level: float | None = None  # if the column is a percentile

    def __str__(self) -> str:
        return f"{self.column}{'<=' if self.is_at_most else '>='}{self.bound:g}"

    def excess(self, row: Mapping[str, Any]) -> float:
        """By how much the row misses the target; 0 or less if it meets it."""
        difference = float(row[self.column]) - self.bound
        return difference if self.is_at_most else -difference


def levels_of(targets: Collection[Target]) -> tuple[float, ...]:
    return tuple(sorted({each.level for each in targets if each.level}))


def check_within(targets: Collection[Target], within: float | None) -> None:
    demand(
        within is not None or all(each.column != "service_level" for each in targets),
        "a service level is the share who wait no longer than some time. Give that time, as in "
        "--within 20s.",
    )


def _read(value: object, laws: "LawReader") -> Target:
    match = _TARGET.fullmatch(str(value))
    if not match:
        raise InputError(
            f"'{shorten(value)}' is not a target. Write one like 'p95<=42' or "
            "'service_level>=80%', in quotes."
        )
    column, written, level = match[1].lower(), match[3], None
    if is_percentile(column) and float(column[1:]):
        level = float(column[1:] + "e-2")
        column = quantile_column(level)
    elif column not in _COLUMNS:
        raise unknown("target column", column, (*_COLUMNS, "p95"))
    if level or column in _TIMES:
        bound = laws.units.time(written)
    elif column == "throughput":
        bound = laws.units.rate(written)
    else:
        bound = parse_share(written) if column in (*_SHARES, "load") else parse_finite(written)
    demand(bound >= 0, "the bound of a target cannot be negative.")
    demand(
        column not in _SHARES or bound <= 1,
        f"{column} is a share, between 0 and 1. For a percentage, write {bound:g}%.",
    )
    return Target(column, bound, match[2] in _AT_MOST, level)


TARGETS = several(Kind("GOAL", _read))
