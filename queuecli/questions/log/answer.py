"""What a log shows: which table a request asks for, for each label of the log."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from queuecli.errors import Caution, InputError, Remark, Retry, counted, demand
from queuecli.files.notes import labelled
from queuecli.logs.patience import patience_shown
from queuecli.models.law_reader import LawReader
from queuecli.notation.places import required
from queuecli.questions.log.average_day import average_day, patience_for_day
from queuecli.questions.log.chart import log_panels
from queuecli.questions.log.recorded import Recorded, read_recorded
from queuecli.questions.log.request import READING, LogRequest
from queuecli.questions.log.study import Study
from queuecli.questions.log.summary import summary_of
from queuecli.questions.question import Point, Question, Result, Subject
from queuecli.questions.reply import Reply
from queuecli.questions.values import Numbers
from queuecli.results.charts import Panel
from queuecli.results.summaries import Summary
from queuecli.results.tables import Row, Table
from queuecli.solvers.simulation.replications import Mapper

Logs = dict[str, Recorded]  # by the label of --by, or else one under ""
LogPoint = Point[Logs, LogRequest]

DETAILS = (
    *("customers", "var_wait", "mean_sojourn", "mean_queue", "mean_system", "kingman"),
    *("kingman_queue", "utilisation", "arrival_rate", "gap_scv", "gap_autocorr", "left_out"),
)


class LogQuestion(Question[Logs, LogRequest]):
    keys = ("group", "start", "source", "servers", "load")
    columns_if_empty = ("source", "load", "customers")
    always_drawn = True
    reading_is_a_guess = True

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        required(spec, "file", "a spec for a log")
        names = ("file", "service", "patience", *READING)
        return Subject({name: spec[name] for name in names if name in spec})

    def model(self, written: dict[str, Any], laws: LawReader) -> Logs:
        return read_recorded(written, laws)

    def settled(self, request: LogRequest, subject: Subject, loads: Numbers) -> LogRequest:
        demand(not (loads and request.every), "--every shows the log as it is, so takes no --load.")
        return request

    def parts(self, point: LogPoint) -> Iterator[LogPoint]:
        yield point  # what was observed is shown once, beside all the loads

    def answer(self, point: LogPoint, spread: Mapper) -> Reply:
        reply, request = Reply("mean_wait"), point.request
        notes: dict[str, list[str]] = {}
        for label, recorded in point.model.items():
            _check_answerable(recorded, request, point.loads)
            if request.every:
                rows = average_day(recorded, request, request.every)
                rows = [row | {"unit": "s"} if recorded.log.in_seconds else row for row in rows]
                notes[label] = patience_for_day(recorded)
                notes[label] += [note for note in recorded.notes if isinstance(note, Caution)]
            else:
                study = Study(recorded, request, spread)
                rows, found = study.run(point.loads)
                notes[label] = [n if isinstance(n, Remark) else Caution(n) for n in found]
                reply.has_failed |= study.has_failed
            is_grouped = list(point.model) != [""]
            reply.rows += [{"group": label} | row if is_grouped else row for row in rows]
        reply.notes = sorted(labelled(notes), key=lambda note: isinstance(note, Remark))
        return reply

    def understood(self, points: list[LogPoint], is_only: bool) -> list[str]:
        lines = []
        for point in points:
            lines += labelled({label: _in_words(each) for label, each in point.model.items()})
        return lines

    def details(self, rows: Sequence[Row], request: LogRequest) -> Collection[str]:
        if request.every or len(rows) == 1:
            return ()
        return (
            DETAILS if any(row.get("prob_abandon") for row in rows) else (*DETAILS, "prob_abandon")
        )

    def summary(self, table: Table, first: LogPoint) -> Summary:
        recorded = next(iter(first.model.values()))
        unit = table.rows[0].get("unit") or ("s" if recorded.log.in_seconds else None)
        return summary_of(recorded.name, table.rows, unit)

    def chart(self, result: Result[Logs, LogRequest]) -> list[Panel]:
        return log_panels(result)


def _check_answerable(recorded: Recorded, request: LogRequest, loads: Numbers) -> None:
    log = recorded.log
    if not log.has_arrivals:
        demand(
            not (request.servers or request.every or loads or request.within is not None),
            "the log has starts of service and no arrivals, so it shows no waits to work with. "
            "If the starts are the arrivals, name their column with --arrival-column.",
        )
    elif recorded.service is None and not request.every:
        example = "2s" if recorded.as_read.in_seconds else "2"
        raise InputError(
            f"the log has no service times (its mean gap is {log.gaps.mean():.6g}). Name their "
            f"column with --service-column, or give a law, as in --service 'exp(mean={example})'. "
            f"{log.notes[0]}"
        ).advising(Retry("With that law", {"service": f"exp(mean={example})"}))


def _in_words(recorded: Recorded) -> list[str]:
    log, shown = recorded.log, recorded.shown
    laws = {"gaps": recorded.gaps if log.has_arrivals else None, "service": recorded.service}
    sizes = [
        f"{name}: mean {law.mean:.6g}" + (f", SCV {law.scv:.4g}" if law.mean else "")
        for name, law in laws.items()
        if law is not None
    ]
    unit = ", in seconds" if log.in_seconds else ""
    lines = [f"{log.arrivals.size:,} customers{unit}. {'; '.join(sizes)}"]
    if shown:
        line = f"The log shows {counted(shown.count, 'server')}"
        if shown.strays:
            line += f", and {counted(shown.strays, 'overlap')} taken for a slip or a new shift"
        lines.append(f"{line}.")
    elif log.has_arrivals and recorded.service:
        lines.append("The log does not show its servers: one is assumed unless --servers is given.")
    if log.has_arrivals and (patience := patience_shown(log)):
        median = patience.median
        half = f"over {patience.longest_wait:.4g}" if median is None else f"{median:.4g}"
        lines.append(f"The median patience is {half}, by Kaplan and Meier's estimate.")
    return lines + [note for note in recorded.notes if not isinstance(note, Caution)]


QUESTION = LogQuestion()
