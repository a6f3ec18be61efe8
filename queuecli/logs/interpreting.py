"""From a table to its logs: which rows, which columns, and how many bad rows are too many."""

import os
import shlex
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from queuecli.arrays import IntArray
from queuecli.errors import Caution, InputError, counted, located, shorten
from queuecli.files.tables.conditions import parse_condition, rows_by_label, rows_where
from queuecli.files.tables.date_order import DateOrder, DateOrderError, in_either_order
from queuecli.files.tables.headers import simplified
from queuecli.files.tables.margins import describe_rows
from queuecli.files.tables.opening import Source, is_path, name_of_source, read_table
from queuecli.files.tables.patterns import is_value, seconds_in
from queuecli.files.tables.table import BadRows, Column, Table
from queuecli.logs.customers import build_log
from queuecli.logs.names import role_of
from queuecli.logs.records import Log, LogOptions
from queuecli.logs.roles import ColumnsError, assign_roles, describe_roles
from queuecli.logs.rows import read_rows
from queuecli.logs.simulators import only_arrivals
from queuecli.logs.timeline import TooFewCustomersError

MOST_BAD = 0.1  # the share of rows that may be left out unasked
_TOP_ROWS = 5  # a row of words among these may be the real header
_MOST_LOOKED_AT = 100  # of the bad rows


def interpret(source: Source, options: LogOptions, command: str) -> dict[str, Log]:
    with located(name_of_source(source)):
        filtered = [parse_condition(condition)[0] for condition in options.where]
        table = read_table(
            source,
            [*options.columns().values(), *filtered, options.by or ""],
            is_known=lambda name: role_of(name) is not None,
            decimal=options.decimal,
            sheet=options.sheet,
            encoding=options.encoding,
            separator=options.separator,
            join_sheets=True,
            most_spilled=MOST_BAD,
        )
        table = only_arrivals(rows_where(table, options.where, options.date_order))
        try:
            return _read_table(table, options)
        except ColumnsError as error:
            if is_path(source) and (flags := _working_flags(table, options, error, command)):
                advice = shlex.join(["queuecli", command, os.fspath(source), *flags])
                raise InputError(f"{error} If this guess is right: {advice}") from None
            raise


def _read_table(table: Table, options: LogOptions) -> dict[str, Log]:
    """A wait or exit column that nobody asked for is dropped if it spoils the reading."""
    notes = list(table.notes)
    columns = assign_roles(table, options, notes)
    try:
        return _read_in_either_order(columns, options, notes)
    except InputError as error:
        unasked = sorted(
            (columns.keys() & {"wait", "exit", "stay", "lost wait"}) - options.columns().keys()
        )
        if not unasked or options.strict:
            raise
        names = " and ".join(str(columns.pop(role)) for role in unasked)
        notes.append(Caution(f"Did not use {names}: {error}"))
        return _read_in_either_order(columns, options, notes)


def _read_in_either_order(
    columns: dict[str, Column], options: LogOptions, notes: list[str]
) -> dict[str, Log]:
    read = partial(_read, columns, options, notes)
    return in_either_order(read, _alike, options.date_order)


def _alike(some: dict[str, Log], others: dict[str, Log]) -> bool:
    def parts(logs: dict[str, Log]) -> list[object]:
        found: list[object] = [list(logs)]
        for log in logs.values():
            waits = None if log.starts is None else np.round(log.starts - log.arrivals, 6)
            found += [log.group_starts, log.gaps, log.services, waits]
        return found

    return all(
        np.array_equal(np.asarray(a), np.asarray(b))
        for a, b in zip(parts(some), parts(others), strict=False)
    )


