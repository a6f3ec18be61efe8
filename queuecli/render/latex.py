"""A table as LaTeX that fits the page of a plain article, and needs no package.

LaTeX cannot break a table without one, so the breaking is done here, by widths that are a little
above those of Computer Modern at 10 points.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from queuecli.render.latex_text import latex_text, letters_of, spelled
from queuecli.render.layout import Column, Page, columns_of, fitted
from queuecli.results.tables import Table

TEXT_WIDTH = 330.0  # points in a line, less a paragraph's indent
COLUMN_GAP = 12.0  # half of it also stands at each edge
WIDEST_CELL = (TEXT_WIDTH - 2 * COLUMN_GAP) / 2  # so that any two columns fit side by side
MOST_LINES = 38  # of the 45 on a page, leaving room for a caption
NUMBER = re.compile(r"(?P<digits>-?[\d.]+)(?:e(?P<power>[+-]\d+))?")
WIDTHS = {3.4: " .,:;!'()[]fijl", 5.0: "0123456789/_acegorstz", 10.3: "mwMW"}


def as_latex(table: Table) -> str:
    page = Page(TEXT_WIDTH - COLUMN_GAP, COLUMN_GAP, _cell_width)
    parts = fitted(columns_of(table), table.keys, page)
    tabulars = [_tabular(part, rows) for part in parts for rows in _pages(part)]
    caption = rf"\caption{{{latex_text(table.title)}}}" if table.title else ""
    if len(tabulars) > 1:
        first, *rest = tabulars
        return _block(first, caption) + "".join(map(_block, rest))
    if caption:
        return f"\\begin{{table}}\n\\centering\n{caption}\n{tabulars[0]}\\end{{table}}\n"
    return tabulars[0]


def _block(tabular: str, caption: str = "") -> str:
    """Not a float, as LaTeX keeps only so many, and may move one away from the others."""
    if caption:
        caption = rf"\expandafter\def\csname @captype\endcsname{{table}}{caption}\smallskip" + "\n"
    return (
        "\\begin{center}\\begin{minipage}{\\linewidth}\\centering\n"
        f"{caption}{tabular}\\end{{minipage}}\\end{{center}}\n"
    )


def _pages(columns: list[Column]) -> Iterator[list[list[str]]]:
    """The rows, as many at a time as fit on a page."""
    room = MOST_LINES - max(len(_lines(column.head)) for column in columns)
    rows: list[list[str]] = []
    used = 0
    for row in zip(*(column.body for column in columns), strict=True):
        for piece, height in _pieces(row, max(room, 1)):
            if rows and used + height > room:
                yield rows
                rows, used = [], 0
            rows.append(piece)
            used += height
    yield rows


def _pieces(row: tuple[str, ...], most_lines: int) -> Iterator[tuple[list[str], int]]:
    """The row's cells in LaTeX, with their height. A row taller than a page comes in pieces."""
    folded = [_lines(cell) for cell in row]
    height = max(map(len, folded))
    for start in range(0, height, most_lines):
        piece = [_cell(lines[start : start + most_lines]) for lines in folded]
        yield piece, min(height - start, most_lines)


def _tabular(columns: list[Column], rows: list[list[str]]) -> str:
    heads = [_cell(_lines(column.head)) for column in columns]
    head, *body = (" & ".join(row) + r" \\" for row in (heads, *rows))
    alignment = "".join("r" if column.is_right else "l" for column in columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}"]) + "\n"


def _cell(lines: list[str]) -> str:
    if len(lines) > 1:
        folded = r" \\ ".join(map(latex_text, lines))
        return rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{folded}\end{{tabular}}"
    text = "".join(lines)
    if number := NUMBER.fullmatch(text):
        power = rf" \times 10^{{{int(number['power'])}}}" if number["power"] else ""
        return f"${number['digits']}{power}$"
    return {"inf": r"$\infty$", "-inf": r"$-\infty$"}.get(text) or latex_text(text)


def _lines(text: str) -> list[str]:
    """A cell, folded at its spaces; a word that is too wide by itself is folded anywhere."""
    if _width(text) <= WIDEST_CELL:
        return [text]
    lines = [""]
    for word in re.findall(r"\S+\s*", text):
        for piece in [word] if _width(word) <= WIDEST_CELL else letters_of(word):
            if _width(lines[-1] + piece) > WIDEST_CELL:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _cell_width(text: str) -> float:
    return min(_width(text), WIDEST_CELL)


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    width = sum(map(_letter_width, letters_of(text)))
    number = NUMBER.fullmatch(text)
    return width + 12 if number and number["power"] else width  # written as a power of ten


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    if not letter.isascii():
        code_points = spelled(letter).count("[U+")
        signs = len(unicodedata.normalize("NFKC", letter))  # a few stand for several, as "No" does
        return 55.0 * code_points + 12.0 * max(signs - code_points, 0)
    for width, letters in WIDTHS.items():
        if letter in letters:
            return width
    return 5.6 if letter.islower() else 8.4
