"""A customer's way to the head of a line that nobody leaves, across the intervals of a day.

While it waits every server is busy, so services end as a Poisson stream. It moves up a place at
each, and a place for each server that comes on. One that goes off takes its customer along, and
moves nobody. Arrays are by place in the line: 1 is the head, and 0 is in service.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.solvers.uniformisation.poisson import fewer_than


class Stage(NamedTuple):
    """An interval as those in line see it."""

    pace: float  # the rate at which all its servers together finish
    length: float  # infinite for the last that matters
    added: int  # servers who come on as it starts


def moved_up(values: FloatArray, places: int) -> FloatArray:
    """For each place, the value of the one that is so many places further up."""
    return np.take(values, np.maximum(np.arange(values.shape[-1]) - places, 0), axis=-1)


def started(stages: Sequence[Stage], spent: Sequence[FloatArray], size: int) -> FloatArray:
    """The chance of being in service after the times `spent` in the stages, in a row for each entry
    of those. The place is that in the first stage."""
    ends = sum(stage.pace * time for stage, time in zip(stages, spent, strict=True))
    added = sum(stage.added for stage in stages[1:])
    return moved_up(1 - fewer_than(np.asarray(ends), size), added)


def wait_left(stages: Sequence[Stage], size: int) -> FloatArray:
    """The mean wait from just before the first stage starts.

    With N the services ended so far, a customer in place k has E max(k - N, 0) still to wait for.
    The time that it spends in a stage is the fall in that, divided by the stage's pace.
    """
    total, ends, added = np.zeros(size), 0.0, 0
    waiting = fewer_than(np.zeros(1), size)[0]
    for pace, length, more in stages:
        added += more
        if pace == 0:
            total += length * moved_up(waiting, added)
            continue
        ends += pace * length
        still = fewer_than(np.array([ends]), size)[0] if length < np.inf else np.zeros(size)
        total += moved_up(np.cumsum(waiting - still), added) / pace
        waiting = still
    return total
