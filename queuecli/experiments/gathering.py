"""From the replies of an experiment's points to its table."""

from dataclasses import replace

from queuecli.errors import InputError, QueueError, UnstableError
from queuecli.experiments.points import KEPT_MODELS, AnyPoint, Points
from queuecli.experiments.specs import Experiment
from queuecli.notation.places import fault
from queuecli.questions.reply import Reply
from queuecli.results.tables import LAST_COLUMNS, Row, Skipped, Table, ordered_columns

MOST_LABELS = 5  # of the points that share a warning


class Gathering:
    def __init__(self, experiment: Experiment, points: Points) -> None:
        self._experiment, self._points = experiment, points
        self._rows: list[Row] = []
        self._skipped: list[Skipped] = []
        self._labels_by_note: dict[str, list[str]] = {}
        self._status = 0

    def add(self, point: AnyPoint, outcome: Reply | QueueError) -> None:
        if isinstance(outcome, QueueError):
            self._skipped.append(Skipped(point.label, outcome))
            self._status = max(self._status, _status_after(outcome))
            return
        self._check_names(outcome)
        shared = {**point.values, "method": outcome.method}
        if unit := self._experiment.laws.units.name:
            shared["unit"] = unit
        self._rows += [shared | row for row in outcome.rows]
        if outcome.has_failed:
            self._status = max(self._status, 1)
        for note in dict.fromkeys(outcome.notes):
            self._labels_by_note.setdefault(note, []).append(point.label)

    def table(self) -> Table:
        """Raises the first point's error if no point was answered."""
        experiment, question = self._experiment, self._experiment.question
        if len(self._skipped) == self._points.count:
            raise self._skipped[0].error
        keys = (*self._points.firsts[0].values, *question.keys)
        columns = ordered_columns(self._rows, keys) if self._rows else question.columns_if_empty
        table = Table(
            experiment.title,
            columns,
            tuple(self._rows),
            tuple(name for name in columns if name in keys),
            self._understood(),
            (*experiment.laws.notes, *self._warnings()),
            self._status,
            tuple(self._skipped),
            question.labels,
            tuple(question.details(self._rows, self._points.firsts[0].request)),
        )
        for figure in experiment.figures:
            for name in figure.columns:
                table.require(name)
        return _with_only(table, experiment.columns) if experiment.columns else table

    def _check_names(self, reply: Reply) -> None:
        experiment = self._experiment
        for name in (*experiment.sweep, *experiment.cases[0]):
            is_taken = name == "method" or any(name in row for row in reply.rows[:1])
            if is_taken and name not in experiment.request.naming:
                raise fault(name, f"'{name}' is also a column of the result. Give it another name.")

    def _understood(self) -> tuple[str, ...]:
        lines = self._experiment.question.understood(self._points.firsts, self._points.count == 1)
        if (more := self._experiment.model_count - KEPT_MODELS) > 0:
            lines.append(f"and {more:,} more queues")
        if unit := self._experiment.laws.units.name:
            lines.append(f"Times are in {unit}, and rates per {unit}.")
        return tuple(lines)

    def _warnings(self) -> list[str]:
        """Each once. One that holds for only some points names them."""
        labels_by_cause: dict[str, list[str]] = {}
        for label, error in self._skipped:
            labels_by_cause.setdefault(str(error), []).append(label)
        warnings = [f"Skipped {_listed(labels)}: {why}" for why, labels in labels_by_cause.items()]
        for note, labels in self._labels_by_note.items():
            is_general = len(labels) == self._points.count - len(self._skipped)
            warnings.append(note if is_general else type(note)(f"{_listed(labels)}: {note}"))
        return warnings


def _listed(labels: list[str]) -> str:
    more = len(labels) - MOST_LABELS
    return "; ".join(labels[:MOST_LABELS]) + (f" and {more:,} others" if more > 0 else "")


def _status_after(error: QueueError) -> int:
    """A sweep may well run into unstable points, so they are no failure."""
    if isinstance(error, UnstableError):
        return 0
    return 2 if isinstance(error, InputError) else 1


def _with_only(table: Table, chosen: tuple[str, ...]) -> Table:
    """The chosen columns, between those that tell the rows apart and those that vouch for them."""
    for name in chosen:
        table.require(name)
    last = (name for name in table.columns if name in LAST_COLUMNS)
    columns = tuple(map(str, dict.fromkeys([*table.keys, *chosen, *last])))
    return replace(table, columns=columns, details=())
