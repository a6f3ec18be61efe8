"""From the options that name a queue to the body of one model file."""

import re
import shlex
from collections.abc import Collection
from pathlib import Path
from typing import Any

from queuecli.errors import InputError, Retry, demand, located
from queuecli.files.yaml_documents import read_document
from queuecli.models.descriptions import STATION_KEYS, STRETCH_KEYS, STRETCHES
from queuecli.models.kendall import Open, Shape, is_kendall, kendall_body, with_servers
from queuecli.notation.places import Entries, as_mapping, as_text, fault, path_from, place_of
from queuecli.notation.templates import names_in
from queuecli.questions.question import Subject

_MODEL_OPTIONS = ("arrival", "service", "beta", *STRETCH_KEYS, *STATION_KEYS)


def queue_subject(spec: dict[str, Any], swept: Collection[str]) -> Subject:
    """Options fill in what Kendall's notation leaves open, and override a model file's numbers."""
    own = {key: spec[key] for key in _MODEL_OPTIONS if key in spec}
    body = _named_queue(spec["queue"]) if "queue" in spec else {}
    given = (own.keys() | set(swept)) - (names_in([body, own]) - own.keys())
    _check_named_once(spec, body, given)
    for keys in STRETCHES.values():
        if given & set(keys):
            body = _without(body, keys)
    written = Entries(body | own)
    written.place = place_of(body)
    has_rate = bool((written.keys() | given) & set(STRETCHES["arrival"]))
    if "queue" not in spec:
        _check_both_laws(spec, given)
    demand(
        not ("load" in given and given & set(STRETCHES["arrival"])),
        "the load and the arrival rate both say how fast customers come. Give only one.",
    )
    left_open = [key for key, value in written.items() if isinstance(value, Open)]
    return Subject(
        written,
        as_text(written.get("title", ""), "title"),
        needs_load=isinstance(written.get("arrival"), Shape) and not has_rate,
        open_keys=("beta", *left_open),
    )


def _named_queue(written: object) -> dict[str, Any]:
    if isinstance(written, str) and is_kendall(written):
        with located(place_of(written)):
            return kendall_body(written)
    return _model_file(written) if isinstance(written, str | Path) else as_mapping(written, "queue")


def _model_file(written: str | Path) -> dict[str, Any]:
    path = path_from(written, beside=written)
    if re.fullmatch(r"\w{1,4}/\w{1,4}", str(written)) and not path.exists():
        raise fault(
            written, f"'{written}' is not a file. In Kendall's notation, write {written}/1."
        )
    if re.fullmatch(r"[A-Z]\w{0,3}/[A-Z]\w{0,3}/[\w/+]+", str(written)) and not path.exists():
        raise fault(
            written,
            f"'{written}' is neither a file nor Kendall's notation A/S/c/K/N. A part that is left "
            "out is inf, and patience is given with --patience.",
        )
    body = as_mapping(read_document(path), f"the model file {path}")
    for key, what, command in (("question", "spec", "run"), ("stations", "network", "network")):
        if key in body:
            line = f"queuecli {command} {shlex.quote(str(path))}"
            raise fault(body[key], f"this is a {what}, not the model of one queue. Use: {line}")
    return body


def _without(body: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    kept = Entries({key: value for key, value in body.items() if key not in keys})
    kept.place = place_of(body)
    return kept


def _check_named_once(spec: dict[str, Any], body: dict[str, Any], given: set[str]) -> None:
    has_types = bool(body.keys() & {"types", "chain"})
    for key in given & {"arrival", "service"}:
        demand(
            not has_types and (key not in body or isinstance(body[key], Open)),
            f"name the queue once: it has its {key} law already. To give that with --{key}, "
            "write G in its place in Kendall's notation.",
        )
    notation = spec.get("queue")
    if not isinstance(notation, str) or not is_kendall(notation):
        return
    for key in given & body.keys() & set(STATION_KEYS):
        if not isinstance(body[key], Open):
            error = InputError(f"{notation} has its {key} already, so --{key} cannot set that.")
            if key == "servers":
                error.retry = Retry("To leave them open", {"queue": with_servers(notation, "c")})
            raise error


def _check_both_laws(spec: dict[str, Any], given: set[str]) -> None:
    has_arrivals = given & {"arrival", *STRETCHES["arrival"]}
    if not has_arrivals or not given & {"service", *STRETCHES["service"]}:
        if place_of(spec):
            raise fault(spec, "a spec needs the key 'queue'.")
        raise InputError(
            "name a queue: by --arrival-rate and --mean-service, by both --arrival LAW and "
            "--service LAW, by notation such as M/M/1 with --load, or by a model file."
        )
