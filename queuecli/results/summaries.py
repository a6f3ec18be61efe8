"""A result in words, for a reader who will not run the tool."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Summary(NamedTuple):
    title: str
    points: Sequence[str]  # what matters most, a sentence or two each
    terms: Mapping[str, str]  # the meaning of each column, and of any word in the cells
