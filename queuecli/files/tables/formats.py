"""Formats that say themselves what their columns are, as the same grid as any other table."""

import json
import re
from collections.abc import Iterable
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

import polars as pl

from queuecli.errors import Caution, InputError, counted, shorten
from queuecli.files.tables.blocks import FrameBlock, lines_of
from queuecli.files.tables.cell_types import tidied
from queuecli.files.tables.grid import Grid
from queuecli.limits import LOG_BYTES

_BLOCK_ROWS = 2**17
_BYTES_IN_A_CELL = 8
# The Standard Workload Format of the Parallel Workloads Archive.
_WORKLOAD_NAMES = (
    "job,submit time (s),wait time (s),run time (s),processors,cpu time,memory,"
    "requested processors,requested time,requested memory,status,user,group,executable,queue,"
    "partition,preceding job,think time"
)
_WORKLOAD_FIELDS = re.compile(r"[ \t]*(?:-?\d[-+\d.eE]*(?:[ \t]+|$))*")
# The common and combined log formats, perhaps after a virtual host and before further fields.
_ACCESS_NAMES = (
    "host,ident,user,time,request,status,bytes,referer,agent,request time (s),last field"
)
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_ACCESS_LINE = (
    r"^(?:\S+ )*?(\S+)(?: (\S+) (\S+))? \[(\d[^\]]+:\d\d[^\]]*)\] "
    rf'"(.*?)" (\d+|-) (\S+)(?: {_QUOTED} {_QUOTED})?'
    # The time taken has a name, or else comes next, to the millisecond, as nginx writes it.
    r'(?:.*? (?:rt|request_time)="?([\d.]+)"?|(?: "[^"]*"| \d+)* (\d+\.\d{3})\b)?'
    r"(?:.* (\S+))?.*$"
)
_CANCELLED_IN_LINE = r"^((?:\S+\t){3})0(\t(?:\S+\t){6}5\t)"  # a run time of 0, and status 5


class Known(NamedTuple):
    names: list[str] | None  # None if the text has its own header
    grid: Grid
    notes: tuple[str, ...] = ()


def from_text(top: str, blocks: Iterable[str], file_name: str) -> Known | None:
    """The text of `blocks`, which begin with `top`, if it has a format that is known."""
    filled = (line[0] for line in re.finditer(r".*\S.*", top))
    records = list(islice((line for line in filled if not line.lstrip().startswith(";")), 5))
    if not records:
        return None
    if _is_workload(records[0], has_header=top.lstrip().startswith(";"), file_name=file_name):
        note = "Read as the Standard Workload Format, in which -1 is no value."
        return Known(
            _WORKLOAD_NAMES.split(","), Grid.of_text(map(_workload, blocks), "\t"), (note,)
        )
    if any(re.match(_ACCESS_LINE, line[:4000]) for line in records):
        note = "Read as a web server's log."
        return Known(_ACCESS_NAMES.split(","), Grid.of_text(map(_access, blocks), "\t"), (note,))
    if records[0].startswith("#") and "\n#Fields: " in f"\n{top[:4000]}":
        # IIS departs from the standard, in which the time taken is in seconds.
        unit = "(ms)" if "#Software: Microsoft" in top[:4000] else "(s)"
        return Known(None, Grid.of_text((_extended(block, unit) for block in blocks), " "))
    if re.match(r'\s*(?:\[\s*\{\s*|\{ *)"', top):
        return _from_json("".join(blocks))
    return None


def _is_workload(record: str, *, has_header: bool, file_name: str) -> bool:
    """The standard has 18 numbers a line. Some sites add fields, and some leave off the last."""
    numbers = next(_WORKLOAD_FIELDS.finditer(record))[0].split()
    if ".swf" in file_name.lower():
        return len(numbers) >= 4
    return len(numbers) >= 18 and (has_header or "-1" in numbers)


def _lines(block: str) -> pl.Series:
    return lines_of(block.encode()).collect().to_series()


def _text(lines: pl.Series) -> str:
    return f"{lines.str.join(chr(10)).item()}\n"


