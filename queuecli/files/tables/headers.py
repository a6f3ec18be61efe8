"""What a column's name says: the part it plays in a log, and its unit."""

import re
import unicodedata

from queuecli.files.tables.patterns import HOUR, MINUTE, UNIT_SECONDS

EXACT, LOOSE, VAGUE = range(3)  # how surely a name gives a role

_SERVICE = "(?:service|serv|svc|srv|ser|processing|process|handling|handle|bedien|bedienung)"
_START = "(?:start(?:ed|s)?|begin(?:s|n|ning)?|began|debut|inicio)"
_END = (
    "(?:end(?:ed|s|e)?|finish(?:ed|es)?|complet(?:ion|ed|e)|depart(?:ures?|ed|s)?|exit|leave|left"
    "|done|stop|checkout|timeout|fin|salida)"
)
_ARRIVAL = "(?:arriv(?:als?|ed|es?|ee)|arr|checkin|timein|ankunfts?|llegada)"
_GAP = (
    "(?:(?:inter|between|since(?:last|previous))arr(?:ivals?)?(?:gaps?)?|iat|headways?"
    "|(?:arrival)?(?:gaps?|intervals?)|zwischenankunfts?)"
)
_BEFORE = "(?:customer|cust|client|patient|job|call|request|time|hora|heure|t)?(?:of|de|d)?"
_AFTER = "(?:date(?=time)|times?|stamps?|ts|at|clock|utc|local|epoch|unix|zeit)*"
_UNIT = "(secs?|seconds|mins?|minutes|ms)"  # those that are still clear with no blank before them
_OF_SERVICE = f"(?:(?:of)?{_SERVICE})?"
_EXACT_NAMES = {
    "gap": _GAP,
    "arrival": _ARRIVAL,
    "start": f"{_SERVICE}?(?:time)?{_START}{_OF_SERVICE}",
    "end": f"{_SERVICE}?(?:time)?{_END}{_OF_SERVICE}",
    "service": f"(?:durationof|in)?{_SERVICE}s?(?:duration|length|dauer)?",
    "date": f"(?:{_ARRIVAL}|{_SERVICE}|visit)?(?:date|datum|fecha)(?:of{_ARRIVAL})?",
    "start date": f"{_SERVICE}?{_START}date",
    "end date": f"{_SERVICE}?{_END}date",
}
_VAGUE_NAMES = {
    "arrival": "(?:date)?time(?:s|stamp)?|ts|clock|uhrzeit|zeit|"
    f"(?:created|received|submit(?:ted)?|enter(?:ed)?|entry|joined|(?:en)?queued){_AFTER}",
    "service": "durations?|dauer|duree",
    "date": f"{_ARRIVAL}?day|jour",
}
_LOOSE_NAMES = {
    "gap": "interarriv|betweenarriv",
    "arrival": "arriv",
    "start": "serv.*(?:start|begin)|(?:start|begin).*serv",
    "end": "serv.*(?:end|finish)|depart(?!ment)",
    "service": "service.*(?:time|duration|minutes|seconds)",
}
_NOT_TIMES = {"id", "no", "nr", "number", "count", "rate", "type", "code", "name", "order", "mode"}
_NOT_TIMES |= {"mean", "avg", "average", "total", "wait", "waiting", "delay", "date", "day", "per"}


def simplified(name: str) -> str:
    """A name without its letter case, spacing and punctuation."""
    return "".join(filter(str.isalnum, name.casefold())) or name


def role_of(name: str) -> tuple[str, int] | None:
    """The role that a name suggests, and how surely."""
    words = _words(re.sub(r"\(.*?\)|\[.*?\]", " ", name[:200]))
    while len(words) > 1 and (words[-1] in UNIT_SECONDS or words[-1] in ("hh", "mm", "ss")):
        words.pop()
        if len(words) > 1 and words[-1] == "in" and words[-2] not in ("time", "check"):
            words.pop()
    joined = "".join(words)
    for role, pattern in _VAGUE_NAMES.items():
        if re.fullmatch(pattern, joined):
            return role, VAGUE
    for role, pattern in _EXACT_NAMES.items():
        if re.fullmatch(f"{_BEFORE}(?:{pattern}){_AFTER}{_UNIT}?", joined):
            return role, EXACT
    if len(words) <= 5 and _NOT_TIMES.isdisjoint(words):
        for role, pattern in _LOOSE_NAMES.items():
            if re.search(pattern, joined):
                return role, LOOSE
    return None


def unit_of(name: str) -> float | None:
    """Seconds in the unit that a name states; for mm:ss or hh:mm, in its first field."""
    if layout := re.search(r"\b(?:(hh?):mm|mm?:ss)", name.lower().replace("_", " ")):
        return HOUR if layout[1] else MINUTE
    words = _words(name[:200])
    for position in reversed(range(len(words))):
        word = words[position]
        if word in UNIT_SECONDS and (len(word) > 2 or position == len(words) - 1):
            return UNIT_SECONDS[word]
    joined = re.search(f"(?:time|service|duration|gap|arrival){_UNIT}$", "".join(words))
    return UNIT_SECONDS[joined[1]] if joined else None


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, as in a second header row."""
    return bool(unit_of(cell)) and set(_words(cell)) <= {*UNIT_SECONDS, "in", "hh", "mm", "ss"}


def _words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).replace("\u03bc", "u")
    plain = re.sub("[\u0300-\u036f]", "", plain)
    return re.findall("[a-z]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())
