"""A quick prediction for one server, from a log with more digits than its sampling can bear."""

import math

import numpy as np

from queuecli.errors import QueueError, Remark
from queuecli.laws.base import Law
from queuecli.laws.discrete import Discrete
from queuecli.models.single_server import Renewal
from queuecli.questions.question import Point
from queuecli.questions.reply import Reply
from queuecli.questions.waiting.answer import QUESTION as WAITING
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.questions.waiting.rows import kingman, little_columns
from queuecli.solvers.simulation.replications import Mapper

USUAL_POINTS, MOST_POINTS = 30_000, 300_000
FEWEST_STEPS = 500  # in a mean service, or in the spread of the times if that is less
NEVER = 1e-10
ROUNDED = f"The prediction rounds the log's times, by less than 1/{FEWEST_STEPS} of a mean service."


def on_a_lattice(queue: Renewal, request: WaitingRequest, spread: Mapper) -> Reply | None:
    """None if the times span too many scales for one lattice.

    The error gains the change that doubling the step makes, which is about three times what is
    left. A gap that outlasts any stay is shortened, since it leaves the server idle either way.
    """
    longest_gap, longest_service = queue.arrival.bounds[1], queue.service.bounds[1]
    scale = min(queue.mean_service, math.sqrt(queue.gap_variance + queue.service_variance))
    finest = min(max(longest_gap, longest_service) / USUAL_POINTS, scale / FEWEST_STEPS)
    if longest_service >= MOST_POINTS * finest / 2:
        return None
    step = 2.0 ** math.floor(math.log2(finest))  # so that its multiples are exact
    end = MOST_POINTS * step

    def solved(step: float, request: WaitingRequest) -> Reply | None:
        laws = (_split(law, step, end) for law in (queue.arrival, queue.service))
        reply = WAITING.attempt(Point(Renewal.of(*laws), request), spread)
        return None if isinstance(reply, QueueError) else reply

    if longest_gap > end:
        outlasting = solved(8 * step, WaitingRequest(at=(end - longest_service,)))
        if not outlasting or outlasting.rows[0]["tail"] > NEVER:
            return None
    reply = solved(step, request)
    if not reply or request.at:
        return reply
    if not (coarser := solved(2 * step, WaitingRequest(quantiles=()))):
        return None
    row, service = reply.rows[0], queue.mean_service
    row["error"] += abs(row["mean_wait"] - coarser.rows[0]["mean_wait"])
    rule = kingman(queue.load, queue.arrival.scv, queue.service.scv, service)
    row |= little_columns(row["mean_wait"], service, queue.mean_gap)
    row |= {"kingman": rule, "kingman_queue": rule / queue.mean_gap, "utilisation": queue.load}
    reply.notes.append(Remark(ROUNDED))
    return reply


def _split(law: Law, step: float, end: float) -> Discrete:
    """Each value is shared between the multiples on either side, which keeps the mean."""
    assert law.atoms is not None
    values, probs = law.atoms
    below, share_above = np.divmod(np.minimum(values, end - step) / step, 1)
    weights = np.r_[probs * (1 - share_above), probs * share_above]
    return Discrete.of(np.r_[below, below + 1] * step, weights)
