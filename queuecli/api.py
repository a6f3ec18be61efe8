"""The questions as functions. They take the same path through the code as the commands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, TypedDict, TypeVar, Unpack

from queuecli.errors import InputError, unknown
from queuecli.experiments.outcomes import carry_out
from queuecli.experiments.specs import experiment_from, read_spec
from queuecli.notation.numbers import parse_range
from queuecli.questions.values import read_levels
from queuecli.questions.waiting.rows import quantile_column
from queuecli.results.tables import Table

Numbers = float | str | Iterable[float]
Model = str | Path | dict[str, Any] | None
Result = TypeVar("Result", bound="Answer")


class Common(TypedDict, total=False):
    """A law is its text, or a frozen scipy.stats distribution."""

    arrival: Any
    service: Any
    load: Numbers
    beta: float
    method: str
    customers: int
    seed: int
    warmup: int


@dataclass(frozen=True)
class Answer:
    method: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Waiting(Answer):
    load: float
    mean_wait: float
    var_wait: float
    prob_wait: float
    quantiles: Mapping[float, float]
    mean_sojourn: float
    mean_queue: float
    mean_system: float
    kingman: float
    error: float


@dataclass(frozen=True)
class Curve(Answer):
    load: float
    x: tuple[float, ...]
    cdf: tuple[float, ...]
    tail: tuple[float, ...]
    error: tuple[float, ...]


@dataclass(frozen=True)
class Length(Answer):
    load: float
    n: tuple[int, ...]
    prob: tuple[float, ...]
    tail: tuple[float, ...]
    error: tuple[float, ...]


@dataclass(frozen=True)
class Departures(Answer):
    load: float
    mean: float
    variance: float
    scv: float
    error: float


@dataclass(frozen=True)
class Autocorr(Answer):
    load: tuple[float, ...]
    lag: tuple[int, ...]
    autocorr: tuple[float, ...]
    covariance: tuple[float, ...]
    error: tuple[float, ...]


@dataclass(frozen=True)
class Busy(Answer):
    load: float
    type: tuple[str, ...]
    start_prob: tuple[float, ...]
    mean_busy: tuple[float, ...]
    mean_idle: tuple[float, ...]
    mean_customers: tuple[float, ...]
    prob_no_wait: tuple[float, ...]
    error: tuple[float, ...]


def _table(question: str, arguments: Mapping[str, Any]) -> Table:
    return carry_out(experiment_from({"question": question, **arguments}, question)).table


def _one_queue(question: str, queue: Model, common: Common, **options: Any) -> Table:
    for keyword, value in common.items():
        if keyword not in Common.__annotations__:
            raise InputError(
                f"{unknown('keyword', keyword, Common.__annotations__)} "
                "queuecli.run takes every option."
            )
        single = keyword == "beta" or (keyword == "load" and question != "autocorr")
        if single and value is not None and len(parse_range(value)) > 1:
            raise InputError(f"this function takes one {keyword}. For a sweep, use queuecli.run.")
    table = _table(question, {"queue": queue, **common, **options})
    for label, error in table.skipped:
        raise type(error)(f"{label}: {error}")
    return table


def _as(kind: type[Result], table: Table, **given: Any) -> Result:
    given["warnings"] = table.warnings
    for each in fields(kind):
        if each.name not in given:
            is_column = getattr(each.type, "__origin__", None) is tuple
            given[each.name] = (
                tuple(table.column(each.name)) if is_column else table.rows[0][each.name]
            )
    return kind(**given)


def waiting(
    queue: Model = None,
    *,
    quantiles: Numbers = (0.5, 0.9, 0.99),
    target: str | None = None,
    **common: Unpack[Common],
) -> Waiting:
    """How long customers wait. `queue` is Kendall notation, a model file, or its body as a dict."""
    levels = read_levels(quantiles)
    table = _one_queue("waiting", queue, common, quantiles=levels, target=target)
    found = {level: table.rows[0][quantile_column(level)] for level in levels}
    return _as(Waiting, table, quantiles=found)


def distribution(
    queue: Model = None,
    *,
    at: Numbers,
    of: Literal["wait", "sojourn", "idle", "departure", "busy"] = "wait",
    **common: Unpack[Common],
) -> Curve:
    """The cdf and the tail of one of a queue's times."""
    if question := {"departure": "departures", "busy": "busy"}.get(of):
        return _as(Curve, _one_queue(question, queue, common, at=at))
    return _as(Curve, _one_queue("waiting", queue, common, at=at, of=of))


def length(
    queue: Model = None,
    *,
    seen_by: Literal["time", "arrival"] = "time",
    up_to: int | None = None,
    **common: Unpack[Common],
) -> Length:
    """The law of the number in the system."""
    return _as(Length, _one_queue("length", queue, common, seen_by=seen_by, up_to=up_to))


def departures(queue: Model = None, **common: Unpack[Common]) -> Departures:
    """The moments of the gap between departures."""
    return _as(Departures, _one_queue("departures", queue, common))


def autocorr(
    queue: Model = None, *, lags: Numbers = "1..5", minima: bool = False, **common: Unpack[Common]
) -> Autocorr:
    """The autocorrelation of the gaps between departures: an entry for each load and lag."""
    return _as(Autocorr, _one_queue("autocorr", queue, common, lags=lags, minima=minima))


def busy(queue: Model = None, **common: Unpack[Common]) -> Busy:
    """Mean busy and idle periods: an entry for each opening type, and last, one for all."""
    return _as(Busy, _one_queue("busy", queue, common))


def path(queue: Model = None, **common: Unpack[Common]) -> Table:
    """One sample path: a row for each customer."""
    return _one_queue("path", queue, common)


def log(file: str | Path, **options: Any) -> Table:
    """What a recorded log shows and theory predicts. The options are the command's, as keywords."""
    return _table("log", {"file": file, **options})


def run(spec: str | Path | dict[str, Any]) -> Table:
    """Any experiment, from a spec file or the same keys as a dict."""
    return carry_out(
        experiment_from(spec, "spec") if isinstance(spec, dict) else read_spec(spec)
    ).table
