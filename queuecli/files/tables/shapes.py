"""Cells grouped by shape, which is their text with every digit written as 9.

A million cells have a handful of shapes. A pattern is matched once against each shape, and
says at which places the digits of each field stand in all of its cells.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from queuecli.arrays import IntArray
from queuecli.files.tables.cells import Cells

_AS_NINES = bytes.maketrans(b"012345678", b"999999999")


class Shape(NamedTuple):
    text: str
    places: IntArray  # of its cells in the column, ascending
    letters: NDArray[np.uint8]  # a row for each cell

    def field(self, match: re.Match[str], name: str) -> NDArray[np.int64]:
        """The whole number that a group of the pattern holds in each cell; 0 without one."""
        total = np.zeros(len(self.places), np.int64)
        if name in match.re.groupindex:
            for position in range(*match.span(name)):
                if self.text[position] == "9":
                    total *= 10
                    total += self.letters[:, position] - ord("0")
        return total

    def is_zero(self) -> bool:
        """Whether every digit of every cell is 0."""
        return not ((self.letters > ord("0")) & (self.letters <= ord("9"))).any()


def number_cells(cells: Cells, codes: dict[bytes, int]) -> IntArray:
    """A code for each cell, the same for the same text. New texts are added to `codes`."""
    changes = np.flatnonzero(np.concatenate([[True], cells[1:] != cells[:-1]]))
    texts = cells[changes].tolist()
    for text in dict.fromkeys(texts):
        codes.setdefault(text, len(codes))
    found = np.fromiter(map(codes.__getitem__, texts), np.int32, len(texts))
    return np.repeat(found, np.diff(changes, append=len(cells)))


def shapes_of(blocks: Iterable[Cells]) -> Iterable[Shape]:
    """The shapes of each block in turn, in the order in which they first appear."""
    offset = 0
    for cells in blocks:
        codes: dict[bytes, int] = {}
        numbered = number_cells(
            np.frombuffer(cells.tobytes().translate(_AS_NINES), cells.dtype), codes
        )
        order = np.argsort(numbered, kind="stable").astype(np.int32)
        letters = cells.view(np.uint8).reshape(len(cells), -1)
        members = np.split(order, np.cumsum(np.bincount(numbered))[:-1])
        for text, places in zip(codes, members, strict=True):
            yield Shape(text.decode("latin-1"), places + offset, letters[places, : len(text)])
        offset += len(cells)
