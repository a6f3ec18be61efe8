"""What the questions about one queue share: how it is named, stretched and described."""

import re
import shlex
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from queuecli.errors import InputError, UnstableError, located
from queuecli.files.yaml_documents import read_document
from queuecli.models.descriptions import queue_from
from queuecli.models.kendall import is_kendall, kendall_laws
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import SingleServer
from queuecli.notation.places import Text, as_mapping, as_text, fault, path_from, place_of, required
from queuecli.questions.question import Asked, Point, Question, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.values import Numbers
from queuecli.solvers.simulation.replications import Mapper, Plan

LABELS = {
    "load": "load (mean service / mean gap)",
    "cdf": "P(X \N{LESS-THAN OR EQUAL TO} x)",
    "tail": "P(X > x)",
    "simulated": "simulated, with 95% interval",
}


class QueueQuestion(Question[SingleServer, Asked]):
    labels: ClassVar[Mapping[str, str]] = LABELS

    @abstractmethod
    def reply(self, queue: SingleServer, request: Asked, plan: Plan) -> Reply:
        """The rows for one queue. They have a load only if the question chose that itself."""

    def chooses_load(self, request: Asked) -> bool:
        return False

    def subject(self, spec: dict[str, Any]) -> Subject:
        laws: dict[str, Any] = {key: spec[key] for key in ("arrival", "service") if key in spec}
        if laws and "queue" in spec:
            raise InputError(
                "name the queue once: by its notation or file, or by arrival and service."
            )
        if len(laws) == 2:
            return Subject(laws)
        if "queue" not in spec and place_of(spec) is None:
            raise InputError(
                "name a queue: notation such as M/M/1 with --load, a model file, "
                "or both --arrival LAW and --service LAW."
            )
        written = required(spec, "queue", "a spec")
        if is_kendall(written):
            with located(place_of(written)):
                texts = kendall_laws(str(written))
            laws = {key: Text.at(law, place_of(written)) for key, law in texts.items()}
            return Subject(laws, needs_load=True)
        is_file = isinstance(written, str | Path)
        body = _model_file(written) if is_file else as_mapping(written, "queue")
        return Subject(body, as_text(body.get("title", ""), "title"))

    def model(self, written: dict[str, Any], laws: LawReader) -> SingleServer:
        return queue_from(written, laws)

    def settled(self, request: Asked, subject: Subject, loads: Numbers) -> Asked:
        if subject.needs_load and not loads and not self.chooses_load(request):
            raise InputError("this queue needs a load. Give one, as in --load 0.8.")
        return request

    def answer(self, point: Point[SingleServer, Asked], spread: Mapper) -> Reply:
        queue = point.model.at_load(point.loads[0]) if point.loads else point.model
        try:
            reply = self.reply(queue, point.request, Plan(stream=point.stream, spread=spread))
        except UnstableError as error:
            if not point.loads:
                error.place = point.place  # the fault is in the model, and not in a load
            raise
        load = point.loads[0] if point.loads else queue.load
        reply.rows = [{"load": load} | row for row in reply.rows]
        return reply

    def understood(self, points: list[Point[SingleServer, Asked]], is_only: bool) -> list[str]:
        """The means and SCVs of each queue, so that a misread law shows."""
        lines = []
        for point in points:
            if is_only and len(point.loads) == 1:
                line = _in_words(point.model.at_load(point.loads[0]), is_stretched=False)
            else:
                line = _in_words(point.model, bool(point.loads) or self.chooses_load(point.request))
            label = replace(point, loads=()).label
            lines.append(f"{label}: {line}" if label else line)
        return lines


def _model_file(written: str | Path) -> dict[str, Any]:
    path = path_from(written, beside=written)
    if re.fullmatch(r"\w{1,4}/\w{1,4}", str(written)) and not path.exists():
        raise fault(
            written, f"'{written}' is not a file. In Kendall's notation, write {written}/1."
        )
    body = as_mapping(read_document(path), f"the model file {path}")
    if "question" in body:
        command = f"queuecli run {shlex.quote(str(path))}"
        raise fault(body["question"], f"this is a spec, not a model file. Use: {command}")
    return body


def _in_words(queue: SingleServer, is_stretched: bool) -> str:
    gap = "mean set by the load" if is_stretched else f"mean {queue.mean_gap:.6g}"
    return (
        f"gaps: {gap}, SCV {queue.gap_variance / queue.mean_gap**2:.4g}; service: mean "
        f"{queue.mean_service:.6g}, SCV {queue.service_variance / queue.mean_service**2:.4g}"
    )
