"""A plan that meets the targets in every interval, and from which no one server can be taken.

An interval depends on the backlog that it is left, and on the servers of the next ones, who finish
its last waits. So a first plan is made in order of time, mended where it misses, and then trimmed.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from queuecli.errors import ConvergenceError, InputError
from queuecli.models.day import Day, Forecast, Interval
from queuecli.questions.targets import Target
from queuecli.solvers.time_answers import day_columns
from queuecli.solvers.uniformisation.days import OF_FATES, Course

MOST_ROUNDS = 20


def load_of(interval: Interval, servers: float) -> float:
    if not interval.arrivals:
        return 0.0
    return interval.offered / servers if servers else math.inf


def shortfall(row: Mapping[str, float], targets: tuple[Target, ...]) -> float:
    """0 if the row meets the targets. One about customers is met where there are none."""
    applying = (each for each in targets if not math.isnan(row.get(each.column, math.nan)))
    return sum(max(each.excess(row), 0.0) / (each.bound or 1.0) for each in applying)


def fewest_allowed(day: Day, place: int) -> int:
    """The last customers of the day must find a server."""
    has_customers = day.initial or day.intervals[day.last_arrivals].arrivals
    return 1 if place == day.last_arrivals and has_customers else 0


def no_plan(day: Day, targets: tuple[Target, ...]) -> InputError:
    return InputError(
        f"no number of servers within the capacity of {day.capacity:,} meets "
        f"{' and '.join(map(str, targets))} in every interval. Raise --capacity."
    )


class _Search:
    def __init__(self, day: Day, targets: tuple[Target, ...], within: float | None) -> None:
        self.course = Course(day, within)
        self._targets, self._wanted = targets, {each.column for each in targets}
        self._most = day.capacity or math.inf
        # How long a customer is followed, to tell whether its interval meets the targets.
        self._followed = (within or 0.0) if "service_level" in self._wanted else 0.0
        if self._wanted & OF_FATES:
            self._followed = math.inf
        # Empty intervals at the end need nobody: the last servers stay until the line is empty.
        self._places = range(day.last_arrivals + 1)

    def _shortfall(self, course: Course, place: int, alone: bool = False) -> float:
        day, totals = course.day, course.totals(place, self._wanted, alone)
        row = {name: float(value) for name, value in day_columns(np.array(totals)).items()}
        row["load"] = load_of(day.intervals[place], day.servers[place])
        return shortfall(row, self._targets)

    def _judged_by(self, place: int) -> range:
        """The intervals whose targets depend on its servers directly."""
        stop = len(self.course.day.intervals) if place == self._places[-1] else place + 1
        return range(place, stop)

    def draft(self) -> None:
        """For each interval in turn, the fewest servers that would do if they stayed on."""
        day, offset = self.course.day, 0
        for place in self._places:
            least = max(fewest_allowed(day, place), 1 if day.intervals[place].arrivals else 0)

            def is_enough(count: int, place: int = place) -> bool:
                return not self._shortfall(self.course.with_servers(place, count), place, True)

            count = _first_enough(is_enough, day.servers[place] + offset, least, self._most)
            self.course, offset = self.course.with_servers(place, count), count - day.servers[place]

    def mend(self) -> bool:
        """Add servers until every interval meets the targets. Says whether any were needed."""
        before = self.course
        for place in range(len(before.day.intervals)):
            while self._shortfall(self.course, place):
                # Its waits may be long for want of servers of its own, or of the next interval's.
                helpers = {min(each, self._places[-1]) for each in (place, place + 1)}
                servers = self.course.day.servers
                choices = [
                    self.course.with_servers(each, servers[each] + 1)
                    for each in sorted(helpers)
                    if servers[each] < self._most
                ]
                if not choices:
                    raise no_plan(before.day, self._targets)
                self.course = min(choices, key=partial(self._shortfall, place=place))
        return self.course is not before

    def _touched(self, trial: Course, place: int) -> Iterator[int]:
        """The intervals that a change to this one can reach, the likeliest to fail first."""
        yield from self._judged_by(place)
        for earlier in reversed(range(place)):
            if earlier + len(trial.stages(earlier, self._followed)) <= place:
                break
            yield earlier
        for later in range(place + 1, len(trial.day.intervals)):
            if self.course.passage(later) is trial.passage(later):
                break
            yield later

    def trim(self) -> bool:
        """Take one server from each interval that can spare one. Says whether any could."""
        before = self.course
        for place in self._places:
            count = self.course.day.servers[place]
            if count > fewest_allowed(before.day, place):
                self.course.passage(place)  # so that the trial shares all that comes before it
                trial = self.course.with_servers(place, count - 1)
                if not any(self._shortfall(trial, each) for each in self._touched(trial, place)):
                    self.course = trial
        return self.course is not before


def _first_enough(is_enough: Callable[[int], bool], guess: int, least: int, most: float) -> int:
    """Or else `most`. The guess is seldom far out, so the strides from it start at 1."""
    too_few, enough, stride = least - 1, most, 1
    count = int(min(max(guess, least), most))
    while enough - too_few > 1:
        if is_enough(count):
            enough, count = count, count - stride
        else:
            too_few, count = count, count + stride
        stride *= 2
        if not too_few < count < enough:
            count = int(too_few + enough) // 2
    return int(enough)


def exact_plan(day: Day, targets: tuple[Target, ...], within: float | None) -> tuple[int, ...]:
    """From a day with exponential laws, whose servers are a first guess."""
    search = _Search(day, targets, within)
    search.draft()
    search.mend()
    for _ in range(MOST_ROUNDS):
        while search.trim():
            pass
        # More servers nearly always help, but a change can upset an interval that was passed.
        if not search.mend():
            return search.course.day.servers
    raise ConvergenceError("the search for a plan did not settle.")


def simulated_plan(
    forecast: Forecast, targets: tuple[Target, ...], missed: Callable[[Forecast], list[int]]
) -> Forecast:
    """From a forecast whose servers are a first guess. `missed` simulates a plan, and lists the
    intervals that miss the targets. That is costly, so many changes are tried at once."""
    fewest: list[int] = []
    served_by: list[int] = []  # empty intervals at the end of a day have the servers of an earlier
    for day in forecast.days:
        places, first, last = range(len(day.intervals)), len(fewest), day.last_arrivals
        fewest += [fewest_allowed(day, place) for place in places]
        served_by += [first + min(place, last) for place in places]

    while missing := missed(forecast):
        raised, capacity = {served_by[place] for place in missing}, forecast.days[0].capacity
        if any(forecast.servers[place] == capacity for place in raised):
            raise no_plan(forecast.days[0], targets)
        forecast = _changed(forecast, raised, 1)
    before = None
    while forecast is not before:
        before = forecast
        for first in range(3):  # intervals this far apart hardly feel each other
            spaced = range(first, len(fewest), 3)
            lowered = {each for each in spaced if forecast.servers[each] > fewest[each]}
            while lowered and (missing := missed(_changed(forecast, lowered, -1))):
                for place in lowered.intersection(missing):  # fewer elsewhere will not help it
                    fewest[place] = forecast.servers[place]
                lowered -= {min(lowered, key=lambda each: abs(each - place)) for place in missing}
            if lowered:
                forecast = _changed(forecast, lowered, -1)
    return forecast


def _changed(forecast: Forecast, places: set[int], by: int) -> Forecast:
    servers = enumerate(forecast.servers)
    return forecast.staffed([count + by if place in places else count for place, count in servers])
