"""Queues that are not in their steady state."""

from collections.abc import Iterable
from typing import Any, Literal, Never

from queuecli.api.asking import Law, Model, Number, Numbers, table_of
from queuecli.api.results import Table


def transient(
    queue: Model = None,
    *,
    time: Numbers | None = None,
    initial: int = 0,
    nth: Numbers | None = None,
    at: Numbers | None = None,
    of: Literal["wait", "departure"] = "wait",
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    load: Numbers | None = None,
    servers: Numbers | None = None,
    capacity: int | None = None,
    patience: Law = None,
    population: int | None = None,
    beta: float | None = None,
    unit: str | None = None,
    method: str | None = None,
    check: bool = False,
    customers: int | None = None,
    precision: Number | None = None,
    seed: int = 1,
    warmup: int | None = None,
    **others: Never,
) -> Table:
    """A queue on its way from a given start, at any load.

    `time` asks for the number present at those times, from `initial` customers at time 0.
    `nth` asks about those customers of one server that starts empty, and `at` for the law of their
    wait, or of the gap from their departure to the next.

    >>> [round(n, 4) for n in transient("M/M/1", load=0.9, time="1, 10").column("mean_system")]
    [0.6261, 2.5307]
    >>> [round(wait, 4) for wait in transient("M/M/1", load=1, nth="1..3").column("mean_wait")]
    [0.0, 0.5, 0.875]
    """
    return table_of("transient", locals())


def day(
    file: Any,
    *,
    target: str | Iterable[str] | None = None,
    restaff: bool = False,
    within: Number | None = None,
    shrinkage: Number | None = None,
    service: Law = None,
    mean_service: Numbers | None = None,
    service_rate: Numbers | None = None,
    servers: Numbers | None = None,
    capacity: Numbers | None = None,
    patience: Law = None,
    initial: int = 0,
    unit: str | None = None,
    interval: Number | None = None,
    start_column: str | None = None,
    arrivals_column: str | None = None,
    servers_column: str | None = None,
    service_column: str | None = None,
    date_column: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    method: str | None = None,
    check: bool = False,
    customers: int | None = None,
    precision: Number | None = None,
    seed: int = 1,
    **others: Never,
) -> Table:
    """Waits and staffing over a day of changing demand: a row for each interval, and one for all.

    `file` is the path of a forecast, or a pandas or Polars frame. With a `target` and no servers,
    they are found.

    >>> import polars
    >>> forecast = polars.DataFrame({"start": ["08:00", "08:30"], "calls": [60, 150]})
    >>> plan = day(forecast, mean_service="3min", within="20s", target="service_level>=80%")
    >>> plan.column("servers")[:2], plan.rows[-1]["server_hours"]
    ([8, 18], 13.0)
    """
    return table_of("day", locals())
