"""A day with exponential service and patience, solved exactly."""

import math
from collections.abc import Collection

import numpy as np

from queuecli.models.day import Day, Forecast
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.time_answers import DayColumns, Totals, day_columns, with_all
from queuecli.solvers.uniformisation.birth_death import Counts, Rates
from queuecli.solvers.uniformisation.passage import Passage, Stages
from queuecli.solvers.uniformisation.patient_line import Stage
from queuecli.solvers.uniformisation.poisson import fewest_ticks

SAME_START = 1e-11  # laws that differ by less in all lead to the same passage
PATIENCES = 40  # nobody waits for as many mean patiences
OF_FATES = frozenset({"mean_wait", "prob_abandon"})  # the columns that follow customers to the end
COSTLY = OF_FATES | {"service_level"}


def _handed_over(counts: Counts, servers: int, next_servers: int) -> Counts:
    """Busy servers who go off take their customers with them."""
    if next_servers >= servers:
        return counts
    leaving = np.clip(counts.numbers, next_servers, servers) - next_servers
    left = (counts.numbers - leaving).astype(np.int64)
    return Counts(int(left[0]), np.bincount(left - left[0], counts.probs).astype(float))


def _are_alike(one: Counts, other: Counts) -> bool:
    low, top = min(one.low, other.low), max(one.top, other.top)
    return bool(np.abs(one.between(low, top) - other.between(low, top)).sum() < SAME_START)


class Course:
    """A day, solved only as far as it is asked about. Its variants share what they can."""

    def __init__(self, day: Day, within: float | None) -> None:
        self.day, self._within = day, within
        self._giving_up = 1 / day.patience.mean if day.patience else 0.0
        self._passages: list[Passage] = []
        self._known: dict[tuple[int, int], Passage] = {}  # by interval and servers
        self._in_time: dict[tuple[Passage, Stages], float] = {}
        self._fates: dict[tuple[Passage, Stages], tuple[float, float]] = {}

    def with_servers(self, place: int, count: int) -> "Course":
        servers = self.day.servers
        variant = Course(
            self.day.staffed((*servers[:place], count, *servers[place + 1 :])), self._within
        )
        variant._known, variant._in_time, variant._fates = self._known, self._in_time, self._fates
        if variant.day.on_duty[:place] == self.day.on_duty[:place]:
            variant._passages = self._passages[:place]
        return variant

    def passage(self, place: int) -> Passage:
        while len(self._passages) <= place:
            self._passages.append(self._next_passage(len(self._passages)))
        return self._passages[place]

    def _next_passage(self, place: int) -> Passage:
        day, servers = self.day, self.day.on_duty[place]
        start = Counts(day.initial, np.ones(1))
        if place:
            start = _handed_over(self._passages[-1].end, day.on_duty[place - 1], servers)
        known = self._known.get((place, servers))
        if known is None or not _are_alike(known.start, start):
            length, arrivals, mean_service = day.intervals[place]
            capacity = day.capacity or math.inf
            rates = Rates(arrivals / length, 1 / mean_service, servers, self._giving_up, capacity)
            known = self._known[place, servers] = Passage(rates, start, length)
        return known

    def stages(self, place: int, longest: float = math.inf) -> Stages:
        """From this interval to the last in which one of its arrivals can be in line, if none is
        followed for longer than `longest`."""
        day, found = self.day, [self._stage(place)]
        ends, line = 0.0, self.passage(place).places
        if self._giving_up:
            longest = min(longest, PATIENCES / self._giving_up)
        for later in range(place + 1, len(day.intervals)):
            if fewest_ticks(ends) > line or day.ends[later - 1] - day.ends[place] >= longest:
                break
            found.append(self._stage(later))
            ends += found[-1].pace * found[-1].length
        return (*found[:-1], found[-1]._replace(length=math.inf))

    def _stage(self, place: int) -> Stage:
        servers, interval = self.day.on_duty, self.day.intervals[place]
        added = max(servers[place] - servers[place - 1], 0) if place else 0
        return Stage(servers[place] / interval.mean_service, interval.length, added)

    def totals(self, place: int, wanted: Collection[str] = COSTLY, alone: bool = False) -> Totals:
        """What costs much is left at 0 unless its column is `wanted`. If `alone`, it is as though
        the day ended with this interval."""
        passage, arrivals = self.passage(place), self.day.intervals[place].arrivals
        own = (self._stage(place)._replace(length=math.inf),)
        in_time = abandoned = waiting = 0.0
        if arrivals and self._within is not None and "service_level" in wanted:
            key = passage, own if alone else self.stages(place, self._within)
            if key not in self._in_time:
                self._in_time[key] = passage.in_time(key[1], self._within)
            in_time = min(self._in_time[key], arrivals)
        if arrivals and OF_FATES.intersection(wanted):
            key = passage, own if alone else self.stages(place)
            if key not in self._fates:
                self._fates[key] = passage.fates(key[1])
            abandoned, waiting = self._fates[key]
        return Totals(
            arrivals=arrivals,
            blocked=passage.blocked,
            delayed=min(passage.delayed, arrivals - passage.blocked),
            abandoned=abandoned,
            in_time=in_time,
            waiting=waiting,
            queueing=passage.queueing,
            length=passage.length,
            end_system=float(passage.end.probs @ passage.end.numbers),
        )


def applies(forecast: Forecast) -> bool:
    return forecast.days[0].is_exponential


def solve(forecast: Forecast, within: float | None, wanted: Collection[str] = COSTLY) -> DayColumns:
    """The number present is a birth-and-death process, whose law each interval hands to the next:

        p'(n) = a p(n - 1) - (a + d(n)) p(n) + d(n + 1) p(n + 1),

    where a is the rate of arrivals and d(n) that of leaving. A wait is a second such process, on
    the place in the line, and runs on into later intervals.

    The error is the chance of ever having left the states that are followed, times the most that
    this can change a value, plus rounding. It is absolute, so a tiny value has few digits. Waits
    lose digits in an interval that has a tiny fraction of a customer, behind a long line.

    The COSTLY columns are left out unless they are `wanted`.
    """
    totals, lost, rounding, top = [], [], [], 0
    for day in forecast.days:
        course, chance, relative = Course(day, within), 0.0, 0.0
        for place in range(len(day.intervals)):
            totals.append(course.totals(place, wanted))
            passage = course.passage(place)
            chance, relative = chance + passage.lost, relative + passage.rounding
            lost.append(chance)
            rounding.append(relative)
            top = max(top, passage.top)
    chances, relatives = np.r_[lost, max(lost)], np.r_[rounding, max(rounding)]
    longest_wait = top * max(each.mean_service for each in forecast.intervals)
    sizes = {"mean_queue": top + 1, "end_system": top + 1, "mean_wait": longest_wait}
    return {
        name: Estimates(values, 2 * chances * sizes.get(name, 1) + relatives * np.abs(values))
        for name, values in day_columns(with_all(np.array(totals))).items()
        if name in wanted or name not in COSTLY
    }
