"""E[exp(-sX)] for a time on a lattice, and its limit on grids."""

from collections.abc import Sequence

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.models.single_server import Independent
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.lattices.grid import Grid, GridLevel
from queuecli.solvers.lattices.steady_state import Tail, Time

NEGLIGIBLE_LOG = 40.0  # beyond 40 / s, exp(-sx) is lost in rounding
MARGIN = 4  # on a peak narrower than its steps, a grid can understate its error threefold


def _discounted(tail: Tail, rate: float, head: int) -> Estimate:
    """With z = exp(-rate), E[z^X] = 1 - (1 - z) sum_i z^i P(X > i).

    Beyond the `head` that the laws reach, the tail soon becomes geometric. So the sum is closed as
    a geometric series, further and further out, until the place no longer matters.
    """

    def closed_at(count: int) -> Estimate:
        values, errors = tail(np.arange(count + 1))
        discounts = -np.expm1(-rate) * np.exp(-rate * np.arange(count + 1))
        middle, last = values[count // 2], values[count]
        decay = np.log(middle / last) / (count - count // 2) if 0 < last < middle else 0.0
        discounts[-1] /= -np.expm1(-rate - decay)
        return Estimate(float(1 - discounts @ values), float(discounts @ errors) + 1e-14)

    enough = int(min(NEGLIGIBLE_LOG / rate, limits.LATTICE.most)) + 2
    count, change = min(2 * head, enough), 0.0
    found = closed_at(count)
    while count < enough:
        count = min(2 * count, enough)
        earlier, found = found, closed_at(count)
        change = abs(found.value - earlier.value)
        if change < 1e-13:
            break
    if count * rate >= NEGLIGIBLE_LOG:
        change = 0.0  # nothing was left to close
    return Estimate(max(found.value, 0.0), found.error + 2 * change)


def on_lattice(law: Distribution, unit: float, laws: Sequence[Law], s: FloatArray) -> Estimates:
    """For a time on the multiples of `unit`, in a queue with these `laws`."""
    head = int(max(each.reach(1e-20) for each in laws) / unit) + 64
    return Estimates.of(_discounted(lambda i: law.tail(unit * i), rate * unit, head) for rate in s)


def on_grid(queue: Independent, time: Time, s: FloatArray) -> Estimates:
    """The same sum on grids that halve, extrapolated to a step of 0; see `grid_waits`.

    The error is larger where 1 / s is shorter than the finest step.
    """

    def functional(level: GridLevel) -> Estimates:
        solution = level.solution
        tail, head = solution.tail(time), max(solution.gap.size, solution.service.size) + 64
        values, errors = Estimates.of(_discounted(tail, rate * level.step, head) for rate in s)
        # Where the discount falls within one step, no extrapolation sees the mass next to 0.
        near_zero = -np.diff(tail(np.array([0, 2])).values)[0]
        return Estimates(values, errors + np.where(s * level.step > 1, near_zero, 0.0))

    # A heavy tail matters as far out as the discount lets it.
    reach = min(4 / s.min(), max(t.service.reach(1e-12) for t in queue.types))
    values, errors = Grid(queue).estimate(functional, np.ones_like, reach)
    return Estimates(np.clip(values, 0.0, 1.0), MARGIN * errors)
