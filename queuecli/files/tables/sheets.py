"""Which sheets of a workbook hold the table, and several with one header as one."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import accumulate

import numpy as np
import polars as pl

from queuecli.errors import Caution, InputError, shorten
from queuecli.files.notes import labelled
from queuecli.files.tables.blocks import FrameBlock
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.headers import simplified
from queuecli.files.tables.table import Table
from queuecli.files.tables.workbook import Sheet

_Key = tuple[str, int]  # a column's name, and how many before it have the same


def choose_sheets(
    sheets: dict[str, Sheet],
    build: Callable[[Grid, list[str]], Table],
    is_known: Callable[[str], bool],
    join: bool,
) -> Table:
    """The only sheet with a table, the only one with known names, or all with one header."""
    tables, failure = {}, InputError("there are no rows with numbers or times.")
    for title, sheet in sheets.items():
        try:
            tables[title] = build(sheet.grid, list(sheet.notes))
        except InputError as error:
            failure = InputError(" ".join([str(error), *sheet.notes]))
    if not tables:
        raise failure
    likely = [title for title in tables if any(map(is_known, tables[title].names))] or list(tables)
    if len(likely) == 1:
        if len(sheets) > 1:
            tables[likely[0]].notes.insert(0, f"Read the sheet '{likely[0]}'.")
        return tables[likely[0]]

    by_header: dict[frozenset[_Key], list[str]] = {}
    for title in likely:
        keys = frozenset(_places(tables[title]))
        header = next((other for other in by_header if _are_alike(keys, other)), keys)
        by_header.setdefault(header, []).append(title)
    series = [titles for header, titles in by_header.items() if header and len(titles) > 1]
    choose = f"Choose with {tables[likely[0]].wording.sheet}."
    if not join or len(series) != 1:
        raise InputError(f"the sheets {_quoted(likely)} each hold a table. {choose}")
    table = _joined({title: tables[title] for title in series[0]})
    if others := [title for title in likely if title not in series[0]]:
        table.notes.append(Caution(f"Left out {_quoted(others)}, with another header. {choose}"))
    return table


def _places(table: Table) -> dict[_Key, int]:
    """Where each named column stands."""
    names = [simplified(name).removesuffix("time") or name for name in table.names]
    return {(name, names[:place].count(name)): place for place, name in enumerate(names) if name}


def _are_alike(some: frozenset[_Key], others: frozenset[_Key]) -> bool:
    """One day's sheet may have a further column, such as remarks."""
    return len(some & others) > 1 and (some <= others or others <= some)


def _joined(tables: dict[str, Table]) -> Table:
    """Each column goes under that of its name in the first sheet, or else after them all."""
    model = next(iter(tables.values()))
    names, targets, blocks = list(model.names), _places(model), []
    for table in tables.values():
        for key, place in _places(table).items():
            if targets.setdefault(key, len(names)) == len(names):
                names.append(table.names[place])
    for title, table in tables.items():
        sources = {targets[key]: place for key, place in _places(table).items()}
        for block in table.grid.blocks:
            places = [sources.get(place, block.widest) for place in range(len(names))]
            columns = [block.cells(place, np.arange(block.height)) for place in places]
            titles = pl.repeat(title, block.height, eager=True)
            blocks.append(FrameBlock([*columns, titles], "\t"))
    grid = Grid(blocks, "\t")
    firsts = list(accumulate((len(table.grid) for table in tables.values()), initial=0))
    grid.sheets = dict(zip(firsts, tables, strict=False))
    rows = np.concatenate([tables[title].rows + first for first, title in grid.sheets.items()])
    notes = [f"Read the {len(tables)} sheets {_quoted(tables)}, which have one header."]
    notes += labelled({f"'{title}'": table.notes for title, table in tables.items()}, "Sheet")
    names.append("sheet")
    return replace(model, grid=grid, names=names, rows=rows, all_rows=rows, notes=notes)


def _quoted(titles: Iterable[str]) -> str:
    return shorten(", ".join(f"'{title}'" for title in titles), 200)
