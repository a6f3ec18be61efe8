"""The arrivals as a marked Markovian process, and the matrix Psi of its busy periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray, NumberArray
from queuecli.models.single_server import Backward, Independent
from queuecli.numerics.matrices import block_diagonal, rows_times_functions, stationary
from queuecli.numerics.roots import fixed_points


@dataclass(frozen=True, eq=False)
class Process:
    """Phases move by `generator` between arrivals. A customer of type j arrives from phase i at
    the rate exits[i, j], and the next phase is then drawn from restarts[j]."""

    queue: Independent
    generator: FloatArray
    exits: FloatArray
    restarts: FloatArray

    @classmethod
    def of(cls, queue: Independent) -> "Process":
        if queue.chain:
            generator, exits, restarts = queue.chain.phases()
            states = [t.number for t in queue.types]
            return cls(queue, generator, exits[:, states], restarts[states])
        gaps, probs = [t.arrival.phases for t in queue.types], [t.prob for t in queue.types]
        exits = block_diagonal([gap.exits[:, None] for gap in gaps])
        restarts = block_diagonal([gap.alpha[None] for gap in gaps])
        if isinstance(queue, Backward):
            restarts = np.tile(probs @ restarts, (len(gaps), 1))
        else:
            exits = np.outer(exits.sum(axis=1), probs)
        return cls(queue, block_diagonal([gap.generator for gap in gaps]), exits, restarts)

    @property
    def size(self) -> int:
        return len(self.generator)

    def psi(self, s: NumberArray, returns: NumberArray) -> NumberArray:
        """Psi(s) = sI - D_0 - sum_j D_j B_j(Psi), given the rows restarts[j] @ B_j(Psi)."""
        return np.asarray(
            s[:, None, None] * np.eye(self.size) - self.generator - self.exits @ returns
        )

    def returns(
        self, s: NumberArray, transforms: Sequence[Callable[[NumberArray], NumberArray]] = ()
    ) -> tuple[NumberArray, float]:
        """For each s: E[exp(-s * busy period); phase at its end], by opening type. And the error.

        `transforms` replace those of the services.
        """
        transforms = transforms or [t.service.transform for t in self.queue.types]
        shape, rounding = self.restarts.shape, 0.0

        def step(points: NumberArray, which: IntArray) -> NumberArray:
            nonlocal rounding
            rows = points.reshape(-1, *shape)
            # The solution is the only one whose rows are defective, and at s = 0, proper.
            totals = np.abs(rows).sum(axis=2, keepdims=True)
            at_zero = s[which, None, None] == 0
            proper = np.abs(rows) / np.where(at_zero, totals, 1)
            rows = np.where(at_zero, proper, rows / np.maximum(totals, 1))
            psi = self.psi(s[which], rows)
            image, rounding = rows_times_functions(self.restarts, transforms, psi)
            return image.reshape(len(points), -1)

        start = np.outer(np.where(s == 0, 1.0, 0.5), (self.restarts + 1 / self.size).ravel() / 2)
        solved, errors = fixed_points(step, start.astype(s.dtype), floor=0.1)
        return solved.reshape(-1, *shape), float(errors.max()) + rounding + 10 * EPSILON

    @cached_property
    def at_zero(self) -> tuple[FloatArray, float]:
        returns, error = self.returns(np.zeros(1))
        return returns[0], 4 * error + 1e-13

    @property
    def psi_at_zero(self) -> FloatArray:
        return np.asarray(self.psi(np.zeros(1), self.at_zero[0][None])[0])

    @cached_property
    def empty(self) -> FloatArray:
        """The fraction of time that the server is idle and the arrivals are in each phase."""
        return np.maximum(stationary(-self.psi_at_zero), 0.0) * (1 - self.queue.load)

    def no_wait(self, empty: FloatArray) -> FloatArray:
        """P(an arrival is of each type, and does not wait)."""
        return np.asarray(self.queue.mean_gap * empty @ self.exits)

    def zeros(self) -> NumberArray:
        """The zeros of 1 - H in the right half-plane: the eigenvalues of Psi(0) other than 0."""
        values = np.linalg.eigvals(self.psi_at_zero)
        return np.sort(values[np.argsort(np.abs(values))[1:]])

    def poles(self) -> NumberArray:
        return np.sort(np.linalg.eigvals(-self.generator))
