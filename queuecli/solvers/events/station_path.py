"""A station's customers one by one: drawn from its laws, or replayed from a record."""

import math

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import demand
from queuecli.models.station import Station
from queuecli.solvers.events.customers import Draws, Outcome, Path, Rules
from queuecli.solvers.events.station_start import empty
from queuecli.solvers.events.ties import TIE, rules_of

__all__ = ["Outcome", "Path", "replay", "sample_path"]


def sample_path(station: Station, random: np.random.Generator, count: int) -> Path:
    """The first `count` arrivals at an empty station, the first of them at time 0. Until then,
    every member of a finite population has been away equally long."""
    from queuecli.solvers.events.station_loop import StationState
    from queuecli.solvers.events.station_run import BLOCK, Source

    rules = rules_of(station)
    source = Source(station, random, rules.step)
    state = StationState(rules, levels=1, away=empty(station, random).away)
    blocks: list[Path] = []
    origin = 0.0
    while len(blocks) * BLOCK < count:  # whole blocks, so that a longer path extends a shorter one
        path, _ = state.serve(source.draw(BLOCK))
        state.restart_clock()
        if not blocks:
            origin = -path.arrival[0]
        blocks.append(_shifted(path, origin))
        origin = blocks[-1].arrival[-1]
    return Path(*(np.concatenate(column)[:count] for column in zip(*blocks, strict=True)))


def replay(
    arrivals: FloatArray,
    services: FloatArray,
    servers: float,
    patience: FloatArray | None = None,
    capacity: int | None = None,
) -> Path:
    """What these customers would meet at a station that starts empty. `arrivals` are times, in
    order; a customer's `patience` may be infinite.

    >>> replay(np.array([0.0, 1, 2]), np.array([5.0, 3, 1]), servers=2).wait
    array([0., 0., 2.])
    """
    from queuecli.solvers.events.station_loop import NOBODY, StationState

    arrivals, services = np.array(arrivals, float), np.array(services, float)
    patience = np.full(arrivals.size, math.inf) if patience is None else np.array(patience, float)
    demand(servers >= 1, "a replay needs at least one server.")
    demand(
        0 < arrivals.size == services.size == patience.size,
        "a replay needs customers, each with an arrival, a service time and, if any has, patience.",
    )
    demand(
        np.isfinite(arrivals).all() and (np.diff(arrivals) >= 0).all(),
        "the arrivals of a replay must be finite times, in order.",
    )
    demand(
        (services >= 0).all() and (patience >= 0).all(),
        "the service times and patience of a replay must be numbers, 0 or more.",
    )
    since_first = arrivals - arrivals[0]
    # Large time stamps are themselves rounded by more than the usual tie.
    tie = max(TIE * since_first[-1] / arrivals.size, 4 * np.spacing(np.abs(arrivals).max()))
    rules = Rules(servers, math.inf if capacity is None else capacity, tie)
    path, _ = StationState(rules, levels=1).serve(Draws(since_first, services, patience, NOBODY))
    return _shifted(path, arrivals[0])._replace(arrival=arrivals)


def _shifted(path: Path, by: float) -> Path:
    return path._replace(arrival=path.arrival + by, departure=path.departure + by)
