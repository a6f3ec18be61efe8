"""Halving the step of a grid until the extrapolated answer is good enough, or too costly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Generic, TypeVar

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.models.single_server import Independent
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import extrapolate
from queuecli.solvers import traits
from queuecli.solvers.lattices.levels import Level

AIM = 2e-9  # refinement stops at this relative error, or at the budget
ACCEPTABLE = 2e-7  # once here, only cheap levels are added
VAGUE = 2e-3  # a larger relative error is worth going over the budget for

Scale = Callable[[FloatArray], FloatArray]
Solved = TypeVar("Solved", bound=Level)


@dataclass(frozen=True)
class Refinement(Generic[Solved]):
    """The grids to try: the step to start from, and the finest that costs little."""

    level_at: Callable[[float], Solved]
    first: float
    finest_cheap: float
    spent: Callable[[Solved], float]  # the share of the budget that a level takes
    is_blurred: bool
    overdraft: float = 1.0  # how many budgets a vague answer may take
    enough: float = 0.0  # a relative error to be content with

    def refine(
        self,
        functional: Callable[[Solved], Estimates],
        scale: Scale,
        threshold: bool,
        cut_error: FloatArray | float = 0.0,
    ) -> Estimates:
        step, levels, best, vagueness = self.first, [], None, np.inf
        while True:
            level = self.level_at(step)
            try:
                levels.append(functional(level))
            except ConvergenceError:
                if best is None:
                    raise
                return best
            aim = max(AIM if step > self.finest_cheap else ACCEPTABLE, self.enough)
            step /= 2
            if len(levels) < 4:
                continue
            best = _limit(level.queue, levels, threshold, self.is_blurred)
            # Rounding, unlike the error at a kink, does not fall with the step.
            rounding = np.minimum(levels[-1].errors, 1e-10 * np.abs(best.values) + 1e-15)
            enough = aim * scale(best.values) + 10 * rounding + cut_error
            before, vagueness = vagueness, np.max(best.errors / (scale(best.values) + 1e-300))
            is_worth_more = VAGUE < vagueness < 0.8 * before  # vague, and getting better
            budgets = self.overdraft if is_worth_more else 1.0
            if np.all(best.errors <= enough) or 2 * self.spent(level) > budgets:
                return best


def _limit(
    queue: Independent, levels: list[Estimates], threshold: bool, is_blurred: bool
) -> Estimates:
    """The best of the series in the step that the error might follow."""
    spikes = traits.spike_powers(queue)
    starts = {law.edge_power for law in queue.laws if law.edge_power < 2}
    whole = {2.0, 3.0, 4.0, 5.0, 6.0} | {2 + k * power for power in starts for k in (1, 2)}
    slowest = spikes | {1.0} if threshold else spikes
    series = [{2.0, 4.0, 6.0, 8.0}, whole]
    if slowest:
        series.append(whole | slowest)
    # The slower the slowest term, the more is left beyond the last change that was seen.
    caution = 1 / (2 ** min([*spikes, 1.0]) - 1)
    if is_blurred:
        caution *= 30  # blurred errors follow no series, and can agree by luck
    found = (extrapolate(levels, sorted(each), caution) for each in series)
    return reduce(Estimates.or_better, found)
