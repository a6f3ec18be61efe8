"""General phase-type laws; the hyperexponential is one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.laws.base import Phases
from queuecli.laws.continuous import Continuous
from queuecli.numerics.matrices import MatrixExponential, reachable


@dataclass(frozen=True)
class PhaseType(Continuous):
    alpha: tuple[float, ...]
    generator: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, alpha: FloatArray, generator: FloatArray) -> "PhaseType":
        """The law of these arrays, without the phases that are never visited."""
        used = reachable(generator)[alpha > 0].any(axis=0)
        rows = generator[np.ix_(used, used)].tolist()
        return cls(tuple((alpha[used] / alpha.sum()).tolist()), tuple(map(tuple, rows)))

    @cached_property
    def _standard(self) -> Phases:
        return Phases(np.array(self.alpha), np.array(self.generator))

    @property
    def order(self) -> int:
        return len(self.alpha)

    @cached_property
    def phases(self) -> Phases:
        return Phases(self._standard.alpha, self._standard.generator / self.scale)

    def _density(self, z: NumberArray) -> NumberArray:
        return MatrixExponential(*self._standard, self._standard.exits)(z)

    def _tail(self, z: FloatArray) -> FloatArray:
        return MatrixExponential(*self._standard, np.ones(self.order))(z)

    def _moment(self, order: int) -> float:
        return self._standard.moment(order)

    def _sample(self, random: np.random.Generator, count: int) -> FloatArray:
        alpha, generator = self._standard
        rates = -generator.diagonal()
        jumps = np.cumsum(generator + np.diag(rates), axis=1) / rates[:, None]
        times, active = np.zeros(count), np.arange(count)
        phase = random.choice(self.order, count, p=alpha)
        while active.size:
            times[active] += random.standard_exponential(active.size) / rates[phase]
            # The draw passes the jumps to earlier phases. If it passes them all, the time is over.
            passed = random.random((active.size, 1)) >= jumps[phase]
            phase = np.count_nonzero(passed, axis=1)
            goes_on = phase < self.order
            active, phase = active[goes_on], phase[goes_on]
        return times

    def transform(self, s: NumberArray) -> NumberArray:
        return self.phases.resolvent(s, self.phases.exits)

    def complement(self, s: NumberArray) -> NumberArray:
        return np.asarray(s * self.phases.tail_transform(s))
