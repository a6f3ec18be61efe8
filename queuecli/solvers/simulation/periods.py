"""Simulated busy periods."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import InputError
from queuecli.models.single_server import SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import BusyMeans
from queuecli.solvers.simulation.discounts import averages, discounted_sums
from queuecli.solvers.simulation.replications import BLOCK, Plan, Run, jackknife, replicate, tie_of
from queuecli.solvers.simulation.samples import Sampled, Tally
from queuecli.solvers.simulation.server import Block


def _periods(run: Run) -> Iterator[FloatArray]:
    """Rows of type, length, customers and the idle time after, for each period that opens among
    the measured customers. The last is followed to its end, or long ones would be missed."""
    unfinished: FloatArray = np.zeros((0, 4))  # no row until a period has opened
    for block in run.measured():
        rows = _cut_into_periods(block, unfinished)
        yield rows[:-1]
        unfinished = rows[-1:]
    while unfinished.size:
        rows = _cut_into_periods(run.next(BLOCK // 8), unfinished)
        if len(rows) > 1:
            yield rows[:1]
            return
        unfinished = rows


def _cut_into_periods(block: Block, unfinished: FloatArray) -> FloatArray:
    """A row for each period. The customers before the first opener belong to `unfinished`."""
    opens = np.flatnonzero(block.waits == 0)
    edges = np.r_[0, opens, block.waits.size]
    work = np.diff(np.r_[0.0, np.cumsum(block.services)][edges])
    types, idle_after = np.r_[0, block.types[opens]], np.r_[block.idles[opens], 0]
    rows = np.c_[types, work, np.diff(edges), idle_after]
    if not unfinished.size:
        return np.asarray(rows[1:])
    rows[:1] += unfinished
    return np.asarray(rows)


def _sums_by_type(run: Run) -> FloatArray:
    sums = np.zeros((len(run.queue.types), 4))
    for periods in _periods(run):
        np.add.at(sums, periods[:, 0].astype(int), np.c_[np.ones(len(periods)), periods[:, 1:]])
    return np.asarray(np.r_[sums, sums.sum(axis=0, keepdims=True)])


def _too_few() -> InputError:
    return InputError("the simulation saw too few busy periods of some type. Raise --customers.")


def _unseen_services(queue: SingleServer) -> float:
    """When a further customer is rare, no spread shows it, and three may have been missed."""
    return 3 * float(queue.service_means.max())


def means(queue: SingleServer, plan: Plan) -> BusyMeans:
    """Averages over the simulated periods, by opening type. In heavy traffic a few long periods
    carry the mean, and the half-width is itself uncertain."""
    sums = np.array(replicate(_sums_by_type, queue, plan))
    count, _, customers, idle = sums.sum(axis=0).T
    if count.min() < 2:
        raise _too_few()
    lengths, errors = jackknife(sums, lambda total: total[:, 1] / total[:, 0])
    busy = Estimates(lengths, errors + _unseen_services(queue) / count)
    return BusyMeans(count / customers[-1], busy, idle / count, customers / count)


def _lengths_by_type(run: Run, by_type: bool) -> Iterator[list[FloatArray]]:
    """Block by block: the periods' lengths for each opening type if asked for, and then for all."""
    for periods in _periods(run):
        kinds = range(len(run.queue.types)) if by_type else ()
        yield [*(periods[periods[:, 0] == kind, 1] for kind in kinds), periods[:, 1]]


def _in_rows(rows: Iterable[Estimates]) -> Estimates:
    values, errors = zip(*rows, strict=True)
    return Estimates(np.array(values), np.array(errors))


def _ratios(sums: Sequence[FloatArray]) -> Estimates:
    if sum(each[0] for each in sums) < 2:
        raise _too_few()
    return jackknife(np.array(sums), lambda total: total[1:] / total[0])


def _average_discounts(sums: Sequence[FloatArray]) -> Estimates:
    if sum(each[0] for each in sums) < 2:
        raise _too_few()
    return averages(sums, clump=0.0)  # periods are independent


def _discounted(s: FloatArray, by_type: bool, run: Run) -> FloatArray:
    sums = np.zeros((len(run.queue.types) + 1 if by_type else 1, s.size + 1))
    for groups in _lengths_by_type(run, by_type):
        sums += [discounted_sums([lengths], s) for lengths in groups]
    return sums


def transform(queue: SingleServer, s: FloatArray, plan: Plan, by_type: bool) -> Estimates:
    """The average of exp(-sB): a row for each opening type if asked for, and a last for all."""
    sums = replicate(partial(_discounted, s, by_type), queue, plan)
    return _in_rows(map(_average_discounts, zip(*sums, strict=True)))


