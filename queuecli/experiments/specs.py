"""An experiment, read from a spec. The command line spells its flags as a spec too."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from queuecli import limits
from queuecli.errors import InputError, located, unknown
from queuecli.experiments import sweeps
from queuecli.experiments.sweeps import Values
from queuecli.files.yaml_documents import read_document
from queuecli.logs.records import LogOptions
from queuecli.models import descriptions
from queuecli.models.descriptions import Modeller
from queuecli.notation.places import Text, as_list, as_mapping, as_text, fault, place_of, required
from queuecli.questions import options as option_readers
from queuecli.questions.asking import QUESTIONS

LOG_OPTIONS = (
    "file",
    "service",
    "quantiles",
    "method",
    "check",
    "customers",
    "seed",
    *LogOptions.__dataclass_fields__,
)
_SPEC_KEYS = (
    "version",
    "title",
    "question",
    "queue",
    "sweep",
    "cases",
    "load",
    "columns",
    "figures",
)
_FIGURE_KEYS = ("name", "title", "x", "y", "curve", "each", "log", "x_label", "y_label")


@dataclass(frozen=True)
class FigureSpec:
    """`y` against `x`: a line for each value of `curve`, and a figure for each value of `each`."""

    x: str
    y: tuple[str, ...]
    curve: tuple[str, ...] = ()
    each: str | None = None
    log: bool = False
    name: str | None = None
    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    question: str
    queue: Any  # the body of a model file, with $names still in it
    options: dict[str, Any]  # likewise
    cases: list[Values] = field(default_factory=lambda: [{}])
    sweep: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    loads: tuple[float, ...] = ()
    columns: tuple[str, ...] = ()
    figures: tuple[FigureSpec, ...] = ()
    modeller: Modeller = field(default_factory=Modeller)  # shared by every run of it
    is_kendall: bool = False
    sources: tuple[Path, ...] = ()  # the spec and the model file

    def input_files(self) -> set[Path]:
        """The spec, the model file, and the log and the data files that it reads."""
        named = re.findall(r"""file\s*=\s*\\?['"]?([^,)'"\\]+)""", str([self.queue, self.options]))
        logs = [self.options["file"]] if self.question == "log" else []
        return {path.resolve() for path in self.sources} | {
            (self.modeller.folder / str(name).strip()).resolve() for name in (*named, *logs)
        }


def read_spec(path: str | Path, overrides: dict[Any, Any] | None = None) -> Experiment:
    spec = as_mapping(read_document(path), "a spec")
    if "question" not in spec and spec.keys() & {"arrival", "types", "chain"}:
        raise fault(
            spec, f"this is a model file, with no question. Ask one: queuecli waiting {path}"
        )
    spec.update(overrides or {})
    name = "spec" if str(path) == "-" else Path(path).stem
    experiment = experiment_from(spec, name, Path(path).parent)
    return replace(experiment, sources=(Path(path), *experiment.sources))


