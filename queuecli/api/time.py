"""Queues that are not in their steady state."""

from typing import Literal, Never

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
