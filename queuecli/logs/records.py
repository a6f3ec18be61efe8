"""What the reader of logs is told, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from queuecli.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class LogOptions:
    """Each is the flag of the same name. A column is a name, or a position from 1."""

    arrival_column: str | None = None
    gap_column: str | None = None
    service_column: str | None = None
    start_column: str | None = None
    end_column: str | None = None
    date_column: str | None = None
    group_column: str | None = None
    date_order: str | None = None  # "dmy" or "mdy"
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    encoding: str | None = None
    time_unit: str | None = None  # of numbers that state none: "ms", "seconds", ..., "days"
    wait_column: str | None = None
    exit_column: str | None = None  # when a customer left the line, served or not
    where: tuple[str, ...] = ()  # conditions such as "node=2", which must all hold
    by: str | None = None
    separator: str | None = None
    strict: bool = False  # refuse at the first row that cannot be true
    skip_bad: bool = False  # leave such rows out, however many they are

    def columns(self) -> dict[str, str]:
        """The columns that were named, by role."""
        roles = ("arrival", "gap", "service", "start", "end", "wait", "exit", "date", "group")
        named = {role: getattr(self, f"{role}_column") for role in roles}
        return {role: name for role, name in named.items() if name is not None}


class Fate(IntEnum):
    SERVED = 0
    ABANDONED = 1  # left the line before service
    UNFINISHED = 2  # the log does not show the whole visit
    TURNED_AWAY = 3  # never joined the line


@dataclass(frozen=True)
class Arrivals:
    """Everyone who came, served or not: group after group, sorted within each."""

    times: FloatArray  # from the earliest
    group_starts: IntArray
    gap_before: FloatArray  # nan where unknown
    fates: IntArray  # of Fate
    time_in_queue: FloatArray  # until service began or the customer left; nan where unknown
    clock: FloatArray | None  # local seconds since the first midnight, if the log has a clock

    @property
    def prob_abandon(self) -> float:
        """Of those who joined the line, the share who left it unserved."""
        return float(np.mean(self.fates[self.fates != Fate.TURNED_AWAY] == Fate.ABANDONED))


@dataclass(frozen=True)
class Log:
    """The served customers of a log, in groups (days or shifts) that each start empty."""

    arrivals: FloatArray  # on the clock of `everyone`; group after group, sorted within each
    group_starts: IntArray  # the first customer of each group
    gaps: FloatArray  # between all arrivals, served or not, and within groups only
    gap_before: FloatArray  # for each customer, since the served one before; nan where unknown
    services: FloatArray | None
    paired: bool  # services[i] belongs to arrivals[i]
    starts: FloatArray | None  # of service, on the clock of the arrivals
    unit: float | None  # of its times, in seconds, if the file or an option tells
    notes: tuple[str, ...]  # what was used, split, sorted and left out
    everyone: Arrivals
    left_out: int = 0  # rows that cannot be true
    has_arrivals: bool = True  # if not, the starts stand in for them: gaps and waits mean nothing
    columns: Mapping[str, str] = field(default_factory=dict)  # by role: a name, or a position

    @property
    def in_seconds(self) -> bool:
        return self.unit == 1

    @property
    def arrival_rate(self) -> float:
        """Of all arrivals, served or not."""
        mean_gap = float(self.gaps.mean())
        return 1 / mean_gap if mean_gap else np.inf


def group_numbers(group_starts: IntArray, size: int) -> IntArray:
    """The group of each of `size` customers, from 0."""
    return np.repeat(np.arange(len(group_starts)), np.diff(group_starts, append=size))


def end_to_end(arrivals: FloatArray, ends: FloatArray, group_starts: IntArray) -> FloatArray:
    """What to add to each customer's times, so that every group begins as the one before ends."""
    openings = arrivals[group_starts]
    lengths = np.maximum.reduceat(ends, group_starts) - openings
    shifts: FloatArray = np.cumsum(lengths) - lengths - openings
    return shifts[group_numbers(group_starts, len(ends))]
