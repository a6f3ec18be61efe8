"""Laws that have two computations, each of which does the part that it is better at."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution
from queuecli.solvers.distributions import Deferred, Formula, Moments

GOOD_ENOUGH = 1e-7


@dataclass
class Preferring(Distribution):
    """One computation of a law, with a second for whatever the first leaves too rough."""

    first: Distribution
    second: Distribution

    def _better(self, ask: Callable[[Distribution], Estimate]) -> Estimate:
        answer = ask(self.first)
        if answer.meets(GOOD_ENOUGH):
            return answer
        try:
            return min(answer, ask(self.second), key=lambda each: each.error)
        except ConvergenceError:
            return answer

    def mean(self) -> Estimate:
        return self._better(lambda law: law.mean())

    def variance(self) -> Estimate:
        return self._better(lambda law: law.variance())

    def quantile(self, level: float) -> Estimate:
        return self._better(lambda law: law.quantile(level))

    def atom(self, x: FloatArray) -> FloatArray:
        return self.first.atom(x)

    def transform(self, s: FloatArray) -> Estimates | None:
        return self.first.transform(s)

    def tail(self, x: FloatArray) -> Estimates:
        values, errors = (np.array(each) for each in self.first.tail(x))
        rough = errors > GOOD_ENOUGH * values
        if rough.any():
            try:
                second = self.second.tail(x[rough])
            except ConvergenceError:
                return Estimates(values, errors)
            values[rough], errors[rough] = Estimates(values[rough], errors[rough]).or_better(second)
        return Estimates(values, errors)


class Known(Deferred):
    """A law whose moments and mass above 0 are known better than the rest of it."""

    def __init__(self, moments: Moments, positive: Estimate, rest: Distribution) -> None:
        super().__init__(lambda: rest)
        self._known = Preferring(Formula(rest.tail, moments), rest)
        self._positive = positive

    def mean(self) -> Estimate:
        return self._known.mean()

    def variance(self) -> Estimate:
        return self._known.variance()

    def positive(self) -> Estimate:
        return self._positive
