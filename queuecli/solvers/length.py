"""The number in the system, as tails P(N > n).

An arrival finds more than n when a wait outlasts n gaps. Over time, P(N > 0) is the load, and
N > n when a wait outlasts a residual gap and n - 1 whole ones.
"""

import numpy as np

from queuecli import limits
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.fourier import fast_length
from queuecli.queues import Queue
from queuecli.solvers.answers import SeenBy, Waits
from queuecli.solvers.discretised.grid import evaluate
from queuecli.solvers.discretised.lattice import Level
from queuecli.solvers.distributions import PhaseDistribution
from queuecli.solvers.waiting import closed_forms, moving_average, pollaczek_khinchine
from queuecli.solvers.waiting.rational_service import phase_type as phase_type_waits

OVERHANG = 1e3  # the damping across the range kept; four ranges away it leaves 1e-12


def _geometric(queue: Queue, waits: Waits, ratio: float, seen_by: SeenBy, count: int) -> Estimates:
    """Exponential service: as many crossings go up as down, so time lags arrivals by one."""
    positive = waits.wait.positive()
    tails = positive.value * ratio ** np.arange(count)
    if seen_by == "time":
        tails = queue.load * np.r_[1.0, tails[:-1]]
    relative = closed_forms.root_error(queue, ratio) * (1 + np.arange(count) * (1 - ratio))
    return Estimates.within(tails, relative)


def gim1(queue: Queue, seen_by: SeenBy, count: int) -> Estimates:
    waits = closed_forms.gim1(queue)
    return _geometric(queue, waits, waits.wait.positive().value, seen_by, count)


def mm1(queue: Queue, seen_by: SeenBy, count: int) -> Estimates:
    return _geometric(queue, closed_forms.mm1(queue), queue.load, seen_by, count)


def finch_pearce(queue: Queue, seen_by: SeenBy, count: int) -> Estimates:
    waits = moving_average.finch_pearce(queue)
    return _geometric(queue, waits, waits.columns["T"], seen_by, count)


def mg1(queue: Queue, seen_by: SeenBy, count: int) -> Estimates:
    """Poisson arrivals see the time average."""
    tails = pollaczek_khinchine.length_tails(queue, count)
    return Estimates(tails, 1e-12 * tails * (10 + np.arange(count)) + 1e-20 / (1 - queue.load))


def phase_type(queue: Queue, seen_by: SeenBy, count: int) -> Estimates:
    from scipy.linalg import solve_sylvester

    wait = phase_type_waits(queue).wait
    assert isinstance(wait, PhaseDistribution)
    alpha, generator = wait.phases
    # One gap moves the wait's phase by E[expm(Q * gap)]; `during` integrates up to the gap's end.
    during = np.zeros_like(generator)
    for kind in queue.types:
        start, gap = kind.arrival.phases
        for phase, unit in enumerate(np.eye(alpha.size)):
            right = -np.outer(np.ones(start.size), unit)
            during[phase] += kind.prob * start @ solve_sylvester(gap, generator, right)
    across = np.maximum(np.eye(alpha.size) + generator @ during, 0.0)
    row, tails = (
        (alpha, []) if seen_by == "arrival" else (alpha @ during / queue.mean_gap, [queue.load])
    )
    while len(tails) < count:
        tails.append(float(row.sum()))
        row = row @ across
    values = np.array(tails)
    return Estimates(
        values, (wait.error * values + 1e-15 * np.r_[0, values[:-1]]) * (2 + np.arange(count))
    )


def _on_level(level: Level, seen_by: SeenBy, count: int) -> Estimates:
    """sum_i P(W > i) P(n gaps = i) for every n at once, by Parseval's identity."""
    solution, gap = level.solution, level.solution.gap
    mean = float(gap @ np.arange(gap.size))
    spread = float(np.sqrt(gap @ (np.arange(gap.size) - mean) ** 2))
    length = min(count * gap.size, count * mean + 9 * spread * np.sqrt(count) + 4 * gap.size)
    decay = solution.ladders.decay
    length = int(min(length, (40 / decay if decay else 0) + solution.service.size)) + 1
    limits.LATTICE.check(length / 4)
    size, growth = fast_length(4 * length), OVERHANG ** (np.arange(length) / length)
    terms = np.fft.rfft(solution.wait.first(length) * growth, size).conj() / size
    terms[1 : (size + 1) // 2] *= 2
    factor = np.fft.rfft(series.padded(gap, length) / growth, size)
    tails = []
    if seen_by == "time":
        residual = series.padded(series.tail_sums(gap), length) * level.step / level.queue.mean_gap
        terms *= np.fft.rfft(residual / growth, size)
        tails.append(level.queue.load)
    while len(tails) < count:
        tails.append(float(terms.real.sum()))
        terms *= factor
        if len(tails) & (len(tails) - 1) == 0:
            alive = np.abs(terms) > 1e-18 / size
            terms, factor = terms[alive], factor[alive]
    return Estimates(np.array(tails), np.full(count, 3e-12 + 10 * solution.error))


def general(queue: Queue, seen_by: SeenBy, count: int) -> Estimates:
    values, errors = evaluate(
        queue,
        lambda level: _on_level(level, seen_by, count),
        lambda tails: np.full_like(tails, 0.05),
        threshold=True,
        cost=1 + count / (100 if queue.arrival.atoms else 2000),
    )
    return Estimates(np.minimum.accumulate(np.clip(values, 0.0, 1.0)), errors)
