"""An experiment, read from a spec. Flags and keywords are spelled as a spec too."""

import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from queuecli import limits
from queuecli.errors import located, unknown
from queuecli.experiments import sweeps
from queuecli.experiments.sweeps import Sweep, Values
from queuecli.files.yaml_documents import check_version, read_document
from queuecli.models.law_reader import LawReader
from queuecli.notation.numbers import parse_switch
from queuecli.notation.places import (
    Entries,
    as_list,
    as_mapping,
    as_text,
    fault,
    place_of,
    required,
)
from queuecli.notation.templates import names_in
from queuecli.notation.units import Units, unit_named
from queuecli.questions.catalogue import REQUESTS, question_for_model, question_named
from queuecli.questions.options import Option, Request
from queuecli.questions.question import Question, Subject
from queuecli.questions.values import Numbers, read_loads
from queuecli.results.plotting import FigureSpec

_SPEC_KEYS = ("version", "title", "question", "sweep", "cases", "columns", "figures")
_FIGURE_KEYS = ("name", "title", "x", "y", "curve", "each", "log", "x_label", "y_label")


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    question: Question[Any, Any]
    request: type[Request]
    subject: Subject
    options: dict[str, Any]  # as they were written, with $names still in them
    cases: list[Values]
    sweep: Sweep
    self_applied: tuple[str, ...]  # the names of the sweep and the cases that are keys of the model
    loads: Numbers
    columns: tuple[str, ...]
    figures: tuple[FigureSpec, ...]
    laws: LawReader  # shared by every run of it

    @property
    def model_count(self) -> int:
        return len(self.cases) * math.prod(map(len, self.sweep.values()))


def read_spec(path: str | Path, overrides: Mapping[Any, Any] | None = None) -> Experiment:
    spec = read_document(path)
    if "question" not in as_mapping(spec, "a spec") and (question := question_for_model(spec)):
        command = f"queuecli {question} {shlex.quote(str(path))}"
        raise fault(spec, f"this is a model file, with no question. Ask one: {command}")
    spec.update(overrides or {})
    return experiment_from(spec, "spec" if str(path) == "-" else Path(path).stem)


def experiment_from(written: dict[str, Any], name: str) -> Experiment:
    check_version(given := as_mapping(written, "a spec"))
    question_name = _question_name(written, given)
    request, question = REQUESTS[question_name], question_named(question_name)
    spec = _spelled_out(written, request)
    laws = LawReader(_units(spec))
    options = {key: spec[key] for key in request.options() if key in spec}
    written_sweep = _take_ranges(spec, request.naming)
    subject = question.subject(spec, written_sweep.keys())
    cases = sweeps.read_cases(spec["cases"]) if "cases" in spec else [{}]
    loads = _loads(written_sweep.pop("load", None), cases[0])
    applied: tuple[str, ...] = ()
    if written_sweep or cases[0]:
        applied = _self_applied(request.naming, subject, written_sweep, cases[0])
        used = names_in(subject.written)
        _check_names(written_sweep, cases[0], used | names_in(options), applied, request)
        laws.note(*_mere_labels(request.naming, cases[0], used | set(applied)))
    sweep: Sweep = {}
    for key, values in written_sweep.items():
        with located(place_of(values)):
            is_option = key in applied
            sweep[key] = (
                request.naming[key].kind.read(values, laws)
                if is_option
                else sweeps.read_values(values)
            )
    experiment = Experiment(
        name,
        as_text(spec.get("title", ""), "title") or subject.title,
        question,
        request,
        subject,
        options,
        cases,
        sweep,
        applied,
        loads,
        _names(spec["columns"], "columns") if "columns" in spec else (),
        tuple(map(_figure, as_list(spec["figures"], "figures"))) if "figures" in spec else (),
        laws,
    )
    with located(place_of(spec.get("sweep"))):
        limits.SWEEP.check(experiment.model_count * max(len(loads), 1))
    return experiment


