"""What leaves a queue, and how its server's time goes."""

from typing import Never

from queuecli.api.asking import Law, Model, Number, Numbers, table_of, table_of_one
from queuecli.api.results import Autocorr, Busy, Departures, Table


def departures(
    queue: Model = None,
    *,
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    load: Numbers | None = None,
    servers: Number | None = None,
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
) -> Departures:
    """The moments of the gap between departures. `distribution` gives its law.

    >>> round(departures("M/D/1", load=0.5).scv, 9)  # 1 - load^2
    0.75
    """
    return Departures.of(table_of_one("departures", locals()))


def autocorr(
    queue: Model = None,
    *,
    k: Number | None = None,
    lags: Numbers = "1..5",
    minima: bool = False,
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    load: Numbers | None = None,
    servers: Number | None = None,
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
) -> Autocorr:
    """The autocorrelation of the gaps between departures. `load` may be a range.

    `k` stands for the queue E_k/M/1.

    With `minima`, or Kendall notation and no load, each lag is at the load where it is furthest
    from 0.

    >>> [round(each, 4) for each in autocorr("E2/M/1", load=0.5, lags="1..2").autocorr]
    [-0.0559, -0.028]
    """
    return Autocorr.of(table_of_one("autocorr", locals(), many_loads=True))


def busy(
    queue: Model = None,
    *,
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    load: Numbers | None = None,
    beta: float | None = None,
    unit: str | None = None,
    method: str | None = None,
    check: bool = False,
    customers: int | None = None,
    precision: Number | None = None,
    seed: int = 1,
    warmup: int | None = None,
    **others: Never,
) -> Busy:
    """The mean busy and idle periods of a single server. `distribution` gives the former's law.

    >>> round(busy("M/D/1", load=0.5).mean_busy[-1], 9)  # mean service / (1 - load)
    2.0
    """
    return Busy.of(table_of_one("busy", locals()))


def path(
    queue: Model = None,
    *,
    customers: int = 20,
    seed: int = 1,
    method: str | None = None,
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    load: Numbers | None = None,
    servers: Number | None = None,
    capacity: int | None = None,
    patience: Law = None,
    population: int | None = None,
    beta: float | None = None,
    unit: str | None = None,
    **others: Never,
) -> Table:
    """One sample path from an empty queue: a row for each customer.

    >>> path("D/D/1", load=0.5, customers=3).column("departure")
    [1.0, 3.0, 5.0]
    """
    return table_of_one("path", locals())


def roots(
    queue: Model = None,
    *,
    transform: Numbers | None = None,
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    load: Numbers | None = None,
    beta: float | None = None,
    unit: str | None = None,
    **others: Never,
) -> Table:
    """The poles, zeros and weights inside the formulas for a single server.

    >>> rows = roots("E2/M/1", load=0.5).rows
    >>> [round(row["value"], 4) for row in rows if row["quantity"] == "zero"]
    [0.0, 1.618]
    """
    return table_of("roots", locals())
