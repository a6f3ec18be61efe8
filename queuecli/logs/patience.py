"""How long customers are willing to wait, from those who left and those who did not."""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import BoolArray, FloatArray
from queuecli.laws.discrete import Discrete
from queuecli.logs.records import Fate, Log

_TAIL_POINTS = 200


class Patience(NamedTuple):
    times: FloatArray  # at which someone left, ascending
    survival: FloatArray  # P(patience > time); the last is above 0 if the longest wait was served
    exponential_mean: float  # all the time waited, for each customer who left
    longest_wait: float

    @property
    def median(self) -> float | None:
        """None if over half would outlast the longest wait in the log."""
        reached = self.times[self.survival <= 0.5 + 1e-12]
        return float(reached[0]) if len(reached) else None


def kaplan_meier(waits: FloatArray, left: BoolArray) -> Patience:
    """S(t) = the product over t_i <= t of (1 - d_i / n_i).

    d_i customers left after t_i, of n_i who waited at least so long. Whoever was served shows
    only that their patience was longer than their wait. Kaplan and Meier, "Nonparametric
    estimation from incomplete observations". It rests on few customers at the longest waits,
    and says nothing beyond them.
    """
    times, leaving = np.unique(waits[left], return_counts=True)
    waiting = (len(waits) - np.searchsorted(np.sort(waits), times)).astype(float)
    survival = np.cumprod(1 - leaving / waiting)
    return Patience(times, survival, float(waits.sum() / leaving.sum()), float(waits.max()))


def patience_shown(log: Log) -> Patience | None:
    """None if nobody left, or if the log lacks over a tenth of the waits of either kind."""
    waits, fates = log.everyone.time_in_queue, log.everyone.fates
    left, known = fates == Fate.ABANDONED, ~np.isnan(waits)
    if not left.any() or min(known[left].mean(), known[fates == Fate.SERVED].mean()) < 0.9:
        return None
    return kaplan_meier(waits[known], left[known])


def patience_law(patience: Patience) -> Discrete:
    """Kaplan and Meier's steps. Those who would outlast the longest wait, of whom the log says no
    more, then leave at its overall rate."""
    chances = (np.arange(_TAIL_POINTS) + 0.5) / _TAIL_POINTS
    beyond = patience.longest_wait - patience.exponential_mean * np.log(chances)
    steps = -np.diff(patience.survival, prepend=1.0)
    rest = np.full(_TAIL_POINTS, patience.survival[-1] / _TAIL_POINTS)
    return Discrete.of(np.r_[patience.times, beyond], np.r_[steps, rest])
