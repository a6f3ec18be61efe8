"""Cutting the text of a law into its terms, names and values. Nothing is evaluated."""

import re
from typing import Any

from queuecli import limits
from queuecli.errors import InputError, shorten

Written = dict[str, Any]  # each value is text, or a list of values

_TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|[\[\],=]|[^\[\],=\s][^\[\],=]*)""")
_QUOTED_OR_PARENTHESIS = re.compile(r"""(?<=[=\[,])\s*(?:"[^"]*"|'[^']*')|[()]""")
_PLUS = re.compile(r"(?<![\d.][eE])\+")  # but not that of 1e+3


def _outline(text: str) -> str:
    """The text with what stands in parentheses blanked out. All is blank if they do not pair up,
    as they need not in the name of a file.

    >>> _outline("2 + exp(mean=3)")
    '2 + exp________'
    """
    letters, opened = list(text), []
    for match in _QUOTED_OR_PARENTHESIS.finditer(text):
        if match[0] == "(":
            opened.append(match.start())
        elif match[0] == ")":
            if not opened:
                return "_" * len(text)
            start = opened.pop()
            if not opened:
                letters[start : match.end()] = "_" * (match.end() - start)
    return "_" * len(text) if opened else "".join(letters)


def terms_of(text: str) -> list[str]:
    """The parts of a sum.

    >>> terms_of("1e+3 + data(file=a+b.csv)")
    ['1e+3', 'data(file=a+b.csv)']
    """
    if "+" not in text:
        return [text.strip()]
    pluses = [match.start() for match in _PLUS.finditer(_outline(text))]
    ends = zip([-1, *pluses], [*pluses, len(text)], strict=True)
    return [text[before + 1 : after].strip() for before, after in ends]


def arguments_of(text: str, usage: str, holds_laws: bool) -> Written:
    """The values in `mean=2, probs=[1/2, 1/2]` by name. `usage` is shown if one has no name."""
    outline = _outline(text) if holds_laws else text
    tokens = [text[slice(*match.span(1))].strip() for match in _TOKEN.finditer(outline.rstrip())]
    tokens.reverse()
    given: Written = {}
    while tokens:
        key = tokens.pop().lower()
        if not tokens or tokens.pop() != "=":
            if given and key[:1].isdigit():
                raise InputError(f"'{shorten(key)}' has no name. Decimals take a point, as in 0.5.")
            raise InputError(f"parameters carry their names: {usage}.")
        if key in given:
            raise InputError(f"{shorten(key)} is given twice.")
        given[key] = _value(tokens, 0)
        if tokens and tokens.pop() != ",":
            raise InputError(f"a comma is missing after {shorten(key)}.")
    return given


def _value(tokens: list[str], depth: int) -> Any:
    """Take one value off the end of `tokens`: text, or a list of values in brackets."""
    limits.NESTING.check(depth)
    if not tokens or tokens[-1] in {",", "=", "]"}:
        raise InputError("a value is missing.")
    token = tokens.pop()
    if token != "[":
        is_quoted = len(token) > 1 and token[0] in "'\"" and token[-1] == token[0]
        return token[1:-1] if is_quoted else token
    items = []
    while tokens and tokens[-1] != "]":
        items.append(_value(tokens, depth + 1))
        if tokens and tokens[-1] == ",":
            tokens.pop()
    if not tokens:
        raise InputError("a closing ] is missing.")
    tokens.pop()
    return items
