"""Independent replications, and confidence intervals from the spread between them.

Within a replication the customers are correlated; between replications they are not, so the
intervals need no assumption about that correlation.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.single_server import Independent, SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.simulation.arrivals import Source
from queuecli.solvers.simulation.server import Block, Server

REPLICATIONS = 32
T_QUANTILE = 2.0395134464  # Student's t with 31 degrees of freedom, at 0.975
BLOCK = 2**14
LONGEST_WARMUP = 2_000_000

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Plan:
    customers: int = 1_000_000
    seed: int = 1
    warmup: int | None = None  # for each replication
    stream: int = 0  # the point of a sweep, so that each has random numbers of its own
    spread: Mapper = map

    def random(self, replication: int) -> np.random.Generator:
        sequence = np.random.SeedSequence(self.seed, spawn_key=(self.stream, replication))
        return np.random.Generator(np.random.SFC64(sequence))


def memory(queue: SingleServer) -> float:
    """Roughly how many customers it takes the queue to forget its state."""
    if queue.is_clockwork:
        return 1.0
    gaps = min(queue.gap_variance, 1e3 * queue.mean_gap**2)
    services = min(queue.service_variance, 1e3 * queue.mean_service**2)
    if not isinstance(queue, Independent):
        gaps *= 2  # the sum of correlated gaps spreads up to twice as fast
    return 1 + 2 * (gaps + services) / queue.drift**2


def tie_of(queue: SingleServer) -> float:
    """How close two times must be to count as equal. Only discrete laws make ties."""
    return 1e-9 * queue.mean_gap if any(law.point_masses for law in queue.laws) else 0.0


class Run:
    """One replication, warmed up: `count` customers are to be measured."""

    def __init__(
        self, queue: SingleServer, random: np.random.Generator, warmup: int, count: int
    ) -> None:
        self.queue, self.random, self.warmup, self.count = queue, random, warmup, count
        self._source, self._server = Source(queue, random), Server(tie_of(queue))

    def next(self, count: int) -> Block:
        return self._server.serve(self._source.draw(count))

    def blocks(self, count: int) -> Iterator[Block]:
        for done in range(0, count, BLOCK):
            yield self.next(min(BLOCK, count - done))

    def warm_up(self) -> None:
        for _ in self.blocks(self.warmup):
            pass

    def measured(self) -> Iterator[Block]:
        self.warm_up()
        return self.blocks(self.count)


def default_warmup(customers_to_forget: float) -> int:
    return min(math.ceil(12 * customers_to_forget) + 100, LONGEST_WARMUP)


def _one(collect: Callable[[Run], Any], queue: SingleServer, plan: Plan, index: int) -> Any:
    warmup = default_warmup(memory(queue)) if plan.warmup is None else plan.warmup
    # Adding the index shares out the remainder, so that the counts sum to `plan.customers`.
    count = (plan.customers + index) // REPLICATIONS
    return collect(Run(queue, plan.random(index), warmup, count))


def replicate(collect: Callable[[Run], Any], queue: SingleServer, plan: Plan) -> list[Any]:
    """What `collect` gathers from each of the independent runs."""
    alone = replace(plan, spread=map)  # an executor cannot be sent to its own workers
    return list(plan.spread(partial(_one, collect, queue, alone), range(REPLICATIONS)))


def jackknife(sums: FloatArray, statistic: Callable[[FloatArray], FloatArray]) -> Estimates:
    """A function of the sums over all replications (rows), and its 95% half-width."""
    total = sums.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = statistic(total)
        left_out = np.array([statistic(total - row) for row in sums])
    errors = T_QUANTILE * np.sqrt(len(sums) - 1) * left_out.std(axis=0)
    return Estimates(values, np.where(np.isnan(errors), np.inf, errors))


def frequencies(counts: FloatArray, totals: FloatArray, clump: float) -> Estimates:
    """Proportions with their half-widths. A rare event comes in clumps, too few for their spread
    to be measured, so the width then gains the three clumps that could well have been missed."""
    values, errors = jackknife(np.c_[totals, counts], lambda total: total[1:] / total[0])
    never, always = counts <= 0, counts >= totals[:, None] * (1 - 1e-12)
    is_rare = (never | always).any(axis=0)
    return Estimates(values, np.where(is_rare, errors + min(3 * clump, 1.0), errors))
