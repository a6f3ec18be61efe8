"""A binary heap of times, earliest first, for compiled loops.

Entry i is no later than its children, 2i + 1 and 2i + 2. A heap with little room is kept wholly in
order, which is quicker because it leaves the processor no branches to guess.

The compiled functions check no bounds: make room with `with_room` before a loop that pushes.
"""

import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.solvers.events.compiled import inlined

_LITTLE_ROOM = 128


class Heap(NamedTuple):
    times: FloatArray  # the entries, then unused room
    size: IntArray  # one number, in an array so that a compiled loop can change it

    @classmethod
    def of(cls, times: FloatArray) -> "Heap":
        return cls(np.sort(times), np.array([times.size], np.int64))

    def entries(self) -> FloatArray:
        """A view of them, in no useful order."""
        return self.times[: self.size[0]]

    def with_room(self, pushes: int, most: float = math.inf) -> "Heap":
        """A heap of the same entries that can take this many more, up to `most` in all."""
        needed = self.size[0] + pushes
        if min(needed, most) <= self.times.size:
            return self
        times = np.empty(int(min(2 * needed, most)))
        times[: self.size[0]] = self.entries()
        return Heap(times, self.size)

    def move_origin(self, origin: float) -> None:
        """Count all times from `origin`."""
        self.times[: self.size[0]] -= origin


@inlined
def earliest(heap: Heap) -> float:
    """Infinite if the heap is empty."""
    return heap.times[0] if heap.size[0] > 0 else math.inf


@inlined
def push(heap: Heap, time: float) -> None:
    times, hole = heap.times, heap.size[0]
    heap.size[0] += 1
    while hole > 0:
        before = hole - 1 if times.size <= _LITTLE_ROOM else (hole - 1) // 2
        if times[before] <= time:
            break
        times[hole] = times[before]
        hole = before
    times[hole] = time


@inlined
def replace_earliest(heap: Heap, time: float) -> None:
    """`time` must not be before the one that it replaces."""
    times, last = heap.times, heap.size[0] - 1
    if times.size <= _LITTLE_ROOM:
        # No step waits for the one before, so the processor can take several at once.
        for place in range(last):
            own, following = times[place], times[place + 1]
            later = own if own > time else time
            times[place] = following if following < later else later
        times[max(last, 0)] = max(times[max(last, 0)], time)
        return
    hole, child = 0, 1
    while child <= last:
        sibling = min(child + 1, last)
        child = sibling if times[sibling] < times[child] else child
        if times[child] >= time:
            break
        times[hole] = times[child]
        hole, child = child, 2 * child + 1
    times[hole] = time


@inlined
def drop_earliest(heap: Heap) -> None:
    heap.size[0] -= 1
    replace_earliest(heap, heap.times[heap.size[0]])
