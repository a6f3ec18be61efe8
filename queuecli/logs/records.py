"""What the reader of logs is told, and what it gives back."""

from dataclasses import dataclass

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

    def columns(self) -> dict[str, str]:
        """The columns that were named, by role."""
        roles = ("arrival", "gap", "service", "start", "end", "date", "group")
        named = {role: getattr(self, f"{role}_column") for role in roles}
        return {role: name for role, name in named.items() if name is not None}


@dataclass(frozen=True)
class Log:
    """The customers of a log, in groups (days or shifts) that each start with an empty queue."""

    arrivals: FloatArray  # from the earliest; group after group, sorted within each
    group_starts: IntArray  # the first customer of each group
    gaps: FloatArray  # within groups only
    gap_before: FloatArray  # for each customer; nan where unknown
    services: FloatArray | None
    paired: bool  # services[i] belongs to arrivals[i]
    starts: FloatArray | None  # of service, on the clock of the arrivals
    in_seconds: bool
    notes: tuple[str, ...]  # what was used, split, sorted and left out
