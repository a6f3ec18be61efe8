"""Cells that were saved with a type, as in a workbook, a Parquet file or a frame.

Numbers and stamps are taken as they are. Any other cell becomes text, and then means what it would
in a text file. A column with several types of cell is a struct of texts, numbers and stamps.
"""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import compress, repeat
from operator import is_, sub
from typing import Any

import numpy as np
import polars as pl

from queuecli.arrays import IntArray
from queuecli.files.tables.patterns import LOOKALIKES, PADDING

_EPOCH = datetime(1970, 1, 1)
_FIRST_YEAR = 1905  # in a workbook, an earlier date is a clock time that ran past 24:00


def by_type(places: IntArray, cells: pl.Series) -> Iterator[tuple[IntArray, pl.Series]]:
    """The places and the cells of the texts, the numbers and the stamps, without the nulls."""
    for part in cells.struct.unnest() if cells.dtype == pl.Struct else [cells]:
        filled = places[part.is_not_null().to_numpy()] if part.has_nulls() else places
        if len(filled):
            yield filled, _kept_or_text(part.drop_nulls())


def _kept_or_text(cells: pl.Series) -> pl.Series:
    return cells if cells.dtype in (pl.String, pl.Float64, pl.Datetime) else as_text(cells)


def as_text(cells: pl.Series) -> pl.Series:
    if cells.dtype == pl.String and not cells.has_nulls():
        return cells
    text = text_of(pl.first(), cells.dtype).fill_null("").alias(cells.name)
    return cells.to_frame().select(text).to_series()


def text_of(cells: pl.Expr, kind: Any) -> pl.Expr:
    if kind == pl.Struct:
        return pl.coalesce(text_of(cells.struct[field.name], field.dtype) for field in kind.fields)
    if kind == pl.Time:
        return cells.dt.to_string("%H:%M:%S%.f")
    if kind in (pl.Float64, pl.Datetime):
        return cells.cast(pl.String).str.replace(r"\.0+$", "")
    return cells.cast(pl.String)


def tidied(texts: pl.Expr) -> pl.Expr:
    """As the cell would be in a text file: on one line, in plain characters, without padding."""
    plain = texts.str.replace_many(LOOKALIKES).str.replace_all(r"[\x00-\x1f]", " ")
    return plain.str.strip_chars(PADDING)


def column_of(cells: list[Any]) -> pl.Series:
    """From the Python values that calamine gives."""
    kinds = set(map(type, cells))
    if len(kinds) == 1:
        return _of_one_type(cells)
    fields: dict[str, pl.Series] = {}
    for kind in kinds:
        is_kind = list(map(is_, map(type, cells), repeat(kind)))
        part = _kept_or_text(_of_one_type(list(compress(cells, is_kind))))
        field = fields.get(name := str(part.dtype), part.clear(len(cells)))
        fields[name] = field.scatter(pl.Series(is_kind).arg_true(), part)
    return pl.DataFrame(fields).to_struct()


def _of_one_type(cells: list[Any]) -> pl.Series:
    match cells[0]:
        case str():
            return pl.select(tidied(pl.lit(pl.Series(cells))).replace("", None)).to_series()
        case date() if min(cells).year < _FIRST_YEAR:
            return pl.Series([_past_midnight(cell) for cell in cells])
        case datetime():  # Polars takes in a float much faster than a datetime
            return _in_milliseconds(map(sub, cells, repeat(_EPOCH))).cast(pl.Datetime("ms"))
        case timedelta():
            return _lengths(_in_milliseconds(iter(cells)))
        case float() | date() | time():
            return pl.Series(cells)
    return pl.Series(list(map(str, cells)))


def _in_milliseconds(lengths: Iterator[timedelta]) -> pl.Series:
    seconds = np.fromiter(map(timedelta.total_seconds, lengths), float)
    return pl.Series(np.round(seconds * 1000).astype(np.int64))


def _lengths(milliseconds: pl.Series) -> pl.Series:
    """Such as 26:05:00, or -3 s, since no clock time is negative."""
    length = pl.lit(milliseconds)
    minutes = (length % 3_600_000 * 10**6).cast(pl.Time).dt.to_string(":%M:%S%.f")
    negative = (length / 1000).cast(pl.String) + " s"
    text = pl.when(length < 0).then(negative).otherwise(pl.concat_str(length // 3_600_000, minutes))
    return pl.select(text).to_series()


def _past_midnight(cell: date) -> str:
    if cell.year not in (1899, 1900, 1904):
        return str(cell)
    day_zero = datetime(1904, 1, 1) if cell.year == 1904 else datetime(1899, 12, 31)
    return str(datetime.fromisoformat(cell.isoformat()) - day_zero)
