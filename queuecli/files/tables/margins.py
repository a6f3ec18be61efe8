"""What surrounds the records of a table: titles, the header, comments, totals and footers."""

import re
from collections.abc import Callable
from itertools import chain

import numpy as np
import polars as pl

from queuecli.arrays import IntArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.headers import are_units, is_unit
from queuecli.files.tables.patterns import MISSING, PADDING, is_value
from queuecli.files.tables.quotes import BLANKS

_TOP_ROWS = 100
_BOTTOM_ROWS = 20
_TOTAL = r"(?:grand |sub-?)?total[es]?|summe|gesamt"
_SUMMARY = re.compile(
    rf"(?:({_TOTAL})|sum|mean|average|avg|median|count|min(?:imum)?|max(?:imum)?|std(?:ev)?)\b",
    re.IGNORECASE,
)
_FAILED_SUM = re.compile(r"[-+]?(?:inf(?:inity)?|\u221e)|#[\w/]+[!?]|err:\d+|\?", re.IGNORECASE)
_COMMENT = r"(?:#|//|%)(?:[ #]|$)|#[a-z][^,;\t]*$"
_RULE = r"[+|: \t]*[-=_]{3}[-=+|:_ \t]*$|```\w*$"


def describe_rows(grid: Grid, rows: IntArray) -> str:
    """'row 7', or '12 rows (7, 9, 15, ...)', by the file's own line numbers."""
    lines = [grid.line(row) for row in rows[:3]]
    if len(rows) == 1:
        return f"row {lines[0]}"
    return f"{len(rows):,} rows ({', '.join([*lines, '...'] if len(rows) > 3 else lines)})"


def find_records(
    grid: Grid, is_known: Callable[[str], bool], notes: list[str], names: list[str] | None = None
) -> tuple[list[str], IntArray]:
    """The names in the header (none if there is no header), and the rows of records.

    If the format has given the `names`, then every row with cells is a record.
    """
    mark = pl.escape_regex(grid.delimiter.strip("\n"))
    gap = f'[{mark} "]'
    total = f'{gap}*(?i:(?:{_TOTAL}):?{gap}|sum(?::{gap}|[{mark.strip()}"]| [^a-z]))'
    empty, comments, totals = grid.rows_matching(f"[{mark}{PADDING}]*$|{_RULE}", _COMMENT, total)
    rows = np.delete(np.arange(len(grid), dtype=np.int32), empty)
    if not len(rows):
        raise InputError("there are no rows with numbers or times.")
    if names is not None:
        return names, rows

    top = grid.rows(rows[:_TOP_ROWS])
    header, first = _find_header(top, np.isin(rows[:_TOP_ROWS], comments).tolist(), is_known)
    names = [] if header is None else [" ".join(name.split()) for name in top[header]]
    if names and first < len(top) and are_units(top[first]):
        units = [cell if is_unit(cell) else "" for cell in top[first]] + [""] * len(names)
        names = [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=False)]
        first += 1
    if above := first if header is None else header:
        notes.append(f"Skipped {describe_rows(grid, rows[:above])} above the table.")

    extras = {"comments": comments, "totals": totals}
    if header is not None:
        extras["the header again"] = grid.copies_of(rows[header])
    rows = rows[first:]
    if len(rows):
        footer = rows[len(rows) - _footer_length(grid, rows) :]
        extras = {"totals or remarks below the table": footer} | extras
    for what, found in extras.items():
        if (extra := np.isin(rows, found)).any():
            notes.append(Caution(f"Left out {describe_rows(grid, rows[extra])}: {what}."))
            rows = rows[~extra]
    if not len(rows):
        raise InputError("there are no rows with numbers or times.")
    joined = grid.rows_of_several_lines()
    if len(joined := joined[joined >= rows[0]]):
        notes.append(f"A quoted cell runs over several lines in {describe_rows(grid, joined)}.")
    return _fit_names(grid, names, rows), rows


def _holds_value(cells: list[str]) -> bool:
    # A mistyped or failed number (1.2.3, 12x, #DIV/0!) must be reported, not taken for a name.
    if cells and all(map(_FAILED_SUM.fullmatch, cells)):
        return True
    return any(
        is_value(cell) or re.fullmatch(r"[-+.,:\d]*\d[a-zA-Z]?[.,:\d]*", cell[:40])
        for cell in cells
    )


def _find_header(
    top: list[list[str]], commented: list[bool], is_known: Callable[[str], bool]
) -> tuple[int | None, int]:
    """The header's place among the top rows, and that of the row after it."""
    filled = [list(filter(None, cells)) for cells in top]
    valued = [
        _holds_value(cells) and not skip for cells, skip in zip(filled, commented, strict=True)
    ]
    best, most, records = None, 0, 0
    for place, cells in enumerate(filled):
        known = sum(map(is_known, cells))
        below = len(filled[place + 1]) if place + 1 < len(top) else 0
        is_title = len(cells) == 1 < below and not valued[place + 1]
        if known > sum(map(is_value, cells)) and not is_title:
            if known > most or (known == most and _is_heading(filled[best:place], filled[place:])):
                best, most = place, known
        elif valued[place] and cells and is_value(cells[0]):
            records += 1
            if records > 1:  # whatever follows two records is not a header
                break
    if best is not None:
        return best, best + 1
    first = next((place for place, holds in enumerate(valued) if holds), None)
    if first is None:
        raise InputError("there are no rows with numbers or times.")
    # Lines such as "Exported: 13.03.2026" may stand above a header of unknown names.
    after = first
    while after < min(len(top), first + 5) and valued[after] and not is_value(filled[after][0]):
        after += 1
    if first < after < len(top) - 1 and not valued[after] and len(filled[after]) > 1:
        first = after + 1
    if first > 1 and are_units(filled[first - 1]):
        return first - 2, first - 1
    if first and (len(filled[first - 1]) > 1 or len(filled[first]) == 1):
        is_remark = commented[first - 1] and len(filled[first - 1]) != len(filled[first])
        if not is_remark and filled[first - 1][0].lower() not in MISSING:
            return first - 1, first
    return None, first


