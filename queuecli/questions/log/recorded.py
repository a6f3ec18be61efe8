"""A log as a model: its customers, and the GI/G/1 queue with its own laws."""

from dataclasses import dataclass
from typing import Any

from queuecli.errors import Caution, InputError
from queuecli.files.tables.patterns import UNIT_SECONDS
from queuecli.laws.discrete import Discrete
from queuecli.logs.reading import read_log
from queuecli.logs.records import Log, LogOptions
from queuecli.models.law_reader import LawReader
from queuecli.models.single_server import Renewal
from queuecli.notation.places import path_from
from queuecli.questions.log.request import READING


@dataclass(frozen=True)
class Recorded:
    log: Log
    queue: Renewal
    has_own_services: bool  # or else a given law stands in for them
    notes: tuple[str, ...]


def read_recorded(written: dict[str, Any], laws: LawReader) -> Recorded:
    file = written["file"]
    reading = {
        name: option.kind.read(written[name], laws)
        for name, option in READING.items()
        if name in written
    }
    log = read_log(path_from(file, beside=file), LogOptions(**reading))
    gaps = Discrete.of(log.gaps)
    if "service" not in written:
        if log.services is None:
            raise InputError(
                f"{file} has no service times (its mean gap is {log.gaps.mean():.6g}). Name their "
                "column with --service-column, or give a law, as in --service 'exp(mean=2)'."
            )
        return Recorded(log, Renewal.of(gaps, Discrete.of(log.services)), True, log.notes)
    service, notes = laws.law(written["service"]), log.notes
    if log.in_seconds and "time_unit" in reading:
        service = service.scaled(UNIT_SECONDS[reading["time_unit"].lower()])
    elif log.in_seconds:
        doubt = "No unit is stated for --service, so it is in seconds. --time-unit changes that."
        notes = (*notes, Caution(doubt))
    return Recorded(log, Renewal.of(gaps, service), False, notes)
