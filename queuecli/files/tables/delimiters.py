"""Which character separates the cells of a text file."""

import re
from typing import NamedTuple

from queuecli.files.tables.cells import BLANKS, GLUE, UNDIVIDED, Grid
from queuecli.files.tables.patterns import UNIT_SECONDS, is_value

_SAMPLE_CHARACTERS = 2**16
_SAMPLE_ROWS = 200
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


def split_cells(text: str, decimal: str | None) -> tuple[Grid, bool]:
    """The grid of a text, and whether its two columns might be one with decimal commas."""
    if declared := _DECLARED.match(text):
        return Grid(text[declared.end() :], declared[1]), False
    sample = _sample(text)
    trials = {mark: _try(sample, mark) for mark in ("\t", ";", "|", ",", BLANKS, UNDIVIDED)}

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
    commas, whole = trials[","], trials[UNDIVIDED]
    one_name = not commas.header or re.fullmatch(rf"[^,]+, *(?:{_UNITS})", commas.header)
    if delimiter == "," and one_name and commas.width == 2 and commas.digits == whole.digits:
        padded = any(re.fullmatch(r"0\d+", row[1]) for row in commas.rows if len(row) > 1)
        if decimal == "comma" or (padded and decimal is None):
            return Grid(text, UNDIVIDED), False
        return Grid(text, ","), decimal is None
    if delimiter == BLANKS:
        if whole.digits == trials[BLANKS].digits and _DATE_AND_CLOCK.search(sample):
            return Grid(text, UNDIVIDED), False
        text = _glue_cells(text, trials[BLANKS].header)
    return Grid(text, delimiter), False


def _sample(text: str) -> str:
    first = re.search(r"[^\s,;]", text)
    start = text.rfind("\n", 0, first.start()) + 1 if first else 0
    return text[start : start + _SAMPLE_CHARACTERS]


def _try(sample: str, delimiter: str) -> _Trial:
    grid = Grid(sample, delimiter)
    digits, header, above = 0, "", ""
    rows: list[list[str]] = []
    for row in grid.filled_rows()[:_SAMPLE_ROWS]:
        cells = grid.row(row)
        if delimiter == BLANKS:
            cells = list(filter(None, cells))
        values = "".join(filter(is_value, cells))
        if not values:
            above = grid.raw(row) if any(map(str.isalpha, grid.raw(row))) else above
            continue
        digits += sum(map(str.isdigit, values))
        # A title may hold a value too, so the header is the last text near the top.
        if above and len(rows) < 5:
            header, rows = above, []
        rows.append(cells)
        above = ""
    return _Trial(digits, header or above * (not rows), rows)


def _glue_names(header: str) -> str:
    return _BLANK_IN_NAME.sub(GLUE, header)


def _glue_cells(text: str, header: str) -> str:
    """Keep stamps and names of several words whole, in the way that fits the header."""
    if ":" in _sample(text):
        text = _BLANK_AFTER_CLOCK.sub(GLUE, text)
    sample = _sample(text)
    names = re.sub(r"^\s*[#%] ", "  ", header)
    spellings = (names, re.sub(r"(?<=\S) (?=\S)", GLUE, names), _glue_names(names))
    stamps = bool(_DATE_AND_CLOCK.search(sample))
    for glue_stamps in (True, False) if stamps else (False,):
        rows = _try(_BLANK_IN_STAMP.sub(GLUE, sample) if glue_stamps else sample, BLANKS).rows
        width = max(map(len, rows), default=0)
        fits = [s for s in spellings if len(list(filter(None, Grid(s, BLANKS).row(0)))) == width]
        if fits or not header:
            names = fits[0] if fits else names
            stamps = glue_stamps
            break
    if header:
        text = re.sub(rf"(?m)^{re.escape(header)}$", lambda _: names, text)
    return _BLANK_IN_STAMP.sub(GLUE, text) if stamps else text
