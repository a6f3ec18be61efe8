"""From a function's keywords to its table, by the same path as a command."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from queuecli.api.results import Table
from queuecli.errors import InputError, unknown
from queuecli.experiments.outcomes import carry_out
from queuecli.experiments.specs import Experiment, experiment_from, read_spec
from queuecli.questions.catalogue import REQUESTS

Number = float | str | timedelta  # text may carry a unit, as in "3min", "200/h" or "80%"
Numbers = Number | Iterable[Number]  # text may be a range, as in "0.1..0.9:0.1"
Model = str | Path | dict[str, Any] | None  # Kendall notation, a model file, or its body
Law = Any  # text such as "exp(mean=2)", a scipy.stats distribution, or an array of times


def _experiment(question: str, keywords: Mapping[str, Any]) -> Experiment:
    """`keywords` are the caller's `locals()`, in which `others` holds those it does not name."""
    given = dict(keywords)
    for keyword in given.pop("others", ()):
        if keyword in REQUESTS[question].all_options():
            problem = f"this function's result has no place for '{keyword}'."
        else:
            problem = str(unknown("keyword", keyword, given))
        raise InputError(f"{problem} queuecli.run takes every option.")
    spec = {
        keyword: f"{value.total_seconds()}s" if isinstance(value, timedelta) else value
        for keyword, value in given.items()
        if value is not None
    }
    return experiment_from({"question": question, **spec}, question)


def table_of(question: str, keywords: Mapping[str, Any]) -> Table:
    return Table.of(carry_out(_experiment(question, keywords)))


def table_of_one(question: str, keywords: Mapping[str, Any], many_loads: bool = False) -> Table:
    """For a result that holds one queue, and so has no way to show a point that was skipped."""
    experiment = _experiment(question, keywords)
    swept = [name for name, values in experiment.sweep.items() if len(values) > 1]
    if len(experiment.loads) > 1 and not many_loads:
        swept.append("load")
    if swept:
        raise InputError(f"this function takes one {swept[0]}. For a sweep, use queuecli.run.")
    table = Table.of(carry_out(experiment))
    for label, error in table.skipped:
        raise type(error)(f"{label}: {error}")
    return table


def run(spec: str | Path | dict[str, Any] | None = None, **keys: Any) -> Table:
    """Any question, with any of its options and any sweep.

    `spec` is a spec file, or its keys as a dict. Keywords add to those, or take their place.

    >>> table = run(question="waiting", queue="M/M/c", arrival_rate=1.5, servers="2..3")
    >>> [round(wait, 4) for wait in table.column("mean_wait")]
    [1.2857, 0.1579]
    """
    if isinstance(spec, str | Path):
        return Table.of(carry_out(read_spec(spec, keys)))
    return Table.of(carry_out(experiment_from({**(spec or {}), **keys}, "spec")))
