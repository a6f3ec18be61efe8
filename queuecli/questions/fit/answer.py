"""The rows of `fit`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from queuecli.errors import Caution, InputError
from queuecli.files.notes import labelled
from queuecli.models.law_reader import LawReader
from queuecli.notation.places import required
from queuecli.questions.fit.chart import fit_panels
from queuecli.questions.fit.ranking import Ranking, ranking
from queuecli.questions.fit.records import Record, Times, read_records
from queuecli.questions.fit.request import FitRequest
from queuecli.questions.log.request import READING
from queuecli.questions.question import Point, Question, Result, Subject
from queuecli.questions.reply import Reply
from queuecli.results.charts import Panel
from queuecli.results.tables import Row
from queuecli.solvers.simulation.replications import Mapper

MOST_DRAWN = 6  # sets of times


@dataclass(frozen=True)
class Fitting:
    records: dict[str, Record]  # by the label of --by, or else one under ""

    @cached_property
    def rankings(self) -> list[tuple[str, Times, Ranking]]:
        """Found once, for both the rows and the figure."""
        return [
            (label, times, ranking(times))
            for label, record in self.records.items()
            for times in record.times
        ]


class FitQuestion(Question[Fitting, FitRequest]):
    keys = ("group", "of")
    always_drawn = True
    reading_is_a_guess = True

    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        required(spec, "file", "a spec for a fit")
        return Subject({name: spec[name] for name in ("file", "column", *READING) if name in spec})

    def model(self, written: dict[str, Any], laws: LawReader) -> Fitting:
        return Fitting(read_records(written, laws))

    def answer(self, point: Point[Fitting, FitRequest], spread: Mapper) -> Reply:
        reply, records = Reply("aic", method="likelihood"), point.model.records
        notes: dict[str, list[str]] = {label: [] for label in records}
        for label, times, ranked in point.model.rankings:
            shared = {"group": label} if list(records) != [""] else {}
            shared |= {"unit": times.unit} if times.unit else {}
            reply.rows += [shared | row for row in ranked.rows]
            notes[label] += ranked.warnings
        if not reply.rows:
            raise InputError(f"there is too little to fit. {' '.join(labelled(notes))}".strip())
        for label, record in records.items():
            notes[label] += [note for note in record.notes if isinstance(note, Caution)]
        reply.notes = labelled(notes)
        return reply

    def understood(self, points: list[Point[Fitting, FitRequest]], is_only: bool) -> list[str]:
        lines = []
        for point in points:
            records = point.model.records
            lines += labelled({label: _in_words(record) for label, record in records.items()})
        return lines

    def details(self, rows: Sequence[Row], request: FitRequest) -> Collection[str]:
        return ("law",) if len(rows) > 1 else ()

    def chart(self, result: Result[Fitting, FitRequest]) -> list[Panel]:
        drawn = result.first.model.rankings[:MOST_DRAWN]
        return [
            each for label, times, ranked in drawn for each in fit_panels(times, ranked.fits, label)
        ]


def _in_words(record: Record) -> list[str]:
    lines = []
    for times in record.times:
        mean = float(times.values.mean())
        scv = float(times.values.var()) / mean**2 if mean else 0.0
        lines.append(
            f"{times.of}: {times.values.size:,} values, mean {mean:.6g}{times.unit}, SCV {scv:.4g}"
        )
    return lines + [note for note in record.notes if not isinstance(note, Caution)]


QUESTION = FitQuestion()
