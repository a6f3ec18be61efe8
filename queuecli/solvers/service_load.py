"""Castle's service load u: the wait if there is one, and otherwise minus the idle time.

See section 2.3 of Castle, The output of a queue. It is as accurate as the two laws it is made of.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.models.single_server import Forward, Independent
from queuecli.numerics.estimates import ROUNDING, Estimate, Estimates
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution, Variable
from queuecli.solvers.simulation.samples import Sampled

JUST_BELOW = 1 - 1e-10  # beyond the rounding that counts as the same point of a lattice


@dataclass
class ServiceLoad(Distribution):
    """u = W - I, of which at most one is above 0. `can_tie` says that they may have atoms."""

    wait: Distribution
    idle: Distribution
    can_tie: bool

    def mean(self) -> Estimate:
        wait, idle = self.wait.mean(), self.idle.mean()
        return Estimate(wait.value - idle.value, wait.error + idle.error)

    def variance(self) -> Estimate:
        """Var(W) + Var(I) + 2 E[W] E[I], since W I = 0."""
        wait, idle = self.wait.mean(), self.idle.mean()
        own, own_errors = Estimates.of([self.wait.variance(), self.idle.variance()])
        cross_error = 2 * (wait.error * idle.value + wait.value * idle.error)
        variance = own.sum() + 2 * wait.value * idle.value
        if np.isinf(variance):
            return Estimate(np.inf, 0.0)
        return Estimate(float(variance), float(own_errors.sum() + cross_error))

    def positive(self) -> Estimate:
        return self.wait.positive()

    def tail(self, x: FloatArray) -> Estimates:
        """For any x. Below 0, u > x when the idle time is strictly shorter than -x."""
        values, errors = np.zeros((2, x.size))
        if (above := x >= 0).any():
            values[above], errors[above] = self.wait.tail(x[above])
        if (below := x < 0).any():
            at_least, errors[below] = self._idle_at_least(-x[below])
            values[below] = 1 - at_least
            errors[below] += 2e-16
        return Estimates(values, errors)

    def _idle_at_least(self, time: FloatArray) -> Estimates:
        if not self.can_tie:
            return self.idle.tail(time)
        values, errors = self.idle.tail(time * JUST_BELOW)
        earlier = self.idle.tail(time * JUST_BELOW**2).values
        return Estimates(values, errors + 2 * np.abs(earlier - values))

    def atom(self, x: FloatArray) -> FloatArray:
        return self.atom_from(lambda law, times: law.atom(times), x)

    def atom_from(
        self, atoms_of: Callable[[Distribution, FloatArray], FloatArray], x: FloatArray
    ) -> FloatArray:
        """The atoms, from those of the two sides. At 0, a service ends just as a customer comes."""
        atoms = np.zeros(x.size)
        if not self.can_tie:
            return atoms
        for law, side in ((self.wait, x > 0), (self.idle, x < 0)):
            if side.any():
                atoms[side] = atoms_of(law, np.abs(x[side]))
        waits, idles = self.wait.positive(), self.idle.positive()
        neither = 1 - waits.value - idles.value
        atoms[x == 0] = neither if neither > 1e-12 else 0.0
        return atoms

    def quantile(self, level: float) -> Estimate:
        # Where the idle time's tail is flat at this level, the longer end of the flat is wanted.
        inside = level * (1 - 1e-9) if self.can_tie else level
        if inside >= self.idle.positive().value:
            return self.wait.quantile(level)
        idle, error = self.idle.quantile(1 - inside)
        if self.can_tie:
            error += 2e-9 * (idle + self.idle.mean().value)
        return Estimate(-idle + 0.0, error)


@dataclass
class SampledServiceLoad(ServiceLoad):
    """A tally knows its times only at the points asked for, but counts those equal to each."""

    idle: Sampled

    def _idle_at_least(self, time: FloatArray) -> Estimates:
        return self.idle.at_least(time)


def transform(
    queue: Independent, transform_of: Callable[[Variable], Estimates], s: FloatArray
) -> Estimates:
    """E[exp(-su)], from u = wait + service - gap. It is infinite if E[exp(s gap)] is."""
    if isinstance(queue, Forward):
        before = transform_of("wait")
        steps = [t.service.transform(s) * growth(t.arrival, s) for t in queue.types]
    else:
        before = transform_of("sojourn")
        steps = [growth(t.arrival, s) for t in queue.types]
    step = queue.type_probs @ np.array(steps)
    is_finite = np.isfinite(step)
    values = np.where(is_finite, before.values * step, np.inf)
    rounding = values * (1e-11 + ROUNDING * np.minimum(step, 1e10))  # which a pole magnifies
    return Estimates(values, np.where(is_finite, before.errors * step + rounding, 0.0))


def growth(gap: Law, s: FloatArray) -> FloatArray:
    """E[exp(s gap)], which may be infinite."""
    if gap.bounds[1] < np.inf:
        values, weights = gap.nodes(np.linspace(*gap.bounds, 2000))
        last_term = np.exp(s.max() * values[-1]) * weights[-1]
        if s.max() * values[-1] > 600 or (traits.may_be_cut_off(gap) and last_term > 1e-13):
            raise InputError(
                f"at s = {s.max():g} the service load's transform is set by the far tail of the "
                "gaps, and may be infinite. Take a smaller s."
            )
        return np.array([weights @ np.exp(rate * values) for rate in s])
    if isinstance(gap, Gamma):
        return np.where(s * gap.scale < JUST_BELOW, np.abs(1 - s * gap.scale) ** -gap.shape, np.inf)
    if gap.order:
        means = np.full(s.size, np.inf)
        converges = s < -np.linalg.eigvals(gap.phases.generator).real.max() * JUST_BELOW
        means[converges] = gap.phases.resolvent(-s[converges], gap.phases.exits)
        return means
    raise InputError(
        "the service load's transform needs gaps that are bounded, gamma or of phase type. "
        "Its two sides have one for any laws: use --of wait, and --of idle."
    )
