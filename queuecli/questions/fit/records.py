"""The times to fit: a log's gaps and services, or one column of a file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.files.tables.patterns import seconds_in
from queuecli.logs import findings
from queuecli.logs.records import Log, LogOptions
from queuecli.models.law_reader import LawReader
from queuecli.notation.units import SECONDS
from queuecli.questions.log.request import READING
from queuecli.questions.log.source import conversion, open_logs, reading_options, source_of

if TYPE_CHECKING:
    from queuecli.files.tables.opening import Source

FOR_A_COLUMN = ("decimal", "sheet", "time_unit")
MOSTLY = 0.75


@dataclass(frozen=True)
class Times:
    of: str
    values: FloatArray  # in the order of the record, and the unit of the results
    unit: str  # empty if there is none
    are_differences: bool = False  # of two stamps
    may_be_arrivals: bool = True
    as_data: str | None = None  # the law that has these very times, if one can be written
    drift: float | None = None  # the ratio of the highest rate to the lowest


class Record(NamedTuple):
    times: list[Times]
    notes: tuple[str, ...]


def read_records(written: Mapping[str, Any], laws: LawReader) -> dict[str, Record]:
    """One for each label of --by, or else one under ""."""
    for_a_log = [name for name in READING if written.get(name) and name not in FOR_A_COLUMN]
    if "column" in written:
        if for_a_log:
            raise InputError(
                "--column reads a whole column as it is, so it does not go with "
                f"--{for_a_log[0].replace('_', '-')}. Use --service-column or --gap-column for it."
            )
        return {"": _of_column(written, laws)}
    try:
        return _of_logs(written, laws)
    except InputError:
        if not for_a_log and (record := _of_only_column(written, laws)):
            return {"": record}
        raise


def _of_only_column(written: Mapping[str, Any], laws: LawReader) -> Record | None:
    """A file that is no log may be a list of lengths. Times that mostly rise are not."""
    try:
        record = _of_column(written, laws)
    except InputError:
        return None
    rises = np.diff(record.times[0].values) >= 0
    return record if rises.size and rises.mean() < MOSTLY else None


def _of_column(written: Mapping[str, Any], laws: LawReader) -> Record:
    from queuecli.files.tables.columns import read_durations

    source, options = source_of(written["file"]), reading_options(written, laws)
    column = str(written["column"]) if "column" in written else None
    values, notes, seconds, _ = read_durations(source, column, options.decimal, options.sheet)
    seconds = seconds or seconds_in(options.time_unit)
    factor, on_unit = conversion(seconds, laws.units)
    unit = laws.units.name or _named(seconds)
    as_data = _data_law(source, column, options, unit if factor == 1 else None)
    times = Times(column or "values", values * factor, unit, as_data=as_data)
    return Record([times], (*notes, *on_unit))


def _of_logs(written: Mapping[str, Any], laws: LawReader) -> dict[str, Record]:
    opened, source = open_logs(written, laws, "fit"), source_of(written["file"])
    options, names = opened.options, dict(next(iter(opened.logs.values())).columns)
    has_all_rows = not (options.where or options.by)

    def times_of(log: Log) -> Iterator[Times]:
        unit = laws.units.name or _named(log.unit)
        bare = options.time_unit or ("s" if log.in_seconds else unit)
        # data(...) takes every cell, even the 0 of one who hung up.
        is_whole = not log.left_out and log.arrivals.size == log.everyone.times.size
        as_data = {
            role: _data_law(source, name, options, bare if unit else None)
            for role, name in names.items()
            if has_all_rows and is_whole
        }
        if log.has_arrivals:
            yield Times(
                "gaps",
                log.gaps * opened.factor,
                unit,
                # Only a column of gaps gives the first customer one.
                are_differences=bool(np.isnan(log.everyone.gap_before[0])),
                as_data=as_data.get("gap"),
                drift=findings.drift(log),
            )
        if log.services is not None:
            yield Times(
                "services",
                log.services * opened.factor,
                unit,
                are_differences="service" not in names and log.starts is not None,
                may_be_arrivals=False,
                as_data=as_data.get("service"),
            )

    return {
        label: Record(list(times_of(log)), (*log.notes, *opened.notes))
        for label, log in opened.logs.items()
    }


def _named(seconds: float | None) -> str:
    return next((name for name, size in SECONDS.items() if float(size) == seconds), "")


def _data_law(
    source: "Source", column: str | None, options: LogOptions, unit: str | None
) -> str | None:
    """`unit` is that of the column's numbers, unless its name states one."""
    from queuecli.files.tables.headers import unit_of

    if not isinstance(source, Path) or not source.is_file():
        return None
    given = {"file": source, "column": column, "sheet": options.sheet, "decimal": options.decimal}
    if not unit_of(column or ""):
        given["unit"] = options.time_unit or unit
    listed = ", ".join(f"{key}={_quoted(str(value))}" for key, value in given.items() if value)
    return f"data({listed})"


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w./-]+", text) else f'"{text}"'
