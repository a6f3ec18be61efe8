"""The number in the system for any laws, by sums over a lattice."""

import numpy as np

from queuecli import limits
from queuecli.models.single_server import Independent
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.fourier import fast_length
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.lattices.grid import evaluate_on, lattices_of
from queuecli.solvers.lattices.levels import Level

OVERHANG = 1e3  # the damping across the range kept; four ranges away it leaves 1e-12


def _on_level(level: Level, seen_by: SeenBy, count: int) -> Estimates:
    """sum_i P(W > i) P(n gaps = i) for every n at once, by Parseval's identity."""
    solution, gap = level.solution, level.solution.gap
    mean = float(gap @ np.arange(gap.size))
    spread = float(np.sqrt(gap @ (np.arange(gap.size) - mean) ** 2))
    length = min(count * gap.size, count * mean + 9 * spread * np.sqrt(count) + 4 * gap.size)
    decay = solution.ladders.decay
    length = int(min(length, (40 / decay if decay else 0) + solution.service.size)) + 1
    limits.LATTICE.check(length / 4)
    outlasts, tails = solution.wait.first(length), []
    if seen_by == "time":
        residual = series.tail_sums(gap) * level.step / level.queue.mean_gap
        outlasts, tails = series.correlate(outlasts, residual), [level.queue.load]
    # Gaps on a coarser lattice of their own meet the wait only at its points.
    stride = int(np.gcd.reduce(np.flatnonzero(gap)))
    outlasts, gap = outlasts[::stride], gap[::stride]
    length = outlasts.size
    size, growth = fast_length(4 * length), OVERHANG ** (np.arange(length) / length)
    terms = np.fft.rfft(outlasts * growth, size).conj() / size
    terms[1 : (size + 1) // 2] *= 2  # each stands for its conjugate too
    factor = np.fft.rfft(series.padded(gap, length) / growth, size)
    while len(tails) < count:
        tails.append(float(terms.real.sum()))
        terms *= factor
        if len(tails).bit_count() == 1:  # at each power of two, drop the terms that have died out
            alive = np.abs(terms) > 1e-18 / size
            terms, factor = terms[alive], factor[alive]
    return Estimates(np.array(tails), np.full(count, 3e-12 + 10 * solution.error))


def _cost_of_rows(queue: Independent, count: int) -> float:
    """In factorisations. The wait is needed as far as `count` gaps reach, and with atoms in the
    gaps few terms of the transform ever die out."""
    if not queue.types[0].arrival.atoms:
        return count / 2000
    widths = count * queue.mean_gap / sum(law.reach(1e-6) for law in queue.laws)
    return widths * (1 + count / 50)


def general(queue: Independent, seen_by: SeenBy, count: int) -> Estimates:
    """P(N > n) for n < count. An arrival finds more than n when a wait outlasts n gaps.

    Over time, the first of those gaps has the equilibrium law. This is Little's law for
    distributions; see Kim and Chaudhry, The Use of the Distributional Little's Law in the
    Computational Analysis of the Discrete-Time GI/G/1 and DI/D/c queues. The error is absolute, so
    tails below 1e-11 have no digits.
    """
    values, errors = evaluate_on(
        lattices_of(queue),
        lambda level: _on_level(level, seen_by, count),
        lambda tails: np.full_like(tails, 0.05),
        threshold=True,
        cost=1 + _cost_of_rows(queue, count),
    )
    return Estimates(np.minimum.accumulate(np.clip(values, 0.0, 1.0)), errors)
