"""The departures of served customers, as a Markovian arrival process on the station's own chain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, IntArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.qbd.chain import Chain, kron
from queuecli.solvers.qbd.matrix_law import Matrix, MatrixLaw, Solver, resolvent
from queuecli.solvers.qbd.steady import SteadyState

MOST_STATES = 1_000_000
MOST_ENTRIES = 5e7  # of the factors of d0, at worst


@dataclass(frozen=True)
class DepartureProcess:
    """d1 holds the ends of services, and d0 all else. Both are sparse, and their states come level
    by level. Arrivals at the last level are lost, so that the rows of d0 + d1 sum to 0.

    `shares` is the station's true steady state, with all above the last level counted in it.
    """

    d0: Matrix
    d1: Matrix
    shares: NumberArray
    error: float  # relative

    @cached_property
    def until_next(self) -> Solver:
        """column -> inv(-d0) @ column."""
        return resolvent(self.d0, 0.0)

    @cached_property
    def after_departure(self) -> NumberArray:
        flow = self.shares @ self.d1
        return np.asarray(flow / flow.sum())

    @cached_property
    def gap(self) -> MatrixLaw:
        ones = np.ones_like(self.shares)
        return MatrixLaw(self.after_departure, self.d0, ones, self.until_next, self.error)


def departure_process(
    steady: SteadyState, gaps: int | None = None, negligible: float = 1e-16
) -> DepartureProcess:
    """The process, cut at the level above which lies a `negligible` share of the time.

    If only so many successive `gaps` matter, a plain station can be cut lower with no error at all:
    with that many in line, no server falls idle during them.
    """
    chain = steady.chain
    size = chain.states(chain.count)
    longest = int(min(MOST_STATES / size, MOST_ENTRIES / size**2))
    if steady.geometric:
        levels = _endless_levels(steady, min(gaps or longest + 1, longest + 1), negligible)
    else:
        from_top = np.abs(steady.shares[steady.top : chain.count : -1]).cumsum()
        top = steady.top - int(np.searchsorted(from_top, negligible))
        levels = [*steady.levels[:top], np.sum(steady.levels[top:], axis=0)]
    if len(levels) - 1 > chain.count + longest:
        raise ConvergenceError("the station's departures have too many states to be followed.")
    d0, d1 = _matrices(chain, len(levels) - 1)
    shares = np.concatenate([level.ravel() for level in levels])
    return DepartureProcess(d0, d1, shares, steady.error + len(levels) * negligible)


def _endless_levels(steady: SteadyState, longest: int, negligible: float) -> list[NumberArray]:
    """As far as `longest` in line, with all that lies above counted in the last."""
    assert steady.geometric
    levels, above = list(steady.levels), steady.beyond
    while len(levels) <= steady.top + longest and np.abs(above).sum() >= negligible:
        levels.append(steady.geometric.after(levels[-1]))
        above = steady.geometric.all_after(levels[-1])
    return [*levels[:-1], levels[-1] + above]


def _matrices(chain: Chain, top: int) -> tuple[Matrix, Matrix]:
    from scipy.sparse import coo_array

    first = np.cumsum([0, *map(chain.states, range(top + 1))])
    same_phase, count = np.eye(len(chain.d0)), chain.count

    def entries(
        block: NumberArray, levels: IntArray, step: int, times: NumberArray | float = 1.0
    ) -> tuple[NumberArray, ...]:
        """The block, placed from each of the levels to the one `step` above it."""
        rows, columns = np.nonzero(block)
        values = np.outer(np.ones(levels.size) * times, block[rows, columns])
        return values, first[levels, None] + rows, first[levels + step, None] + columns

    def assembled(parts: list[tuple[NumberArray, ...]]) -> Matrix:
        values, rows, columns = (
            np.concatenate(each, axis=None) for each in zip(*parts, strict=True)
        )
        return coo_array((values, (rows, columns)), shape=(first[-1], first[-1])).tocsr()

    quiet, leaving = [entries(chain.staying(0), np.array([0]), 0)], []
    in_line = np.arange(count + 1, top + 1)
    alike = [(level, np.array([level])) for level in range(1, count + 1)] + [(count + 1, in_line)]
    for level, levels in alike:
        quiet.append(entries(chain.staying(level), levels, 0))
        quiet.append(entries(kron(chain.d1, chain.joining(level)), levels - 1, 1))
        leaving.append(entries(kron(same_phase, chain.finishing(level)), levels, -1))
    quiet.append(entries(kron(chain.d1, chain.joining(top + 1)), np.array([top]), 0))
    if chain.abandon_rate:
        same, rates = np.eye(chain.states(count)), chain.abandon_rate * (in_line - count)
        quiet += [entries(same, in_line, -1, rates), entries(same, in_line, 0, -rates)]
    return assembled(quiet), assembled(leaving)


def gap_law(steady: SteadyState) -> MatrixLaw:
    return departure_process(steady, gaps=1).gap


def autocorrelation(steady: SteadyState, lags: IntArray) -> Autocorrelation:
    """With M = inv(-d0), and p the state after a departure, the covariance at lag k is
    p M (M d1)^k (M 1 - mean)."""
    process = departure_process(steady, gaps=int(lags.max()) + 1)
    mean, variance = process.gap.mean().value, process.gap.variance().value
    start, until_next = process.after_departure, process.until_next
    excess = until_next(np.ones_like(start)) - mean
    covariances = [variance]
    for _ in range(lags.max()):
        excess = until_next(process.d1 @ excess)
        covariances.append(float(np.real(start @ until_next(excess))))
    errors = 4 * (process.error + lags * EPSILON) * (1 + mean**2 / variance)
    return Autocorrelation(Estimates(np.array(covariances)[lags] / variance, errors), variance)
