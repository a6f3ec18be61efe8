"""The rows of a table that meet conditions such as node=2, and the rows of each label."""

import operator
import re
from collections.abc import Iterable

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import InputError, shorten
from queuecli.files.tables.blocks import UNDIVIDED
from queuecli.files.tables.compact import compact_dates, compact_stamps
from queuecli.files.tables.date_order import DateOrder, in_either_order
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.patterns import DAY, is_date, is_value
from queuecli.files.tables.rounding import EXACT_DIGITS
from queuecli.files.tables.table import BadRows, Column, Table
from queuecli.files.tables.values import CLOCK, DATED, MEASURED, PLAIN, read_values
from queuecli.limits import LABELS

NO_LABEL = "(empty)"

_CONDITION = re.compile(r"\s*(.+?)\s*(<=|>=|!=|==|=|<|>)\s*(.*?)\s*")
_SIGNS = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OF_LABELS = ("=", "==", "!=")


def parse_condition(condition: str) -> tuple[str, str, str]:
    """The column's name, the sign and the value."""
    if not (parts := _CONDITION.fullmatch(condition)):
        raise InputError(
            f"'{shorten(condition)}' is not a condition. Write a column, one of = != < <= > >=, "
            "and a value, as in 'node=2'."
        )
    return parts[1].strip("\"'"), parts[2], parts[3].strip("\"'")


def rows_where(table: Table, conditions: Iterable[str], date_order: str | None = None) -> Table:
    """The table with only the rows that meet every condition."""
    kept = np.ones(len(table.rows), bool)
    for condition in conditions:
        name, sign, wanted = parse_condition(condition)
        column = table.column(name)
        kept &= _meets(column, sign, wanted, date_order)
        if not kept.any():
            seen = shorten(", ".join(dict.fromkeys(column.sample())), 100)
            raise InputError(f"no row is left after '{shorten(condition)}': {column} holds {seen}.")
        table.notes.append(f"Kept {kept.sum():,} of {len(kept):,} rows with '{condition}'.")
    return table.only(kept)


def rows_by_label(column: Column) -> dict[str, BoolArray]:
    """Which rows have each label, in the order in which the labels first appear."""
    codes, names = column.labels()
    LABELS.check(len(names))
    if _holds_dates(column):
        codes = codes[last_filled(codes >= 0)]
    found = {name: codes == code for code, name in enumerate(names)} | {NO_LABEL: codes < 0}
    return {name: rows for name, rows in found.items() if rows.any()}


def last_filled(filled: BoolArray) -> IntArray:
    """For each row, the nearest filled one at or above it: a date is often written once."""
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def _holds_dates(column: Column) -> bool:
    return all(map(is_date, column.sample()))


def _meets(column: Column, sign: str, wanted: str, date_order: str | None) -> BoolArray:
    """Numbers and times are compared as such, and other text without its letter case."""
    texts = pl.concat(column.blocks()).str.to_lowercase()
    same: BoolArray = (texts == wanted.lower()).to_numpy()
    is_long_label = wanted.isdigit() and len(wanted) > EXACT_DIGITS and sign in _OF_LABELS
    if is_value(wanted) and column.holds_values() and not is_long_label:
        met: BoolArray = in_either_order(
            lambda order: _SIGNS[sign](*_as_numbers(column, wanted, order)),
            np.array_equal,
            date_order,
        )
        return met[last_filled((texts != "").to_numpy())] if _holds_dates(column) else met
    if sign not in _OF_LABELS:
        raise InputError(f"{sign} needs numbers or times, in {column} and in '{shorten(wanted)}'.")
    return ~same if sign == "!=" else same


def _as_numbers(column: Column, wanted: str, order: DateOrder) -> tuple[FloatArray, float]:
    # A comma in the condition is read as in the file; a point is always a decimal point.
    decimal = (column.table.decimal or "comma") if "," in wanted else "point"
    grid, rows = Grid.of_text([wanted], UNDIVIDED), np.zeros(1, int)
    alone = Table(grid, [column.name], rows, rows, decimal, column.table.wording, [])
    cells = read_values(column, [], order, bad=BadRows())
    value = read_values(Column(alone, 0, rows), [], order)
    if cells.kind == PLAIN and value.kind in (DATED, CLOCK):
        cells = compact_stamps(cells, BadRows()) or compact_dates(cells, BadRows()) or cells
    # Without a zone in the condition, times are compared as they are written.
    numbers = cells.since() if value.zone else cells.whole + cells.rest
    number = float(value.since()[0])
    if cells.kind == DATED and value.kind == CLOCK:
        return numbers % DAY, number
    if cells.kind == DATED and is_date(wanted):
        return numbers // DAY, number // DAY
    is_length = value.kind == MEASURED or (value.kind, cells.kind) == (CLOCK, MEASURED)
    if is_length and cells.kind != DATED and cells.unit:
        return numbers * cells.unit, number
    if value.kind != cells.kind and number != 0:
        raise InputError(f"'{shorten(wanted)}' is {value.kind}, but {column} has {cells.kind}.")
    return numbers, number
