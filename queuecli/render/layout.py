"""Fitting a table to a width. No cell is ever cut short: a wide table is turned or split."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from queuecli.render.cells import cells, is_numeric, printable
from queuecli.results.tables import Table

MOST_ROWS_TURNED = 5


class Column(NamedTuple):
    head: str
    is_right: bool  # aligned right, as numbers are
    body: list[str]


class Page(NamedTuple):
    """The room that there is, in any one unit."""

    width: float
    gap: float  # between two columns
    measure: Callable[[str], float]  # the width of a cell

    def width_of(self, columns: Sequence[Column]) -> float:
        widths = [max(map(self.measure, [each.head, *each.body])) for each in columns]
        return sum(widths) + self.gap * (len(columns) - 1)

    def fits(self, columns: Sequence[Column]) -> bool:
        return self.width_of(columns) <= self.width


def columns_of(table: Table) -> list[Column]:
    lines = cells(table)
    return [
        Column(printable(name), is_numeric(table, name), [line[index] for line in lines])
        for index, name in enumerate(table.columns)
    ]


def fitted(columns: list[Column], key_names: Sequence[str], page: Page) -> list[list[Column]]:
    """The parts to show, one below the other. `key_names` head the columns that tell rows apart."""
    if page.fits(columns):
        return [columns]
    rows = len(columns[0].body)
    if rows == 1:
        names, values = [each.head for each in columns], [each.body[0] for each in columns]
        return [[Column("quantity", False, names), Column("value", True, values)]]
    keys = [each for each in columns if each.head in key_names and len(set(each.body)) > 1]
    if rows <= MOST_ROWS_TURNED:
        turned = _turned(columns, top=keys[0] if keys else columns[0])
        if page.fits(turned):
            return [turned]
    if page.width_of(keys) >= page.width / 2:
        keys = keys[:1]
    return list(_split(columns, keys, page))


def _turned(columns: list[Column], top: Column) -> list[Column]:
    """Rows become columns, headed by the cells of `top`."""
    rest = [each for each in columns if each is not top]
    return [
        Column(top.head, False, [each.head for each in rest]),
        *(
            Column(head, True, [each.body[row] for each in rest])
            for row, head in enumerate(top.body)
        ),
    ]


def _split(columns: list[Column], keys: list[Column], page: Page) -> Iterator[list[Column]]:
    """Each part after the first repeats the keys."""
    part: list[Column] = []
    for index, column in enumerate(columns):
        has_news = any(each not in keys for each in part)
        if has_news and not page.fits([*part, column]):
            yield part
            part = [key for key in keys if key in columns[:index]]
        part.append(column)
    yield part
