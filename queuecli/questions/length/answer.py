"""The law of the number in the system."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from queuecli import limits
from queuecli.models.descriptions import queue_from
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimates
from queuecli.questions.about_a_queue import LABELS
from queuecli.questions.length.request import LengthRequest
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.solved import SolvedQuestion
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.solvers import effort, methods, station_methods
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.events import station_measures
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan, memory
from queuecli.solvers.station_answers import StationLengths

SMALL_TAIL = 1e-4  # without --up-to, the rows end once the tail is below this
ALL_DIGITS = 1e-10  # an error that more effort would not lessen
MOST_ROWS = 1000  # beyond those of a station's usual number in service

ProbsAndTails = tuple[Estimates, Estimates]


class Length(SolvedQuestion[Queue, LengthRequest]):
    keys = ("load", "n")
    method_tables = {"length": [*methods.LENGTH, *station_methods.LENGTH]}
    labels = LABELS | {
        "n": "number in the system, n",
        "prob": "probability",
    }

    def model(self, written: dict[str, Any], laws: LawReader) -> Queue:
        return queue_from(written, laws)

    def exact(self, queue: Queue, request: LengthRequest) -> Reply:
        def describe(tails: Callable[[SeenBy, int], Estimates]) -> Reply:
            return _rows(queue, request, lambda count: _with_probs(tails(request.seen_by, count)))

        def describe_in_two_passes(tails: Callable[[SeenBy, int], Estimates]) -> Reply:
            """Finding how many rows it takes can need several tries, but few digits."""
            with effort.spending(effort.SEARCHING):
                rough = describe(tails)
            if max(row["error"] for row in rough.rows) < ALL_DIGITS:
                return rough
            # A heavy tail, which a rough pass cuts short, ends much later than it seems to.
            margin = 3 if rough.rows[-1]["error"] > SMALL_TAIL / 1000 else 1
            count = min(margin * len(rough.rows) + 2, MOST_ROWS)
            return _rows(queue, request, lambda n: _with_probs(tails(request.seen_by, n)), count)

        def describe_station(solve: Callable[[SeenBy, int], StationLengths]) -> Reply:
            lengths = cache(solve)
            reply = describe(lambda seen_by, count: lengths(seen_by, count).tails)
            reply.approximation = lengths(
                request.seen_by, _first_count(queue, request)
            ).approximation
            return reply

        if isinstance(queue, Station):
            return best_reply(station_methods.LENGTH, queue, request.method, describe_station)
        ask = describe_in_two_passes if request.up_to is None else describe
        return best_reply(methods.LENGTH, queue, request.method, ask)

    def simulated(self, queue: Queue, request: LengthRequest, plan: Plan) -> Reply:
        most = _most_rows(queue) if request.up_to is None else request.up_to + 1
        if isinstance(queue, Station):
            sampled = station_measures.lengths(queue, plan, request.seen_by, most)
        else:
            sampled = measures.length(queue, plan, request.seen_by, most)

        def first(count: int) -> ProbsAndTails:
            probs, tails = (Estimates(each.values[:count], each.errors[:count]) for each in sampled)
            return probs, tails

        return _rows(queue, request, first)

    def to_compare(self, queue: Queue, request: LengthRequest, plan: Plan, exact: Reply) -> Reply:
        return self.simulate(queue, replace(request, up_to=len(exact.rows) - 1), plan)

    def chart(self, result: Result[Queue, LengthRequest]) -> list[Panel]:
        return [
            panel_of(result.table, FigureSpec("n", ("prob",), y_label="P(N = n)")),
            panel_of(result.table, FigureSpec("n", ("tail",), log=True, y_label="P(N > n)")),
        ]


def _with_probs(tails: Estimates) -> ProbsAndTails:
    probs = np.maximum(-np.diff(tails.values, prepend=1.0), 0.0)
    return Estimates(probs, tails.errors + np.r_[2e-16, tails.errors[:-1]]), tails


def _in_service(station: Station) -> int:
    """As many as are ever likely to be."""
    return int(min(station.servers, station.offered + 5 * station.offered**0.5))


def _most_rows(queue: Queue) -> int:
    if isinstance(queue, Station):
        return int(min(_in_service(queue) + MOST_ROWS, queue.most_present + 1, limits.ROWS.most))
    return MOST_ROWS


def _first_count(queue: Queue, request: LengthRequest) -> int:
    """The rows that were asked for, or a guess at how many it takes for the tail to be small."""
    if request.up_to is not None:
        return request.up_to + 1
    if isinstance(queue, Station):
        return min(_in_service(queue) + 100, _most_rows(queue))
    # In heavy traffic the tail falls by a factor e in about this many customers.
    return min(int(12 + 3 * memory(queue) * (1 - queue.load)), MOST_ROWS)


def _rows(
    queue: Queue,
    request: LengthRequest,
    compute: Callable[[int], ProbsAndTails],
    first_count: int | None = None,
) -> Reply:
    reply, count = Reply("prob"), first_count or _first_count(queue, request)
    probs, tails = compute(count)
    if request.up_to is None:
        while tails.values[-1] >= SMALL_TAIL and count < _most_rows(queue):
            count = min(3 * count, _most_rows(queue))
            probs, tails = compute(count)
        count = min(int(np.count_nonzero(tails.values >= SMALL_TAIL)) + 1, count)
        if tails.values[count - 1] >= SMALL_TAIL:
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


QUESTION = Length()
