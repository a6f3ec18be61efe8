"""What a network's event loop works on. It is all arrays, for the loop is compiled."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray

Records = Any  # a NumPy array of one of the types below


def _record(floats: str, integers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields)


# `part` says in which sums a customer counts: the first quarter of those measured are kept apart,
# to show whether the waits still drift. `station` is the next that it comes to.
CUSTOMER = _record("entered waited", "station entrance part")
NOT_YET_IN, UNMEASURED, EARLY, LATER = -2, -1, 0, 1

# A station's rules and counters. Its heaps and routes are stretches of arrays that all share.
STATION = _record(
    "servers capacity scale",
    "is_closed visits gaps free_from free_to leaving_from leaving_to routes_from routes_to",
)

# Over the visits to a station, or over whole journeys. `in_line` is of all who are admitted, and
# the sums after it are of those who are served. `late` counts the waits past a given time.
SUMS = _record(
    "arrivals open_arrivals admitted delayed in_line "
    "served waited wait wait_squares late sojourn sojourn_squares"
)

# A bin of a histogram knows its extremes, so that an atom which has it to itself is exact.
BIN = _record("count lowest highest")
BINS_A_DOUBLING, DOUBLINGS = 64, 40

# `entered` counts all who have come in; those from `first` to before `last` are measured.
CLOCK = _record(
    "now tie step scale within measured_from measured_to",
    "booked entered first later last unfinished tallies_sojourns",
)


class Draw(IntEnum):
    SERVICE = 0
    PATIENCE = 1
    ROUTE = 2
    GAP = 3


class State(NamedTuple):
    clock: Records  # just one
    stations: Records
    customers: Records
    # A heap of when each customer next comes to a station. Past the clock's `booked`, `who` lists
    # the places in `customers` that are free.
    when: FloatArray
    who: IntArray
    free_at: FloatArray  # for each station, a heap of the times at which its servers come free
    leaving: FloatArray  # for each with a capacity, a heap of the times at which places do
    sizes: IntArray  # of those heaps, a pair for each station
    route_to: IntArray
    route_below: FloatArray  # running sums of the routes' chances
    draws: FloatArray  # by station, by Draw, and round a ring
    drawn: IntArray  # for each station, how many visits and how many gaps have been drawn for
    sums: Records  # by part, and by station with the whole network last
    bins: Records  # by station, then the total wait and the total sojourn


def empty_bins(rows: int, is_wanted: bool) -> Records:
    bins = np.zeros((rows, BINS_A_DOUBLING * DOUBLINGS if is_wanted else 0), BIN)
    bins["lowest"] = np.inf
    return bins
