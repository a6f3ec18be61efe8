"""Delimited text as rows and cells. Polars cuts it, a block of rows at a time."""

import re
import weakref
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from queuecli.arrays import IntArray

BLANKS = " "  # as a delimiter: any run of spaces and tabs
UNDIVIDED = "\n"  # as a delimiter: one cell a line
GLUE = "\x01"  # stands for the delimiter inside a cell
PADDING = " \t\"'="  # spreadsheets write '12 and ="12" to keep a number as text

_LINE_BREAK = "\x02"  # stands for a newline inside a cell
_MOST_COLUMNS = 2**14  # as in a spreadsheet
_MOST_IN_MEMORY = 2**27  # bytes; a longer text waits in a temporary file


class _Outline(NamedTuple):
    """What spares a block of ordinary rows a closer look."""

    widest: int  # no row has more cells
    has_padding: bool
    leads_with_digits: bool  # in every row


class Grid:
    """Rows count from 0. `blocks` is the text in pieces that each end with a whole line."""

    def __init__(self, blocks: Iterable[str], delimiter: str) -> None:
        self.delimiter = delimiter
        self.sheets: dict[int, str] = {}  # by first row, if the text is that of several
        self._store = SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._store.close)
        self._first_rows = [0]  # of each block, and past the last
        self._has_hidden_marks = False
        self._outlines: list[_Outline] = []
        ends, breaks = [np.zeros(1, np.uint32)], [np.zeros(0, int)]
        for block in _with_whole_quotes(blocks):
            text = protect_quoted(block if block.endswith("\n") else f"{block}\n", delimiter)
            data, start = text.encode(errors="replace"), self._store.tell()
            self._store.write(data)
            codes = np.frombuffer(data, np.uint8)
            line_ends, outline = _survey(codes, delimiter)
            self._outlines.append(outline)
            ends.append((line_ends + start + 1).astype(np.uint32))
            self._first_rows.append(self._first_rows[-1] + len(line_ends))
            if GLUE in text or _LINE_BREAK in text:
                self._has_hidden_marks = True
                breaks.append(np.flatnonzero(codes == ord(_LINE_BREAK)) + start)
        self._offsets = np.concatenate(ends)  # where each row begins in the store
        # The row of each newline inside a cell.
        self._breaks = (
            self._offsets.searchsorted(np.concatenate(breaks).astype(np.uint32), "right") - 1
        )

    def __len__(self) -> int:
        return self._first_rows[-1]

    def _bytes(self, first_row: int, next_row: int) -> bytes:
        start, end = int(self._offsets[first_row]), int(self._offsets[next_row])
        self._store.seek(start)
        return self._store.read(end - start)

    def _block(self, block: int) -> bytes:
        return self._bytes(self._first_rows[block], self._first_rows[block + 1])

    def _lines(self, block: int) -> pl.Series:
        return pl.read_lines(self._block(block)).to_series()

    def _by_block(self, rows: IntArray) -> Iterator[tuple[int, IntArray]]:
        """Each block that holds some of the ascending `rows`, and their places in it."""
        edges = np.searchsorted(rows, np.array(self._first_rows, rows.dtype))
        for block in np.flatnonzero(np.diff(edges)).tolist():
            yield block, rows[edges[block] : edges[block + 1]] - self._first_rows[block]

    def rows_matching(self, *patterns: str) -> list[IntArray]:
        """For each regular expression, the rows that begin with it. None may take a digit first."""
        found = [pl.DataFrame(schema={"row": pl.UInt32, "line": pl.String})]
        for block, first in enumerate(self._first_rows[:-1]):
            if self._outlines[block].leads_with_digits:
                continue
            lines = self._lines(block).to_frame("line").with_row_index("row", first)
            found.append(lines.filter(pl.col("line").str.contains(f"^(?:{'|'.join(patterns)})")))
        rows, texts = pl.concat(found).get_columns()
        return [rows.filter(texts.str.contains(f"^(?:{one})")).to_numpy() for one in patterns]

    def copies_of(self, row: int) -> IntArray:
        """The rows with the same text, itself included."""
        lengths = np.diff(self._offsets)
        rows, text = np.flatnonzero(lengths == lengths[row]), self.raw(row)
        if len(rows) == 1:
            return rows
        parts = (self._lines(block).gather(some) == text for block, some in self._by_block(rows))
        return np.compress(pl.concat(parts).to_numpy(), rows)

    def rows_of_several_lines(self) -> IntArray:
        return np.unique(self._breaks)

    def line(self, row: int) -> str:
        """The row's number as the user sees it: the line of the file, or the row of a sheet."""
        if self.sheets:
            first = max(first for first in self.sheets if first <= row)
            return f"{row - first + 1} of sheet '{self.sheets[first]}'"
        return str(row + 1 + np.searchsorted(self._breaks, row))

    def widths(self, rows: IntArray) -> IntArray:
        """The number of cells in each row."""

        def count(lines: pl.Series) -> pl.Series:
            if self.delimiter == BLANKS:
                return lines.str.count_matches(r"[^ \t]+")
            return lines.str.count_matches(self.delimiter, literal=True) + 1

        counts = [count(self._lines(block)).gather(some) for block, some in self._by_block(rows)]
        return pl.concat(counts).to_numpy().astype(np.int32)

    def wider_than(self, width: int, rows: IntArray) -> IntArray:
        if all(outline.widest <= width for outline in self._outlines):
            return rows[:0]
        return np.compress(self.widths(rows) > width, rows)

    def raw(self, row: int) -> str:
        return self._bytes(row, row + 1).decode().removesuffix("\n")

    def row(self, row: int) -> list[str]:
        return cells_of(self.raw(row), self.delimiter)

    def column(self, index: int, rows: IntArray) -> Iterator[pl.Series]:
        """One column, a block at a time. A row that ends early gives an empty cell."""
        for block, some in self._by_block(rows):
            cells = self._cells(block, index)
            cells = cells if len(some) == len(cells) else cells.gather(some)
            cells = cells.fill_null("") if cells.has_nulls() else cells
            if self._outlines[block].has_padding:
                cells = cells.str.strip_chars(PADDING)
            if self._has_hidden_marks:
                cells = cells.str.replace_many([GLUE, _LINE_BREAK], [self.delimiter, " "])
            yield cells.rename("cell")

    def _cells(self, block: int, index: int) -> pl.Series:
        if self.delimiter == UNDIVIDED:
            return self._lines(block)
        if self.delimiter == BLANKS:
            return self._lines(block).str.extract(rf"^[ \t]*(?:[^ \t]+[ \t]+){{{index}}}([^ \t]+)")
        # A header of our own gives the block a width, however short its first row is.
        header = self.delimiter.join(f"c{place}" for place in range(index + 1)) + "\n"
        return pl.read_csv(
            header.encode() + self._block(block),
            separator=self.delimiter,
            columns=[index],
            quote_char=None,
            infer_schema=False,
            truncate_ragged_lines=True,
        ).to_series()


