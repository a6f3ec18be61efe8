"""G/G/c, with a capacity, exponential patience, both or neither, by rational approximation.

The formulas for MAP/PH/c are algebra, and hold for any rational transform. So the laws are replaced
by stand-ins of a few phases (see `pade`). Rival stand-ins, fitted to longer and to shorter times,
give the error. It grows with the number of servers, since fewer phases are then affordable, and
where a law is nearly constant or has a long tail.
"""

import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import IntArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law, Phases
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Autocorrelation, Distribution, SeenBy
from queuecli.solvers.qbd import costs, departing, waiting
from queuecli.solvers.qbd.chain import Chain
from queuecli.solvers.qbd.matrix_law import law_of_phases
from queuecli.solvers.qbd.pade import stand_in
from queuecli.solvers.qbd.phases import chain_with, has_levels
from queuecli.solvers.qbd.rivals import (
    NEIGHBOURS,
    Agreed,
    AgreedGap,
    agreed,
    agreed_curve,
    far_error,
)
from queuecli.solvers.qbd.sojourn import Sojourn
from queuecli.solvers.qbd.steady import SteadyState, steady_state
from queuecli.solvers.station_answers import StationLengths, StationWaits

ORDERS = range(3, 9)
REACHES = (1.0, 1 / 3, 3.0)  # what the points of each rival's fit are multiplied by
QUICK_SECONDS = 0.06  # an order that costs less for each rival is taken without a second thought
AMPLE_ORDER = 6  # and past this order, only if its percentiles are as quick
COSTLY_SECONDS = 0.4  # an order that costs more is taken only if it is the lowest
MOST_SECONDS = 0.75
SETTLED = 2e-3  # the error of the mean wait at which a costly order is not worth its time
ROUGHEST = 0.03  # the error is a bound, so one of this size goes with a true miss of under 1%


class Solved(NamedTuple):
    order: int
    rivals: list[SteadyState]
    waits: list[StationWaits]  # of each rival
    mean_wait: Estimate

    @property
    def approximation(self) -> str:
        return f"Approximate: the laws were replaced by rational fits of order {self.order}."


def applies(station: Station) -> bool:
    laws = [each for each in (station.arrival, station.service) if isinstance(each, Law)]
    if not has_levels(station) or not all(map(_is_tame, laws)):
        return False
    return costs.seconds(_chain_like(station, ORDERS[0])) <= MOST_SECONDS


def is_affordable(station: Station) -> bool:
    """Whether it is worth its time when no precision is asked for."""
    return len(REACHES) * seconds_at(station, ORDERS[0]) <= costs.USUAL_SECONDS


def _is_tame(law: Law) -> bool:
    """Whether it has no atoms, and a lighter tail than a sixth power or a lognormal of SCV 8."""
    if law.atoms:
        return False
    edges = law.edges
    jumps = law.tail(edges * (1 - 1e-9)) - law.tail(edges * (1 + 1e-9))
    at_zero, far_out = law.tail(np.array([0.0, 1e9 * law.mean]))
    return bool(at_zero == 1 and far_out < 1e-50 and np.all(jumps < 1e-6))


def _is_kept(law: Law | MarkovArrivals, order: int) -> bool:
    return isinstance(law, MarkovArrivals) or 0 < law.order <= order


def chain_of(station: Station, order: int, reach: float = 1.0) -> Chain:
    """The station's chain, with stand-ins for the laws that have more phases than `order`, or none.

    The ranges of their points are those that did best in trials against higher orders.
    """
    arrival, service = station.arrival, station.service

    def phases_of(law: Law, low: float, high: float, shift: float) -> Phases:
        if _is_kept(law, order):
            return law.phases
        return stand_in(law, order, low * shift, high * math.sqrt(shift))

    # Long services hold up a line, so their points reach down past the third moment's time scale.
    longest = max(service.moment(3) / (3 * service.moment(2) * service.mean), 1.0)
    services = phases_of(service, 0.3 / longest ** (0.7 + order / 10), 1.2 * order, reach)
    if isinstance(arrival, MarkovArrivals):
        return chain_with(station, arrival, services)
    return chain_with(station, phases_of(arrival, 0.3, 0.8 * order, math.sqrt(reach)), services)


def seconds_at(station: Station, order: int) -> float:
    """The cost of one rival."""
    return costs.seconds_with_percentiles(_chain_like(station, order))


def _chain_like(station: Station, order: int) -> Chain:
    """For a cost, any laws with as many phases and as much variance will do."""

    def alike(law: Law) -> Phases:
        if _is_kept(law, order):
            return law.phases
        slow = 2 / (1 + max(law.scv, 1))  # the other phases take next to no time
        alpha = np.r_[slow, np.full(order - 1, (1 - slow) / (order - 1))]
        return Phases(alpha, -np.diag(np.r_[slow, np.full(order - 1, 1e4)]) / law.mean)

    arrival = station.arrival
    arrivals = arrival if isinstance(arrival, MarkovArrivals) else alike(arrival)
    return chain_with(station, arrivals, alike(station.service))


