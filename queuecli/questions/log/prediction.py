"""What theory predicts for a queue with a log's own laws."""

from dataclasses import replace

from queuecli.errors import QueueError
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.question import Point
from queuecli.questions.reply import Reply
from queuecli.questions.waiting.answer import QUESTION as WAITING
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.solvers import traits

FINEST_LATTICE = 400_000  # a log with more digits than this is predicted on the grid, far sooner


def predict(recorded: Recorded, load: float, request: WaitingRequest) -> Reply | QueueError:
    queue = recorded.queue if load == recorded.queue.load else recorded.queue.at_load(load)
    unit, longest = traits.lattice_unit(queue), max(law.bounds[1] for law in queue.laws)
    if not request.method and unit and longest > FINEST_LATTICE * unit:
        request = replace(request, method="grid")
    return WAITING.attempt(Point(queue, request))