def _survey(codes: NDArray[np.uint8], delimiter: str) -> tuple[IntArray, _Outline]:
    """Where the lines of a block end, and its outline."""
    is_cut = (codes == ord("\n")) | (codes == ord(delimiter))
    cuts = np.flatnonzero(is_cut | (codes == ord("\t")) if delimiter == BLANKS else is_cut)
    last_cuts = np.flatnonzero(codes[cuts] == ord("\n"))  # of each line
    openings = codes[np.r_[0, cuts[:-1] + 1]]  # of each cell
    leads = openings[np.r_[0, last_cuts[:-1] + 1]]
    edges = openings.tobytes() + codes[cuts - 1].tobytes()
    return cuts[last_cuts], _Outline(
        widest=int(np.diff(last_cuts, prepend=-1).max()),
        has_padding=any(mark.encode() in edges for mark in PADDING if mark != delimiter),
        leads_with_digits=leads.tobytes().isdigit(),
    )


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without padding or quotes."""
    cells = re.findall(r"[^ \t]+", line) if delimiter == BLANKS else line.split(delimiter)
    return [
        cell.strip(PADDING).replace(GLUE, delimiter).replace(_LINE_BREAK, " ")
        for cell in cells[:_MOST_COLUMNS]
    ]


def protect_quoted(text: str, delimiter: str) -> str:
    """Hide the delimiters and newlines inside quoted cells, so that the text can be cut at all.

    Polars' own quoting would let a stray quote (5" disk, or a ditto mark) swallow the rows
    after it. Here a quote counts only if it opens a cell and another closes that cell.
    """
    if '"' not in text:
        return text
    marks = " \t" if delimiter == BLANKS else delimiter
    edge = re.escape(marks + "\n")
    if not pl.Series([text]).str.contains(f'(?:^|[{edge}]) ?"(?:[^"{edge}]|"")*[{edge}]').item():
        return text
    hidden = str.maketrans(dict.fromkeys(marks, GLUE) | {"\n": _LINE_BREAK})
    opening = rf'"(?:(?<=[{edge}]")|(?<=[{edge}] "))'
    quoted = rf'{opening}[^"]*+(?:""[^"]*+)*+"(?= *[{edge}])'
    return re.sub(quoted, lambda cell: cell[0].translate(hidden), f"\n{text}\n")[1:-1]


def _with_whole_quotes(blocks: Iterable[str]) -> Iterator[str]:
    """Join a block to the next if it may end inside a quoted cell."""
    held, quotes = [], 0
    for block in filter(None, blocks):
        held.append(block)
        quotes += block.count('"') if '"' in block else 0
        if quotes % 2 == 0:
            yield "".join(held)
            held = []
    if held:
        yield "".join(held)
