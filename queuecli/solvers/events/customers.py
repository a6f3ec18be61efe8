"""What goes into a station's event loop, and what comes out."""

from enum import IntEnum
from typing import NamedTuple

from queuecli.arrays import FloatArray, IntArray


class Outcome(IntEnum):
    SERVED = 0
    BLOCKED = 1
    ABANDONED = 2


class Rules(NamedTuple):
    """All are floats, so that the loop is compiled once and a number can be infinite."""

    servers: float
    capacity: float
    tie: float  # times this close are equal, so that 0.1 + 0.2 does not outlast 0.3
    step: float = 0.0  # of the lattice that the times lie on, if there is one


class Draws(NamedTuple):
    """A block of customers, in order of arrival."""

    arrival: FloatArray  # the loop fills it in if the population is finite
    service: FloatArray
    patience: FloatArray  # empty if nobody gives up
    time_away: FloatArray  # from leaving to coming back; empty if the population is endless


class Path(NamedTuple):
    """What became of each customer, in order of arrival."""

    arrival: FloatArray
    service: FloatArray  # what it asked for, served or not
    wait: FloatArray  # its time in line, served or not
    departure: FloatArray  # when it left, served or not
    found: IntArray  # the number present as it arrived
    outcome: IntArray  # values of Outcome
