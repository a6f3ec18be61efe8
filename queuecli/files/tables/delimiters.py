"""Which character separates the cells of a text file."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from queuecli.errors import InputError, shorten
from queuecli.files.tables.blocks import UNDIVIDED
from queuecli.files.tables.grid import Grid, cells_of
from queuecli.files.tables.patterns import UNIT_SECONDS, is_value
from queuecli.files.tables.quotes import BLANKS, GLUE, protect_quoted

_SAMPLE_CHARACTERS = 2**16
_SAMPLE_ROWS = 200
_BY_NAME = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|"}
_BY_NAME |= {"space": BLANKS, "blank": BLANKS, "blanks": BLANKS, "none": UNDIVIDED}
_UNITS = "|".join(UNIT_SECONDS)
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[;,]*(?=\n)', re.IGNORECASE)
_BLANK_IN_STAMP = re.compile(r" (?:(?<=[-/.]\d\d[-/.]\d\d )|(?<=\d[-/.]\d{4} ))(?=\d\d?:\d\d)")
_DATE_AND_CLOCK = re.compile(r"\d[-/.]\d\d?[-/.]\d+ \d\d?:\d\d")
_BLANK_AFTER_CLOCK = re.compile(r" (?<=:\d\d )(?=(?:[AaPp][Mm]|UTC|GMT|[+-]\d\d:?\d\d)\b)")
_BLANK_IN_NAME = re.compile(rf"(?<=\S) (?=[(\[]|(?:times?|{_UNITS})\b)", re.IGNORECASE)


class _Trial(NamedTuple):
    """What the top of the file looks like when cut at one delimiter."""

    digits: int  # in cells that are whole numbers or times
    header: str  # the line above the first value
    rows: list[list[str]]  # those with a value

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)


def split_cells(
    top: str, blocks: Iterable[str], decimal: str | None, separator: str | None
) -> tuple[Grid, bool]:
    """The grid of a text that begins with `top`.

    Also whether its two columns might be one, with decimal commas.
    """
    sample = _sample(top)
    delimiter, may_be_one_column = None if separator is None else _named(separator), False
    if declared := _DECLARED.match(top):
        delimiter = delimiter or declared[1]
        blocks = (block.removeprefix(declared[0]) for block in blocks)
    if delimiter is None:
        delimiter, may_be_one_column = _guess(sample, decimal)
    if not delimiter.isascii():  # Polars cuts at a single byte
        mark, delimiter = delimiter, "\t"
        blocks = (block.replace("\t", " ").replace(mark, "\t") for block in blocks)
    if delimiter == BLANKS:
        blocks = _glue_cells(blocks, sample)
    return Grid.of_text(blocks, delimiter), may_be_one_column


def _named(separator: str) -> str:
    delimiter = _BY_NAME.get(separator.lower(), separator)
    if (
        not re.fullmatch(r"[\t\n]|[^\x00-\x1f]", delimiter)
        or delimiter.isalnum()
        or delimiter == '"'
    ):
        raise InputError(
            f"'{shorten(separator)}' cannot separate cells. Give one character such as ';', "
            "or one of comma, semicolon, tab, space and none."
        )
    return delimiter


def _guess(sample: str, decimal: str | None) -> tuple[str, bool]:
    """The delimiter that leaves the most digits in cells that are numbers or times."""
    marks = [mark for mark in "\t;|" if mark in sample] + [",", BLANKS, UNDIVIDED]
    trials = {mark: _try(sample, mark) for mark in marks}

    def merit(mark: str) -> float:
        trial = trials[mark]
        if mark == UNDIVIDED:
            return trial.digits
        named = mark in _glue_names(trial.header).strip()
        if mark in ", ":  # these two also occur inside numbers
            if trial.width < 2 and not (mark == "," and named):
                return -1
            if trial.header and not named:
                return trial.digits - 0.5
            return trial.digits * (2 if mark == "," and named else 1)
        return 2 * trial.digits if named or trial.width > 1 else -1

    delimiter = max(trials, key=merit)
    if delimiter == BLANKS and (steady := _steady_mark(sample)):
        return steady, False
    commas, whole = trials[","], trials[UNDIVIDED]
    one_name = not commas.header or re.fullmatch(rf"[^,]+, *(?:{_UNITS})", commas.header)
    if delimiter == "," and one_name and commas.width == 2 and commas.digits == whole.digits:
        padded = any(re.fullmatch(r"0\d+", row[1]) for row in commas.rows if len(row) > 1)
        if decimal == "comma" or (padded and decimal is None):
            return UNDIVIDED, False
        return ",", decimal is None
    only_stamps = whole.digits == trials[BLANKS].digits and _DATE_AND_CLOCK.search(sample)
    return (UNDIVIDED if delimiter == BLANKS and only_stamps else delimiter), False


def _steady_mark(sample: str) -> str | None:
    """One that stands equally often in a header and every row, even if no cell can be read."""
    lines = list(filter(None, sample.split("\n")[:-1]))[:_SAMPLE_ROWS]
    if len(lines) < 3 or re.search("[0-9]", lines[0]):
        return None
    marks = (mark for mark in ";|," if mark in lines[0])
    return next((mark for mark in marks if len({line.count(mark) for line in lines}) == 1), None)


def _sample(text: str) -> str:
    first = re.search(r"[^\s,;]", text)
    start = text.rfind("\n", 0, first.start()) + 1 if first else 0
    return text[start : start + _SAMPLE_CHARACTERS]


def _try(sample: str, delimiter: str) -> _Trial:
    lines = protect_quoted(sample, delimiter).split("\n")
    filled = (line for line in lines if any(cells_of(line, delimiter)))
    digits, header, above = 0, "", ""
    rows: list[list[str]] = []
    for line in islice(filled, _SAMPLE_ROWS):
        cells = cells_of(line, delimiter)
        if delimiter == BLANKS:
            cells = list(filter(None, cells))
        values = "".join(filter(is_value, cells))
        if not values:
            above = line.replace(GLUE, delimiter) if any(map(str.isalpha, line)) else above
            continue
        digits += sum(map(str.isdigit, values))
        # A title may hold a value too, so the header is the last text near the top.
        if above and len(rows) < 5:
            header, rows = above, []
        rows.append(cells)
        above = ""
    return _Trial(digits, header if rows else above, rows)


def _glue_names(header: str) -> str:
    return _BLANK_IN_NAME.sub(GLUE, header)


def _glue_cells(blocks: Iterable[str], sample: str) -> Iterable[str]:
    """Keep stamps and names of several words whole, in the way that fits the header."""
    header = _try(sample, BLANKS).header
    names = re.sub(r"^\s*[#%] ", "  ", header)
    spellings = (names, re.sub(r"(?<=\S) (?=\S)", GLUE, names), _glue_names(names))
    inner_blanks = [_BLANK_AFTER_CLOCK] if ":" in sample else []
    choices = [inner_blanks]
    if _DATE_AND_CLOCK.search(sample):
        choices.insert(0, [*inner_blanks, _BLANK_IN_STAMP])
    inner_blanks = choices[0]
    for choice in choices if header else ():
        width = _try(_glued(sample, choice), BLANKS).width
        if fits := [spelling for spelling in spellings if _count_names(spelling) == width]:
            names, inner_blanks = fits[0], choice
            break
    for block in blocks:
        if names != header:
            block = re.sub(rf"(?m)^{re.escape(header)}$", lambda _: names, block)
        yield _glued(block, inner_blanks)


def _glued(text: str, inner_blanks: list[re.Pattern[str]]) -> str:
    for pattern in inner_blanks:
        text = pattern.sub(GLUE, text)
    return text


def _count_names(header: str) -> int:
    return len(list(filter(None, cells_of(protect_quoted(header, BLANKS), BLANKS))))
