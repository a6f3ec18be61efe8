"""How long customers wait, and how many servers it takes."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Never

from queuecli.api.asking import Law, Model, Number, Numbers, table_of_one
from queuecli.api.results import Curve, Length, Waiting
from queuecli.questions.targets import quantile_column
from queuecli.questions.values import read_levels


def waiting(
    queue: Model = None,
    *,
    quantiles: Numbers = (0.5, 0.9, 0.99),
    of: Literal["wait", "sojourn", "idle", "service-load"] = "wait",
    within: Number | None = None,
    target: str | Iterable[str] | None = None,
    then: Law = None,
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
) -> Waiting:
    """How long customers wait in one queue.

    `queue` is Kendall notation, a model file, or its body as a dict; or give the laws or the rates.
    Each keyword is the flag of the same name. With a `target`, the answer is at the highest load
    that meets it. Read `warnings`: an approximation or a loss of accuracy is told there.

    >>> answer = waiting("M/M/14", arrival_rate="100/30min", mean_service="3min", within="20s")
    >>> round(answer.prob_wait, 4), round(answer.service_level, 4), answer.unit
    (0.1741, 0.8884, 's')
    """
    return _waiting("waiting", locals())


def staff(
    queue: Model = None,
    *,
    target: str | Iterable[str],
    within: Number | None = None,
    shrinkage: Number | None = None,
    quantiles: Numbers = (0.5, 0.9, 0.99),
    of: Literal["wait", "sojourn"] = "wait",
    arrival: Law = None,
    service: Law = None,
    arrival_rate: Number | None = None,
    mean_gap: Number | None = None,
    mean_service: Number | None = None,
    service_rate: Number | None = None,
    capacity: int | None = None,
    patience: Law = None,
    population: int | None = None,
    unit: str | None = None,
    method: str | None = None,
    check: bool = False,
    customers: int | None = None,
    precision: Number | None = None,
    seed: int = 1,
    warmup: int | None = None,
    **others: Never,
) -> Waiting:
    """The waits at the fewest servers that meet every target.

    If the answer is simulated and a target is within its error, a warning says so.

    >>> desk = dict(arrival_rate="100/30min", mean_service="3min", within="20s")
    >>> answer = staff(**desk, target="service_level>=80%", shrinkage=0.3)
    >>> answer.servers, answer.scheduled
    (14, 20)
    """
    return _waiting("staff", locals())


def _waiting(question: str, keywords: Mapping[str, Any]) -> Waiting:
    levels = read_levels(keywords["quantiles"])
    table = table_of_one(question, {**keywords, "quantiles": levels})
    (row,) = table.rows
    quantiles = {level: row[quantile_column(level)] for level in levels}
    return Waiting.of(table, quantiles=quantiles, kingman=row.get("kingman", math.nan))


def distribution(
    queue: Model = None,
    *,
    at: Numbers,
    of: Literal["wait", "sojourn", "idle", "service-load", "departure", "busy"] = "wait",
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
) -> Curve:
    """The cdf and the tail P(X > x) of one of a queue's times, at the points `at`.

    `error` is absolute, so a tail far below it has no sure digits.

    >>> [round(tail, 4) for tail in distribution("M/M/1", load=0.5, at="0, 2").tail]
    [0.5, 0.1839]
    """
    keywords = dict(locals())
    question = {"departure": "departures", "busy": "busy"}.get(of, "waiting")
    if question != "waiting":
        del keywords["of"]
    return Curve.of(table_of_one(question, keywords))


def length(
    queue: Model = None,
    *,
    seen_by: Literal["time", "arrival"] = "time",
    up_to: int | None = None,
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
) -> Length:
    """The law of the number in the system, until its tail is below 1e-4 or n is `up_to`.

    >>> [round(prob, 4) for prob in length("M/M/1", load=0.5, up_to=2).prob]
    [0.5, 0.25, 0.125]
    """
    return Length.of(table_of_one("length", locals()))