def _workload(block: str) -> str:
    lines = _lines(block).str.replace(";.*", "").str.strip_chars().str.replace_all(r"\s+", "\t")
    lines = lines.str.replace(_CANCELLED_IN_LINE, "${1}${2}")
    return _text(lines.str.replace_all(r"-1(?:\.0+)?\b", ""))


def _access(block: str) -> str:
    fields = "".join(f"${{{number}}}\t" for number in range(1, 10)) + "${10}${11}\t${12}"
    lines = _lines(block).str.replace_all("\t", " ").str.replace(_ACCESS_LINE, fields)
    return _text(lines.str.replace_all('"', "", literal=True))


def _extended(block: str, unit: str) -> str:
    """The W3C's extended log format names its columns in a directive."""
    lines = _lines(block).str.replace("^#Fields: .*time-taken", f"${{0}}{unit}")
    return _text(lines.str.replace("^#Fields: ", "").str.replace("^#.*", ""))


def _from_json(text: str) -> Known:
    try:
        if text.lstrip().startswith("["):
            return from_frame(pl.read_json(text.encode(), infer_schema_length=None))
        lines = _lines(text).str.strip_chars()
        is_object = lines.str.starts_with("{") & lines.str.ends_with("}")
        # As text, since one field may hold numbers, words and false.
        names = {
            name: pl.String for line in lines.filter(is_object)[:1000] for name in json.loads(line)
        }
        frame = pl.read_ndjson(_text(lines.filter(is_object)).encode(), schema=names)
        others = (~is_object & (lines != "")).arg_true() + 1
        if len(others) > len(frame) / 10:
            raise ValueError(f"line {others[0]} is none")
    except (pl.exceptions.PolarsError, ValueError, RecursionError) as error:
        problem = "this is not one JSON object a line, or a list of them"
        raise InputError(f"{problem} ({_reason(error)}).") from None
    if others.is_empty():
        return from_frame(frame)
    note = f"Left out {counted(len(others), 'line')} with no JSON object, from line {others[0]}."
    return from_frame(frame)._replace(notes=(Caution(note),))


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000])


def from_parquet(data: bytes) -> Known:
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
        raise InputError(f"this is not a readable Parquet file ({_reason(error)}).") from None


def from_frame(frame: Any) -> Known:
    """A pandas or Polars frame or series. Messages count its rows from 1."""
    frame = frame.collect() if isinstance(frame, pl.LazyFrame) else frame
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if isinstance(frame, pl.DataFrame):
        return Known(frame.columns, _grid_of(frame))
    if not hasattr(frame, "to_csv"):
        raise InputError(f"give a file, or a pandas or Polars frame, not {type(frame).__name__}.")
    if any(frame.index.names) or frame.index.dtype.kind in "mM":
        frame = frame.reset_index(allow_duplicates=True)
    names = [name if isinstance(name, str) else "" for name in frame.columns]
    # By way of text, since pandas cannot hand over its other types without pyarrow.
    text = frame.to_csv(header=list(map(str, range(len(names)))), index=False).encode()
    return Known(names, _grid_of(pl.read_csv(text, infer_schema=False, raise_if_empty=False)))


def _flat_columns(schema: pl.Schema) -> list[pl.Expr]:
    """The columns as plain cells; lists and bytes are left empty."""

    def flat(place: int, kind: pl.DataType) -> pl.Expr:
        column = pl.nth(place)
        if kind.is_nested() or kind in (pl.Binary, pl.Object):
            return pl.repeat(None, pl.len(), dtype=pl.String)
        if kind == pl.Duration:
            return (column.dt.total_microseconds() / 1e6).round(6).cast(pl.String) + " s"
        if isinstance(kind, pl.Datetime) and kind.time_zone:
            return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f%z")
        return column.cast(pl.String) if kind in (pl.Categorical, pl.Enum) else column

    return [flat(place, kind).alias(name) for place, (name, kind) in enumerate(schema.items())]


def _grid_of(frame: pl.DataFrame) -> Grid:
    frame = frame.select(_flat_columns(frame.schema)).with_columns(tidied(pl.col(pl.String)))
    LOG_BYTES.check(int(frame.estimated_size()))
    return Grid((FrameBlock(part, ",") for part in frame.iter_slices(_BLOCK_ROWS)), ",")


def _reason(error: BaseException) -> str:
    return shorten(" ".join(str(error).split()))
