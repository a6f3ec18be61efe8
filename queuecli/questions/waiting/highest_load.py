"""`waiting --target`: the highest load at which the targets are met."""

import math
from collections.abc import Callable
from functools import cache

from queuecli.errors import InputError
from queuecli.models.queues import Queue
from queuecli.models.station import Station
from queuecli.numerics.roots import root_between
from queuecli.questions.reply import Reply
from queuecli.questions.targets import Target
from queuecli.questions.time_axes import is_discrete
from queuecli.solvers import effort, traits
from queuecli.solvers.choice import SIMULATE

_TOWARDS_ONE = (0.8, 0.9, 0.97, 0.99, 0.999, 0.9999, 1 - 1e-6)
_PAST_ONE = (0.9, 1.0, 1.5, 3.0, 10.0, 100.0)  # for stations that stay stable there
_TOWARDS_ZERO = (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6)
_FIRST_TRIED = 0.6


class _Search:
    """The rows at the loads that have been tried, all found with one effort."""

    def __init__(
        self,
        queue: Queue,
        targets: tuple[Target, ...],
        reply_at: Callable[[float], Reply],
        spent: effort.Effort,
    ) -> None:
        self.queue, self.targets, self._spent = queue, targets, spent
        self._has_jumps = any(each.level or each.column == "prob_wait" for each in targets)
        self._stretches = _lattice_stretches(queue) if self._has_jumps else None
        self._reply_at = cache(reply_at)

    def allowed(self, load: float) -> float:
        """The nearest load at or below this one that keeps the queue on a lattice, if any must."""
        if self._stretches is None or load < self.queue.load / 20:
            return load
        whole = self.queue.load * self._stretches
        return whole / math.ceil(whole / load - 1e-9)

    def reply(self, load: float) -> Reply:
        with effort.spending(self._spent):
            return self._reply_at(self.allowed(load))

    def excess(self, load: float) -> float:
        (row,) = self.reply(load).rows
        worst = max(each.excess(row) for each in self.targets)
        # Never exactly 0, so that the search finds the right end of a flat stretch.
        return min(worst, 1e300) or -1e-300

    def doubt(self, load: float) -> float:
        """The error of `excess`, unless it is mere rounding."""
        reply = self.reply(load)
        if reply.method == SIMULATE or reply.approximation:
            return 0.0
        worst = max(self.targets, key=lambda each: each.excess(reply.rows[0]))
        error = reply.errors.get(worst.column, 0.0)
        return error if error > 1e-10 * worst.bound else 0.0

    def bracket(self) -> tuple[float, float]:
        """A load that meets the targets and one that does not, from the whole range."""
        is_met = self.excess(previous := _FIRST_TRIED) < 0
        can_overload = isinstance(self.queue, Station) and not self.queue.is_plain
        upwards = _PAST_ONE if can_overload else _TOWARDS_ONE
        for load in upwards if is_met else _TOWARDS_ZERO:
            if (self.excess(load) < 0) != is_met:
                return min(previous, load), max(previous, load)
            previous = load
        (row,) = self.reply(load).rows
        outcome = "every stable load meets" if is_met else "no load meets"
        shown = ", ".join(f"{each.column} is {row[each.column]:.6g}" for each in self.targets)
        raise InputError(f"{outcome} the target: at load {self.allowed(load):g}, {shown}.")

    def bracket_near(self, load: float, slope: float) -> tuple[float, float]:
        """The same, from a load that is nearly right, where the excess has about this slope."""
        is_met = self.excess(load) < 0
        step = max(1.5 * abs(self.excess(load)) / slope, self._resolution(load) * load)
        while 0 < (other := load + step if is_met else load - step) < _TOWARDS_ONE[-1]:
            if (self.excess(other) < 0) != is_met:
                return min(load, other), max(load, other)
            load, step = other, 4 * step
        return self.bracket()

    def is_close_enough(self, load: float) -> bool:
        """Whether the load meets the targets, and by so little that the row cannot tell."""
        return -self.doubt(load) / 4 < self.excess(load) < 0

    def root(self, low: float, high: float) -> float:
        def excess(load: float) -> float:
            # Aim a little short, so that the load that is found meets the targets.
            return 0.0 if self.is_close_enough(load) else self.excess(load) + self.doubt(load) / 8

        resolution = self._resolution(high)
        found = root_between(excess, low, high, resolution)
        while self.excess(found) > 0:
            found *= 1 - resolution
        return found

    def _resolution(self, load: float) -> float:
        """The load is worth finding only as closely as the rows are known."""
        reply = self.reply(load)
        if reply.method == SIMULATE or reply.approximation:
            return 1e-4
        if is_discrete(self.queue):
            return 1e-5 if self._has_jumps else 1e-8
        return 1e-11


def highest_load(
    queue: Queue, targets: tuple[Target, ...], reply_at: Callable[[float], Reply]
) -> float:
    """`reply_at` gives the row at a load. Every target must get harder to meet as that rises.

    The search is made with little effort, and only its last steps with the usual one.
    """
    full = _Search(queue, targets, reply_at, effort.allowed())
    if isinstance(queue, Station):
        return full.root(*full.bracket())
    quick = _Search(queue, targets, reply_at, effort.SEARCHING)
    found = quick.root(*quick.bracket())
    if full.excess(found) != quick.excess(found) and not full.is_close_enough(found):
        lower = found - 0.02 * min(found, 1 - found)
        slope = (quick.excess(found) - quick.excess(lower)) / (found - lower)
        found = full.root(*(full.bracket_near(found, slope) if slope > 0 else full.bracket()))
    return full.allowed(found)


def _lattice_stretches(queue: Queue) -> int | None:
    """Percentiles of discrete laws jump with the load, and are exact only on a lattice. Gaps
    stretched by multiples of 1 / this number stay on one of moderate size."""
    if isinstance(queue, Station) or (unit := traits.lattice_unit(queue)) is None:
        return None
    points = max(law.reach(1e-6) for law in queue.laws) / unit
    return 10 ** int(math.log10(40_000 / points)) if points <= 400 else None
