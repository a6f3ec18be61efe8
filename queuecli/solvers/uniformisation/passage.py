"""One interval of a day: the number present through it, and what its arrivals meet."""

import math
from functools import lru_cache, partial
from itertools import accumulate, pairwise

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics import series
from queuecli.solvers.uniformisation import impatient_line, patient_line
from queuecli.solvers.uniformisation.birth_death import Counts, Rates, evolution
from queuecli.solvers.uniformisation.patient_line import Stage
from queuecli.solvers.uniformisation.poisson import quadrature

Stages = tuple[Stage, ...]  # this interval's, and those that follow for as long as they matter

# An evolution is large, so a search that holds many passages keeps only the latest few.
_recent_evolution = lru_cache(maxsize=4)(evolution)


class Passage:
    """Poisson arrivals see the time average, so what they meet is an integral over the interval."""

    def __init__(self, rates: Rates, start: Counts, length: float) -> None:
        self.rates, self.start, self.length = rates, start, length
        found = _recent_evolution(rates, start, length)
        self._low, self._numbers, self._time_in = found.low, found.numbers, found.time_in
        self.end, self.lost = found.final(), found.unaccounted
        self.rounding, self.top = found.rounding, int(found.numbers[-1])
        self._servers = int(rates.servers)
        self.places = max(self.top - self._servers, 0) + 2  # in line, with 0 for in service

        self.blocked = rates.arrival * float(self._time_in[self._numbers >= rates.capacity].sum())
        self._joining = self._by_place(self._time_in)
        self.delayed = float(self._joining[1:].sum())
        self.queueing = float(self._time_in @ np.maximum(self._numbers - self._servers, 0.0))

    def _by_place(self, time_in: FloatArray) -> FloatArray:
        """From the time spent with each number present, the arrivals who take each place."""
        admitted = time_in * self.rates.births(self._numbers)
        free = self._servers - self._low  # how many of the states have an idle server
        joining = np.zeros((*time_in.shape[:-1], self.places))
        joining[..., 0] = admitted[..., : max(free, 0)].sum(axis=-1)
        delayed = admitted[..., max(free, 0) :]
        joining[..., self.places - delayed.shape[-1] :] = delayed
        return joining

    def _joining_at(self, times: FloatArray, weights: FloatArray) -> FloatArray:
        found = _recent_evolution(self.rates, self.start, self.length)
        return self._by_place(found.at(times) * weights[:, None])

    def _panels(self, start: float, end: float, pace: float) -> list[tuple[FloatArray, FloatArray]]:
        """For an integrand that also follows a line whose servers have this pace."""
        present = _recent_evolution(self.rates, self.start, self.length).rate
        return quadrature(start, end, present + pace + self.rates.giving_up * self.places)

    def in_time(self, stages: Stages, within: float) -> float:
        """The arrivals whose service starts within this time.

        They are taken in groups, by the stage in which that time runs out.
        """
        giving_up = self.rates.giving_up
        started = partial(impatient_line.started, giving_up) if giving_up else patient_line.started
        ends, total = list(accumulate(stage.length for stage in stages)), 0.0
        if within < ends[0]:
            found = self._joining
            if ends[0] - within < self.length:
                early = _recent_evolution(self.rates, self.start, self.length)
                found = self._by_place(early.time_until(ends[0] - within))
            total += float(found @ started(stages[:1], [np.array([within])], self.places)[0])
        for last, (opens, closes) in enumerate(pairwise(ends), 1):
            first_arrival, last_arrival = (
                max(opens - within, 0.0),
                min(closes - within, self.length),
            )
            if first_arrival >= last_arrival:
                continue
            whole = [np.array([stage.length]) for stage in stages[1:last]]
            pace = max(stages[0].pace, stages[last].pace)
            for times, weights in self._panels(first_arrival, last_arrival, pace):
                spent = [self.length - times, *whole, times + within - opens]
                chances = started(stages[: last + 1], spent, self.places)
                total += float(np.sum(self._joining_at(times, weights) * chances))
        return total

    def fates(self, stages: Stages) -> tuple[float, float]:
        """The arrivals who give up, and the sum of the waits of the others."""
        if self.rates.giving_up:
            return self._impatient_fates(stages)
        own = stages[0]._replace(added=0)  # its new servers have taken their customers already
        if len(stages) == 1:
            return 0.0, float(self._joining @ patient_line.wait_left([own], self.places))
        # All the waiting in the interval, with what is to come as it ends, less what was to come
        # as it began.
        handed_on = self._in_line(self.end) @ patient_line.wait_left(stages[1:], self.places)
        taken_over = self._in_line(self.start) @ patient_line.wait_left(
            (own, *stages[1:]), self.places
        )
        return 0.0, max(self.queueing + float(handed_on - taken_over), 0.0)

    def _in_line(self, counts: Counts) -> FloatArray:
        """The chance that each place in the line is taken."""
        probs = counts.between(self._servers, self._servers + self.places - 2)
        return np.concatenate([[0.0], series.tail_sums(probs)])

    def _impatient_fates(self, stages: Stages) -> tuple[float, float]:
        giving_up = self.rates.giving_up
        line = impatient_line.Line(stages[0].pace, giving_up, self.places)
        abandoned, waiting = self._joining @ (1 - line.steady[0]), self._joining @ line.steady[1]
        if stages[0].length < math.inf:
            # Only those who come late in the interval can still be in line as it ends.
            fate = impatient_line.fate_before(giving_up, stages[1:], self.places)
            late = max(self.length - line.memory, 0.0)
            for times, weights in self._panels(late, self.length, stages[0].pace):
                changes = line.departures_from_steady(fate, self.length - times)
                served, waited = np.einsum("tk,tfk->f", self._joining_at(times, weights), changes)
                abandoned, waiting = abandoned - served, waiting + waited
        return max(float(abandoned), 0.0), max(float(waiting), 0.0)
