"""The law of the number in the system."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from queuecli.models.single_server import SingleServer
from queuecli.numerics.estimates import Estimates
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.length.request import LengthRequest
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.solvers import methods
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan, memory

SMALL_TAIL = 1e-4  # without --up-to, the rows end once the tail is below this
MOST_ROWS = 1000

ProbsAndTails = tuple[Estimates, Estimates]


class Length(SolvedQuestion[LengthRequest]):
    keys = ("load", "n")
    labels: ClassVar[Mapping[str, str]] = LABELS | {
        "n": "number in the system, n",
        "prob": "probability",
    }

    def exact(self, queue: SingleServer, request: LengthRequest) -> Reply:
        def describe(tails: Callable[[SeenBy, int], Estimates]) -> Reply:
            return _rows(queue, request, lambda count: _with_probs(tails(request.seen_by, count)))

        return best_reply(methods.LENGTH, queue, request.method, describe)

    def simulated(self, queue: SingleServer, request: LengthRequest, plan: Plan) -> Reply:
        most = MOST_ROWS if request.up_to is None else request.up_to + 1
        sampled = measures.length(queue, plan, request.seen_by, most)

        def first(count: int) -> ProbsAndTails:
            probs, tails = (Estimates(each.values[:count], each.errors[:count]) for each in sampled)
            return probs, tails

        return _rows(queue, request, first)

    def to_compare(
        self, queue: SingleServer, request: LengthRequest, plan: Plan, exact: Reply
    ) -> Reply:
        return self.simulate(queue, replace(request, up_to=len(exact.rows) - 1), plan)

    def chart(self, result: Result[SingleServer, LengthRequest]) -> list[Panel]:
        return [
            panel_of(result.table, FigureSpec("n", ("prob",), y_label="P(N = n)")),
            panel_of(result.table, FigureSpec("n", ("tail",), log=True, y_label="P(N > n)")),
        ]


def _with_probs(tails: Estimates) -> ProbsAndTails:
    probs = np.maximum(-np.diff(tails.values, prepend=1.0), 0.0)
    return Estimates(probs, tails.errors + np.r_[2e-16, tails.errors[:-1]]), tails


def _until_tail_is_small(
    queue: SingleServer, compute: Callable[[int], ProbsAndTails]
) -> tuple[int, ProbsAndTails]:
    # In heavy traffic the tail falls by a factor e in about this many customers.
    count = min(int(12 + 3 * memory(queue) * (1 - queue.load)), MOST_ROWS)
    probs, tails = compute(count)
    while tails.values[-1] >= SMALL_TAIL and count < MOST_ROWS:
        count = min(3 * count, MOST_ROWS)
        probs, tails = compute(count)
    needed = int(np.count_nonzero(tails.values >= SMALL_TAIL)) + 1
    return min(needed, count), (probs, tails)


def _rows(
    queue: SingleServer, request: LengthRequest, compute: Callable[[int], ProbsAndTails]
) -> Reply:
    reply = Reply("prob")
    if request.up_to is None:
        count, (probs, tails) = _until_tail_is_small(queue, compute)
        if tails.values[count - 1] >= SMALL_TAIL:
            reply.notes.append(
                f"The rows stop at n = {count - 1:,} with the tail still {tails.values[-1]:.2g}. "
                "--up-to gives more."
            )
    else:
        count = request.up_to + 1
        probs, tails = compute(count)
    reply.take("prob", probs, 1.0)
    return reply.fill(
        n=list(range(count)),
        prob=probs.values[:count],
        tail=tails.values[:count],
        error=probs.errors[:count],
    )


QUESTION = Length()