def _is_heading(rows: list[list[str]], below: list[list[str]]) -> bool:
    """Whether these are a title and lines such as "Exported, 13.03.2026", and not a table."""
    valued = [cells for cells in rows[1:] if _holds_value(cells)]
    are_remarks = all(len(cells) <= 2 and not is_value(cells[0]) for cells in valued)
    more_follows = rows[0] != below[0] and any(map(_holds_value, below[1:3]))
    return not valued or (len(valued) <= 3 and are_remarks and more_follows)


def _footer_length(grid: Grid, rows: IntArray) -> int:
    model = grid.row(rows[0])
    for count, row in enumerate(rows[:0:-1][:_BOTTOM_ROWS]):
        if not _is_footer(grid.row(row), model, grid.delimiter):
            return count
    return min(len(rows) - 1, _BOTTOM_ROWS)


def _is_footer(cells: list[str], model: list[str], delimiter: str) -> bool:
    """Whether a row near the end sums up or remarks on records like `model`."""
    filled = list(filter(None, cells))
    if not filled:
        return False
    first = filled[0]
    if label := _SUMMARY.match(first):
        place = cells.index(first)
        among_text = place < len(model) and model[place] and not is_value(model[place])
        is_short = len(filled) < len(list(filter(None, model)))
        # In a column of names, Max is a customer.
        return bool(label[1]) or is_short or not among_text
    if delimiter == BLANKS:
        return len(filled) > 2 and not any(map(is_value, filled[:2])) and is_value(model[0])
    is_sentence = " " in first and not first[0].isdigit()
    return is_sentence and not _holds_value(filled) and not re.search(r"\d", "".join(filled[1:]))


def _fit_names(grid: Grid, names: list[str], rows: IntArray) -> list[str]:
    """The names, checked against the rows so that no value stands under the wrong one."""
    if grid.delimiter == BLANKS:
        names = list(filter(None, names))
        _check_short_rows(grid, rows)
    if not names:
        return names
    top = grid.row(rows[0])
    has_one_more = len(top) == len(names) + 1 and is_value(top[-1])
    if has_one_more and grid.delimiter != "," and _are_numbered(grid, rows):
        return ["", *names]  # R writes row numbers with no name above them
    return names


def _are_numbered(grid: Grid, rows: IntArray) -> bool:
    """Sorted or filtered rows keep their old numbers, which R puts in quotes unless told not to."""
    numbers = grid.column(0, rows).cast(pl.UInt32, strict=False)
    if numbers.has_nulls() or np.ptp(grid.widths(rows)):
        return False
    if numbers[:3].to_list() == [1, 2, 3]:
        return True
    first = grid.raw(rows[0])
    is_quoted = first.startswith('"') and not first.endswith('"')
    return numbers.n_unique() == len(rows) and (is_quoted or numbers.max() == len(rows) > 3)


def spilled_rows(grid: Grid, names: list[str], rows: IntArray) -> IntArray:
    """Those with a number past the last name, as a comma in a cell leaves it."""
    if (
        not names
        or grid.delimiter not in ", "
        or not len(wide := grid.wider_than(len(names), rows))
    ):
        return rows[:0]
    return np.compress(grid.column(len(names), wide).str.contains("^[0-9]"), wide)


def _check_short_rows(grid: Grid, rows: IntArray) -> None:
    """Blanks cannot mark an empty cell, so only the last cells of a row may be missing."""
    changes = np.flatnonzero(np.diff(grid.widths(rows)))[:10_000]
    before, after = (chain.from_iterable(grid.lines(rows[changes + step])) for step in (0, 1))
    for place, *texts in zip(changes, before, after, strict=True):
        lines = (text.expandtabs().rstrip() for text in texts)
        pair = [(line, [cell.span() for cell in re.finditer(r"\S+", line)]) for line in lines]
        shorter = 1 if len(pair[1][1]) < len(pair[0][1]) else 0
        (short, cells), (full, above) = pair[shorter], pair[1 - shorter]
        if not cells or len(cells) == len(above) or "  " not in f" {short}":
            continue
        (start, end), (usual_start, usual_end) = cells[-1], above[len(cells) - 1]
        if "  " not in f" {full}" or start >= usual_end or end <= usual_start:
            raise InputError(
                f"row {grid.line(rows[place + shorter])} lacks a cell, and blanks do not show "
                "which. Write NA in it, or separate the cells with commas or tabs."
            )
