"""Two independent answers to a random question must agree within the errors that they report.

Each file `family_*.py` in this folder has a dict `TRIALS`, and `QUICK_CASES`, the number of cases
of each that the test suite runs. A trial is a function that takes a seeded generator, draws a case,
and yields `Pair`s. It raises `NoComparison` if there is no second answer to be had. A new family of
models needs one such file and nothing else.
"""

import importlib
import re
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

import queuecli

PROMISED = 1e-6  # the relative accuracy of a column without an `error`, unless a warning says less
CHANCE = 3  # times a 95% half-width: six standard deviations


class NoComparison(Exception):
    """The case has only one answer, or none."""


class Value(NamedTuple):
    source: str
    value: float
    error: float


class Pair(NamedTuple):
    case: object  # enough to run it again
    what: str
    first: Value
    second: Value

    @property
    def agrees(self):
        first, second = self.first, self.second
        if first.value == second.value:
            return True
        rounding = 4e-16 * min(abs(first.value), abs(second.value))
        return abs(first.value - second.value) <= first.error + second.error + rounding


def families():
    files = sorted(Path(__file__).parent.glob("family_*.py"))
    return [importlib.import_module(f"differential.{file.stem}") for file in files]


def all_trials():
    return {name: trial for family in families() for name, trial in family.TRIALS.items()}


def pairs_of(name, trial, seed):
    """A trial's case depends only on its name and the seed."""
    return list(trial(np.random.default_rng([zlib.crc32(name.encode()), seed])))


def answer(spec):
    """The table for a spec, or None if the product declines to give one."""
    try:
        table = queuecli.run(spec)
    except (queuecli.InputError, queuecli.ConvergenceError):
        return None
    return table if table.rows else None


def main_values(table, column):
    """The column that `error` belongs to."""
    widening = CHANCE if table.rows[0]["method"] == "simulate" else 1
    return [Value(row["method"], row[column], widening * row["error"]) for row in table.rows]


def other_values(table, column, floor):
    """Any other column, with what a user is told of it: the promise, or else a warning."""
    warned = re.findall(
        rf"\b{re.escape(column)} (?:may be off )?by ([\d.e+-]*\d)", str(table.warnings)
    )
    owned_up = 1.5 * max(map(float, warned), default=0.0)  # the warning has one digit
    return [
        Value(row["method"], row[column], max(PROMISED * max(abs(row[column]), floor), owned_up))
        for row in table.rows
    ]


def paired(case, column, firsts, seconds):
    for index, (first, second) in enumerate(zip(firsts, seconds, strict=True)):
        yield Pair(case, f"{column}, row {index}", first, second)