def experiment_from(spec: dict[str, Any], name: str, folder: Path | None = None) -> Experiment:
    descriptions.check_version(spec)
    question = _question(spec)
    own = LOG_OPTIONS if question == "log" else QUESTIONS[question].options
    as_mapping(
        spec,
        "a spec",
        (*(("version", "title", "question", "load") if question == "log" else _SPEC_KEYS), *own),
    )
    options = {key: spec[key] for key in own if key in spec}
    sweep = dict(as_mapping(spec.get("sweep", {}), "sweep"))
    if "load" in spec and "load" in sweep:
        raise fault(spec["load"], "load is given both here and under 'sweep'. Keep one.")
    written_loads = spec.get("load", sweep.pop("load", None))
    with located(place_of(written_loads)):
        loads = () if written_loads is None else option_readers.loads(written_loads)
    title = as_text(spec.get("title", ""), "title")
    if question == "log":
        required(spec, "file", "a spec for a log")
        return Experiment(
            name, title, question, None, options, loads=loads, modeller=Modeller(folder)
        )
    written = required(spec, "queue", "a spec")
    sources = ((folder or Path()) / written,) if isinstance(written, str | Path) else ()
    body, folder, is_kendall = _queue_body(written, folder)
    cases = sweeps.read_cases(spec["cases"]) if "cases" in spec else [{}]
    swept = sweeps.read_sweep(sweep)
    _check_names(swept, cases[0], sweeps.names_in([body, options]), written_loads)
    with located(place_of(spec.get("sweep"))):
        limits.SWEEP.check(len(cases) * max(len(loads), 1) * math.prod(map(len, swept.values())))
    return Experiment(
        name,
        title or as_text(body.get("title", ""), "title"),
        question,
        body,
        options,
        cases,
        swept,
        loads,
        _names(spec["columns"], "columns") if "columns" in spec else (),
        tuple(map(_figure, as_list(spec["figures"], "figures"))) if "figures" in spec else (),
        Modeller(folder),
        is_kendall,
        sources,
    )


def _question(spec: dict[str, Any]) -> str:
    if "question" not in spec:
        as_mapping(spec, "a spec", (*_SPEC_KEYS, *option_readers.READERS, *LOG_OPTIONS, "then"))
    written = as_text(required(spec, "question", "a spec"), "question")
    if written.lower() not in (*QUESTIONS, "log"):
        with located(place_of(written)):
            raise unknown("question", written, (*QUESTIONS, "log"))
    return written.lower()


def _queue_body(written: object, folder: Path | None) -> tuple[dict[str, Any], Path | None, bool]:
    if isinstance(written, str | Path):
        with located(place_of(written)):
            if descriptions.is_kendall(written):
                laws = descriptions.kendall_laws(str(written))
                return (
                    {key: Text.at(law, place_of(written)) for key, law in laws.items()},
                    folder,
                    True,
                )
            path = folder / written if folder else Path(written)
            if re.fullmatch(r"\w{1,4}/\w{1,4}", str(written)) and not path.exists():
                raise fault(
                    written, f"'{written}' is not a file. In Kendall's notation, write {written}/1."
                )
        body = as_mapping(read_document(path), f"the model file {path}")
        if "question" in body:
            raise fault(
                body["question"], f"this is a spec, not a model file. Use: queuecli run {path}"
            )
        return body, path.parent, False
    return as_mapping(written, "queue"), folder, False


def _check_names(swept: Values, case: Values, used: set[str], loads: object) -> None:
    for name in swept:
        if name in case:
            raise fault(name, f"'{name}' is both swept and set by the cases. Keep one.")
        if name not in used and name != "beta":
            error = unknown("sweep name", name, ["load", "beta", *sorted(used)])
            raise fault(name, f"{error} The queue has no ${name}.")
    if "load" in case and loads is not None:
        raise fault(loads, "load is both swept and set by the cases. Keep one.")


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
        log = option_readers.switch(figure.get("log", False))
    curve = _names(figure["curve"], "curve") if "curve" in figure else ()
    return FigureSpec(as_text(x, "x"), _names(y, "y"), curve, log=log, **texts)


def spec_of_arguments(question: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """The spec that the flags of a command, or the arguments of a function, stand for."""
    spec = {
        key: value for key, value in arguments.items() if value is not None and value is not False
    }
    if question == "log":
        return spec | {"question": question}
    laws = {key: spec.pop(key) for key in ("arrival", "service") if key in spec}
    if laws and "queue" in spec:
        raise InputError("name the queue once: by its notation or file, or by arrival and service.")
    if "queue" not in spec and len(laws) < 2:
        raise InputError(
            "name a queue: notation such as M/M/1 with --load, a model file, "
            "or both --arrival LAW and --service LAW."
        )
    if "beta" in spec:
        spec["sweep"] = spec.get("sweep", {}) | {"beta": spec.pop("beta")}
    return {"question": question, "queue": laws} | spec
