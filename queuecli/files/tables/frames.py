"""A Polars or pandas frame, or a Parquet file, as the names of its columns and a grid."""

from decimal import Decimal
from io import BytesIO
from typing import Any

import numpy as np
import polars as pl

from queuecli.errors import InputError, shorten
from queuecli.files.tables.blocks import FrameBlock
from queuecli.files.tables.cell_types import column_of, tidied
from queuecli.files.tables.grid import Grid
from queuecli.limits import LOG_BYTES

_BLOCK_ROWS = 2**17
_BYTES_IN_A_CELL = 8


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000])


def from_parquet(data: bytes) -> tuple[list[str], Grid]:
    try:
        scan = pl.scan_parquet(BytesIO(data))
        cells = scan.select(pl.len()).collect().item() * len(scan.collect_schema())
        LOG_BYTES.check(cells * _BYTES_IN_A_CELL)
        flat = scan.select(_flat_columns(scan.collect_schema()))
        # Long texts may pack very small, so they are measured before they are held.
        lengths = flat.select(pl.col(pl.String).str.len_bytes().cast(pl.Int64).sum())
        LOG_BYTES.check(sum(map(sum, lengths.collect(engine="streaming").rows())))
        return from_frame(flat.collect())
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file ({reason_of(error)}).") from None


def from_frame(frame: Any) -> tuple[list[str], Grid]:
    """A series will do too. Messages count the rows from 1."""
    frame = frame.collect() if isinstance(frame, pl.LazyFrame) else frame
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if isinstance(frame, pl.DataFrame):
        flat = frame.select(_flat_columns(frame.schema)).with_columns(tidied(pl.col(pl.String)))
        return frame.columns, _grid_of(flat.get_columns())
    if not hasattr(frame, "to_csv"):
        raise InputError(f"give a file, or a pandas or Polars frame, not {type(frame).__name__}.")
    index = frame.index
    has_times = index.dtype.kind in "mM" or hasattr(index, "to_timestamp")
    if (any(index.names) or has_times) and not set(index.names) <= set(frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    names = [name if isinstance(name, str) else "" for name in frame.columns]
    return names, _grid_of([_from_pandas(column) for _, column in frame.items() if len(column)])


def _flat_columns(schema: pl.Schema) -> list[pl.Expr]:
    """The columns as plain cells; lists and bytes are left empty.

    No number is left to become a text with a decimal point, which --decimal comma would misread.
    """

    def flat(place: int, kind: pl.DataType) -> pl.Expr:
        column = pl.nth(place)
        if kind.is_nested() or kind in (pl.Binary, pl.Object):
            return pl.repeat(None, pl.len(), dtype=pl.String)
        if kind in (pl.Float32, pl.Decimal):  # through its digits, so that 0.1 stays 0.1
            return column.cast(pl.String).cast(pl.Float64)
        if kind == pl.Duration:
            return column.dt.total_microseconds().cast(pl.String) + " us"
        if isinstance(kind, pl.Datetime) and kind.time_zone:
            return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f%z")
        return column.cast(pl.String) if kind in (pl.Categorical, pl.Enum) else column

    return [flat(place, kind).alias(name) for place, (name, kind) in enumerate(schema.items())]


def _from_pandas(column: Any) -> pl.Series:
    """Polars' own conversion needs pyarrow, and refuses a column of mixed types."""
    kind = column.dtype
    if isinstance(kind, np.dtype) and kind.kind == "M":  # with a zone, the type is pandas' own
        return pl.Series(column.to_numpy(kind if "ns" in kind.name else "datetime64[us]"))
    if kind == np.float64:
        return pl.Series(column.to_numpy(), nan_to_null=True)
    if kind.kind == "f":  # through its digits, so that 0.1 stays 0.1
        digits = pl.Series(list(map(str, column.astype(str))))
        return digits.cast(pl.Float64, strict=False).fill_nan(None)
    cells = column.astype(object).where(column.notna(), "").tolist()
    return column_of([float(c) if isinstance(c, float | Decimal) else str(c) for c in cells])


def _grid_of(columns: list[pl.Series]) -> Grid:
    LOG_BYTES.check(sum(int(column.estimated_size()) for column in columns))
    frame = pl.DataFrame({str(at): _dates_as_dates(column) for at, column in enumerate(columns)})
    return Grid((FrameBlock(part, ",") for part in frame.iter_slices(_BLOCK_ROWS)), ",")


def _dates_as_dates(column: pl.Series) -> pl.Series:
    """pandas has no type for a date, and keeps it as a stamp at midnight."""
    if column.dtype == pl.Datetime and (column.dt.truncate("1d") == column).all():
        return column.dt.date()
    return column


def reason_of(error: BaseException) -> str:
    return shorten(" ".join(str(error).split()))
