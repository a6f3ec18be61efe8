"""From the options that name a network to its body: a network file's, or a queue's with `then`."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from queuecli.errors import InputError, demand
from queuecli.files.yaml_documents import read_document
from queuecli.models.descriptions import MODEL_KEYS, STRETCHES
from queuecli.models.kendall import is_kendall
from queuecli.notation.places import Entries, as_mapping, as_text, fault, path_from, place_of
from queuecli.notation.templates import names_in
from queuecli.questions.naming import queue_subject
from queuecli.questions.network.request import NETWORK_NAMING
from queuecli.questions.question import Subject

_FOR_ANY_NETWORK = ("queue", "stations", "load", "unit", *STRETCHES["arrival"])


def network_subject(spec: dict[str, Any], swept: Collection[str]) -> Subject:
    if "stations" in spec:
        demand("queue" not in spec, "name the network once: by 'queue' or by 'stations'.")
        return _of_stations({"stations": spec["stations"]}, spec, swept)
    if not (spec.keys() | set(swept)) & NETWORK_NAMING.keys():
        raise InputError(
            "name a network: by a file with 'stations:', or by a queue and --then LAW for each "
            "station after it. `queuecli copy model-clinic` hands out such a file."
        )
    body = _body_of(spec.get("queue"))
    if body is None or "question" in body:
        return _of_line(spec, swept)
    as_mapping(body, "a network", (*MODEL_KEYS, "stations"))
    if "stations" in body:
        return _of_stations(body, spec, swept)
    return _of_line({**spec, "queue": body}, swept)


def _body_of(named: object) -> dict[str, Any] | None:
    """What a file or a mapping holds. It is read only once, since it may be standard input."""
    if isinstance(named, dict):
        return as_mapping(named, "queue")
    if not isinstance(named, str | Path) or is_kendall(named):
        return None
    path = path_from(named, beside=named)
    if str(path) != "-" and not path.exists():
        return None  # told in the same words as for any queue
    return as_mapping(read_document(path), f"the file {path}")


def _of_line(spec: dict[str, Any], swept: Collection[str]) -> Subject:
    then = spec.get("then", [])
    services = list(then) if isinstance(then, list | tuple) else [then]
    subject = queue_subject(spec, set(swept) - names_in(services))
    subject.written["then"] = services
    return subject


def _of_stations(body: dict[str, Any], spec: dict[str, Any], swept: Collection[str]) -> Subject:
    given = [*spec, *(key for key in swept if key not in names_in(body))]
    for key in given:
        if key in NETWORK_NAMING and key not in _FOR_ANY_NETWORK:
            where = "add a station to" if key == "then" else "set it at a station in"
            raise fault(
                key, f"'{key}' is for a line that starts with one queue. Here, {where} the file."
            )
    stretches = set(given) & set(STRETCHES["arrival"])
    demand(
        not (stretches and "load" in given),
        "the load and the arrival rate both say how fast customers come. Give only one.",
    )
    overridden = STRETCHES["arrival"] if stretches else ()
    written = Entries({key: value for key, value in body.items() if key not in overridden})
    written.update({key: spec[key] for key in stretches if key in spec})
    written.place = place_of(body)
    return Subject(written, as_text(written.get("title", ""), "title"))
