"""Identical servers, described by how many of them are in each phase of service.

Counting, and not tracking each server, cuts m^c states to C(c + m - 1, c).
"""

import math
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import numpy as np

from queuecli.arrays import IntArray, NumberArray


def count_states(phases: int, busy: int) -> int:
    return math.comb(busy + phases - 1, busy)


@lru_cache(maxsize=16)
def _numbering(phases: int, servers: int) -> tuple[IntArray, IntArray]:
    """For each state with a server free: the state that one more server in each phase makes, and
    how many are then in that phase.

    A state is the sorted list of the servers' phases, with the idle ones put down as phase 0. So
    the states with n busy are the first of those with n + 1, and one table serves for every n.
    """
    states = list(combinations_with_replacement(range(phases), servers))
    number = {state: index for index, state in enumerate(states)}
    others = [state[1:] for state in states[: count_states(phases, servers - 1)]]
    joined = [[number[tuple(sorted((*rest, new)))] for new in range(phases)] for rest in others]
    together = [[rest.count(new) + 1 for new in range(phases)] for rest in others]
    return np.array(joined), np.array(together)


class Servers:
    """`count` servers, each of which outlasts x with probability alpha @ expm(generator x) @ 1."""

    def __init__(self, alpha: NumberArray, generator: NumberArray, count: int) -> None:
        self.alpha, self.generator, self.count = alpha, generator, count
        self.exits = -generator.sum(axis=1)
        self._type = np.result_type(alpha, generator)
        self._joined, self._together = _numbering(alpha.size, count)

    def states(self, busy: int) -> int:
        return count_states(self.alpha.size, busy)

    def _with_one_more(self, busy: int) -> tuple[IntArray, IntArray, IntArray]:
        """The states with one fewer than `busy`, as a column, and their rows of `_numbering`."""
        fewer = self.states(busy - 1)
        together = self._together[:fewer].copy()
        together[:, 0] -= self.count - busy
        return np.arange(fewer)[:, None], self._joined[:fewer], together

    def starts(self, busy: int) -> NumberArray:
        """Where the start of a service leads, if it makes `busy` servers busy."""
        before, after, _ = self._with_one_more(busy)
        matrix = np.zeros((before.size, self.states(busy)), self._type)
        matrix[before, after] = self.alpha
        return matrix

    def finishes(self, busy: int) -> NumberArray:
        """The rates at which one of `busy` servers finishes."""
        after, before, together = self._with_one_more(busy)
        matrix = np.zeros((self.states(busy), after.size), self._type)
        matrix[before, after] = together * self.exits
        return matrix

    def moves(self, busy: int) -> NumberArray:
        """The rates at which they change phase. The diagonal allows for finishing too."""
        matrix = np.zeros((self.states(busy),) * 2, self._type)
        if busy:
            _, joined, together = self._with_one_more(busy)
            rates = together[:, :, None] * self.generator
            np.add.at(matrix, (joined[:, :, None], joined[:, None, :]), rates)
        return matrix

    @cached_property
    def all_moving(self) -> NumberArray:
        return self.moves(self.count)

    @cached_property
    def handovers(self) -> NumberArray:
        """The rates at which, with all busy, one finishes and takes the next in line."""
        return np.asarray(self.finishes(self.count) @ self.starts(self.count))
