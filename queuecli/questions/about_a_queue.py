"""What the questions about one queue share: how it is named, stretched and described."""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, ClassVar, TypeVar, cast

from queuecli.errors import InputError, Retry, UnstableError
from queuecli.models.descriptions import STATION_KEYS, STRETCH_KEYS, queue_from
from queuecli.models.kendall import is_kendall, with_servers
from queuecli.models.law_reader import LawReader
from queuecli.models.queues import Queue
from queuecli.models.single_server import SingleServer
from queuecli.models.station import ClosedStation, ModulatedStation, Station, TooFewServers
from queuecli.questions.naming import queue_subject
from queuecli.questions.question import Asked, Point, Question, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.values import Numbers
from queuecli.solvers.simulation.replications import Mapper, Plan

Served = TypeVar("Served", bound=Queue)  # the kinds of queue that a question has a meaning for

LABELS = {
    "load": "load (mean service / mean gap)",
    "cdf": "P(X \N{LESS-THAN OR EQUAL TO} x)",
    "tail": "P(X > x)",
    "simulated": "simulated, with 95% interval",
}


class QueueQuestion(Question[Served, Asked]):
    labels: ClassVar[Mapping[str, str]] = LABELS

    @abstractmethod
    def reply(self, queue: Served, request: Asked, plan: Plan) -> Reply:
        """The rows for one queue. They have a load only if the question chose that itself."""

    def chooses_load(self, request: Asked) -> bool:
        return False

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        return queue_subject(spec, swept)

    def settled(self, request: Asked, subject: Subject, loads: Numbers) -> Asked:
        if subject.needs_load and not loads and not self.chooses_load(request):
            raise InputError(
                "this queue needs a load or an arrival rate. Give one, as in --load 0.8 or "
                "--arrival-rate 0.8."
            )
        return request

    def answer(self, point: Point[Served, Asked], spread: Mapper) -> Reply:
        queue = at_load(point.model, point.loads[0]) if point.loads else point.model
        try:
            reply = self.reply(queue, point.request, Plan(stream=point.stream, spread=spread))
        except UnstableError as error:
            if not point.loads:
                error.place = point.place  # the fault is in the model, and not in a load
            if isinstance(error, TooFewServers) and not point.loads:
                error.retry = Retry("With enough", {"servers": error.needed, "queue": _opened})
            raise
        load = point.loads[0] if point.loads else queue.load
        reply.rows = [{"load": load} | row for row in reply.rows]
        return reply

    def understood(self, points: list[Point[Served, Asked]], is_only: bool) -> list[str]:
        """The means and SCVs of each queue, so that a misread law shows."""
        lines = []
        for point in points:
            if is_only and len(point.loads) == 1:
                line = in_words(point.model.at_load(point.loads[0]), is_stretched=False)
            else:
                line = in_words(point.model, bool(point.loads) or self.chooses_load(point.request))
            # The line shows a stretched mean itself, and is the same for any number of servers.
            telling = {
                name: value
                for name, value in point.values.items()
                if name not in (*STRETCH_KEYS, *STATION_KEYS)
            }
            label = replace(point, loads=(), values=telling).label if telling else ""
            lines.append(f"{label}: {line}" if label else line)
        return list(dict.fromkeys(lines))


def at_load(queue: Served, load: float) -> Served:
    return cast(Served, queue.at_load(load))


def single_server_from(written: dict[str, Any], laws: LawReader, question: str) -> SingleServer:
    queue = queue_from(written, laws)
    if isinstance(queue, Station):
        raise InputError(
            f"{question} is for one server with unlimited room, patient customers from an endless "
            "population, and no mmpp or map. For a station, ask waiting, length, departures, "
            "autocorr, transient, staff or path."
        )
    return queue


def _opened(queue: object) -> object:
    """Kendall's notation with its servers left to --servers. A model file stays as it is."""
    return with_servers(str(queue), "c") if is_kendall(queue) else queue


def in_words(queue: Queue, is_stretched: bool) -> str:
    gaps, mean = "gaps", queue.mean_gap
    if isinstance(queue, ClosedStation):
        gaps, mean = "times away", queue.arrival.mean
    elif isinstance(queue, ModulatedStation):
        gaps = "correlated gaps"
    size = "mean set by the load" if is_stretched else f"mean {mean:.6g}"
    line = (
        f"{gaps}: {size}, SCV {queue.gap_variance / queue.mean_gap**2:.4g}; service: mean "
        f"{queue.mean_service:.6g}, SCV {queue.service_variance / queue.mean_service**2:.4g}"
    )
    if isinstance(queue, Station) and queue.patience:
        line += f"; patience: mean {queue.patience.mean:.6g}, SCV {queue.patience.scv:.4g}"
    return line
