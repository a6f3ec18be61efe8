"""How far the mean wait of one log would be from that of another like it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.laws.discrete import Discrete
from queuecli.logs.records import Log
from queuecli.models.station import RenewalStation
from queuecli.questions.log.samples import Sample
from queuecli.questions.log.serving import Crowd, serve

Z_95 = 1.96
Z_99 = 2.58
LONGEST = 100_000  # customers of a made-up log; the spread of a longer one is scaled from this
BUDGET = 1_500_000  # customers in all of them
FEWEST_LOGS, MOST_LOGS = 32, 200
BATCHES = 10
FEWEST_DAYS = 5  # for whole days to serve as the batches


Draw = Callable[[Law, np.random.Generator, int], FloatArray]


def _drawn(law: Law, random: np.random.Generator, count: int) -> FloatArray:
    return law.sample(random, count)


def shuffled(law: Law, random: np.random.Generator, count: int) -> FloatArray:
    """Each of a log's own times as often as it has them, so that only their order is by chance."""
    if not isinstance(law, Discrete):
        return law.sample(random, count)
    up_to = np.floor(law.probs.cumsum() * count + random.random()).astype(int).clip(0, count)
    up_to[-1] = count
    return random.permutation(np.repeat(law.values, np.diff(up_to, prepend=0)))


@dataclass(frozen=True)
class Lookalikes:
    """The mean waits of logs with the real one's size and days, whose customers are drawn
    independently from its laws. This is Efron's bootstrap, of the queue's input."""

    means: FloatArray
    shrink: float  # how much less a log of the full size would vary

    @classmethod
    def of(cls, log: Log, station: RenewalStation, seed: int, draw: Draw = _drawn) -> "Lookalikes":
        random, full = np.random.default_rng(seed), log.everyone.times.size
        size, starts = min(full, LONGEST), log.everyone.group_starts
        means = []
        for _ in range(min(max(BUDGET // size, FEWEST_LOGS), MOST_LOGS)):
            crowd = Crowd(
                draw(station.arrival, random, size),
                starts[starts < size],
                draw(station.service, random, size),
                station.patience.sample(random, size) if station.patience else None,
            )
            waits, served = serve(crowd, int(station.servers), station.mean_gap)
            means.append(waits[served].mean())
        return cls(np.array(means), math.sqrt(size / full))

    @property
    def centre(self) -> float:
        return float(self.means.mean())

    @property
    def deviation(self) -> float:
        return float(self.means.std(ddof=1)) * self.shrink

    @property
    def variation(self) -> float:
        """The deviation, as a share of the mean."""
        return self.deviation / self.centre if self.centre else 0.0

    def range_around(self, centre: float) -> tuple[float, float]:
        """Where at least 99 in 100 such logs would lie, if their mean were `centre`."""
        if not self.centre:
            return 0.0, centre
        extremes = (np.array([self.means.min(), self.means.max()]) / self.centre) ** self.shrink
        factor = math.exp(Z_99 * _on_a_log_scale(self.variation))
        return centre * min(extremes[0], 1 / factor), centre * max(extremes[1], factor)


def _on_a_log_scale(variation: float) -> float:
    return math.sqrt(math.log1p(variation**2))


def _half_width(mean: float, variation: float) -> float:
    """The longer side of a lognormal interval. Most logs miss the rare long queues, so the truth
    is more often far above a log's mean than far below it."""
    return mean * math.expm1(Z_95 * _on_a_log_scale(variation))


def error_of_sample(sample: Sample, lookalikes: Lookalikes) -> float:
    """Independent customers show the least spread that there can be. The log's own batches of
    customers show more if it has rushes, or days that differ."""
    if not sample.mean_wait:
        return Z_95 * lookalikes.deviation
    variation = max(lookalikes.variation, _batch_deviation(sample) / sample.mean_wait)
    return _half_width(sample.mean_wait, variation)


def error_of_prediction(
    mean_wait: float, log: Log, station: RenewalStation, lookalikes: Lookalikes
) -> float:
    """Near full load the wait grows as 1 / (1 - load), so the error in the load takes over."""
    variation = lookalikes.variation
    if station.is_plain and station.load < 1:
        services = log.arrivals.size if log.services is None else log.services.size
        of_load = math.sqrt(station.arrival.scv / log.gaps.size + station.service.scv / services)
        variation = max(variation, of_load * station.load / (1 - station.load))
    return _half_width(mean_wait, variation) if variation else 0.0


def _batch_deviation(sample: Sample) -> float:
    """The standard error of the mean wait, if its batches are independent."""
    waits, starts = sample.waits[: sample.first_run], sample.group_starts
    if starts.size < FEWEST_DAYS:
        starts = np.unique(np.arange(BATCHES) * waits.size // BATCHES)
    if starts.size < 2:
        return 0.0
    excess = np.add.reduceat(waits - waits.mean(), starts)
    return math.sqrt(excess @ excess * starts.size / (starts.size - 1)) / waits.size
