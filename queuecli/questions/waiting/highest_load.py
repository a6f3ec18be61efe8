"""`waiting --target`: the highest load at which the targets are met."""

import math
from collections.abc import Callable
from functools import cache

from queuecli.errors import (
    InputError,
)
from queuecli.models.queues import Queue
from queuecli.models.station import Station
from queuecli.numerics.roots import root_between
from queuecli.questions.reply import Reply
from queuecli.questions.targets import Target
from queuecli.questions.time_axes import is_discrete
from queuecli.solvers import traits
from queuecli.solvers.choice import SIMULATE

_TOWARDS_ONE = (0.8, 0.9, 0.97, 0.99, 0.999, 0.9999, 1 - 1e-6)
_PAST_ONE = (0.9, 1.0, 1.5, 3.0, 10.0, 100.0)  # for stations that stay stable there
_TOWARDS_ZERO = (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6)
_FIRST_TRIED = 0.6


def highest_load(
    queue: Queue, targets: tuple[Target, ...], reply_at: Callable[[float], Reply]
) -> float:
    """`reply_at` gives the row at a load. Every target must get harder to meet as that rises."""
    has_jumps = any(each.level or each.column == "prob_wait" for each in targets)
    stretches = _lattice_stretches(queue) if has_jumps else None
    reply_at = cache(reply_at)

    def allowed(load: float) -> float:
        """The nearest load at or below this one that keeps the queue on a lattice, if any must."""
        if stretches is None or load < queue.load / 20:
            return load
        return queue.load * stretches / math.ceil(queue.load * stretches / load - 1e-9)

    def excess(load: float) -> float:
        (row,) = reply_at(allowed(load)).rows
        worst = max(each.excess(row) for each in targets)
        # Never exactly 0, so that the search finds the right end of a flat stretch.
        return min(worst, 1e300) or -1e-300

    is_met = excess(previous := _FIRST_TRIED) < 0
    upwards = _PAST_ONE if isinstance(queue, Station) and not queue.is_plain else _TOWARDS_ONE
    for load in upwards if is_met else _TOWARDS_ZERO:
        if (excess(load) < 0) != is_met:
            break
        previous = load
    else:
        (row,) = reply_at(allowed(load)).rows
        outcome = "every stable load meets" if is_met else "no load meets"
        shown = ", ".join(f"{each.column} is {row[each.column]:.6g}" for each in targets)
        raise InputError(f"{outcome} the target: at load {allowed(load):g}, {shown}.")
    resolution = _resolution(queue, reply_at(allowed(load)), has_jumps)
    found = root_between(excess, min(previous, load), max(previous, load), resolution)
    while excess(found) > 0:
        found *= 1 - resolution
    return allowed(found)


def _resolution(queue: Queue, reply: Reply, has_jumps: bool) -> float:
    """The load is worth finding only as closely as the rows are known."""
    if reply.method == SIMULATE or reply.approximation:
        return 1e-4
    if is_discrete(queue):
        return 1e-5 if has_jumps else 1e-8
    return 1e-11


def _lattice_stretches(queue: Queue) -> int | None:
    """Percentiles of discrete laws jump with the load, and are exact only on a lattice. Gaps
    stretched by multiples of 1 / this number stay on one of moderate size."""
    if isinstance(queue, Station) or (unit := traits.lattice_unit(queue)) is None:
        return None
    points = max(law.reach(1e-6) for law in queue.laws) / unit
    return 10 ** int(math.log10(40_000 / points)) if points <= 400 else None
