"""A question's rows for one queue, and the choice of the method that supplies them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, repeat
from typing import Any

import numpy as np

from queuecli.arrays import NumberArray
from queuecli.errors import ConvergenceError, Remark
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.results.tables import Row
from queuecli.solvers.choice import Answer, Asked, Method, candidates

Column = NumberArray | list[Any] | tuple[Any, ...]

PROMISED = 1e-6  # an exact answer with a larger relative error than this says so


@dataclass
class Reply:
    """`main` is the column that `error` belongs to."""

    main: str
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    method: str = ""
    # For a column that breaks the promise: by what factor, and its error
    rough: dict[str, tuple[float, float]] = field(default_factory=dict)
    has_failed: bool = False  # a check disagreed, or a part of the answer is missing
    errors: dict[str, float] = field(default_factory=dict)  # of the columns of a single row
    approximation: str | None = None  # what the user must be told, if the method is not exact
    slow_method: str | None = None  # one that would apply, where this is a simulation
    is_finished: bool = False  # its rows came whole from arrays with no NaN, so need no check

    def take(self, column: str, estimate: Estimate | Estimates, floor: float = 0.0) -> Any:
        """The values, noting whether their errors keep the promise. Values below `floor` are
        held to the absolute error that goes with it."""
        values, errors = estimate
        if isinstance(estimate, Estimate):
            self.errors[column] = estimate.error
            if estimate.meets(PROMISED, PROMISED * floor):
                return values
        allowed = PROMISED * np.maximum(np.abs(values), max(floor, 1e-290))
        if not np.all(errors <= allowed):
            excess = np.ravel(np.minimum(errors, 1e10) / allowed)
            self.rough[column] = float(excess.max()), float(np.ravel(errors)[excess.argmax()])
        return values

    def fill(self, **columns: Column) -> "Reply":
        """Make the rows from these columns."""
        self.rows = _rows_of(columns)
        return self

    def add(self, **columns: Column) -> "Reply":
        """Give the rows further columns."""
        for row, more in zip(self.rows, _rows_of(columns), strict=True):
            row |= more
        return self

    def finished(self) -> "Reply":
        """With plain Python numbers in its rows, and none of them NaN."""
        if self.is_finished:
            return self
        for row in self.rows:
            for name, cell in row.items():
                if isinstance(cell, np.generic):
                    row[name] = cell = cell.item()
                if isinstance(cell, float) and math.isnan(cell):
                    raise ConvergenceError(f"the method {self.method} broke down for this queue.")
        return self

    @property
    def relative_error(self) -> float:
        """The largest over the rows, of those whose main column is neither 0 nor infinite."""
        sized = [row for row in self.rows if 0 < abs(row[self.main]) < math.inf]
        return max((row["error"] / abs(row[self.main]) for row in sized), default=0.0)

    @property
    def roughness(self) -> float:
        return max((excess for excess, _ in self.rough.values()), default=0.0)


def _rows_of(columns: dict[str, Column]) -> list[Row]:
    lists = [each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values()]
    return list(map(dict, map(zip, repeat(columns), zip(*lists, strict=True))))


def best_reply(
    table: list[Method[Asked, Answer]],
    model: object,
    name: str | None,
    ask: Callable[[Callable[Asked, Answer]], Reply],
) -> Reply:
    """The reply of the first method that keeps the promise, or else the one that comes closest."""
    replies, failures = [], []
    for method in islice(candidates(table, model, name), 5):
        try:
            replies.append(reply := ask(partial(method.solve, model)))
        except ConvergenceError as failure:
            failures.append(failure)
            continue
        except np.linalg.LinAlgError:
            failures.append(ConvergenceError(f"the method {method.name} met a singular matrix."))
            continue
        reply.method = method.name
        reply.approximation = reply.approximation or method.approximation
        if not reply.rough or reply.approximation or len(replies) == 2:
            break
    if not replies:
        raise failures[0]
    best = min(replies, key=lambda each: each.roughness)
    if best.approximation:
        best.notes.append(Remark(best.approximation))
    elif best.rough:
        best.notes.append(accuracy_warning({name: off for name, (_, off) in best.rough.items()}))
    return best


def accuracy_warning(errors: Mapping[str, float]) -> str:
    """One short line.

    >>> accuracy_warning({"prob_wait": 0.0042, "p90": 0.03})
    'Low accuracy: prob_wait may be off by 0.004, p90 by 0.03.'
    """
    (column, error), *others = errors.items()
    rest = "".join(f", {name} by {size:.1g}" for name, size in others)
    return f"Low accuracy: {column} may be off by {error:.1g}{rest}."
