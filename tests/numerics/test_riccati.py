"""Small phase-type queues, against the same equation solved to 40 digits."""

import mpmath
import numpy as np
import pytest

from queuecli.laws.phase_type import PhaseType
from queuecli.models.single_server import Renewal
from queuecli.numerics import riccati
from queuecli.solvers.markov.rational_service import phase_type


def random_law(random):
    """Stages in a row, or a mixture of exponentials, or any moves at all."""
    size = random.integers(1, 5)
    rates = np.exp(random.normal(size=size) * random.choice([0, 0.5, 2]))
    moves = [np.eye(size, k=1), np.zeros((size, size)), random.random((size, size)) / size]
    kind = random.integers(3)
    start = random.dirichlet(np.ones(size)) if kind else np.eye(size)[0]
    return PhaseType.of(start, rates[:, None] * (moves[kind] - np.eye(size)))


def true_wait(queue):
    """The mean and the tail, from the phase of the first ascent by Newton's method."""
    (gap_start, gap), (start, service) = (
        (mpmath.matrix(law.phases.alpha).T, mpmath.matrix(law.phases.generator))
        for law in (queue.arrival, queue.service)
    )
    gap_ends, ends = -gap * mpmath.ones(gap.rows, 1), -service * mpmath.ones(service.rows, 1)
    cells = [(i, j) for i in range(gap.rows) for j in range(service.rows)]
    x = mpmath.zeros(gap.rows, service.rows)
    for _ in range(100):
        left, right = gap + x * ends * gap_start, service + ends * gap_start * x
        residual = gap * x + x * right + gap_ends * start
        slopes = [
            [left[i, k] * int(j == m) + right[m, j] * int(i == k) for k, m in cells]
            for i, j in cells
        ]
        change = mpmath.lu_solve(slopes, [residual[cell] for cell in cells])
        for cell, each in zip(cells, change, strict=True):
            x[cell] -= each
        if mpmath.norm(change) < 1e-25 * mpmath.norm(x):
            break
    ascent, ones = gap_start * x, mpmath.ones(service.rows, 1)
    generator = service + ends * ascent
    mean = (ascent * mpmath.lu_solve(-generator, ones))[0]
    return float(mean), lambda at: (ascent * mpmath.expm(generator * at) * ones)[0]


def check_queue(seed):
    random = np.random.default_rng(seed)
    load = random.choice([1e-4, 0.05, 0.5, 0.8, 0.9, 0.95, 0.99])
    queue = Renewal.of(random_law(random), random_law(random)).at_load(load)
    wait = phase_type(queue).wait
    with mpmath.workdps(40):
        mean, tail = true_wait(queue)
        assert abs(wait.mean().value - mean) <= wait.mean().error < 1e-6 * mean
        for level in (0.5, 0.99):
            x, error = wait.quantile(level)
            assert tail(x + error) <= 1 - mpmath.mpf(level)
            assert x == 0 or tail(x - error) >= 1 - mpmath.mpf(level)


@pytest.mark.parametrize("seed", range(12))
def test_errors_cover_the_mean_and_the_percentiles(seed):
    check_queue(seed)


def test_eigenvectors_agree_with_doubling():
    gaps, service = np.eye(2) - np.eye(2, k=1), 2 * (np.eye(3) - np.eye(3, k=1))
    equation = gaps, np.outer([0, 1], [1, 0, 0]), np.outer([0, 0, 2], [1, 0]), service
    assert riccati.by_eigenvectors(*equation) == pytest.approx(
        riccati.by_doubling(*equation), rel=1e-13
    )
