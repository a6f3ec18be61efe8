"""Delimited text cut into rows and cells, without a Python object for each cell."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from queuecli.arrays import BoolArray, IntArray

Cells = NDArray[np.bytes_]

BLANKS = " "  # as a delimiter: any run of spaces and tabs
UNDIVIDED = "\n"  # as a delimiter: one cell a line
GLUE = "\x01"  # a blank inside a cell of a blank-separated file
BLOCK_ROWS = 2**16

_PADDING = " \t\n\"'="  # spreadsheets write '12 and ="12" to keep a number as text
_MOST_COLUMNS = 2**14  # as in a spreadsheet
_WIDEST_CELL = 256
_BLOCK_BYTES = 2**22
_NEWLINE = ord("\n")


class Grid:
    """Cell k of the text lies between cuts k and k + 1; row r has cells first[r]..first[r+1]-1."""

    def __init__(self, text: str, delimiter: str) -> None:
        self.delimiter = delimiter
        self.data = b"".join((b"\n", text.encode(errors="replace"), b"\n", bytes(_WIDEST_CELL)))
        self._bytes = np.frombuffer(self.data, np.uint8)
        self._index: type[np.integer[Any]] = np.int32 if len(self.data) < 2**31 else np.int64
        cuts = np.concatenate(list(self._find_cuts()))
        self._quoted_newlines = cuts[:0]
        if '"' in text:
            quoted = np.searchsorted(self._quote_edges(), cuts, side="right") % 2 == 1
            self._quoted_newlines = cuts[quoted & (self._bytes[cuts] == _NEWLINE)]
            cuts = cuts[~quoted]
        self._cuts: IntArray = cuts
        self._first: IntArray = np.flatnonzero(self._bytes[cuts] == _NEWLINE).astype(self._index)
        self._row_starts = cuts[self._first]

    def _find_cuts(self) -> Iterator[IntArray]:
        for start in range(0, len(self._bytes), _BLOCK_BYTES):
            before = min(start, 1)
            block = self._bytes[start - before : start + _BLOCK_BYTES]
            cut = block == _NEWLINE
            if self.delimiter == BLANKS:
                blank = (block == ord(" ")) | (block == ord("\t"))
                cut[1:] |= blank[1:] & ~(blank | cut)[:-1]
            else:
                cut |= block == ord(self.delimiter)
            yield (np.flatnonzero(cut[before:]) + start).astype(self._index)

    def _quote_edges(self) -> IntArray:
        """Where quoted cells open and close. A quote elsewhere (5" disk) is plain text."""
        edge = re.escape(self.delimiter + "\t" * (self.delimiter == BLANKS)) + r"\n"
        opening = rf'"(?:(?<=[{edge}]")|(?<=[{edge}] "))'
        pattern = rf'{opening}[^"]*+(?:""[^"]*+)*+"(?= *[{edge}])'
        spans = map(re.Match.span, re.finditer(pattern.encode(), self.data))
        return np.fromiter(chain.from_iterable(spans), self._index)

    def filled_rows(self) -> IntArray:
        """The rows that hold more than separators."""
        empty = (_PADDING + self.delimiter + "\0").encode()
        filled = np.frombuffer(self.data.translate(bytes(c not in empty for c in range(256))), bool)
        rows = np.flatnonzero(np.logical_or.reduceat(filled, self._row_starts[:-1]))
        return rows.astype(self._index)

    def rows_matching(self, pattern: str) -> IntArray:
        """The rows that begin with a regular expression."""
        found = re.finditer(f"\n(?:{pattern})".encode(errors="replace"), self.data)
        places = np.fromiter((match.start() for match in found), self._index)
        return np.searchsorted(self._row_starts, places[~np.isin(places, self._quoted_newlines)])

    def rows_of_several_lines(self) -> IntArray:
        return np.unique(np.searchsorted(self._row_starts, self._quoted_newlines) - 1)

    def line(self, row: int) -> int:
        """The row's line number in the file, from 1."""
        return int(row + 1 + np.searchsorted(self._quoted_newlines, self._row_starts[row]))

    def widths(self, rows: IntArray) -> IntArray:
        return self._first[rows + 1] - self._first[rows]

    def raw(self, row: int) -> str:
        return self.data[self._row_starts[row] + 1 : self._row_starts[row + 1]].decode()

    def row(self, row: int) -> list[str]:
        """The cells of one row, without padding or quotes."""
        cuts = self._cuts[self._first[row] : self._first[row + 1] + 1][: _MOST_COLUMNS + 1].tolist()
        cells = (self.data[cuts[k] + 1 : cuts[k + 1]].decode() for k in range(len(cuts) - 1))
        return [cell.strip(_PADDING).replace(GLUE, " ") for cell in cells]

    def column(self, index: int, rows: IntArray) -> Iterator[Cells]:
        """One column, a block of rows at a time. A row that ends early gives an empty cell."""
        for block in range(0, len(rows), BLOCK_ROWS):
            some = rows[block : block + BLOCK_ROWS]
            exists: BoolArray = self.widths(some) > index
            cell = self._first[some] + index * exists
            starts = self._cuts[cell] + 1
            lengths = (self._cuts[cell + 1] - starts) * exists
            width = int(np.clip(lengths.max(), 1, _WIDEST_CELL))
            letters = sliding_window_view(self._bytes, width)[starts]
            letters *= np.arange(width) < lengths[:, None]
            letters[lengths > width, -3:] = ord("~")  # a cell cut short must not pass as a number
            letters[letters == ord(GLUE)] = ord(" ")
            yield np.strings.strip(letters.view(f"S{width}").ravel(), _PADDING.encode())
