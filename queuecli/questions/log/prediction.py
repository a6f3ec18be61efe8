"""What theory predicts for a queue with a log's own laws, to the digits that a log can bear."""

import math
from dataclasses import replace

from queuecli.errors import QueueError, Remark
from queuecli.models.queues import simplest
from queuecli.models.single_server import Renewal
from queuecli.models.station import RenewalStation, Station
from queuecli.questions.log.rounding import on_a_lattice
from queuecli.questions.question import Point
from queuecli.questions.reply import Reply
from queuecli.questions.solved import memory_of, planned
from queuecli.questions.waiting.answer import QUESTION as WAITING
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.solvers import traits
from queuecli.solvers.simulation.replications import Mapper, Plan

FINEST_LATTICE = 400_000  # points; the times of a log with more digits than this are rounded
SIMULATED_PER_CUSTOMER = 400  # so that a simulation's error is a twentieth of the sampling error
SIMULATED_MEMORIES = 200
FEWEST_SIMULATED, MOST_SIMULATED = 200_000, 10_000_000
NEGLIGIBLE = 0.1  # of the sampling error


def predict(
    station: RenewalStation, request: WaitingRequest, customers: int, spread: Mapper = map
) -> Reply | QueueError:
    """`customers` is the size of the log."""
    queue, request = simplest(station), replace(request, as_station=True)
    if isinstance(queue, Station):
        request = _long_enough(queue, request, customers)
    elif isinstance(queue, Renewal) and not request.method and traits.is_discrete(queue):
        unit, longest = traits.lattice_unit(queue), max(law.bounds[1] for law in queue.laws)
        if not unit or longest > FINEST_LATTICE * unit:
            if reply := on_a_lattice(queue, request, spread):
                return reply
            request = replace(request, method="grid" if unit else None)
    return WAITING.attempt(Point(queue, request), spread)


def _long_enough(station: Station, request: WaitingRequest, customers: int) -> WaitingRequest:
    if request.customers or request.precision:
        return request
    enough = max(SIMULATED_PER_CUSTOMER * customers, SIMULATED_MEMORIES * memory_of(station))
    most = max(planned(Plan(), request, station).customers, min(10 * customers, MOST_SIMULATED))
    return replace(request, customers=math.ceil(min(max(enough, FEWEST_SIMULATED), most)))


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
