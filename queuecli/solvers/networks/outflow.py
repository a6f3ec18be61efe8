"""The departures of a station with unlimited room, in the form that the reduction takes.

Their states are those of the station's chain. Its levels past the servers are all alike, so its
resolvents cost a few products of one level's size, however long the line grows.
"""

from itertools import islice
from typing import Any

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.solvers.networks.reduction import Points, Process
from queuecli.solvers.qbd.chain import kron
from queuecli.solvers.qbd.steady import SteadyState

NEGLIGIBLE = 1e-10  # the share of the time at the last level that is followed
MOST_STATES = 150_000
MOST_LEVELS = 20_000
MOST_DOUBLINGS = 40

Blocks = list[Any]  # an array for each level


class Outflow(Process):
    """`_up[n]` leads from level n to n + 1, and `_down[n]` back. The departures are the latter."""

    def __init__(self, steady: SteadyState, points: Points) -> None:
        chain, levels = steady.chain, _levels(steady)
        self.points, self.shares = points, np.concatenate(levels)
        self._starts = np.cumsum([level.size for level in levels[:-1]])
        same_phase, distinct = np.eye(len(chain.d0)), range(1, chain.count + 2)

        def to_the_top(blocks: Blocks, count: int) -> Blocks:
            return blocks + blocks[-1:] * (count - len(blocks))

        within = [np.real(chain.staying(level)) for level in range(chain.count + 1)]
        up = [np.real(kron(chain.d1, chain.joining(level))) for level in distinct]
        down = [np.real(kron(same_phase, chain.finishing(level))) for level in distinct]
        self._within = to_the_top(within, len(levels))
        self._up, self._down = to_the_top(up, len(levels) - 1), to_the_top(down, len(levels) - 1)
        self._stays = to_the_top(_stays(points, within, up, down), len(levels))

    def _by_level(self, vectors: FloatArray) -> Blocks:
        return np.split(vectors, self._starts)

    def moving(self, vectors: FloatArray) -> FloatArray:
        parts = self._by_level(vectors)
        rising = [up @ part for up, part in zip(self._up, parts[1:], strict=True)]
        rising.append(self._up[-1] @ parts[-1])  # an arrival at the last level stays there
        within = [block @ part for block, part in zip(self._within, parts, strict=True)]
        return np.asarray(np.concatenate(within) + np.concatenate(rising) + self.arriving(vectors))

    def arriving(self, vectors: FloatArray, from_left: bool = False) -> FloatArray:
        parts = self._by_level(vectors)
        if from_left:
            moved = [down.T @ part for down, part in zip(self._down, parts[1:], strict=True)]
            return np.concatenate([*moved, 0 * parts[-1]])
        moved = [down @ part for down, part in zip(self._down, parts[:-1], strict=True)]
        return np.concatenate([0 * parts[0], *moved])

    def resolved(self, vectors: FloatArray, from_left: bool = False) -> NumberArray:
        """Block elimination: down the levels, and then up them."""
        stays, up, down = self._stays, self._up, self._down
        if from_left:
            stays = [each.swapaxes(1, 2) for each in stays]
            up, down = [each.T for each in down], [each.T for each in up]
        of_up, of_down = (self.points.z, 1.0) if from_left else (1.0, self.points.z)
        parts = self._by_level(vectors)
        parts[-1] = stays[-1] @ parts[-1]
        for level in reversed(range(len(up))):
            parts[level] = stays[level] @ (
                parts[level] + of_up * _times(up[level], parts[level + 1])
            )
        for level in range(1, len(parts)):
            parts[level] += stays[level] @ (of_down * _times(down[level - 1], parts[level - 1]))
        return np.concatenate(parts, axis=1)


def _times(real: FloatArray, stack: NumberArray) -> NumberArray:
    """real @ stack, without the complex copy of `real` that NumPy would make."""
    return (real @ stack.view(np.float64)).view(np.complex128)


def _levels(steady: SteadyState) -> Blocks:
    chain, levels = steady.chain, []
    most = min(MOST_STATES // chain.states(chain.count), MOST_LEVELS)
    for level in islice(steady.every_level(), most):
        levels.append(np.real(level).ravel())
        if len(levels) > chain.count + 4 and np.abs(level).sum() < NEGLIGIBLE:
            return levels
    raise ConvergenceError("a station's line grows too long for its departures to be followed.")


def _stays(points: Points, within: Blocks, up: Blocks, down: Blocks) -> Blocks:
    """For each level up to the servers, and at each point: the time spent in it before the level
    below is reached, discounted at the rate s and by z for each departure."""

    def leaving(level: int) -> NumberArray:
        return np.asarray(points.s * np.eye(len(within[level])) - within[level])

    stays: Blocks = []
    at_top = zip(leaving(-1), points.z * down[-1], strict=True)
    returns = np.array([_first_passage(each, up[-1], falls) for each, falls in at_top])
    for level in reversed(range(len(within))):
        stays.append(np.linalg.inv(leaving(level) - up[level] @ returns))
        if level:
            returns = points.z * (stays[-1] @ down[level - 1])
    return stays[::-1]


def _first_passage(leaving: NumberArray, up: FloatArray, down: NumberArray) -> NumberArray:
    """The G with leaving G = down + up G G, by the logarithmic reduction of Latouche and Ramaswami.
    It only steers the projection, so a few digits are enough."""
    inverse, same = np.linalg.inv(leaving), np.eye(len(leaving))
    rise: NumberArray = inverse @ up
    fall: NumberArray = inverse @ down
    passage, climbed = fall, rise
    for _ in range(MOST_DOUBLINGS):
        if np.abs(climbed).max() * np.abs(fall).max() < 1e-7:
            break
        inverse = np.linalg.inv(same - rise @ fall - fall @ rise)
        rise, fall = inverse @ rise @ rise, inverse @ fall @ fall
        passage, climbed = passage + climbed @ fall, climbed @ rise
    return passage
