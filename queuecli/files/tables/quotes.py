"""Which quotes in a text enclose a cell, and which are only part of one.

Polars' own quoting would let a stray quote (5" disk, or a ditto mark) swallow the rows after it.
So the delimiters and newlines inside true quotes are hidden, and Polars is told of no quotes.
"""

import re
from collections.abc import Iterable, Iterator

import polars as pl

BLANKS = " "  # as a delimiter: any run of spaces and tabs
GLUE = "\x01"  # stands for the delimiter inside a cell
LINE_BREAK = "\x02"  # stands for a newline inside a cell


def protect_quoted(text: str, delimiter: str) -> str:
    """A quote counts only if it opens a cell and another closes that cell."""
    if '"' not in text:
        return text
    marks = " \t" if delimiter == BLANKS else delimiter
    edge = re.escape(marks + "\n")
    if not pl.Series([text]).str.contains(f'(?:^|[{edge}]) ?"(?:[^"{edge}]|"")*[{edge}]').item():
        return text
    hidden = str.maketrans(dict.fromkeys(marks, GLUE) | {"\n": LINE_BREAK})
    opening = rf'"(?:(?<=[{edge}]")|(?<=[{edge}] "))'
    quoted = rf'{opening}[^"]*+(?:""[^"]*+)*+"(?= *[{edge}])'
    return re.sub(quoted, lambda cell: cell[0].translate(hidden), f"\n{text}\n")[1:-1]


def with_whole_quotes(pieces: Iterable[str]) -> Iterator[str]:
    """Join a piece of text to the next if it may end inside a quoted cell."""
    held, quotes = [], 0
    for piece in filter(None, pieces):
        held.append(piece)
        quotes += piece.count('"') if '"' in piece else 0
        if quotes % 2 == 0:
            yield "".join(held)
            held = []
    if held:
        yield "".join(held)
