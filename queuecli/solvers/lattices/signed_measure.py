"""Departure autocorrelation of any queue whose customers are independent.

A gap between departures is an idle time plus a service. That service is independent of all earlier
gaps, so Cov(gap_0, gap_n) = Cov(gap_0, idle_n). The signed measure

    nu(r) = E[gap_0 - E gap; the sojourn of the customer who ends it is r]

is carried through Lindley's step, and the idle time integrated against it is the next covariance.
"""

from functools import partial

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.models.single_server import Backward, Independent
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.fourier import coefficients, fast_length, spectrum
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.lattices.grid import evaluate_on, lattices_of
from queuecli.solvers.lattices.grid_laws import moment_on
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.steady_state import ForwardSolution, LatticeType, masses_from


class _Step:
    """The two halves of Lindley's step for one type, acting on measures on 0..length-1."""

    def __init__(self, kind: LatticeType, length: int) -> None:
        self.prob, self._length, self._size = kind.prob, length, fast_length(2 * length)
        self.service = series.padded(kind.service, length)
        self.idle_after = series.padded(series.excess_sums(kind.gap), length)
        self._outlasts = series.padded(series.tail_sums(kind.gap) + kind.gap, length)
        self._gap_values = spectrum(kind.gap[:length], self._size).conj()
        self._service_values = spectrum(self.service, self._size)

    def through_gap(self, sojourns: FloatArray) -> FloatArray:
        values = spectrum(sojourns, self._size) * self._gap_values
        waits = coefficients(values, self._size)[: self._length]
        waits[0] = sojourns @ self._outlasts
        return waits

    def through_service(self, waits: FloatArray) -> FloatArray:
        values = spectrum(waits, self._size) * self._service_values
        return coefficients(values, self._size)[: self._length]


def _length_needed(solution: ForwardSolution, lags: int) -> int:
    """Work further out than this cannot come back to 0 in time, or is never there."""
    walk, decay = solution.ladders.walk, solution.ladders.decay
    spread = np.sqrt(walk.probs @ (np.arange(-walk.g, walk.h + 1) + walk.drift) ** 2)
    descent = min(lags * walk.g, lags * walk.drift + 9 * spread * np.sqrt(lags) + 3 * walk.g)
    rise = 40 / decay if decay else 0
    comes_back = min(descent * walk.period + solution.gap.size, _longest_sum(solution.gap, lags))
    return int(min(comes_back, rise + solution.service.size)) + 1


def _longest_sum(masses: FloatArray, count: int) -> float:
    """A length that the sum of `count` draws exceeds with a chance of exp(-40), by Chernoff."""
    places = np.flatnonzero(masses)
    rates = np.array([8.0, 16.0, 32.0, 64.0]) / masses.size
    growth = np.exp(np.outer(rates, places)) @ masses[places]
    return float(np.min((count * np.log(growth) + 40) / rates))


def _first_measures(solution: ForwardSolution, steps: list[_Step], length: int) -> list[FloatArray]:
    """nu, given the type of the customer who ends gap 0."""
    mean_gap = float(solution.gap @ np.arange(solution.gap.size))
    measures = []
    waits, idles = solution.wait_by_type(length), solution.mean_idle_by_type
    for step, wait_tail, idle in zip(steps, waits, idles, strict=True):
        centred_service = (np.arange(length) - mean_gap) * step.service
        served = series.convolve(masses_from(wait_tail), centred_service)[:length]
        # Whoever ends an idle time does not wait, and so stays for a service alone.
        measures.append(served + idle * step.service)
    return measures


def _mixed(steps: list[_Step], measures: list[FloatArray]) -> FloatArray:
    return np.asarray(sum(step.prob * each for step, each in zip(steps, measures, strict=True)))


def _covariances(lags: IntArray, level: Level) -> Estimates:
    solution, most = level.solution, int(lags.max())
    length = _length_needed(solution, most)
    steps = [_Step(kind, length) for kind in solution.types]
    measures = _first_measures(solution, steps, length)
    mean_gap = level.queue.mean_gap / level.step
    scale = mean_gap * _mixed(steps, [np.abs(each) for each in measures]).sum()
    is_backward, covariances = isinstance(level.queue, Backward), np.zeros(most + 1)
    for lag in range(1, most + 1):
        if is_backward:  # a new type is drawn before the gap
            measures = [_mixed(steps, measures)] * len(steps)
        pairs = list(zip(steps, measures, strict=True))
        covariances[lag] = sum(step.prob * (each @ step.idle_after) for step, each in pairs)
        if lag == most:
            break
        waits = [step.through_gap(each) for step, each in pairs]
        if not is_backward:  # a new type is drawn before the service
            waits = [_mixed(steps, waits)] * len(steps)
        measures = [step.through_service(each) for step, each in zip(steps, waits, strict=True)]
    errors = (4 * solution.error + 1e-15 * lags) * (scale + 0.01 * mean_gap**2)
    return Estimates(covariances[lags] * level.step**2, errors * level.step**2)


def _from_lag_zero(lags: IntArray, level: Level) -> Estimates:
    """The variance, and then the covariances."""
    values, errors = _covariances(lags, level)
    variance = moment_on(level, "departure", 2)
    return Estimates(np.append(variance.value, values), np.append(variance.error, errors))


def signed_measure(queue: Independent, lags: IntArray) -> Autocorrelation:
    """The covariances of the module's recursion, over the variance of a gap.

    For GI/M/1 and M/G/1 they are those of Daley, Correlation Structure of the Output Process of
    Some Single Server Queuing Systems. The error is absolute, so tiny correlations lose digits.
    """
    found = evaluate_on(
        lattices_of(queue),
        partial(_from_lag_zero, lags),
        lambda values: np.abs(values) + 0.01 * values[0],
        cost=1 + len(queue.types) * lags.max() / 10,
    )
    variance, variance_error = found.at(0)
    covariances, errors = found.values[1:], found.errors[1:]
    correlations = covariances / variance
    errors = (errors + np.abs(correlations) * variance_error) / variance
    return Autocorrelation(Estimates(correlations, errors), variance)
