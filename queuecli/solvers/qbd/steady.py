"""The steady state of a chain, by eliminating its levels one at a time from the top."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.numerics.matrices import stationary
from queuecli.solvers.qbd import costs
from queuecli.solvers.qbd.chain import Chain, kron, norm
from queuecli.solvers.qbd.line import Line, endless_line

NEGLIGIBLE = 1e-13
WORST_ROUNDING = 1e-4


@dataclass(frozen=True)
class Geometric:
    """The levels above c of a plain station. Level n + 1 is level n @ trigger @ onward."""

    line: Line
    trigger: NumberArray
    onward: NumberArray

    @cached_property
    def _all_onward(self) -> NumberArray:
        step = self.onward @ self.trigger
        return np.linalg.solve(np.eye(len(step)) - step, self.onward)

    def after(self, level: NumberArray) -> NumberArray:
        return np.asarray(level.ravel() @ self.trigger @ self.onward).reshape(level.shape)

    def all_after(self, level: NumberArray) -> NumberArray:
        return np.asarray(level.ravel() @ self.trigger @ self._all_onward).reshape(level.shape)


@dataclass(frozen=True)
class SteadyState:
    """`levels[n][phase, state]` is the share of time with n present, in that phase and state.

    The list ends at the capacity, or where what is left out is negligible, or, if the station is
    plain, at c, where `geometric` takes over.
    """

    chain: Chain
    levels: list[NumberArray]
    geometric: Geometric | None

    @property
    def top(self) -> int:
        return len(self.levels) - 1

    @cached_property
    def beyond(self) -> NumberArray:
        """The sum of the levels above the top."""
        last = self.levels[-1]
        return self.geometric.all_after(last) if self.geometric else np.zeros_like(last)

    def every_level(self) -> Iterator[NumberArray]:
        """From 0 up; without end if the station is plain."""
        yield from self.levels
        level = self.levels[-1]
        while self.geometric:
            level = self.geometric.after(level)
            yield level

    @cached_property
    def _by_phase(self) -> NumberArray:
        return np.array([level.sum(axis=1) for level in (*self.levels, self.beyond)])

    @cached_property
    def shares(self) -> FloatArray:
        """The share of time at each level, and lastly at all those above the top."""
        return np.asarray(self._by_phase.sum(axis=1).real)

    @cached_property
    def found(self) -> FloatArray:
        """Likewise, the share of arrivals who find it."""
        flows = self._by_phase @ self.chain.arrival_rates
        return np.asarray(flows.real / self.chain.arrival_rate)

    @cached_property
    def left_out(self) -> float:
        """A bound on the probability above the top, where the chain was cut short."""
        if self.geometric or self.top == self.chain.capacity:
            return 0.0
        return self.top * float(abs(self.shares[self.top]) + abs(self.found[self.top]))

    @cached_property
    def throughput(self) -> float:
        chain = self.chain
        busy = np.minimum(np.arange(self.shares.size), chain.count)
        return float(busy @ self.shares / chain.mean_service)

    @cached_property
    def mean_line(self) -> float:
        """The mean number waiting, if the station is not plain."""
        waiting = self.shares[self.chain.count :]
        return float(np.arange(waiting.size) @ waiting)

    @cached_property
    def error(self) -> float:
        """The relative error of what is worked out from it.

        One part is what rounding is expected to do, which grows with the spread of the time scales
        and with cancellation between signed entries. The other is the miss in two laws that the
        solution did not use: arrivals come at their rate, and all who come, leave.
        """
        chain = self.chain
        likeliest = self.levels[self.shares[:-1].argmax()]
        cancellation = np.abs(likeliest).sum() / abs(likeliest.sum())
        steps, noise = self.top + 10.0, 4 * EPSILON
        if self.geometric:
            line = self.geometric.line
            noise += line.residual
            steps += norm(line.ageing) * norm(self.slowness)
        lost = 0.0 if self.geometric else self.found[self.top]
        leaving = self.throughput + chain.abandon_rate * self.mean_line
        miss = abs(self.found.sum() - 1) + abs(leaving / chain.arrival_rate + lost - 1)
        expected = noise * (steps + chain.stiffness * np.sqrt(steps)) * cancellation
        return float(4 * expected + 10 * miss + self.cut)

    @cached_property
    def slowness(self) -> NumberArray:
        """The inverse of minus the line's ageing, if the station is plain."""
        assert self.geometric
        return np.linalg.inv(-self.geometric.line.ageing)

    @property
    def cut(self) -> float:
        """What cutting the chain short can do to the first two moments of the wait."""
        all_busy = abs(self.shares[self.chain.count :].sum())
        return self.left_out * (self.top - self.chain.count) ** 2 / max(all_busy, 1e-300)


