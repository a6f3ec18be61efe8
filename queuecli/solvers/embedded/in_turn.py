"""GI/D/c. With constant service the servers take turns, so each sees every c-th customer, and the
wait is that at one server whose gap is the sum of c gaps.

With Poisson arrivals the line, looked at once in each service time, is itself the wait at one
server: Q' = max(Q + A - c, 0), for the Poisson number A who arrive meanwhile (Crommelin). All the
answers are then sums of positive terms over the law of Q. Either way, the error is that of the
method for one server.
"""

import math
from collections.abc import Callable

import numpy as np

from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.laws.combining import add
from queuecli.laws.continuous import Continuous
from queuecli.laws.densities import Gamma
from queuecli.laws.discrete import Discrete
from queuecli.models.single_server import Renewal
from queuecli.models.station import RenewalStation
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution, SeenBy, Waits
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO
from queuecli.solvers.distributions import Formula, Moments
from queuecli.solvers.embedded.one_server import after_constant
from queuecli.solvers.station_answers import StationLengths, StationWaits
from queuecli.solvers.traits import is_constant, is_exponential, unit_of

WaitsOf = Callable[[Renewal], Waits]

RAREST = 1e-230  # smaller masses of a Poisson law are left out
MOST_SERVERS = 100_000
MOST_PHASES = 120  # of a sum of phase-type gaps
MOST_VALUES = 6_000  # of a sum of discrete gaps
MOST_DENSITIES = 6  # in a sum that has to be integrated, which takes seconds


def applies(station: RenewalStation) -> bool:
    """Whether `waits` does. `has_lengths` tells whether `lengths` does."""
    if not (station.is_plain and is_constant(station.service) and station.servers <= MOST_SERVERS):
        return False
    gap, servers = station.arrival, station.servers
    if isinstance(gap, Gamma) or is_constant(gap) or 0 < gap.order * servers <= MOST_PHASES:
        return True
    if gap.atoms:
        unit = unit_of([gap])
        return unit is not None and servers * (gap.bounds[1] - gap.bounds[0]) <= MOST_VALUES * unit
    return isinstance(gap, Continuous) and servers <= MOST_DENSITIES


def has_lengths(station: RenewalStation) -> bool:
    return applies(station) and is_exponential(station.arrival)


def waits(waits_of: WaitsOf, station: RenewalStation) -> StationWaits:
    """W' = max(W + service - the sum of c gaps, 0), solved by `waits_of`."""
    if is_exponential(station.arrival):
        wait = _poisson_wait(_line(waits_of, station), station)
        sojourn = after_constant(wait, station.service)
    else:
        single = waits_of(
            Renewal.of(_sum_of(station.arrival, int(station.servers)), station.service)
        )
        wait, sojourn = single.wait, single.sojourn
    rate = Estimate.within(1 / station.mean_gap)
    return StationWaits(
        wait, sojourn, rate, EXACTLY_ZERO, wait.positive(), EXACTLY_ZERO, wait.mean()
    )


def lengths(
    waits_of: WaitsOf, station: RenewalStation, seen_by: SeenBy, count: int
) -> StationLengths:
    """Those present were in the line a service ago, or have come since. Poisson arrivals see the
    time average."""
    if not has_lengths(station):
        raise ConvergenceError("the number present is worked out only for Poisson arrivals.")
    return StationLengths(_more_than(_line(waits_of, station), station.offered, 0, count))


def _sum_of(gap: Law, count: int) -> Law:
    if count == 1:
        return gap
    half = _sum_of(gap, count // 2)
    return add(add(half, half), gap) if count % 2 else add(half, half)


def _poisson(mean: float) -> Discrete:
    """Far into its tail: a rare wait comes from a rare rush."""
    mode, width = int(mean), int(38 * math.sqrt(mean)) + 200
    above, below = np.arange(mode + 1, mode + width), np.arange(mode, max(mode - width, 0), -1)
    logs = np.r_[
        series.running_sum(np.log(below / mean))[::-1],
        0.0,
        series.running_sum(np.log(mean / above)),
    ]
    kept = logs > math.log(RAREST)
    return Discrete.of(np.r_[below[::-1] - 1, mode, above][kept], np.exp(logs[kept]))


def _line(waits_of: WaitsOf, station: RenewalStation) -> Distribution:
    """The law of Q."""
    served = Discrete.of(np.array([station.servers]))
    return waits_of(Renewal.of(served, _poisson(station.offered))).wait


def _more_than(line: Distribution, mean: float, first: int, count: int) -> Estimates:
    """P(Q + A > n) for `count` values of n from `first`, where A is Poisson with this mean."""
    arrivals = _poisson(mean)
    needed = np.arange(first - arrivals.values[-1], first + count - arrivals.values[0])
    tails, errors = line.tail(np.maximum(needed, 0.0))
    values = np.convolve(np.where(needed < 0, 1.0, tails), arrivals.probs, "valid")
    errors = np.convolve(np.where(needed < 0, 0.0, errors), arrivals.probs, "valid")
    return Estimates(np.minimum(values, 1.0), errors + 1e-12 * values + 1e6 * RAREST)


def _poisson_wait(line: Distribution, station: RenewalStation) -> Distribution:
    """Let k services be the first whole number of them that is longer than x. The wait exceeds x
    when Q, and those who arrive in the time between, are kc or more (Franx)."""
    gap = station.mean_gap

    def tail(x: float) -> Estimate:
        whole, part = divmod(x / station.mean_service, 1.0)
        rounds = int(min(whole, 1e12)) + 1
        return _more_than(
            line, station.offered * (1 - part), rounds * int(station.servers) - 1, 1
        ).at(0)

    def mean() -> Estimate:
        value, error = line.mean()
        return Estimate(value * gap, (error + 1e-12 * value + 1e6 * RAREST) * gap)

    def variance() -> Estimate:
        """The line is a Poisson number of arrivals during a wait."""
        (length, length_error), (spread, spread_error) = line.mean(), line.variance()
        error = length_error + spread_error + 1e-12 * spread + 1e6 * RAREST
        return Estimate(max(spread - length, 0.0) * gap**2, error * gap**2)

    return Formula(lambda x: Estimates.of(map(tail, x)), Moments(mean, variance))
