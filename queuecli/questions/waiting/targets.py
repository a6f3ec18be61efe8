"""`waiting --target`: the highest load at which a column keeps within a bound."""

import math
import re
from dataclasses import replace
from functools import cache

from queuecli.errors import InputError, unknown
from queuecli.models.single_server import SingleServer
from queuecli.numerics.roots import root_between
from queuecli.questions.waiting import rows
from queuecli.questions.waiting.request import Target, WaitingRequest
from queuecli.solvers import traits

_TARGETS = (
    "mean_wait",
    "var_wait",
    "prob_wait",
    "mean_sojourn",
    "mean_queue",
    "mean_system",
    "kingman",
)
_TOWARDS_ONE = (0.8, 0.9, 0.97, 0.99, 0.999, 0.9999, 1 - 1e-6)
_TOWARDS_ZERO = (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6)


def highest_load(
    queue: SingleServer, request: WaitingRequest, target: Target
) -> tuple[float, WaitingRequest]:
    """The highest load that meets the target, and a request that also shows the target's column."""
    column, levels = target.column, []
    if re.fullmatch(r"p\d{1,2}(\.\d{1,10})?", column) and float(column[1:]):
        levels = [float(column[1:] + "e-2")]
        column = rows.quantile_column(levels[0])
    elif column not in _TARGETS:
        raise unknown("target column", column, (*_TARGETS, "p95"))
    lean = replace(request, quantiles=tuple(levels))

    stretches = _lattice_stretches(queue) if levels or column == "prob_wait" else None

    def allowed(load: float) -> float:
        """The nearest load at or below this one that keeps the queue on a lattice, if any must."""
        if stretches is None or load < queue.load / 20:
            return load
        return queue.load * stretches / math.ceil(queue.load * stretches / load - 1e-9)

    @cache
    def value(load: float) -> float:
        return float(rows.exact(queue.at_load(load), lean, column).rows[0][column])

    def excess(load: float) -> float:
        # Never exactly 0, so that the search finds the right end of a flat stretch.
        return min(value(allowed(load)) - target.bound, 1e300) or -1e-300

    met = excess(previous := 0.6) < 0
    for load in _TOWARDS_ONE if met else _TOWARDS_ZERO:
        if (excess(load) < 0) != met:
            break
        previous = load
    else:
        outcome = "every stable load meets" if met else "no load meets"
        shown = f"at load {allowed(load):g}, {column} is {value(allowed(load)):.6g}"
        raise InputError(f"{outcome} the target: {shown}.")
    resolution = 1e-11 if not traits.is_discrete(queue) else 1e-5 if levels or stretches else 1e-8
    found = root_between(excess, min(previous, load), max(previous, load), resolution)
    while excess(found) > 0:
        found *= 1 - resolution
    quantiles = tuple(sorted({*request.quantiles, *levels}))
    return allowed(found), replace(request, target=None, quantiles=quantiles)


def _lattice_stretches(queue: SingleServer) -> int | None:
    """Percentiles of discrete laws jump with the load, and are exact only on a lattice. Gaps
    stretched by multiples of 1 / this number stay on one of moderate size."""
    if (unit := traits.lattice_unit(queue)) is None:
        return None
    points = max(law.reach(1e-6) for law in queue.laws) / unit
    return 10 ** int(math.log10(40_000 / points)) if points <= 400 else None
