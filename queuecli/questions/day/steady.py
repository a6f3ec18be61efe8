"""Each interval taken alone in its steady state, as Erlang's formulas take it."""

from functools import cache

import numpy as np

from queuecli.errors import located
from queuecli.laws.densities import Gamma
from queuecli.models.day import Day, Forecast, Interval
from queuecli.models.station import RenewalStation
from queuecli.questions.staff.search import fewest_servers
from queuecli.questions.targets import Target
from queuecli.results.tables import Row
from queuecli.solvers.birth_death import erlang


def formula_name(day: Day) -> str:
    if day.patience:
        return "Erlang A"
    return "the steady-state formula" if day.capacity else "Erlang C"


def _station(day: Day, interval: Interval, servers: int) -> RenewalStation:
    """With exponential laws of the same means."""
    return RenewalStation(
        arrival=Gamma(1.0).scaled(interval.length / interval.arrivals),
        service=Gamma(1.0).scaled(interval.mean_service),
        servers=servers,
        capacity=day.capacity,
        patience=Gamma(1.0).scaled(day.patience.mean) if day.patience else None,
    )


def steady_row(day: Day, interval: Interval, servers: int, within: float | None) -> Row:
    """For an interval that has arrivals. Without a steady state, everybody waits for ever."""
    station = _station(day, interval, max(servers, 1))
    if servers < station.fewest_stable_servers:
        return {"prob_wait": 1.0, "service_level": 0.0}
    found = erlang.waits(station)
    admitted = 1 - found.prob_blocked.value
    row = {
        "load": station.load,
        "prob_wait": found.prob_wait.value,
        "prob_abandon": found.prob_abandon.value,
        "prob_blocked": found.prob_blocked.value,
        "mean_wait": found.wait.mean().value,
        "mean_queue": admitted / station.mean_gap * found.time_in_queue.value,
    }
    if within is not None:
        in_time = 1 - float(found.wait.tail(np.array([within])).values[0])
        row["service_level"] = admitted * (1 - found.prob_abandon.value) * in_time
    return row


def steady_plan(forecast: Forecast, targets: tuple[Target, ...], within: float | None) -> list[int]:
    """The fewest servers that would meet the targets, if each interval went on for ever."""
    day = forecast.days[0]
    asked = within if any(each.column == "service_level" for each in targets) else None

    @cache
    def fewest(interval: Interval) -> int:
        station = _station(day, interval, 1)
        return fewest_servers(
            station, targets, cache(lambda n: steady_row(day, interval, n, asked))
        )

    plan = []
    for number, interval in enumerate(forecast.intervals, 1):
        with located(f"interval {number}"):
            plan.append(fewest(interval) if interval.arrivals else 0)
    if day.initial and not any(plan[: len(day.intervals)]):
        plan[0] = 1
    return plan
