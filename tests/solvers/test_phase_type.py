"""Small phase-type queues, against the same equation solved to 40 digits."""

import mpmath
import numpy as np
import pytest

from queuecli.laws.densities import Gamma
from queuecli.laws.phase_type import PhaseType
from queuecli.models.single_server import Renewal
from queuecli.solvers.closed_forms.erlang_roots import erlang_wait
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


def check_errors(queue):
    waits = phase_type(queue)
    with mpmath.workdps(40):
        mean, tail = true_wait(queue)
        assert abs(waits.wait.mean().value - mean) <= waits.wait.mean().error < 1e-6 * mean
        sojourn, error = waits.sojourn.mean()
        assert abs(sojourn - mean - queue.mean_service) <= error
        for x in (0, 0.3 * queue.mean_service, 5 * queue.mean_service):
            value, error = waits.wait.tail(np.array([x])).at(0)
            assert abs(value - tail(x)) <= error
        for level in (0.5, 0.99):
            x, error = waits.wait.quantile(level)
            assert tail(x + error) <= 1 - mpmath.mpf(level)
            assert x == 0 or tail(x - error) >= 1 - mpmath.mpf(level)


@pytest.mark.parametrize("seed", range(10))
def test_random_phases(seed):
    random = np.random.default_rng(seed)
    load = random.choice([1e-4, 0.05, 0.5, 0.8, 0.9, 0.95, 0.99])
    check_errors(Renewal.of(random_law(random), random_law(random)).at_load(load))


@pytest.mark.parametrize("seed", range(8))
def test_the_formula_for_two_erlang_laws(seed):
    random = np.random.default_rng(seed)
    gap, service = (Gamma(float(stages)) for stages in random.integers(2, 5, 2))
    queue = Renewal.of(gap, service).at_load(random.uniform(0.5, 0.95))
    assert erlang_wait(queue)
    check_errors(queue)


def test_the_formula_is_not_used_where_its_terms_cancel():
    queue = Renewal.of(Gamma(4.0), Gamma(4.0)).at_load(0.01)
    assert erlang_wait(queue) is None
    check_errors(queue)
