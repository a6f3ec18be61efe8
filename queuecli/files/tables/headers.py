"""What a column's name says: its words and its unit."""

import re
import unicodedata

from queuecli.files.tables.patterns import HOUR, MINUTE, UNIT_SECONDS

JOINED_UNIT = "(secs?|seconds|mins?|minutes|ms)"  # still clear with no blank before them
_TIME_WORD = re.compile(
    r"(?:date)?time(?:s|stamp)?|date|durations?|gaps?|(?:inter)?arriv.*|service|start|end|"
    r"departure|iat|headways?|intervals?|serv|processing|zeit|datum|dauer|duree"
)


def simplified(name: str) -> str:
    """A name without its letter case, spacing and punctuation."""
    return "".join(filter(str.isalnum, name.casefold())) or name


def names_a_time(name: str) -> bool:
    """Whether a cell could be the name of a column of times."""
    words = words_of(name[:200])
    return len(words) <= 3 and any(map(_TIME_WORD.fullmatch, words))


def unit_of(name: str) -> float | None:
    """Seconds in the unit that a name states; for mm:ss or hh:mm, in its first field."""
    if layout := re.search(r"\b(?:(hh?):mm|mm?:ss)", name.lower().replace("_", " ")):
        return HOUR if layout[1] else MINUTE
    words = words_of(name[:200])
    for position in reversed(range(len(words))):
        word = words[position]
        if word in UNIT_SECONDS and (len(word) > 2 or position == len(words) - 1):
            return UNIT_SECONDS[word]
    joined = re.search(f"(?:time|service|duration|gap|arrival){JOINED_UNIT}$", "".join(words))
    return UNIT_SECONDS[joined[1]] if joined else None


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, as in a second header row."""
    if re.search("[0-9]", cell):
        return False
    return bool(unit_of(cell)) and set(words_of(cell)) <= {*UNIT_SECONDS, "in", "hh", "mm", "ss"}


def are_units(cells: list[str]) -> bool:
    """Whether a row holds units and nothing else, but for a dash under a column that has none."""
    return any(map(is_unit, cells)) and all(
        is_unit(c) or c.strip("([])") in ("", "-") for c in cells
    )


def words_of(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).replace("\u03bc", "u")
    plain = re.sub("[\u0300-\u036f]", "", plain)
    return re.findall("[a-z]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())
