"""The number in the system for any laws, by sums over a lattice."""

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.models.single_server import Independent
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.fourier import fast_length
from queuecli.solvers import traits
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.lattices.grid import evaluate_on, lattices_of
from queuecli.solvers.lattices.levels import Level

OVERHANG = 1e3  # the damping across the range kept; four ranges away it leaves 1e-12


def _at_cell_starts(tails: FloatArray) -> FloatArray:
    """On a grid, P(W > i) stands for the middle of cell i, and the gaps end at its start. Moving
    it there spares an error of first order."""
    before_first = 2 * tails[0] - tails[min(1, tails.size - 1)]
    return (np.append(before_first, tails[:-1]) + tails) / 2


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
    elif not traits.has_discrete_pair(level.queue):
        outlasts = _at_cell_starts(outlasts)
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
    """In factorisations. The wait is needed as far as `count` gaps reach."""
    widths = count * queue.mean_gap / sum(law.reach(1e-9) for law in queue.laws)
    if traits.has_discrete_pair(queue):
        # The gaps' atoms then lie off the grid, and few terms of their transform die out.
        return widths * (1 + count / 50)
    return widths / 10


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
    if traits.has_discrete_pair(queue):
        # Grids that blur a tie can agree on one row by luck, but seldom on two in a row.
        errors = np.maximum(errors, np.append(0.0, errors[:-1]))
    return Estimates(np.minimum.accumulate(np.clip(values, 0.0, 1.0)), errors)
