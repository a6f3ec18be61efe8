"""Which sheets of a workbook hold the table, and several with one header as one."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import accumulate

import numpy as np

from queuecli.errors import Caution, InputError, shorten
from queuecli.files.tables.grid import Grid
from queuecli.files.tables.headers import simplified
from queuecli.files.tables.table import Table
from queuecli.files.tables.workbook import Sheet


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
            tables[title] = build(Grid([sheet.text], "\t"), list(sheet.notes))
        except InputError as error:
            failure = InputError(" ".join([str(error), *sheet.notes]))
    if not tables:
        raise failure
    likely = [title for title in tables if any(map(is_known, tables[title].names))] or list(tables)
    if len(likely) == 1:
        if len(sheets) > 1:
            tables[likely[0]].notes.insert(0, f"Read the sheet '{likely[0]}'.")
        return tables[likely[0]]

    by_header: dict[tuple[str, ...], list[str]] = {}
    for title in likely:
        header = "\t".join(map(simplified, tables[title].names)).strip("\t")
        names = tuple(header.split("\t"))
        key = next((other for other in by_header if _begin_alike(names, other)), names)
        by_header.setdefault(key, []).append(title)
    series = [titles for header, titles in by_header.items() if any(header) and len(titles) > 1]
    choose = f"Choose with {tables[likely[0]].wording.sheet}."
    if not join or len(series) != 1:
        raise InputError(f"the sheets {_quoted(likely)} each hold a table. {choose}")
    table = _joined({title: tables[title] for title in series[0]}, sheets)
    if others := [title for title in likely if title not in series[0]]:
        table.notes.append(Caution(f"Left out {_quoted(others)}, with another header. {choose}"))
    return table


def _begin_alike(some: tuple[str, ...], others: tuple[str, ...]) -> bool:
    """One day's sheet may have a further column, such as remarks."""
    shared = min(len(some), len(others))
    return shared > 1 and some[:shared] == others[:shared]


def _joined(tables: dict[str, Table], sheets: dict[str, Sheet]) -> Table:
    # A table may begin in another column on each sheet.
    indents = {title: list(map(bool, table.names)).index(True) for title, table in tables.items()}
    shifts = {title: max(indents.values()) - indent for title, indent in indents.items()}
    width = max(shifts[title] + sheets[title].width for title in tables)
    texts = []
    for title, shift in shifts.items():
        before = "\t" * shift
        after = "\t" * (width - shift - sheets[title].width + 1) + title.replace('"', " ") + "\n"
        lines = sheets[title].text.removesuffix("\n").split("\n")
        texts.append("".join(before + line + after for line in lines))
    grid = Grid(texts, "\t")
    firsts = list(accumulate((len(table.grid) for table in tables.values()), initial=0))
    grid.sheets = dict(zip(firsts, tables, strict=False))
    rows = np.concatenate([tables[title].rows + first for first, title in grid.sheets.items()])
    notes = [f"Read the {len(tables)} sheets {_quoted(tables)}, which have one header."]
    for title, table in tables.items():
        notes += [type(note)(f"Sheet '{title}': {note}") for note in table.notes]
    title, model = next(iter(tables.items()))
    names = [*([""] * shifts[title] + model.names + [""] * width)[:width], "sheet"]
    return replace(model, grid=grid, names=names, rows=rows, all_rows=rows, notes=notes)


def _quoted(titles: Iterable[str]) -> str:
    return shorten(", ".join(f"'{title}'" for title in titles), 200)