def _read(
    columns: dict[str, Column], options: LogOptions, notes: list[str], order: DateOrder
) -> dict[str, Log]:
    table = next(iter(columns.values())).table
    unit = seconds_in(options.time_unit)
    parts = {"": columns}
    if options.by is not None:
        parts = {
            label: {role: column.only(rows) for role, column in columns.items()}
            for label, rows in rows_by_label(table.column(options.by)).items()
        }
    names = {role: column.name or str(column.index + 1) for role, column in columns.items()}
    bad, logs, skipped = BadRows(), {}, list[str]()
    any_column = next(iter(columns.values()))
    problem = "stands in a row with more values than the header has names."
    bad.add(any_column, np.isin(any_column.rows, table.spilled), problem)
    for label, part in parts.items():
        own_notes = [describe_roles(table, columns), *notes]
        try:
            log = build_log(read_rows(part, unit, order, bad, own_notes), bad, own_notes)
        except TooFewCustomersError as error:
            skipped.append(Caution(f"Left out the label '{shorten(label)}': {error}"))
            if len(skipped) == len(parts):
                _check_share(bad, table, options)
                raise
        except InputError as error:
            if not isinstance(error, DateOrderError):
                _check_share(bad, table, options)  # bad rows are the likelier cause
            raise
        else:
            left_out = np.count_nonzero(bad.among(next(iter(part.values()))))
            logs[label] = replace(log, left_out=int(left_out), columns=names)
    _check_share(bad, table, options)
    if bad.faults:
        rows = describe_rows(table.grid, bad.rows())
        skipped.append(Caution(f"Left out {rows}, which cannot be true. In {bad.first()}"))
    return {label: replace(log, notes=(*log.notes, *skipped)) for label, log in logs.items()}


def _check_share(bad: BadRows, table: Table, options: LogOptions) -> None:
    count = len(bad.rows())
    if count and (options.strict or count >= len(table.rows)):
        raise bad.first()
    _check_no_new_header(table, bad.rows()[:_MOST_LOOKED_AT])
    for row in np.intersect1d(bad.rows(), table.all_rows[:_TOP_ROWS]):
        if not options.skip_bad and not any(map(is_value, table.grid.row(row))):
            raise InputError(
                f"{bad.first()} If row {table.grid.line(row)} is the header, delete the rows "
                "above it. If not, --skip-bad leaves it out."
            )
    if count > MOST_BAD * len(table.rows) and not options.skip_bad:
        raise InputError(
            f"{bad.first()} That makes {counted(count, 'row')} of {len(table.rows):,} that cannot "
            f"be true, which is over {MOST_BAD:.0%}. --skip-bad leaves them out."
        )


def _check_no_new_header(table: Table, rows: IntArray) -> None:
    """Where two exports were joined, the rows of the second would be read under the wrong names."""
    names = list(map(simplified, table.names))
    for row, cells in zip(rows, table.grid.rows(rows), strict=True):
        words = enumerate(map(simplified, cells))
        found = {at: word for at, word in words if word in names and word[:1].isalpha()}
        if len(found) > 1 and any(names[at : at + 1] != [word] for at, word in found.items()):
            raise InputError(
                f"row {table.grid.line(row)} is the header again, with its columns in another "
                "order. Give every part of the file one order."
            )


def _working_flags(
    table: Table, options: LogOptions, error: ColumnsError, command: str
) -> list[str] | None:
    """The user's own, with the first of the error's guesses that can be read."""
    for guess in error.guesses:
        named: dict[str, Any] = {
            f"{role}_column": _as_option(column) for role, column in guess.items()
        }
        tried = replace(options, **named)
        try:
            log = next(iter(_read_table(table, tried).values()))
        except ColumnsError as further:
            if tried != options and (words := _working_flags(table, tried, further, command)):
                return words
        except InputError:
            continue
        else:
            words = _flags(tried)
            if log.services is None and command == "log":
                unit = seconds_in(options.time_unit) or 1
                mean = log.gaps.mean() / 2 / (unit if log.in_seconds else 1)
                words += ["--service", f"exp(mean={mean:.2g})"]
            return words
    return None


def _as_option(column: Column) -> str:
    """Its name, unless only the position is sure to find it."""
    is_plain = column.name[:1].isalpha() and len(column.name) <= 40
    is_alone = column.table.names.count(column.name) == 1
    return column.name if is_plain and is_alone else str(column.index + 1)


def _flags(options: LogOptions) -> list[str]:
    words = []
    for name, value in asdict(options).items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif value:
            for each in [value] if isinstance(value, str) else value:
                words += [flag, each]
    return words
