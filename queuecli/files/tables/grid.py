"""The rows and cells of a table, whatever it was saved as."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

import numpy as np
import polars as pl

from queuecli.arrays import IntArray
from queuecli.files.tables.blocks import Block, FrameBlock, text_blocks_of, width_of
from queuecli.files.tables.cell_types import as_text
from queuecli.files.tables.patterns import PADDING
from queuecli.files.tables.quotes import BLANKS, GLUE, LINE_BREAK

_MOST_COLUMNS = 2**14  # as in a spreadsheet


class Grid:
    """Rows count from 0, through all the blocks. Rows that are asked for must ascend."""

    def __init__(self, blocks: Iterable[Block], delimiter: str) -> None:
        self.blocks, self.delimiter = list(blocks), delimiter
        self.sheets: dict[int, str] = {}  # by first row, if the rows are those of several
        # The first row of each block, and one past the last.
        self._firsts = list(accumulate((block.height for block in self.blocks), initial=0))
        self._breaks = self._numbered(block.breaks for block in self.blocks)
        self._known_rows: dict[int, list[str]] = {}

    @classmethod
    def of_text(cls, pieces: Iterable[str], delimiter: str) -> "Grid":
        return cls(text_blocks_of(pieces, delimiter), delimiter)

    def __len__(self) -> int:
        return self._firsts[-1]

    @property
    def has_types(self) -> bool:
        """Whether a number can be saved as one, and not as text."""
        return any(isinstance(block, FrameBlock) for block in self.blocks)

    def _numbered(self, rows_of_blocks: Iterable[IntArray]) -> IntArray:
        parts = (rows + first for rows, first in zip(rows_of_blocks, self._firsts, strict=False))
        return np.concatenate([np.zeros(0, int), *parts])

    def _by_block(self, rows: IntArray) -> Iterator[tuple[Block, IntArray]]:
        """Each block that holds some of the rows, and their places in it."""
        edges = np.searchsorted(rows, np.array(self._firsts, rows.dtype))
        for each in np.flatnonzero(np.diff(edges)).tolist():
            yield self.blocks[each], rows[edges[each] : edges[each + 1]] - self._firsts[each]

    def lines(self, rows: IntArray) -> Iterator[pl.Series]:
        """The rows as text, a block at a time."""
        return (block.lines(some) for block, some in self._by_block(rows))

    def rows(self, rows: IntArray) -> list[list[str]]:
        """The cells of a few rows."""
        return [cells_of(line, self.delimiter) for lines in self.lines(rows) for line in lines]

    def raw(self, row: int) -> str:
        return str(next(self.lines(np.array([row]))).item())

    def row(self, row: int) -> list[str]:
        if row not in self._known_rows:  # every column asks for the same few
            self._known_rows[row] = cells_of(self.raw(row), self.delimiter)
        return self._known_rows[row]

    def cells(self, index: int, rows: IntArray) -> Iterator[pl.Series]:
        """One column, a block at a time. A null is an empty cell."""
        return (block.cells(index, some).rename("cell") for block, some in self._by_block(rows))

    def column(self, index: int, rows: IntArray) -> pl.Series:
        """One column as text."""
        return pl.concat(map(as_text, self.cells(index, rows)))

    def rows_matching(self, *patterns: str) -> list[IntArray]:
        """For each regular expression, the rows that begin with it. None may take a digit first."""
        found = [pl.DataFrame(schema={"row": pl.Int64, "line": pl.String})]
        for block, first in zip(self.blocks, self._firsts, strict=False):
            if len(some := block.rows_led_by_no_digit().astype(np.int64)):
                lines = pl.DataFrame({"row": some + first, "line": block.lines(some)})
                found.append(lines.filter(pl.col.line.str.contains(f"^(?:{'|'.join(patterns)})")))
        rows, texts = pl.concat(found).get_columns()
        return [rows.filter(texts.str.contains(f"^(?:{one})")).to_numpy() for one in patterns]

    def copies_of(self, row: int) -> IntArray:
        """The rows with the same text, itself included."""
        text = self.raw(row)
        rows = self._numbered(block.rows_that_may_be(text) for block in self.blocks)
        return np.compress(pl.concat(lines == text for lines in self.lines(rows)).to_numpy(), rows)

    def line(self, row: int) -> str:
        """The row's number as the user sees it: the line of the file, or the row of a sheet."""
        if self.sheets:
            first = max(first for first in self.sheets if first <= row)
            return f"{row - first + 1} of sheet '{self.sheets[first]}'"
        return str(row + 1 + np.searchsorted(self._breaks, row))

    def rows_of_several_lines(self) -> IntArray:
        return np.unique(self._breaks)

    def widths(self, rows: IntArray) -> IntArray:
        """The number of cells in each row."""
        width = width_of(pl.first(), self.delimiter).cast(pl.Int32)
        counts = pl.concat(lines.to_frame().select(width) for lines in self.lines(rows))
        return counts.to_series().to_numpy()

    def wider_than(self, width: int, rows: IntArray) -> IntArray:
        if all(block.widest <= width for block in self.blocks):
            return rows[:0]
        return np.compress(self.widths(rows) > width, rows)


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without padding or quotes."""
    cells = re.findall(r"[^ \t]+", line) if delimiter == BLANKS else line.split(delimiter)
    return [
        cell.strip(PADDING).replace(GLUE, delimiter).replace(LINE_BREAK, " ")
        for cell in cells[:_MOST_COLUMNS]
    ]
