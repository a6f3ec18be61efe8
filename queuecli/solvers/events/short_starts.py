"""Many short runs of an open station from its start, cut from one stream of customers.

Each run has too few customers to be worth a call from Python.
"""

from collections.abc import Callable

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.solvers.events.compiled import compiled
from queuecli.solvers.events.customers import Draws, Path, Rules
from queuecli.solvers.events.heap import Heap
from queuecli.solvers.events.station_loop import NOBODY, serve_block


def sums_over(
    starts: int, draw: Callable[[], Draws], rules: Rules, initial: int, moments: FloatArray
) -> FloatArray:
    """A row each for the number present, the number in line, and being empty, at these moments."""
    rules, order = Rules(*map(float, rules)), moments.argsort()
    sums, unused = np.zeros((3, moments.size)), Draws(NOBODY, NOBODY, NOBODY, NOBODY)
    while starts:
        stream = _joined(unused, draw())
        done, used = _run_starts(starts, stream, rules, initial, moments[order], sums)
        starts -= done
        origin = stream.arrival[used - 1] if used else 0.0
        unused = Draws(*(each[used:] for each in stream._replace(arrival=stream.arrival - origin)))
    return sums[:, order.argsort()]


def _joined(earlier: Draws, later: Draws) -> Draws:
    later = later._replace(arrival=later.arrival + earlier.arrival.max(initial=0.0))
    return Draws(*map(np.concatenate, zip(earlier, later, strict=True)))


@compiled
def _run_starts(
    starts: int, stream: Draws, rules: Rules, initial: int, moments: FloatArray, sums: FloatArray
) -> tuple[int, int]:
    """As many of the starts as the stream is enough for, and how many customers they used."""
    first = 0
    for done in range(starts):
        if first + initial >= stream.arrival.size:
            return done, first
        origin = stream.arrival[first + initial - 1] if first + initial else 0.0
        stop = int(np.searchsorted(stream.arrival, origin + moments[-1], side="right"))
        # The gap that ends a run is a long one, and the next may be correlated with it.
        following = stop + 2
        if following > stream.arrival.size:
            return done, first
        arrival = np.maximum(stream.arrival[first:stop] - origin, 0.0)
        draws = Draws(
            arrival, stream.service[first:stop], stream.patience[first:stop], stream.time_away
        )
        _add(_from_empty(draws, rules), moments, sums)
        first = following
    return starts, first


@compiled
def _from_empty(draws: Draws, rules: Rules) -> Path:
    count = draws.service.size
    free_at = Heap(np.empty(int(min(count, rules.servers))), np.zeros(1, np.int64))
    leaving = Heap(np.empty(count), np.zeros(1, np.int64))
    nobody = Heap(np.empty(0), np.zeros(1, np.int64))
    found, outcome = np.empty(count, np.int64), np.empty(count, np.int8)
    path = Path(draws.arrival, draws.service, np.empty(count), np.empty(count), found, outcome)
    serve_block(rules, draws, free_at, leaving, nobody, 0.0, np.empty(0), path)
    return path


@compiled
def _add(path: Path, moments: FloatArray, sums: FloatArray) -> None:
    """Count each event at the first moment that is not before it."""
    came, left_line, left = np.zeros((3, moments.size + 1))
    for customer, arrival in enumerate(path.arrival):
        came[np.searchsorted(moments, arrival)] += 1
        left_line[np.searchsorted(moments, arrival + path.wait[customer])] += 1
        left[np.searchsorted(moments, path.departure[customer])] += 1
    present = in_line = 0.0
    for place in range(moments.size):
        present += came[place] - left[place]
        in_line += came[place] - left_line[place]
        sums[0, place] += present
        sums[1, place] += in_line
        sums[2, place] += 1 if present == 0 else 0
