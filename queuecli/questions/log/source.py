"""The logs that a question's options name, and the unit that they are in."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from queuecli.errors import Caution, InputError, located, shorten
from queuecli.logs.reading import read_logs
from queuecli.logs.records import Log, LogOptions
from queuecli.models.law_reader import LawReader
from queuecli.notation.places import path_from, place_of
from queuecli.notation.units import Units
from queuecli.questions.log.request import READING

if TYPE_CHECKING:
    from queuecli.files.tables.opening import Source


class Opened(NamedTuple):
    name: str  # of the file, without its folder
    logs: dict[str, Log]  # by the label of --by, or else one under ""; in the file's unit
    options: LogOptions
    factor: float  # turns the file's times into the unit of the results
    notes: tuple[str, ...]  # on that unit


def source_of(file: Any) -> "Source":
    from queuecli.files.tables.opening import is_path

    if is_path(file):
        return path_from(file, beside=file)
    if not hasattr(file, "collect") and not hasattr(file, "columns"):
        raise InputError(f"a log is a file or a data frame, not '{shorten(file)}'.")
    return file


def reading_options(written: Mapping[str, Any], laws: LawReader) -> LogOptions:
    given = {}
    for name in READING.keys() & written.keys():
        with located(place_of(written[name])):
            given[name] = READING[name].kind.read(written[name], laws)
    return LogOptions(**given)


def open_logs(written: Mapping[str, Any], laws: LawReader, command: str = "log") -> Opened:
    """Read every other time of the question first, since any may give the results a unit."""
    from queuecli.files.tables.opening import name_of_source

    source, options = source_of(written["file"]), reading_options(written, laws)
    logs = read_logs(source, options, command)
    log = next(iter(logs.values()))
    seconds = log.unit if log.in_seconds or laws.units.name else None
    return Opened(
        Path(name_of_source(source)).name, logs, options, *conversion(seconds, laws.units)
    )


def conversion(seconds: float | None, units: Units) -> tuple[float, tuple[str, ...]]:
    """The factor for a file whose unit is so many `seconds`, and a note if that is a guess."""
    if seconds:
        return units.factor_for_file(seconds, "the log"), ()
    units.note_bare("the log", "Give its unit, as in --time-unit minutes")
    if not units.stated:
        return 1.0, ()
    guess = f"The log states no unit, so it was read in {units.stated}. If not, give --time-unit."
    return 1.0, (Caution(guess),)
