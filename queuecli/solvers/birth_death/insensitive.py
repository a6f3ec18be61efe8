"""Stations where nobody waits, so that the laws matter only through their means.

With Poisson arrivals the number present is Poisson, cut off at the servers (Erlang's loss
formula). With a finite population it is binomial, cut off likewise (Engset's). Both hold for any
service, and Engset's for any time away, so the exponential twin of the station gives them.
See Kelly, Reversibility and Stochastic Networks.
"""

from dataclasses import replace

import numpy as np

from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.models.station import ClosedStation, RenewalStation, Station
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution, SeenBy
from queuecli.solvers.birth_death import erlang
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO
from queuecli.solvers.distributions import Formula, Moments
from queuecli.solvers.station_answers import StationLengths, StationWaits
from queuecli.solvers.traits import is_exponential


def applies(station: Station) -> bool:
    """Whether `waits` does. `has_lengths` tells whether `lengths` does."""
    is_always_free = station.servers >= station.most_present and not erlang.can_block(station)
    return is_always_free or has_lengths(station)


def has_lengths(station: Station) -> bool:
    if isinstance(station, ClosedStation):
        # On a lattice, customers can keep in step for ever, and the answer depends on the start.
        is_insensitive = not (station.arrival.atoms and station.service.atoms)
    else:
        is_insensitive = isinstance(station, RenewalStation) and is_exponential(station.arrival)
    has_no_line = station.servers >= station.most_present
    return is_insensitive and has_no_line and erlang.applies(_exponential_twin(station))


def waits(station: Station) -> StationWaits:
    """The wait is 0, and the sojourn is the service."""
    if erlang.can_block(station):
        twin = erlang.waits(_exponential_twin(station))
        arrival_rate, blocked = twin.arrival_rate, twin.prob_blocked
    elif isinstance(station, ClosedStation):
        cycle = station.arrival.mean + station.mean_service
        arrival_rate, blocked = Estimate.within(station.population / cycle), EXACTLY_ZERO
    else:
        arrival_rate, blocked = Estimate.within(1 / station.mean_gap), EXACTLY_ZERO
    wait = Formula(
        lambda x: Estimates.within(np.zeros_like(x)), Moments.of(EXACTLY_ZERO, EXACTLY_ZERO)
    )
    zeros = EXACTLY_ZERO, EXACTLY_ZERO, EXACTLY_ZERO
    return StationWaits(wait, _distribution(station.service), arrival_rate, blocked, *zeros)


def lengths(station: Station, seen_by: SeenBy, count: int) -> StationLengths:
    """P(N = n) is in proportion to offered^n / n! up to the servers, or to Engset's weights."""
    if not has_lengths(station):
        raise ConvergenceError("the number present at this station depends on more than means.")
    return erlang.lengths(_exponential_twin(station), seen_by, count)


def _exponential_twin(station: Station) -> Station:
    arrival, service = (
        Gamma(1.0, scale=station.arrival.mean),
        Gamma(1.0, scale=station.mean_service),
    )
    return replace(station, arrival=arrival, service=service, patience=None)


def _distribution(law: Law) -> Distribution:
    variance = Estimate(law.variance, Estimate.within(law.moment(2)).error)
    moments = Moments.of(Estimate.within(law.mean), variance)
    return Formula(lambda x: Estimates.within(law.tail(x), 1e-12), moments, [(1.0, law)])
