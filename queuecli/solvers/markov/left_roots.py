"""The poles c and zeros d of 1 - H(s) in the left half-plane, for services of phase type.

They make the wait's transform, prod (1 - s / c) / (1 - s / d), which is (2.9) of Jeffcoat, Some
Related Queueing Models with Dependent Service and Inter-arrival Times. The poles are eigenvalues of
the service's generator S, and the zeros of the wait's, S + exits @ ascent. Repeated and clustered
roots have few digits, so the errors are measured by shaking those matrices.
"""

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.models.single_server import Forward
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.distributions import PhaseDistribution
from queuecli.solvers.transforms.from_wait import mixed_phases

SHAKES = 3


def poles_and_zeros(queue: Forward, wait: PhaseDistribution) -> tuple[Estimates, Estimates]:
    """Each nearest to the imaginary axis first. `wait` is from `from_phases`."""
    service = mixed_phases([(t.prob, t.service) for t in queue.types])
    generator, exits, ascent = service.generator, service.exits, wait.phases.alpha
    # Phases that do the same work, as in two types with one law of service, would each add a pole
    # and a zero that cancel.
    basis = _span(generator, exits)
    basis = basis @ _span((basis.T @ generator @ basis).T, service.alpha @ basis)
    if basis.shape[1] < exits.size:
        generator, exits, ascent = basis.T @ generator @ basis, exits @ basis, ascent @ basis
    feedback = np.outer(exits, ascent)
    doubt = np.outer(np.abs(exits), np.full(ascent.size, wait.error * np.abs(ascent).max()))
    # A tiny ascent splits a repeated pole into zeros by its root, yet is lost beside any rounding.
    doubt += EPSILON * np.abs(generator).max()
    return _eigenvalues(generator, 0.0), _eigenvalues(generator + feedback, doubt)


def _span(matrix: FloatArray, start: FloatArray) -> FloatArray:
    """Orthonormal columns that span start, matrix @ start, ...: Arnoldi's process."""
    basis = (start / np.linalg.norm(start))[:, None]
    while basis.shape[1] < start.size:
        column = matrix @ basis[:, -1]
        size = np.linalg.norm(column)
        for _ in range(2):  # the second pass takes out the rounding of the first
            column = column - basis @ (column @ basis)
        if np.linalg.norm(column) < 1e-11 * size:
            break
        basis = np.c_[basis, column / np.linalg.norm(column)]
    return np.asarray(basis)


def _eigenvalues(matrix: FloatArray, doubt: FloatArray | float) -> Estimates:
    """`doubt` is the error of the matrix's entries, beyond their rounding."""
    centre = matrix.diagonal().mean()  # without it, a repeated pole would swamp what splits it
    values: NumberArray = np.linalg.eigvals(matrix - centre * np.eye(len(matrix))) + centre
    values = values[np.lexsort((values.imag, -values.real))]
    random, moved = np.random.default_rng(0), np.zeros(values.size)
    for _ in range(SHAKES):
        shake = (doubt + 8 * EPSILON * np.abs(matrix)) * random.uniform(-1, 1, matrix.shape)
        shaken = np.linalg.eigvals(matrix + shake)
        moved = np.maximum(moved, np.abs(values[:, None] - shaken).min(axis=1))
    return Estimates(values, 10 * moved + 16 * EPSILON * (np.abs(values) + abs(centre)))