def _question_name(written: dict[str, Any], given: dict[str, Any]) -> str:
    if "question" not in written:
        # A misspelt 'question' is better told as such than as a missing key.
        of_any = (key for request in REQUESTS.values() for key in request.all_options())
        as_mapping(written, "a spec", dict.fromkeys([*_SPEC_KEYS, *of_any]))
    name = as_text(required(given, "question", "a spec"), "question")
    if name.lower() not in REQUESTS:
        with located(place_of(name)):
            raise unknown("question", name, REQUESTS)
    return name.lower()


def _spelled_out(written: dict[str, Any], request: type[Request]) -> dict[str, Any]:
    known = as_mapping(written, "a spec", (*_SPEC_KEYS, *request.all_options()))
    spec = Entries(as_mapping(request.spelled_out(known), "a spec"))
    spec.place = place_of(written)
    return spec


def _units(spec: dict[str, Any]) -> Units:
    with located(place_of(spec.get("unit"))):
        return Units(unit_named(spec["unit"]) if "unit" in spec else None)


def _take_ranges(spec: dict[str, Any], naming: Mapping[str, Option]) -> dict[str, Any]:
    """What stands under 'sweep', and with it the options whose ranges are swept too."""
    sweep = dict(as_mapping(spec.get("sweep", {}), "sweep"))
    for key, option in naming.items():
        if key in spec and (option.sweeps or key == "load") and not names_in(spec[key]):
            if key in sweep:
                raise fault(spec[key], f"{key} is given both here and under 'sweep'. Keep one.")
            sweep[key] = spec.pop(key)
    if names_in(spec.get("load")):
        raise fault(spec["load"], "load takes no $name. Put it under 'sweep' or in the cases.")
    return sweep


def _loads(written: object, case: Values) -> Numbers:
    if written is None:
        return ()
    if "load" in case:
        raise fault(written, "load is both swept and set by the cases. Keep one.")
    with located(place_of(written)):
        return read_loads(written)


def _self_applied(
    naming: Mapping[str, Option], subject: Subject, sweep: dict[str, Any], case: Values
) -> tuple[str, ...]:
    """A case may have labels of any name, so there a name sets only what was left open."""
    used = names_in(subject.written)
    ranged = [key for key, option in naming.items() if option.sweeps and key not in used]
    return tuple(
        key for key in ranged if key in sweep or (key in case and key in subject.open_keys)
    )


def _mere_labels(naming: Mapping[str, Option], case: Values, used: set[str]) -> list[str]:
    return [
        f"'{key}' in the cases is only a label. To make it count, add '{key}: ${key}' to the spec."
        for key, option in naming.items()
        if option.sweeps and key in case and key not in used
    ]


def _check_names(
    sweep: dict[str, Any],
    case: Values,
    used: set[str],
    applied: tuple[str, ...],
    request: type[Request],
) -> None:
    for name in sweep:
        if name in case:
            raise fault(name, f"'{name}' is both swept and set by the cases. Keep one.")
        if name not in used and name not in applied:
            ranged = [key for key, option in request.naming.items() if option.sweeps]
            error = unknown("sweep name", name, ["load", *ranged, *sorted(used)])
            raise fault(name, f"{error} The queue has no ${name}.")


def _names(written: object, what: str) -> tuple[str, ...]:
    return tuple(
        as_text(each, what) for each in (written if isinstance(written, list) else [written])
    )


def _figure(written: object) -> FigureSpec:
    figure = as_mapping(written, "a figure", _FIGURE_KEYS)
    x, y = (required(figure, key, "a figure") for key in "xy")
    texts = {
        key: as_text(figure[key], key)
        for key in ("name", "title", "each", "x_label", "y_label")
        if key in figure
    }
    if not re.fullmatch(r"\w[\w.-]{0,99}", name := texts.get("name", "figure")):
        raise fault(
            name, "a figure's name is a plain file name: letters, digits, '-', '_' and '.'."
        )
    with located(place_of(figure.get("log"))):
        log = parse_switch(figure.get("log", False))
    curve = _names(figure["curve"], "curve") if "curve" in figure else ()
    return FigureSpec(as_text(x, "x"), _names(y, "y"), curve, log=log, **texts)