def steady_state(chain: Chain, most_seconds: float = costs.MOST_SECONDS) -> SteadyState:
    """Solve a stable chain by linear level reduction (Latouche and Ramaswami, "Introduction to
    Matrix Analytic Methods in Stochastic Modeling").

    It loses digits near full load, when time scales are far apart, and when signed entries cancel.
    `error` says how many, and if too few are left it raises ConvergenceError.
    """
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            if chain.is_plain:
                steady = _solved(chain, chain.count, endless_line(chain))
            else:
                steady = _solved_far_enough(chain, most_seconds)
            if 0 < steady.error < WORST_ROUNDING:
                return steady
    except (np.linalg.LinAlgError, FloatingPointError) as error:
        raise ConvergenceError("the station's chain is too close to singular to solve.") from error
    raise ConvergenceError("rounding swamps the solution of the station's chain.")


def _solved_far_enough(chain: Chain, most_seconds: float) -> SteadyState:
    top = chain.likely_top()
    while costs.seconds(chain, top) <= most_seconds:
        steady = _solved(chain, top, None)
        if steady.cut < NEGLIGIBLE:
            return steady
        top = 2 * top - chain.count
        top = min(top, chain.capacity or top)
    raise ConvergenceError("the station's line grows too long for its chain to be solved.")


def _solved(chain: Chain, top: int, line: Line | None) -> SteadyState:
    trigger, restart = chain.arrival_factors
    # An arrival at the top either is turned away, or starts a spell in the endless line.
    turned_away = kron(restart, chain.joining(top + 1))
    returns = line.returns if line else turned_away
    geometric = None
    onwards = []
    for level in range(top, 0, -1):
        down = chain.finishing(level)
        if chain.giving_up(level):
            down = down + chain.giving_up(level) * np.eye(len(down))
        rates = _censored(chain, level, returns, down.sum(axis=1))
        entries = kron(restart, chain.joining(level))
        if line and level == top:
            # The levels above share these rates, so one solution serves both.
            both = np.linalg.solve(-rates.T, np.vstack([entries, turned_away]).T).T
            onward = both[: len(entries)]
            geometric = Geometric(line, kron(trigger, np.eye(len(down))), both[len(entries) :])
        else:
            onward = np.linalg.solve(-rates.T, entries.T).T
        onwards.append(onward)
        returns = (onward.reshape(-1, len(down)) @ down).reshape(len(onward), -1)

    empty = stationary(_censored(chain, 0, returns, np.zeros(1)))
    levels, logs = [empty[:, None]], [0.0]
    # Each level is scaled apart, since with many servers they differ by more than a float holds.
    for onward in reversed(onwards):
        shares = (trigger.T @ levels[-1]).ravel() @ onward
        size = np.abs(shares).sum()
        levels.append(shares.reshape(len(trigger), -1) / size)
        logs.append(np.log(size))
    weights = _from_steps(np.array(logs))
    total = weights @ [level.sum() for level in levels]
    if geometric:
        total += weights[-1] * geometric.all_after(levels[-1]).sum()
    scaled = [level * weight for level, weight in zip(levels, weights / total, strict=True)]
    return SteadyState(chain, scaled, geometric)


def _from_steps(logs: FloatArray) -> FloatArray:
    """exp(cumsum(logs)) over its largest, summed outwards from there to keep the rounding small."""
    peak = int(logs.cumsum().argmax())
    below, above = -logs[peak:0:-1].cumsum()[::-1], logs[peak + 1 :].cumsum()
    return np.asarray(np.exp(np.concatenate([below, [0.0], above])))


def _censored(chain: Chain, level: int, returns: NumberArray, down: NumberArray) -> NumberArray:
    """The rates within a level, when the time spent above it is skipped."""
    trigger, _ = chain.arrival_factors
    rates = chain.staying(level)
    rates += (trigger @ returns.reshape(trigger.shape[1], -1)).reshape(rates.shape)
    # The diagonal comes from the rest of its row, or rounding would grow from level to level.
    np.fill_diagonal(rates, 0)
    np.fill_diagonal(rates, -(rates.sum(axis=1).reshape(len(trigger), -1) + down))
    return rates
