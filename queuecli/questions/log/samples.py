"""The waits that a log shows, and those that replaying its customers gives."""

import math
from dataclasses import dataclass, replace

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.laws.base import Law
from queuecli.laws.discrete import Discrete
from queuecli.logs.records import Fate
from queuecli.models.station import RenewalStation
from queuecli.questions.log.recorded import Recorded, gaps_among
from queuecli.questions.log.serving import Crowd, serve
from queuecli.solvers import traits
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan

MOST_KEPT = 4_000_000  # waits, over the repeats of a random replay
FEWEST_REPEATS = 4
JUST_BEFORE = 1e-6  # of a mean gap: whoever left did so before a server came free at that instant


@dataclass(frozen=True)
class Sample:
    source: str
    station: RenewalStation
    waits: FloatArray  # of those who were served; a random replay has its repeats end to end
    services: FloatArray
    prob_abandon: float
    time_in_queue: float  # the mean, served or not
    prob_wait: float  # served or not
    group_starts: IntArray  # in `waits`, as far as the first repeat goes
    first_run: int  # how many waits that has
    error: float = 0.0

    @property
    def mean_wait(self) -> float:
        return float(self.waits.mean())


def observed(recorded: Recorded) -> Sample | None:
    log = recorded.log
    if log.starts is None:
        return None
    station, everyone = recorded.station(recorded.servers), log.everyone
    if log.services is None:
        services = np.array([station.mean_service])
    else:
        services = log.services
        if not recorded.has_own_services and services.any():
            station = replace(station, service=Discrete.of(services))
    # Rounding takes off the noise of a difference, which would count as a wait.
    waits = np.round(log.starts - log.arrivals, 9 - int(np.log10(station.mean_gap))).clip(0)
    left = everyone.time_in_queue[everyone.fates == Fate.ABANDONED]
    time_in_queue = np.r_[waits, left[~np.isnan(left)]].mean()
    prob_wait = (np.count_nonzero(waits) + left.size) / (waits.size + left.size)
    return Sample(
        "observed",
        station,
        waits,
        services,
        everyone.prob_abandon,
        float(time_in_queue),
        prob_wait,
        log.group_starts,
        waits.size,
    )


def replayed(recorded: Recorded, station: RenewalStation, seed: int) -> Sample:
    """What the log does not tell of a customer is drawn, and the replay is then repeated."""
    fates = recorded.log.everyone.fates
    is_impatient = station.patience is not None
    chosen = (fates == Fate.SERVED) | ((fates == Fate.ABANDONED) & is_impatient)
    gaps, starts = gaps_among(recorded.log.everyone, chosen)
    gaps = np.nan_to_num(gaps) * (station.mean_gap / recorded.gaps.mean)
    is_random = is_impatient or not (
        recorded.has_own_services or traits.is_constant(station.service)
    )
    kept = min(math.ceil(MOST_KEPT / gaps.size), REPLICATIONS) if is_random else 1

    offered = _offered_waits(recorded, chosen) if is_impatient else None
    runs, means = [], []
    for index in range(max(kept, FEWEST_REPEATS) if is_random else 1):
        random = Plan(seed=seed).random(index)
        services = _services(recorded, station.service, chosen, random)
        patience = None
        if station.patience:
            patience = _patience(recorded, station.patience, chosen, offered, random)
        crowd = Crowd(gaps, starts, services, patience)
        waits, served = serve(crowd, int(station.servers), station.mean_gap)
        means.append(float(waits[served].mean()))
        if index < kept:
            runs.append((waits, services, served))
    in_queue, services, served = (np.concatenate(each) for each in zip(*runs, strict=True))
    served_before = np.cumsum(runs[0][2])
    return Sample(
        "replayed",
        station,
        in_queue[served],
        services[served],
        float(np.mean(~served)),
        float(in_queue.mean()),
        float(np.mean((in_queue > 0) | ~served)),
        served_before[starts] - 1,  # the first of a group is always served
        int(served_before[-1]),
        _half_width(means, kept),
    )


def _half_width(means: list[float], averaged: int) -> float:
    if len(means) == 1:
        return 0.0
    from scipy.special import stdtrit

    return float(stdtrit(len(means) - 1, 0.975) * np.std(means, ddof=1) / math.sqrt(averaged))


def _services(
    recorded: Recorded, law: Law, chosen: BoolArray, random: np.random.Generator
) -> FloatArray:
    own, was_served = recorded.log.services, recorded.log.everyone.fates[chosen] == Fate.SERVED
    if own is None or not recorded.has_own_services:
        return law.sample(random, was_served.size)
    services = np.empty(was_served.size)
    services[was_served], services[~was_served] = own, law.sample(random, np.sum(~was_served))
    return services


def _offered_waits(recorded: Recorded, chosen: BoolArray) -> FloatArray | None:
    """How long each would have waited for the log's servers, if the log lacks when some left."""
    log = recorded.log
    left = log.everyone.fates[chosen] == Fate.ABANDONED
    is_untold = np.isnan(log.everyone.time_in_queue[chosen][left]).any()
    if not is_untold or log.services is None or not log.paired:
        return None
    gaps, starts = gaps_among(log.everyone, chosen)
    services = np.zeros(left.size)  # so those who left hold nobody up
    services[~left] = log.services
    crowd = Crowd(np.nan_to_num(gaps), starts, services, None)
    return serve(crowd, recorded.servers, recorded.gaps.mean)[0]


def _patience(
    recorded: Recorded,
    law: Law,
    chosen: BoolArray,
    offered: FloatArray | None,
    random: np.random.Generator,
) -> FloatArray:
    """Who was served had at least their wait. Who left had just that, or less than was needed."""
    everyone = recorded.log.everyone
    waited, left = everyone.time_in_queue[chosen], everyone.fates[chosen] == Fate.ABANDONED
    if not recorded.has_own_patience:
        return law.sample(random, waited.size)
    known = np.nan_to_num(waited)
    if isinstance(law, Discrete):
        from_here = np.r_[law.probs[::-1].cumsum()[::-1], 0.0]  # P(patience >= each value)
        chance = from_here[np.searchsorted(law.values, known)] * random.random(known.size)
        places = np.searchsorted(-from_here, -chance) - 1
        drawn = np.maximum(law.values[places.clip(0)], known)
    else:
        drawn = known + law.sample(random, known.size)  # it is exponential, so has no memory
        if offered is not None:
            # What is left of it after whole multiples of a time is its law below that time.
            drawn[left] %= np.maximum(offered[left], JUST_BEFORE * recorded.gaps.mean)
    just_before = (known - JUST_BEFORE * recorded.gaps.mean).clip(0)
    return np.where(left & ~np.isnan(waited), just_before, drawn)