def _at_order(station: Station, order: int) -> Solved:
    rivals = [steady_state(chain_of(station, order, reach), 2 * MOST_SECONDS) for reach in REACHES]
    waits = [waiting.waits(steady, station.service) for steady in rivals]
    return Solved(order, rivals, waits, agreed([each.wait.mean() for each in waits]))


def _is_quick(station: Station, order: int) -> bool:
    cost = costs.seconds if order <= AMPLE_ORDER else costs.seconds_with_percentiles
    return cost(_chain_like(station, order)) <= QUICK_SECONDS


def _solved(station: Station) -> Solved:
    """Try the highest quick order, then the costly ones above it; if all fail, those below."""
    seconds = {order: seconds_at(station, order) for order in ORDERS}
    quick = [order for order in reversed(ORDERS) if _is_quick(station, order)]
    costly = [order for order in ORDERS if order not in quick and seconds[order] <= COSTLY_SECONDS]
    found: list[Solved] = []
    for order in [*quick[:1], *costly[:2], *quick[1:]] or ORDERS[:1]:
        if found and order < found[0].order:
            break
        try:
            found.append(_at_order(station, order))
        except ConvergenceError:
            continue
        if found[-1].mean_wait.meets(SETTLED):
            break
    if not found:
        raise ConvergenceError("no rational approximation of the station's laws is stable.")
    return min(found, key=lambda solved: solved.mean_wait.error)


def _trusted(station: Station) -> Solved:
    solved = _solved(station)
    steady = solved.rivals[0]
    # A simulation is the rougher, the fewer of its customers wait.
    all_busy = max(steady.found[steady.chain.count :].sum(), 1e-3)
    if not solved.mean_wait.meets(ROUGHEST * math.sqrt(max(0.1 / all_busy, 1))):
        raise ConvergenceError("rational approximations of the station's laws disagree too much.")
    return solved


def waits(station: Station) -> StationWaits:
    """As `phases.waits` for each rival. A value's error comes from their spread."""
    solved = _trusted(station)
    rivals = solved.waits
    wait = Agreed([each.wait for each in rivals])
    blocked = agreed([each.prob_blocked for each in rivals])
    if station.capacity is not None:
        count = min(station.capacity, solved.rivals[0].top)
        found = [waiting.length_tails(steady, "arrival", count) for steady in solved.rivals]
        blocked = Estimate(max(blocked.value, 0.0), blocked.error + far_error(found))
    return StationWaits(
        wait=wait,
        sojourn=Sojourn(wait, station.service),
        arrival_rate=Estimate.within(1 / station.mean_gap),
        prob_blocked=blocked,
        prob_wait=agreed([each.prob_wait for each in rivals]),
        prob_abandon=agreed([each.prob_abandon for each in rivals]),
        time_in_queue=agreed([each.time_in_queue for each in rivals]),
        approximation=solved.approximation,
    )


def lengths(station: Station, seen_by: SeenBy, count: int) -> StationLengths:
    """As `phases.lengths` for each rival."""
    solved = _trusted(station)
    # The error of one tail depends on its neighbours, and must not depend on how many are asked.
    more = count + 2 * int(station.servers) + 20
    values, errors = agreed_curve([waiting.length_tails(s, seen_by, more) for s in solved.rivals])
    errors = np.where(np.arange(more) < station.most_present, errors, 0.0)
    return StationLengths(Estimates(values[:count], errors[:count]), solved.approximation)


def departures(station: Station) -> Distribution:
    """As `phases.departures` for each rival."""
    rivals = _trusted(station).rivals
    chain = rivals[0].chain
    replaced = [(station.service, law_of_phases(chain.alpha, chain.generator))]
    if isinstance(station.arrival, Law):
        _, restart = chain.arrival_factors
        replaced.append((station.arrival, law_of_phases(restart[0], chain.d0)))
    return AgreedGap([departing.gap_law(steady) for steady in rivals], replaced)


def autocorr(station: Station, lags: IntArray) -> Autocorrelation:
    """As `phases.autocorr` for each rival."""
    every_lag = np.arange(1, lags.max() + NEIGHBOURS + 1)
    rivals = [departing.autocorrelation(each, every_lag) for each in _trusted(station).rivals]
    values, errors = agreed_curve([each.correlations for each in rivals])
    return Autocorrelation(Estimates(values[lags - 1], errors[lags - 1]), rivals[0].variance)
