"""M/G/1/K at any load, by the chain of the numbers that departures leave behind.

Those admitted find what departures leave. For each customer served, the number lost is the mean
excess of the arrivals in a service over the free places, so the chance of being blocked is no
difference, and keeps its digits down to 1e-30. The tails of the wait are exact sums for constant
service, and otherwise come from a transform, to an absolute error.
See Takagi, Queueing Analysis, volume 2.
"""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.station import RenewalStation
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO, UNDERFLOW
from queuecli.solvers.embedded.counts import (
    ERROR_PER_STATE,
    FAR_TAIL,
    Counts,
    events_to_cover,
    skip_free_chain,
)
from queuecli.solvers.embedded.one_server import NEGLIGIBLE, AdmittedWait
from queuecli.solvers.station_answers import StationLengths, StationWaits
from queuecli.solvers.traits import is_exponential

MOST_PLACES = 20_000
MOST_ENTRIES = 2e7  # places times arrivals in a service


def applies(station: RenewalStation) -> bool:
    if station.servers != 1 or station.capacity is None or station.patience is not None:
        return False
    if station.capacity > MOST_PLACES or not is_exponential(station.arrival):
        return False
    is_small = station.capacity * _arrivals_that_matter(station) <= MOST_ENTRIES
    return is_small and station.service.has_complex_transform


def waits(station: RenewalStation) -> StationWaits:
    """Arrival m of a service that began with i present has i + m - 1 whole services ahead."""
    chain, arrivals = _Chain(station), _arrivals_that_matter(station)
    padded_starts = np.r_[np.zeros(arrivals), chain.starts[:-1]]
    windows = np.lib.stride_tricks.sliding_window_view(padded_starts, chain.starts.size - 1)
    found = np.ascontiguousarray(windows[:0:-1])
    floor = chain.floor if arrivals == station.capacity else NEGLIGIBLE * chain.starts.size
    admitted = AdmittedWait(chain.counts, found, chain.error, floor)
    wait, sojourn = admitted.times()
    rate, blocked = Estimate.within(1 / station.mean_gap), chain.with_errors(chain.found).at(-1)
    return StationWaits(wait, sojourn, rate, blocked, admitted.waiting(), EXACTLY_ZERO, wait.mean())


def lengths(station: RenewalStation, seen_by: SeenBy, count: int) -> StationLengths:
    """Poisson arrivals see the time average."""
    chain = _Chain(station)
    tails = chain.with_errors(series.tail_sums(chain.found)[:-1])
    return StationLengths(Estimates(*(series.padded(each, count) for each in tails)))


def _arrivals_that_matter(station: RenewalStation) -> int:
    cover = events_to_cover(station.service, 1 / station.mean_gap, NEGLIGIBLE)
    return int(min(cover, station.most_present))


class _Chain:
    """found[n] is the share of all arrivals who find n, and starts[i] that of the services that
    begin with i + 1 present."""

    def __init__(self, station: RenewalStation) -> None:
        places, rate = int(station.most_present), 1 / station.mean_gap
        self.counts = Counts(station.service, rate, places)
        none = float(station.service.transform(np.array(rate)))
        left = skip_free_chain(none, self.counts.more, places)
        self.starts = np.r_[left[1:], 0.0]
        self.starts[0] += left[0]
        lost = self.starts @ self.counts.excess[places - 1 :: -1]
        self.found = np.r_[left, lost] / (1 + lost)
        self.error = ERROR_PER_STATE * (50 + places)
        self.floor = UNDERFLOW if station.service.atoms else 100 * FAR_TAIL * places

    def with_errors(self, probs: FloatArray) -> Estimates:
        return Estimates(np.minimum(probs, 1.0), probs * self.error + self.floor)
