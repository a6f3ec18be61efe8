"""One column of a file as lengths of time, for an empirical law."""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Caution, InputError, located
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.opening import Source, name_of_source, read_table
from queuecli.files.tables.rounding import largest, without_noise
from queuecli.files.tables.table import Column, Table, Wording, listed
from queuecli.files.tables.values import PLAIN, check_durations, ends_in_total, read_values

_WORDING = Wording(
    point="decimal=point",
    comma="decimal=comma",
    sheet="sheet=",
    short_clock="Write it as 0:01:30, or add (mm:ss) or (hh:mm) to the column's name.",
)


class Durations(NamedTuple):
    times: FloatArray
    notes: tuple[str, ...]
    seconds: float | None  # in the unit of the times, if the file tells it
    cells_have_units: bool


def read_durations(
    path: Source,
    column: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Durations:
    """The non-negative values of a column (a name, or a position from 1), and notes on them."""
    with located(name_of_source(path)):
        table = read_table(path, filter(None, [column]), _WORDING, decimal=decimal, sheet=sheet)
        chosen = _only_column(table) if column is None else table.column(column)
        table.check_commas([chosen])
        notes = table.notes
        values = read_values(chosen, notes, DateOrder(), short_unit=None)
        check_durations(values)
        kept = ~values.missing
        if not kept.any():
            raise InputError(f"{chosen} is empty.")
        if not kept.all():
            notes.append(Caution(f"Left out {chosen.where(~kept)} with no value in {chosen}."))
        if ends_in_total(values.only(kept), notes):
            kept[np.flatnonzero(kept)[-1]] = False
        if values.kind != PLAIN:
            notes.append(f"The times in {chosen} were turned into seconds.")
        durations = values.since()[kept]
        if (
            durations.size >= 10
            and (np.diff(durations) >= 0).all()
            and durations[-1] > durations[0]
        ):
            notes.append(
                f"The values in {chosen} only rise. They are used as lengths of time; "
                "if they are arrival times, use `queuecli log`."
            )
        if not table.names and _begins_with_a_year(durations):
            first = chosen.where(np.flatnonzero(kept)[:1])
            notes.append(
                Caution(f"Kept {first} as a value. If it is the header, put a word in it.")
            )
        times = without_noise(durations, values.decimals, largest(durations))
        return Durations(times, tuple(notes), values.unit, values.kind != PLAIN)


def _begins_with_a_year(values: FloatArray) -> bool:
    """A column that is headed 2026 looks as if it had no header."""
    return len(values) > 3 and values[0] in range(1900, 2100) and values[0] > 3 * values[1:].max()


def _only_column(table: Table) -> Column:
    table.check_commas([])
    columns = table.columns()
    numeric = [column for column in columns if column.holds_values()] or columns
    if len(numeric) != 1:
        raise InputError(f"the file has {listed(numeric, 60)}. Choose one with column=.")
    if len(columns) > 1:
        table.notes.append(f"Read {numeric[0]}, the only one with numbers.")
    return numeric[0]
