"""Networks of stations."""

from collections.abc import Iterable
from typing import Any, Literal, Never

from queuecli.api.asking import Law, Model, Number, Numbers, table_of
from queuecli.api.results import Table


def network(
    queue: Model = None,
    *,
    stations: dict[str, Any] | None = None,
    then: Law | Iterable[Law] = None,
    quantiles: Numbers = (0.5, 0.9, 0.99),
    of: Literal["wait", "sojourn"] = "wait",
    within: Number | None = None,
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Numbers | None = None,
    mean_gap: Numbers | None = None,
    mean_service: Numbers | None = None,
    service_rate: Numbers | None = None,
    load: Numbers | None = None,
    servers: Numbers | None = None,
    capacity: Numbers | None = None,
    patience: Law = None,
    population: Numbers | None = None,
    beta: Numbers | None = None,
    unit: str | None = None,
    method: str | None = None,
    check: bool = False,
    customers: int | None = None,
    precision: Number | None = None,
    seed: int = 1,
    warmup: int | None = None,
    **others: Never,
) -> Table:
    """The waits in a network: a row for a visit to each station, and `all` for a customer's totals.

    `queue` is a network file or its body; or give the `stations` alone; or name the first queue of
    a line, and in `then` the services that follow it. `load` is that of a file's bottleneck, or of
    that first queue. Read
    `warnings`: an approximation, a simulation or a point that was skipped is told there.

    >>> desk = {"arrival": "exp(rate=1)", "service": "exp(mean=0.5)", "next": {"expert": 0.5}}
    >>> table = network(stations={"desk": desk, "expert": {"service": "exp(mean=1.5)"}})
    >>> [(row["station"], round(row["mean_wait"], 4)) for row in table.rows]
    [('desk', 0.5), ('expert', 4.5), ('all', 2.75)]
    >>> table.rows[-1]["bottleneck"]
    'expert'
    """
    return table_of("network", locals())
