"""Departure autocorrelation of any GI/G/1 queue.

A gap is an idle time plus an independent service, so Cov(gap_0, gap_n) = Cov(gap_0, idle_(n+1)).
The signed measure nu(r) = E[gap_0 - E gap; the sojourn of the customer who ends it = r] is carried
through Lindley's step, and the idle time integrated against it is the next covariance.
"""

import numpy as np

from queuecli.arrays import IntArray
from queuecli.models.single_server import (
    Renewal,
)
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.fourier import coefficients, fast_length, spectrum
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.lattices.grid import evaluate
from queuecli.solvers.lattices.grid_laws import general_distribution
from queuecli.solvers.lattices.levels import Level
from queuecli.solvers.lattices.steady_state import masses_from


def _covariances(level: Level, lags: IntArray) -> Estimates:
    solution, most = level.solution, int(lags.max())
    gap, service, walk = solution.gap, solution.service, solution.ladders.walk
    # Work further out than this cannot come back to 0 in time, or is never there.
    spread = np.sqrt(walk.probs @ (np.arange(-walk.g, walk.h + 1) + walk.drift) ** 2)
    descent = min(most * walk.g, most * walk.drift + 9 * spread * np.sqrt(most) + 3 * walk.g)
    rise = 40 / solution.ladders.decay if solution.ladders.decay else 0
    length = int(min(descent * walk.period + gap.size, rise + service.size)) + 1

    waits, service = masses_from(solution.wait.first(length)), series.padded(service, length)
    mean_gap = float(gap @ np.arange(gap.size))
    measure = series.convolve(waits, (np.arange(length) - mean_gap) * service)[:length]
    measure += walk.drift * walk.period * service
    idle_after = series.padded(series.excess_sums(gap), length)
    outlasts = series.padded(series.tail_sums(gap) + gap, length)
    size = fast_length(2 * length)
    gap_spectrum, service_spectrum = (
        spectrum(gap[:length], size).conj(),
        spectrum(service, size),
    )
    covariances, scale = np.zeros(most + 1), mean_gap * np.abs(measure).sum()
    for lag in range(1, most + 1):
        covariances[lag] = measure @ idle_after
        wait = coefficients(spectrum(measure, size) * gap_spectrum, size)[:length]
        wait[0] = measure @ outlasts
        measure = coefficients(spectrum(wait, size) * service_spectrum, size)[:length]
    errors = (4 * solution.error + 1e-15 * lags) * (scale + 0.01 * mean_gap**2)
    return Estimates(covariances[lags] * level.step**2, errors * level.step**2)


def signed_measure(queue: Renewal, lags: IntArray) -> Autocorrelation:
    variance, variance_error = general_distribution(queue, "departure").variance()
    covariances, errors = evaluate(
        queue,
        lambda level: _covariances(level, lags),
        lambda values: np.abs(values) + 0.01 * variance,
        cost=1 + lags.max() / 10,
    )
    correlations = covariances / variance
    errors = (errors + np.abs(correlations) * variance_error) / variance
    return Autocorrelation(Estimates(correlations, errors), variance)
