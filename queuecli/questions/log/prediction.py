"""What theory predicts for a queue with a log's own laws, to the digits that a log can bear."""

import math
from dataclasses import replace

from queuecli.errors import QueueError, Remark
from queuecli.models.queues import simplest
from queuecli.models.single_server import Renewal
from queuecli.models.station import RenewalStation, Station
from queuecli.questions.question import Point
from queuecli.questions.reply import Reply
from queuecli.questions.solved import memory_of, planned
from queuecli.questions.waiting.answer import QUESTION as WAITING
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.solvers import traits
from queuecli.solvers.simulation.replications import Mapper, Plan

FINEST_LATTICE = 400_000  # a log with more digits than this is predicted on the grid, far sooner
SIMULATED_PER_CUSTOMER = 400  # so that a simulation's error is a twentieth of the sampling error
SIMULATED_MEMORIES = 200
FEWEST_SIMULATED = 200_000
NEGLIGIBLE = 0.1  # of the sampling error


def predict(
    station: RenewalStation, request: WaitingRequest, customers: int, spread: Mapper = map
) -> Reply | QueueError:
    """`customers` is the size of the log."""
    queue, request = simplest(station), replace(request, as_station=True)
    if isinstance(queue, Station) and not (request.customers or request.precision):
        enough = max(SIMULATED_PER_CUSTOMER * customers, SIMULATED_MEMORIES * memory_of(queue))
        usual = planned(Plan(), request, queue).customers
        request = replace(request, customers=math.ceil(min(max(enough, FEWEST_SIMULATED), usual)))
    if isinstance(queue, Renewal) and not request.method:
        unit, longest = traits.lattice_unit(queue), max(law.bounds[1] for law in queue.laws)
        if unit and longest > FINEST_LATTICE * unit:
            request = replace(request, method="grid")
    return WAITING.attempt(Point(queue, request), spread)


def notes_that_matter(reply: Reply, sampling_error: float) -> list[str]:
    """Without the warning of lost digits, if they lie far below what sampling leaves open."""
    row = reply.rows[0]
    share = NEGLIGIBLE * sampling_error / row["mean_wait"] if row["mean_wait"] else math.inf
    is_negligible = all(
        error <= share * max(abs(row.get(column, 0.0)), row["mean_wait"] * 1e-3, 1e-3)
        for column, (_, error) in reply.rough.items()
    )
    has_other_warnings = reply.has_failed or math.inf in (row["mean_wait"], row["var_wait"])
    if reply.rough and is_negligible and not has_other_warnings:
        return [note for note in reply.notes if isinstance(note, Remark)]
    return reply.notes
