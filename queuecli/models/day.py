"""A day of changing demand: a station whose rates and servers change from interval to interval."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

from queuecli.laws.base import Law


class Interval(NamedTuple):
    length: float
    arrivals: float  # expected; they are Poisson, at an even rate
    mean_service: float

    @property
    def offered(self) -> float:
        """The work that arrives in a unit of time, in erlangs."""
        return self.arrivals * self.mean_service / self.length


@dataclass(frozen=True, kw_only=True)
class Day:
    """Intervals that follow each other without a break. Service is in order of arrival.

    When servers go off, idle ones go first, and then busy ones taken at random. A busy one finishes
    its customer, who no longer counts as present. When the mean service changes, so does the pace
    of the services under way. The last servers of the day stay until the line is empty.
    """

    intervals: tuple[Interval, ...]
    servers: tuple[int, ...]  # empty while they are still to be found
    service: Law  # its shape only: each interval stretches it to its own mean
    patience: Law | None = None
    capacity: int | None = None  # places in all, those in service included
    initial: int = 0  # customers present at the start

    @cached_property
    def on_duty(self) -> tuple[int, ...]:
        """`servers`, with the last ones staying on through any closed intervals at the end."""
        last = max((place for place, count in enumerate(self.servers) if count), default=0)
        return self.servers[:last] + (self.servers[last],) * (len(self.servers) - last)

    @cached_property
    def ends(self) -> tuple[float, ...]:
        return tuple(accumulate(each.length for each in self.intervals))

    @cached_property
    def last_arrivals(self) -> int:
        """The place of the last interval that brings customers, or 0 if none does."""
        return max((place for place, each in enumerate(self.intervals) if each.arrivals), default=0)

    @property
    def is_exponential(self) -> bool:
        return self.service.order == 1 and (self.patience is None or self.patience.order == 1)

    def staffed(self, servers: list[int] | tuple[int, ...]) -> Self:
        return replace(self, servers=tuple(servers))


class Start(NamedTuple):
    """When an interval starts."""

    shown: str | float  # a clock time, a stamp, or a number in the unit of the results
    on_axis: float  # for a figure
    day: str = ""  # the name of its day, such as Monday, if the file has no dates


@dataclass(frozen=True)
class Forecast:
    """One day, or several with closed hours between them."""

    days: tuple[Day, ...]
    starts: tuple[Start, ...] = ()  # of all their intervals
    is_on_clock: bool = False  # if so, `Start.on_axis` is in hours from the first midnight
    hour: float | None = None  # its length in the unit of the results, if they have one
    notes: tuple[str, ...] = ()  # how it was read

    @cached_property
    def intervals(self) -> tuple[Interval, ...]:
        return tuple(each for day in self.days for each in day.intervals)

    @cached_property
    def servers(self) -> tuple[int, ...]:
        return tuple(count for day in self.days for count in day.servers)

    @property
    def customers(self) -> float:
        """How many there are in all, on average."""
        return sum(each.arrivals for each in self.intervals) + self.days[0].initial

    def staffed(self, servers: list[int] | tuple[int, ...]) -> Self:
        ends = accumulate(len(day.intervals) for day in self.days)
        pairs = zip(self.days, ends, strict=True)
        days = (day.staffed(servers[end - len(day.intervals) : end]) for day, end in pairs)
        return replace(self, days=tuple(days))
