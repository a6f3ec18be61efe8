"""Answers from recorded data."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Never

from queuecli.api.asking import Law, Number, Numbers, table_of
from queuecli.api.results import Table

if TYPE_CHECKING:
    import pandas
    import polars

Column = str | int | None  # a name, or a position from 1


def log(
    file: "str | Path | pandas.DataFrame | polars.DataFrame",
    *,
    servers: Numbers | None = None,
    load: Numbers | None = None,
    within: Number | None = None,
    every: Number | None = None,
    quantiles: Numbers = (0.5, 0.9, 0.99),
    service: Law = None,
    patience: Law = None,
    unit: str | None = None,
    where: str | Iterable[str] | None = None,
    by: Column = None,
    arrival_column: Column = None,
    gap_column: Column = None,
    service_column: Column = None,
    start_column: Column = None,
    end_column: Column = None,
    wait_column: Column = None,
    exit_column: Column = None,
    date_column: Column = None,
    group_column: Column = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    strict: bool = False,
    skip_bad: bool = False,
    method: str | None = None,
    check: bool = False,
    customers: int | None = None,
    precision: Number | None = None,
    seed: int = 1,
    warmup: int | None = None,
    **others: Any,
) -> Table:
    """What a recorded log shows, its replay with some number of servers, and the prediction.

    `file` is a path, or a pandas or Polars frame. Each keyword is the flag of the same name, and
    `others` are further keys of a spec, such as `title` or `columns`. Read `warnings`: the
    prediction takes the customers as independent, and they tell when the log says otherwise.

    >>> import polars
    >>> visits = polars.DataFrame({"arrival": [0, 1, 2, 12], "service": [3, 3, 3, 3]})
    >>> table = log(visits, servers="1..2")
    >>> [row["mean_wait"] for row in table.rows if row["source"] == "replayed"]
    [1.5, 0.25]
    """
    keywords = dict(locals())
    return table_of("log", keywords.pop("others") | keywords)


def fit(
    file: "str | Path | pandas.DataFrame | polars.DataFrame",
    *,
    column: Column = None,
    unit: str | None = None,
    where: str | Iterable[str] | None = None,
    by: Column = None,
    arrival_column: Column = None,
    gap_column: Column = None,
    service_column: Column = None,
    start_column: Column = None,
    end_column: Column = None,
    wait_column: Column = None,
    exit_column: Column = None,
    date_column: Column = None,
    group_column: Column = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    strict: bool = False,
    skip_bad: bool = False,
    **others: Never,
) -> Table:
    """Laws for the gaps and the services of a log, or for one `column`, by maximum likelihood.

    `file` is a path, or a pandas or Polars frame. The rows are best first, and each `law` is text
    for `arrival=` or `service=`. Rounded times are fitted as rounded. Read `warnings`: the best of
    the laws may still not fit, and a short record cannot tell them apart.

    >>> import polars
    >>> calls = polars.DataFrame({"talk": [0.1, 0.4, 0.9, 1.3, 2.2, 3.1, 6.0]})
    >>> best = fit(calls, column="talk").rows[0]
    >>> best["law"][:4], round(best["mean"], 2)
    ('exp(', 2.0)
    """
    return table_of("fit", locals())
