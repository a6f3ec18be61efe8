"""How many customers are in the system."""

from collections.abc import Callable

import numpy as np

from queuecli.models.single_server import (
    SingleServer,
)
from queuecli.numerics.estimates import Estimates
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply, best_reply
from queuecli.solvers import methods
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan, memory

SMALL_TAIL = 1e-4  # without --up-to, the rows end once the tail is below this
MOST_ROWS = 1000


def _reply(
    queue: SingleServer, options: Options, compute: Callable[[int], tuple[Estimates, Estimates]]
) -> Reply:
    if options.up_to is not None:
        count = options.up_to + 1
        probs, tails = compute(count)
    else:
        # In heavy traffic the tail falls by a factor e in about this many customers.
        count = min(int(12 + 3 * memory(queue) * (1 - queue.load)), MOST_ROWS)
        probs, tails = compute(count)
        while tails.values[-1] >= SMALL_TAIL and count < MOST_ROWS:
            probs, tails = compute(count := min(3 * count, MOST_ROWS))
        count = min(int(np.count_nonzero(tails.values >= SMALL_TAIL)) + 1, count)
    reply = Reply("prob")
    if options.up_to is None and tails.values[count - 1] >= SMALL_TAIL:
        reply.notes.append(
            f"The rows stop at n = {count - 1:,} with the tail still {tails.values[-1]:.2g}. "
            "--up-to gives more."
        )
    reply.take("prob", probs, 1.0)
    return reply.fill(
        n=list(range(count)),
        prob=probs.values[:count],
        tail=tails.values[:count],
        error=probs.errors[:count],
    )


def _with_probs(tails: Estimates) -> tuple[Estimates, Estimates]:
    values, errors = tails
    probs = np.maximum(-np.diff(values, prepend=1.0), 0.0)
    return Estimates(probs, errors + np.r_[2e-16, errors[:-1]]), tails


def exact(queue: SingleServer, options: Options) -> Reply:
    return best_reply(
        methods.LENGTH,
        queue,
        options.method,
        lambda solve: _reply(
            queue, options, lambda count: _with_probs(solve(options.seen_by, count))
        ),
    )


def simulated(queue: SingleServer, options: Options, plan: Plan) -> Reply:
    most = MOST_ROWS if options.up_to is None else options.up_to + 1
    sampled = measures.length(queue, plan, options.seen_by, most)

    def first(count: int) -> tuple[Estimates, Estimates]:
        probs, tails = (Estimates(values[:count], errors[:count]) for values, errors in sampled)
        return probs, tails

    return _reply(queue, options, first)
