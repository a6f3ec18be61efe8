"""From the sums of a network's replications to what becomes of its customers, with intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.events.network_state import Records
from queuecli.solvers.simulation.replications import frequencies, jackknife
from queuecli.solvers.station_answers import StationWaits

NEVER = Estimate(0.0, 0.0)


def ratio(above: FloatArray, below: FloatArray) -> Estimate:
    """Of two sums over the replications."""
    return jackknife(np.c_[above, below], lambda total: total[:1] / total[1]).at(0)


@dataclass
class Binned(Distribution):
    """A simulated time. Each array has an entry for each replication.

    `clump` is the share of the sample in one excursion. If the time is seldom above 0, the spread
    between replications cannot be trusted, and the mean's error gains the three clumps that could
    well have been missed. `doubt` is added to that error too.
    """

    count: FloatArray
    positive_count: FloatArray
    total: FloatArray
    squares: FloatArray
    late: FloatArray  # the count past the one point at which a tail was asked for
    bins: Records
    scale: float
    clump: float
    doubt: float = 0.0

    def mean(self) -> Estimate:
        value, error = ratio(self.total, self.count)
        if not self.positive_count.all():
            usual = max(self.scale, self.total.sum() / max(self.positive_count.sum(), 1))
            error = (error if value else 0.0) + min(3 * self.clump, 1.0) * usual
        return Estimate(value, error + self.doubt)

    def variance(self) -> Estimate:
        sums = np.c_[self.count, self.total, self.squares]
        return jackknife(sums, lambda total: total[2:] / total[0] - (total[1] / total[0]) ** 2).at(
            0
        )

    def tail(self, x: FloatArray) -> Estimates:
        return frequencies(self.late[:, None], self.count, self.clump)

    @cached_property
    def _reached(self) -> FloatArray:
        return np.cumsum(self.bins["count"])

    def quantile(self, level: float) -> Estimate:
        """Between the extremes of its bin, which is 1% wide. The error is that width alone."""
        wanted = level * self._reached[-1] * (1 - 1e-15)
        place = int(np.searchsorted(self._reached, wanted))
        count, lowest, highest = self.bins[place].tolist()
        value = highest - (highest - lowest) * (self._reached[place] - wanted) / count
        return Estimate(float(f"{value:.8g}"), highest - lowest)


@dataclass(frozen=True)
class Sample:
    """The visits to one station, or the whole journeys. `sums` are by replication and by part."""

    sums: Records
    clump: float
    scale: float

    def __getitem__(self, name: str) -> FloatArray:
        return np.asarray(self.sums[name].sum(axis=1))

    def share(self, counts: FloatArray, totals: FloatArray, is_possible: bool) -> Estimate:
        return frequencies(counts[:, None], totals, self.clump).at(0) if is_possible else NEVER

    @property
    def drift(self) -> Estimate:
        """By how much the mean wait of the early customers falls short of that of the later."""
        sums = np.c_[self.sums["wait"], self.sums["served"]]
        return jackknife(sums, lambda total: np.diff(total[:2] / total[2:])).at(0)

    def waits(
        self,
        rate: Estimate,
        bins: tuple[Records, Records],
        can: "Possible",
        doubt: float,
    ) -> StationWaits:
        arrivals, admitted, served = self["arrivals"], self["admitted"], self["served"]
        of_wait = self["waited"], self["wait"], self["wait_squares"], self["late"], bins[0]
        of_sojourn = served, self["sojourn"], self["sojourn_squares"], np.zeros(0), bins[1]
        return StationWaits(
            wait=Binned(served, *of_wait, self.scale, self.clump if can.wait else 0.0, doubt),
            sojourn=Binned(served, *of_sojourn, self.scale, self.clump, doubt),
            arrival_rate=rate,
            prob_blocked=self.share(arrivals - admitted, arrivals, can.block),
            prob_wait=self.share(self["delayed"], admitted, can.wait),
            prob_abandon=self.share(admitted - served, admitted, can.abandon),
            time_in_queue=ratio(self["in_line"], admitted),
        )


@dataclass(frozen=True)
class Possible:
    """What can happen to a customer. What cannot has no error."""

    wait: bool
    block: bool
    abandon: bool
