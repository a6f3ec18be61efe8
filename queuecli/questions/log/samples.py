"""The waits that a log shows, and those that replaying its arrivals gives."""

from dataclasses import dataclass

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.values import Numbers
from queuecli.solvers import traits
from queuecli.solvers.simulation.arrivals import Customers
from queuecli.solvers.simulation.replications import (
    BLOCK,
    REPLICATIONS,
    Plan,
    jackknife,
    tie_of,
)
from queuecli.solvers.simulation.server import Server

MOST_KEPT = 4_000_000  # waits, over the repeats of a random replay


@dataclass(frozen=True)
class Sample:
    source: str
    load: float
    waits: FloatArray
    services: FloatArray
    error: float = 0.0


def samples_of(recorded: Recorded, loads: Numbers, seed: int) -> list[Sample]:
    log, found = recorded.log, []
    if log.starts is not None:
        found.append(_observed(recorded, log.starts))
    if log.paired or not recorded.has_own_services:
        found += [_replayed(recorded, load, seed) for load in loads]
    return found


def _observed(recorded: Recorded, starts: FloatArray) -> Sample:
    log, queue = recorded.log, recorded.queue
    services = np.array([queue.service.mean]) if log.services is None else log.services
    # Rounding takes off the noise of a difference, which would count as a wait.
    waits = np.round(starts - log.arrivals, 9 - int(np.log10(queue.mean_gap)))
    load = float(services.mean()) / queue.mean_gap
    return Sample("observed", load, np.maximum(waits, 0.0), services)


def _replay(recorded: Recorded, load: float, services: FloatArray) -> FloatArray:
    """Each day or shift starts with the server free."""
    log, queue = recorded.log, recorded.queue
    gaps = np.nan_to_num(log.gap_before) * (queue.load / load)
    waits, starts = np.empty(gaps.size), log.group_starts.tolist()
    for first, last in zip(starts, [*starts[1:], gaps.size], strict=True):
        server = Server(tie_of(queue))
        for start in range(first, last, BLOCK):
            part = slice(start, min(start + BLOCK, last))
            customers = Customers(gaps[part], services[part], np.zeros(0, int))
            waits[part] = server.serve(customers).waits
    return waits


def _replayed(recorded: Recorded, load: float, seed: int) -> Sample:
    law, count = recorded.queue.service, recorded.log.arrivals.size
    if recorded.has_own_services or traits.is_constant(law):
        services = recorded.log.services if recorded.has_own_services else np.full(count, law.mean)
        assert services is not None
        return Sample("replayed", load, _replay(recorded, load, services), services)
    # Drawn services make the replay random, so it is repeated, and as many kept as fit.
    kept, sums = [], []
    for index in range(REPLICATIONS):
        services = law.sample(Plan(seed=seed).random(index), count)
        waits = _replay(recorded, load, services)
        sums.append([count, waits.sum()])
        if index * count < MOST_KEPT:
            kept.append((waits, services))
    spread = jackknife(np.array(sums), lambda total: total[1:] / total[0]).errors[0]
    error = float(spread * np.sqrt(REPLICATIONS / len(kept)))
    all_waits, all_services = np.concatenate(kept, axis=1)
    return Sample("replayed", load, all_waits, all_services, error)
