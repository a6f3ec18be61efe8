"""A binary heap of times, earliest first, for compiled loops.

Entry i is no later than its children, 2i + 1 and 2i + 2. The compiled functions check no bounds:
make room with `with_room` before a loop that pushes.
"""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.solvers.events.compiled import inlined


class Heap(NamedTuple):
    times: FloatArray  # the entries, then unused room
    size: IntArray  # one number, in an array so that a compiled loop can change it

    @classmethod
    def of(cls, times: FloatArray) -> "Heap":
        return cls(np.sort(times), np.array([times.size], np.int64))

    def entries(self) -> FloatArray:
        """A view of them, in no useful order."""
        return self.times[: self.size[0]]

    def with_room(self, pushes: int) -> "Heap":
        """A heap of the same entries, that can take this many more."""
        if self.size[0] + pushes <= self.times.size:
            return self
        return Heap(np.r_[self.times, np.empty(self.times.size // 2 + pushes)], self.size)

    def move_origin(self, origin: float) -> None:
        """Count all times from `origin`."""
        self.times[: self.size[0]] -= origin


@inlined
def push(heap: Heap, time: float) -> None:
    times, hole = heap.times, heap.size[0]
    heap.size[0] += 1
    while hole > 0 and times[(hole - 1) // 2] > time:
        times[hole] = times[(hole - 1) // 2]
        hole = (hole - 1) // 2
    times[hole] = time


@inlined
def replace_earliest(heap: Heap, time: float) -> None:
    times, last = heap.times, heap.size[0] - 1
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