def _tallies(x: FloatArray, by_type: bool, run: Run) -> list[Tally]:
    queue = run.queue
    count = len(queue.types) + 1 if by_type else 1
    tallies = [Tally(queue.mean_service, x, tie_of(queue), quantiles=False) for _ in range(count)]
    for groups in _lengths_by_type(run, by_type):
        for tally, lengths in zip(tallies, groups, strict=True):
            tally.add(lengths)
    return tallies


def tail(queue: SingleServer, x: FloatArray, plan: Plan, by_type: bool) -> Estimates:
    """The share of the periods that are longer than x, in the rows of `transform`."""

    def share(tallies: Sequence[Tally]) -> Estimates:
        if (count := sum(tally.sums[0] for tally in tallies)) < 2:
            raise _too_few()
        return Sampled(tallies, 1 / count).tail(x)

    replications = replicate(partial(_tallies, x, by_type), queue, plan)
    return _in_rows(map(share, zip(*replications, strict=True)))


def _lengths_with_work(work: FloatArray, run: Run) -> Iterator[list[FloatArray]]:
    """Give every opener of a block each amount of work instead, and find where its period ends."""
    ahead = 4 * (BLOCK + int(work.max() / max(run.queue.drift, 1e-3 * run.queue.mean_gap)))
    run.warm_up()
    for _ in range(0, run.count, ahead):
        blocks = [run.next(min(ahead, run.count))]
        opens = np.flatnonzero(blocks[0].waits == 0)
        while True:
            blocks.append(run.next(sum(block.gaps.size for block in blocks)))
            served = np.cumsum(np.concatenate([block.services for block in blocks]))
            walk = np.r_[0.0, served[:-1]] - np.cumsum(
                np.concatenate([block.gaps for block in blocks])
            )
            start = served[opens] - np.cumsum(blocks[0].gaps)[opens] + blocks[0].tie
            if not opens.size or walk[blocks[0].gaps.size :].min() <= start.min() - work.max():
                break
            if walk.size > 2**23:
                raise InputError("the busy periods with this much work are too long to simulate.")
        lasts = [_first_below(walk, opens + 1, start - w) - 1 for w in work]
        yield [w + (served[last] - served[opens]) for w, last in zip(work, lasts, strict=True)]


def _with_work(work: FloatArray, run: Run) -> FloatArray:
    sums = np.zeros(work.size + 1)
    for lengths in _lengths_with_work(work, run):
        sums += [lengths[0].size, *(each.sum() for each in lengths)]
    return sums


def _discounted_with_work(work: FloatArray, s: FloatArray, run: Run) -> FloatArray:
    sums = np.zeros((work.size, s.size + 1))
    for lengths in _lengths_with_work(work, run):
        sums += [discounted_sums([each], s) for each in lengths]
    return sums


def _first_below(walk: FloatArray, starts: IntArray, levels: FloatArray) -> IntArray:
    """From each start, where the walk first falls to its level. Searched in a tree of minima."""
    size = 1 << (walk.size - 1).bit_length()
    tree = np.full(2 * size, np.inf)
    tree[size : size + walk.size] = walk
    for width in (size >> np.arange(1, size.bit_length())).tolist():
        tree[width : 2 * width] = np.minimum(
            tree[2 * width : 4 * width : 2], tree[2 * width + 1 : 4 * width : 2]
        )
    node = starts + size
    while (higher := tree[node] > levels).any():
        # Go right, then up for as long as the node is a left child: strip its trailing zero bits.
        following = node[higher] + 1
        lowest_bit = following & -following
        node[higher] = following // lowest_bit
    while (inner := node < size).any():
        left = 2 * node[inner]
        node[inner] = np.where(tree[left] <= levels[inner], left, left + 1)
    return node - size


def given_work(queue: SingleServer, work: FloatArray, plan: Plan) -> Estimates:
    """The average length of the periods, had each been opened by `work`."""
    sums = replicate(partial(_with_work, work), queue, plan)
    values, errors = _ratios(sums)
    return Estimates(values, errors + _unseen_services(queue) / sum(each[0] for each in sums))


def transform_given_work(
    queue: SingleServer, work: FloatArray, s: FloatArray, plan: Plan
) -> Estimates:
    """The average of exp(-sB) over those periods, with a row for each amount of work."""
    sums = replicate(partial(_discounted_with_work, work, s), queue, plan)
    return _in_rows(map(_average_discounts, zip(*sums, strict=True)))
