"""Numbers with a decimal point or comma."""

from typing import NamedTuple

import numpy as np
import polars as pl

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Guess
from queuecli.files.tables.patterns import NUMBER, UNIT_SECONDS
from queuecli.files.tables.rounding import extra_decimals
from queuecli.files.tables.table import BadRows, Column

_LARGEST = 1e30  # so that sums and squares stay finite


class Numbers(NamedTuple):
    whole: IntArray  # 0 except in long numbers such as Unix times, which a double would round
    rest: FloatArray  # nan for a bad cell
    decimals: int
    has_unit: BoolArray  # as in '1.5 min', which is given in seconds


def are_numbers(cells: pl.Series, *marks: str) -> pl.Series:
    """Which cells are numbers with one of these decimal marks."""
    return cells.str.contains(f"^(?:{'|'.join(NUMBER[mark].pattern for mark in marks)})$")


def saved_numbers(column: Column, cells: pl.Series, bad: BadRows) -> Numbers:
    """Those that a workbook, a Parquet file or a frame holds as numbers, and not as text."""
    return _plain_numbers(column, cells.cast(pl.String).str.strip_suffix(".0"), cells, bad)


def _plain_numbers(column: Column, text: pl.Series, parsed: pl.Series, bad: BadRows) -> Numbers:
    whole, rest = _whole_and_rest(column, text, parsed, bad)
    return Numbers(whole, rest, _decimals(text), np.zeros(len(text), bool))


def read_numbers(column: Column, cells: pl.Series, notes: list[str], bad: BadRows) -> Numbers:
    """`cells` are those of `column`, and each is a number with one mark or the other."""
    parsed = cells.cast(pl.Float64, strict=False)
    if not parsed.has_nulls() and _is_plain(column, cells):
        return _plain_numbers(column, cells, parsed, bad)

    mark = column.table.decimal or _choose_mark(column, cells)
    fits = are_numbers(cells, mark)
    bad.add(column, ~fits.to_numpy(), f"is not a number with a decimal {mark}.")
    text = cells.set(~fits, None)
    units = text.str.extract("([a-zA-Z]+)$").str.to_lowercase()
    seconds = units.replace_strict(UNIT_SECONDS, return_dtype=pl.Float64).to_numpy()
    has_unit = ~np.isnan(seconds)
    grouping = "," if mark == "point" else "."
    text = text.str.replace_all(f"[ '{grouping}]|[a-zA-Z]+$", "").str.replace(",", ".")
    whole, rest = _whole_and_rest(column, text, text.cast(pl.Float64), bad)
    decimals = _decimals(text)
    if has_unit.any():
        rest[has_unit] = ((whole + rest) * seconds)[has_unit]
        whole[has_unit] = 0
        decimals += extra_decimals(float(np.nanmin(seconds)))
    elif len(doubtful := _doubtful_in_a_sheet(column, cells)):
        number, wording = whole[doubtful[0]] + rest[doubtful[0]], column.table.wording
        other = wording.comma if mark == "point" else wording.point
        read = f"In {column}, the text '{cells[doubtful[0]]}' was read as {number:.15g}"
        notes.append(Guess(f"{read}. If that is wrong, give {other}."))
    elif len(odd := (fits & cells.str.contains("," if mark == "point" else "[,.]")).arg_true()):
        number = whole[odd[0]] + rest[odd[0]]
        notes.append(f"In {column}, '{cells[odd[0]]}' was read as {number:.15g}.")
    return Numbers(whole, rest, decimals, has_unit)


def _doubtful_in_a_sheet(column: Column, cells: pl.Series) -> pl.Series:
    """Cells such as 1,125. The numbers beside them have no mark that could show what they mean."""
    if column.table.decimal or not column.table.grid.has_types or any(_votes(cells).values()):
        return cells.clear()
    return cells.str.contains("[.,]").arg_true()


def _is_plain(column: Column, cells: pl.Series) -> bool:
    """Whether numbers that Polars can parse mean what it makes of them, as 1.234 may not."""
    if column.table.decimal:
        return column.table.decimal == "point"
    if column.table.grid.delimiter == "," or not cells.str.contains(".", literal=True).any():
        return True
    return _votes(cells.head(1000))["point"] > 0


def _whole_and_rest(
    column: Column, text: pl.Series, parsed: pl.Series, bad: BadRows
) -> tuple[IntArray, FloatArray]:
    rest = parsed.to_numpy(writable=True)
    huge = np.abs(rest) > _LARGEST
    bad.add(column, huge, "is too large to be a time.")
    rest[huge] = np.nan
    whole = np.zeros(len(rest), np.int64)
    long = (np.abs(rest) >= 1e8) & (np.abs(rest) < 5e18)
    if long.any():
        long &= ~text.str.contains("[eE]").fill_null(True).to_numpy()
        before, after = text.filter(long).str.split_exact(".", 1).struct.unnest().get_columns()
        whole[long] = before.cast(pl.Int64).to_numpy()
        rest[long] = np.sign(rest[long]) * ("0." + after.fill_null("0")).cast(pl.Float64).to_numpy()
    return whole, rest


def _decimals(text: pl.Series) -> int:
    """The most decimals that a cell has: 2 for 1.25, and 3 for 2.5e-2."""
    exponents: pl.Series | int = 0
    if text.str.contains("[eE]").any():
        exponents = text.str.extract("[eE](.*)").cast(pl.Int64).fill_null(0)
        text = text.str.replace("[eE].*", "")
    lengths, points = text.str.len_bytes(), text.str.find(".", literal=True)
    after_point = (lengths - points - 1).fill_null(0).cast(pl.Int64)
    return int((after_point - exponents).to_numpy().max(initial=0))


def _choose_mark(column: Column, cells: pl.Series) -> str:
    """Whether the column has a decimal "point" or "comma": 1,234 alone does not say."""
    votes = _votes(cells)
    marked = cells.str.contains("[.,]")
    if any(votes.values()) or not marked.any():
        return max(votes, key=votes.__getitem__)

    table, doubtful, has_plain = column.table, marked.arg_true()[0], not marked.all()
    written = "comma" if "," in cells[doubtful] else "point"
    delimiter = table.grid.delimiter
    if written == "point" and delimiter == ",":
        return written
    others = pl.Series([cell for row in table.sample for cell in row[:100]], dtype=pl.String)
    nearby = [mark for mark, count in _votes(others).items() if count]
    if len(nearby) == 1:
        # Grouping leaves small numbers bare. Without those, one stray cell must not outvote it.
        if written in nearby or has_plain or written == "comma":
            return nearby[0]
    elif (delimiter == ";" and not has_plain) or (written == "point" and delimiter != ";"):
        return written
    raise column.error(
        doubtful,
        f"could have a decimal {written} or a thousands separator. "
        f"Give {table.wording.point} or {table.wording.comma}.",
    )


def _votes(cells: pl.Series) -> dict[str, int]:
    """How many cells are numbers with only the one mark."""
    point, comma = are_numbers(cells, "point"), are_numbers(cells, "comma")
    return {"point": int((point & ~comma).sum()), "comma": int((comma & ~point).sum())}
