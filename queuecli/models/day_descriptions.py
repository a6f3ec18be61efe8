"""From a forecast's file and options to its days."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Remark, demand, located
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.models.day import Day, Forecast, Interval, Start
from queuecli.models.descriptions import room_of, service_of
from queuecli.models.law_reader import LawReader
from queuecli.notation.units import SECONDS

if TYPE_CHECKING:
    from queuecli.logs.forecasts import Rows

SERVICE_MEANS = ("mean_service", "service_rate")


def forecast_from(rows: "Rows", written: dict[str, Any], laws: LawReader, initial: int) -> Forecast:
    """`written` has the options that describe the station, which take the place of columns."""
    timing, count, notes = rows.timing, rows.arrivals.size, list(rows.notes)
    service, means = _service(rows, written, laws)
    room = room_of(written, laws)
    demand(room["servers"] < np.inf, "a day takes a whole number of servers, and not inf.")
    servers = np.full(count, room["servers"]) if "servers" in written else rows.servers
    if capacity := room["capacity"]:
        demand(
            initial <= capacity, f"--initial is {initial:,}, above the capacity of {capacity:,}."
        )
        demand(
            servers is None or servers.max() <= capacity,
            f"a capacity of {capacity:,} is below the most servers. It counts those in service "
            "too, so add the waiting places to the servers.",
        )
    intervals = list(map(Interval, timing.lengths.tolist(), rows.arrivals.tolist(), means.tolist()))
    days = []
    for first, stop in pairwise([0, *(np.flatnonzero(timing.closings) + 1), count]):
        day = Day(
            intervals=tuple(intervals[first:stop]),
            servers=() if servers is None else tuple(map(int, servers[first:stop])),
            service=service,
            patience=room["patience"],
            capacity=capacity,
            initial=0 if first else initial,
        )
        notes += _check_closing(day, rows, first)
        days.append(day)
    if len(days) > 1:
        notes.append(
            Remark(
                f"Closed hours part the forecast into {len(days):,} days, with no backlog between."
            )
        )
    names = timing.day_names or [""] * count
    starts = tuple(map(Start, timing.shown, timing.on_axis.tolist(), names))
    unit = laws.units.name
    hour = float(SECONDS["h"] / SECONDS[unit]) if unit else None
    return Forecast(tuple(days), starts, timing.is_on_clock, hour, tuple(notes))


def _service(rows: "Rows", written: dict[str, Any], laws: LawReader) -> tuple[Law, FloatArray]:
    """The shape of the law, and its mean in each interval."""
    if rows.mean_services is None:
        demand(
            written.keys() & {"service", *SERVICE_MEANS},
            "nothing says how long a service takes. Give that, as in --mean-service 3min, or name "
            "its column with --service-column.",
        )
        law = service_of(written, laws)
        means = np.full(rows.arrivals.size, law.mean)
    elif "service" in written:
        law, means = laws.law(written["service"]), rows.mean_services
        laws.note(
            Remark(f"The law of service is stretched to the means in {rows.columns['service']}.")
        )
    else:
        law, means = Gamma(1.0), rows.mean_services
        laws.note(
            Remark("No law is given for the service times, so they are taken as exponential.")
        )
    demand(
        0 < law.mean < np.inf, f"the mean service is {law.mean:g}. It must be above 0 and finite."
    )
    return law, means


def _check_closing(day: Day, rows: "Rows", first: int) -> list[str]:
    """Somebody must be there for the last customers. Returns a note if that takes overtime."""
    has_customers = day.initial or any(each.arrivals for each in day.intervals)
    if not day.servers or day.servers[-1] or not has_customers:
        return []
    if not any(day.servers[day.last_arrivals :]):
        problem = "leaves the day's last customers with nobody to serve them. Add a server."
        with located(rows.source):
            raise rows.columns["servers"].error(first + day.last_arrivals, problem)
    return [Remark("The day ends with no servers, so the last ones stay until the line is empty.")]
