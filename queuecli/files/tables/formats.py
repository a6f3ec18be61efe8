"""Text formats that say themselves what their columns are, as the same grid as any other table."""

import json
import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import polars as pl

from queuecli.errors import Caution, InputError, counted
from queuecli.files.tables.blocks import lines_of
from queuecli.files.tables.frames import from_frame, reason_of
from queuecli.files.tables.grid import Grid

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
            return Known(*from_frame(pl.read_json(text.encode(), infer_schema_length=None)))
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
        raise InputError(f"{problem} ({reason_of(error)}).") from None
    if others.is_empty():
        return Known(*from_frame(frame))
    note = f"Left out {counted(len(others), 'line')} with no JSON object, from line {others[0]}."
    return Known(*from_frame(frame), (Caution(note),))
