"""As `patient_line`, when each customer in line gives up at the same rate.

In place k a customer moves up at the rate r = pace + (k - 1) g, and gives up at the rate g. Going
back in time, its chance f of being served and its mean wait w, counted only if it is served, follow

    f'(k) = r (f(k - 1) - f(k)) - g f(k),    w'(k) = r (w(k - 1) - w(k)) - g w(k) + f(k).
"""

import math
from collections.abc import Sequence

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.solvers.uniformisation.patient_line import Stage, moved_up
from queuecli.solvers.uniformisation.poisson import most_ticks, tick_chances

TICKS_AT_ONCE = 64


class Line:
    """The places 0 to `size` - 1 during one stage. A fate is the pair of rows f and w."""

    def __init__(self, pace: float, giving_up: float, size: int) -> None:
        self._leaving = pace + giving_up * np.arange(1, size)
        self.rate = pace + giving_up * size
        self._up = (self._leaving - giving_up) / self.rate
        self._stay = np.concatenate([[1.0], 1 - self._leaving / self.rate])
        served = pace / self._leaving
        # The fate if the stage went on for ever.
        self.steady = np.array(
            [np.r_[1.0, served], np.r_[0.0, served * np.cumsum(1 / self._leaving)]]
        )

    @property
    def memory(self) -> float:
        """A time within which even the last in line has left it, but for a chance of 1e-16."""
        means = 1 / self._leaving
        return float(means.sum() + 9 * math.sqrt(means @ means) + 37 * means.max(initial=0.0))

    def _tick(self, values: FloatArray) -> FloatArray:
        before: FloatArray = values * self._stay
        before[..., 1:] += values[..., :-1] * self._up
        return before

    def carried_back(self, chances: FloatArray, times: FloatArray) -> FloatArray:
        """Rows of chances f, as they were these times earlier."""
        means = self.rate * np.minimum(times, self.memory)
        total = np.zeros((times.size, self._stay.size))
        for weights in tick_chances(means, 0, most_ticks(means.max())).T:
            total = total + weights[:, None] * chances
            chances = self._tick(chances)
        return total

    def departures_from_steady(self, fate: FloatArray, times: FloatArray) -> FloatArray:
        """How a fate at the end of the stage differs from the steady one, these times earlier."""
        means, difference = self.rate * np.minimum(times, self.memory), fate - self.steady
        chances = tick_chances(means, 0, most_ticks(means.max()))
        total = np.zeros((times.size, *fate.shape))
        for first in range(0, chances.shape[1], TICKS_AT_ONCE):
            weights, differences = chances[:, first : first + TICKS_AT_ONCE], []
            for _ in range(weights.shape[1]):
                differences.append(difference)
                difference = self._tick(difference)
                difference[1] += differences[-1][0] / self.rate
            total += np.tensordot(weights, differences, axes=1)
            if np.abs(difference[0]).max() + self.rate * np.abs(difference[1]).max() < 1e-18:
                break
        return total


def started(
    giving_up: float, stages: Sequence[Stage], spent: Sequence[FloatArray], size: int
) -> FloatArray:
    """See `patient_line.started`."""
    chances: FloatArray = np.eye(1, size)
    added = 0
    for stage, times in zip(reversed(stages), reversed(spent), strict=True):
        chances = Line(stage.pace, giving_up, size).carried_back(moved_up(chances, added), times)
        added = stage.added
    return chances


def fate_before(giving_up: float, stages: Sequence[Stage], size: int) -> FloatArray:
    """The fate just before the first of these stages starts. The last has no end."""
    fate = moved_up(Line(stages[-1].pace, giving_up, size).steady, stages[-1].added)
    for pace, length, added in reversed(stages[:-1]):
        line = Line(pace, giving_up, size)
        at_start = line.steady + line.departures_from_steady(fate, np.array([length]))[0]
        fate = moved_up(at_start, added)
    return fate
