"""The rows of a log: observed, replayed and predicted."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from queuecli.errors import Caution, InputError, QueueError
from queuecli.logs import findings
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import FULL_LOAD
from queuecli.notation.places import required
from queuecli.questions.log.chart import log_panels
from queuecli.questions.log.prediction import predict
from queuecli.questions.log.recorded import Recorded, read_recorded
from queuecli.questions.log.request import READING, LogRequest
from queuecli.questions.log.samples import Sample, samples_of
from queuecli.questions.question import Point, Question, Result, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.targets import quantile_column
from queuecli.questions.values import Numbers
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.questions.waiting.rows import kingman, little_columns
from queuecli.results.charts import Panel
from queuecli.results.tables import Row
from queuecli.solvers.simulation.replications import Mapper

LogPoint = Point[Recorded, LogRequest]


class LogQuestion(Question[Recorded, LogRequest]):
    keys = ("source", "load")
    columns_if_empty = ("source", "load", "customers")
    always_drawn = True
    reading_is_a_guess = True

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        required(spec, "file", "a spec for a log")
        return Subject({name: spec[name] for name in ("file", "service", *READING) if name in spec})

    def model(self, written: dict[str, Any], laws: LawReader) -> Recorded:
        return read_recorded(written, laws)

    def parts(self, point: LogPoint) -> Iterator[LogPoint]:
        yield point  # what was observed is shown once, beside all the loads

    def answer(self, point: LogPoint, spread: Mapper) -> Reply:
        recorded, request, queue = point.model, point.request, point.model.queue
        loads = point.loads or (queue.load,)
        samples = samples_of(recorded, loads, request.seed)
        reply = Reply("mean_wait", [_row(recorded, each, request.quantiles) for each in samples])
        reply.notes += _warnings(recorded)
        for load in dict.fromkeys((queue.load, *loads)):
            if load > FULL_LOAD and not queue.is_clockwork:
                reply.notes.append(
                    f"The load is {load:.3g}, so one server is overloaded: the queue is unstable, "
                    "waits grow without end, and nothing is predicted at that load."
                )
            elif load in loads:
                _add_prediction(reply, recorded, load, request)
        return reply

    def understood(self, points: list[LogPoint], is_only: bool) -> list[str]:
        lines = []
        for point in points:
            log, queue = point.model.log, point.model.queue
            unit = ", in seconds" if log.in_seconds else ""
            lines.append(
                f"{log.arrivals.size:,} customers{unit}. gaps: mean {queue.mean_gap:.6g}, SCV "
                f"{queue.arrival.scv:.4g}; service: mean {queue.mean_service:.6g}, SCV "
                f"{queue.service.scv:.4g}"
            )
            lines += [note for note in point.model.notes if not isinstance(note, Caution)]
        return lines

    def chart(self, result: Result[Recorded, LogRequest]) -> list[Panel]:
        recorded = result.first.model
        load = result.loads[0] if result.loads else recorded.queue.load
        return log_panels(recorded, load, result.first.request.seed)


def _warnings(recorded: Recorded) -> list[str]:
    log = recorded.log
    found = [note for note in recorded.notes if isinstance(note, Caution)] + findings.doubts(log)
    if recorded.has_own_services and not log.paired:
        found.append("The service times are not paired with the arrivals, so there is no replay.")
    if not recorded.has_own_services and log.services is not None:
        found.append(
            "The replay and the prediction use the given law of service, not the log's own times."
        )
    return found


def _row(recorded: Recorded, sample: Sample, levels: Numbers) -> Row:
    waits, service = sample.waits, float(sample.services.mean())
    gap, gap_scv, mean = service / sample.load, recorded.queue.arrival.scv, float(waits.mean())
    quantiles = np.quantile(waits, levels, method="inverted_cdf").tolist()
    approximation = kingman(
        sample.load, gap_scv, float(sample.services.var()) / service**2, service
    )
    return {
        "source": sample.source,
        "load": sample.load,
        "customers": recorded.log.arrivals.size,
        "mean_wait": mean,
        "var_wait": float(waits.var()),
        "prob_wait": float(np.mean(waits > 0)),
        **dict(zip(map(quantile_column, levels), quantiles, strict=True)),
        **little_columns(mean, service, gap),
        "kingman": approximation,
        "kingman_queue": approximation / gap,
        "gap_scv": gap_scv,
        "gap_autocorr": findings.gap_autocorrelation(recorded.log, 1)[0],
        "method": "log" if sample.source == "observed" else "replay",
        "error": sample.error,
    }


def _add_prediction(reply: Reply, recorded: Recorded, load: float, request: LogRequest) -> None:
    predicted = predict(
        recorded, load, WaitingRequest(quantiles=request.quantiles, **request.solving())
    )
    if isinstance(predicted, InputError):
        raise predicted
    if isinstance(predicted, QueueError):
        reply.notes.append(f"No prediction at load {load:.3g}: {predicted}")
        reply.has_failed = True
        return
    facts = {"source": "predicted", "customers": recorded.log.arrivals.size}
    gaps = {"gap_scv": recorded.queue.arrival.scv, "gap_autocorr": 0.0}
    reply.rows.append(facts | predicted.rows[0] | gaps | {"load": load, "method": predicted.method})
    reply.notes += predicted.notes
    reply.has_failed |= predicted.has_failed


QUESTION = LogQuestion()
