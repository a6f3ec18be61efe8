"""The points of an experiment. They are made one at a time, since each model can be large."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from queuecli import limits
from queuecli.errors import located
from queuecli.experiments import sweeps
from queuecli.experiments.specs import Experiment
from queuecli.experiments.sweeps import Values
from queuecli.notation.places import as_mapping, is_given, place_of
from queuecli.notation.templates import filled, names_in
from queuecli.questions.options import Request
from queuecli.questions.question import Point
from queuecli.questions.values import Numbers, read_loads

KEPT_MODELS = 12

AnyPoint = Point[Any, Any]


class Points:
    """Making this checks the whole experiment and reads its files, before any work is done.

    `request` stands in for the experiment's own options.
    """

    def __init__(self, experiment: Experiment, request: Request | None = None) -> None:
        self._experiment, self._request = experiment, request
        self._declared = experiment.request.options()
        # Options with no $name are read once, since a range can be long.
        written = experiment.options if request is None else {}
        self._varying = {key: each for key, each in written.items() if names_in(each)}
        self._fixed = self._read({k: v for k, v in written.items() if k not in self._varying})
        if request is None and not self._varying:
            self._request = experiment.request(**self._fixed)
        self._check_rows()
        models = self._models()
        self._kept = list(islice(models, KEPT_MODELS))
        parts = experiment.question.parts
        self.firsts = [next(parts(model)) for model in self._kept]  # to describe and to draw
        self.count = sum(1 for each in (self._kept, models) for model in each for _ in parts(model))

    def __iter__(self) -> Iterator[AnyPoint]:
        are_all_kept = len(self._kept) == self._experiment.model_count
        models = self._kept if are_all_kept else self._models()
        parts = (part for model in models for part in self._experiment.question.parts(model))
        return (replace(part, stream=index) for index, part in enumerate(parts))

    def _check_rows(self) -> None:
        total = 0
        for done, (_, request, loads) in enumerate(self._requests(), 1):
            total += request.rows * max(len(loads), 1)
            if total > limits.ROWS.most:
                limits.ROWS.check(total * self._experiment.model_count / done)

    def _requests(self) -> Iterator[tuple[Values, Request, Numbers]]:
        experiment = self._experiment
        for values in sweeps.points(experiment.cases, experiment.sweep):
            request = self._request or experiment.request(
                **self._fixed, **self._read(filled(self._varying, values))
            )
            own_loads = values.get("load")
            yield (
                values,
                request,
                read_loads(own_loads) if is_given(own_loads) else experiment.loads,
            )

    def _read(self, written: Mapping[str, Any]) -> dict[str, Any]:
        found = {}
        for key, value in as_mapping(written, "the options").items():
            place = place_of(value)
            is_flag = place is None or place.startswith("--")
            with located(place if is_flag else f"{place}: {key}"):
                found[key] = self._declared[key].kind.read(value, self._experiment.laws)
        return found

    def _models(self) -> Iterator[AnyPoint]:
        """A point for each model, with all of its loads."""
        experiment = self._experiment
        question, subject = experiment.question, experiment.subject
        for values, request, loads in self._requests():
            written = filled(subject.written, values)
            written.update({key: values[key] for key in experiment.self_applied if key in values})
            model = question.model(as_mapping(written, "a model"), experiment.laws)
            settled = question.settled(request, subject, loads)
            shown = {name: _plain(value) for name, value in values.items() if name != "load"}
            yield Point(model, settled, loads, shown, place_of(written))


def _plain(value: object) -> object:
    return float(value) if isinstance(value, float) else value
