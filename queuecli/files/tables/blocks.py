"""A run of a table's rows, as text that Polars cuts or as a frame that has its cells already."""

import weakref
from collections.abc import Callable, Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import Protocol

import numpy as np
import polars as pl

from queuecli.arrays import IntArray
from queuecli.files.tables.cell_types import as_text, text_of
from queuecli.files.tables.patterns import PADDING
from queuecli.files.tables.quotes import BLANKS, GLUE, LINE_BREAK, protect_quoted, with_whole_quotes

UNDIVIDED = "\n"  # as a delimiter: one cell a line

_MOST_IN_MEMORY = 2**27  # bytes; a longer text waits in a temporary file
_FEW_LINES = 1000  # are quicker to fetch singly than by cutting the whole block


class Block(Protocol):
    """Rows count from 0 in each block."""

    height: int
    widest: int  # no row has more cells
    breaks: IntArray  # the row of each newline inside a cell

    def lines(self, rows: IntArray) -> pl.Series:
        """Each of these rows as one line of text."""

    def cells(self, index: int, rows: IntArray) -> pl.Series:
        """One column, without padding. Past a row's end a cell is empty."""

    def rows_led_by_no_digit(self) -> IntArray:
        """Only these can be empty, or hold a comment or a total."""

    def rows_that_may_be(self, line: str) -> IntArray:
        """Few, if that is quick to tell."""


class Store:
    """Holds the bytes of blocks, so that a long text need not fit into memory beside its values."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, data: bytes) -> int:
        """Where the data begins."""
        start = self._file.seek(0, 2)
        self._file.write(data)
        return start

    def read(self, start: int, end: int) -> bytes:
        self._file.seek(start)
        return self._file.read(end - start)


class TextBlock:
    """A column is cut out only when it is asked for, since most columns of a log never are."""

    def __init__(self, text: str, delimiter: str, store: Store) -> None:
        data, line = text.encode(errors="replace"), pl.first()
        lines = lines_of(data).collect()
        ends, widths, led_by_digit = lines.select(
            end=(line.str.len_bytes() + 1).cum_sum(),
            width=width_of(line, delimiter),
            led_by_digit=line.str.contains("^[0-9]"),
        )
        self.height, self.widest = len(lines), int(widths.to_numpy().max())
        self.breaks = np.zeros(0, int)
        if LINE_BREAK in text:
            counts = lines.to_series().str.count_matches(LINE_BREAK).to_numpy()
            self.breaks = np.repeat(np.arange(self.height), counts)
        self._delimiter, self._store, self._start = delimiter, store, store.add(data)
        self._ends, self._led_by_digit = ends.to_numpy(), led_by_digit
        self._has_hidden_marks = GLUE in text or LINE_BREAK in text

    def _bytes(self, first_row: int, last_row: int) -> bytes:
        start = int(self._ends[first_row - 1]) if first_row else 0
        return self._store.read(self._start + start, self._start + int(self._ends[last_row]))

    def _cut(self, rows: IntArray, scan: Callable[[bytes], pl.LazyFrame]) -> pl.Series:
        if len(rows) <= _FEW_LINES:
            return scan(b"".join(self._bytes(row, row) for row in rows)).collect().to_series()
        every = scan(self._bytes(0, -1)).collect().to_series()
        return every if len(rows) == self.height else every.gather(rows)

    def lines(self, rows: IntArray) -> pl.Series:
        return self._cut(rows, lines_of)

    def cells(self, index: int, rows: IntArray) -> pl.Series:
        cell = pl.first().str.strip_chars(PADDING)
        if self._has_hidden_marks:
            cell = cell.str.replace_many([GLUE, LINE_BREAK], [self._delimiter, " "])
        return self._cut(rows, lambda data: _column(data, index, self._delimiter).select(cell))

    def rows_led_by_no_digit(self) -> IntArray:
        return np.flatnonzero(~self._led_by_digit.to_numpy())

    def rows_that_may_be(self, line: str) -> IntArray:
        return np.flatnonzero(np.diff(self._ends, prepend=0) == len(line.encode()) + 1)


class FrameBlock:
    """Its texts must have been `tidied`."""

    def __init__(self, columns: Iterable[pl.Series], delimiter: str) -> None:
        self._frame = pl.DataFrame({str(place): cells for place, cells in enumerate(columns)})
        self._delimiter = delimiter
        self.height, self.widest = self._frame.shape
        self.breaks = np.zeros(0, int)

    def lines(self, rows: IntArray) -> pl.Series:
        texts = [text_of(pl.col(name), kind) for name, kind in self._frame.schema.items()]
        glued = [text.str.replace_all(self._delimiter, GLUE).fill_null("") for text in texts]
        return self._frame[rows].select(pl.concat_str(glued, separator=self._delimiter)).to_series()

    def cells(self, index: int, rows: IntArray) -> pl.Series:
        if index >= self.widest:
            return pl.Series(dtype=pl.String).clear(len(rows))
        cells = self._frame.to_series(index)
        return cells if len(rows) == self.height else cells.gather(rows)

    def rows_led_by_no_digit(self) -> IntArray:
        filled = (cells for cells in self._frame if cells.null_count() < self.height)
        first = next(filled, self._frame.to_series())
        if first.dtype in (pl.String, pl.Struct):
            return (~as_text(first).str.contains("^[0-9]")).arg_true().to_numpy()
        return first.is_null().arg_true().to_numpy()

    def rows_that_may_be(self, line: str) -> IntArray:
        return np.arange(self.height) if line[:1].isdigit() else self.rows_led_by_no_digit()


def text_blocks_of(pieces: Iterable[str], delimiter: str) -> Iterator[TextBlock]:
    """Each of the `pieces` ends with a whole line."""
    store = Store()
    for piece in with_whole_quotes(pieces):
        text = protect_quoted(piece if piece.endswith("\n") else f"{piece}\n", delimiter)
        yield TextBlock(text, delimiter, store)


def lines_of(data: bytes) -> pl.LazyFrame:
    # Polars would take a text that begins with x^ for one that zlib has packed.
    return pl.scan_lines(b"\n" + data).slice(1)


def width_of(line: pl.Expr, delimiter: str) -> pl.Expr:
    """The number of its cells."""
    if delimiter == BLANKS:
        return line.str.count_matches(r"[^ \t]+")
    return line.str.count_matches(delimiter, literal=True) + 1


def _column(data: bytes, index: int, delimiter: str) -> pl.LazyFrame:
    if delimiter == UNDIVIDED:
        return lines_of(data)
    if delimiter == BLANKS:
        cell = pl.first().str.extract(rf"^[ \t]*(?:[^ \t]+[ \t]+){{{index}}}([^ \t]+)")
        return lines_of(data).select(cell)
    # A header of our own gives the rows a width, however short the first is.
    header = delimiter.join(f"c{place}" for place in range(index + 1)) + "\n"
    return pl.scan_csv(
        header.encode() + data,
        separator=delimiter,
        quote_char=None,
        infer_schema=False,
        truncate_ragged_lines=True,
    ).select(f"c{index}")
