"""How numbers, dates, clock times and units are written."""

import re
from functools import lru_cache

from queuecli.errors import unknown

MINUTE, HOUR, DAY = 60, 3600, 86_400
SERIAL_OF_1970 = 25_569  # in a spreadsheet's count of days

UNIT_SECONDS: dict[str, float] = {
    spelling: seconds
    for seconds, spellings in (
        (1e-9, "ns nanoseconds"),
        (1e-6, "us usec micros microseconds"),
        (1e-3, "ms msec msecs millis millisecond milliseconds"),
        (1, "s sec secs second seconds sek sekunden secondes segundos"),
        (MINUTE, "m min mins minute minutes minuten minutos"),
        (HOUR, "h hr hrs hour hours std stunden heures horas"),
        (DAY, "d days"),
    )
    for spelling in spellings.split()
}
MISSING = {"", "-", "--", "\u2013", "\u2014", ".", "--:--", "--:--:--", "\\n"}
MISSING |= {"na", "n/a", "#n/a", "nan", "nat", "null", "none", "unknown"}
PADDING = " \t\"'="  # spreadsheets write '12 and ="12" to keep a number as text
LOOKALIKES = {"\u2212": "-", "\u2019": "'"}
LOOKALIKES |= dict.fromkeys("\u00a0\u202f\u2009", " ")
LOOKALIKES |= dict.fromkeys("\u200b\u200e\u200f", "")  # invisible marks
LOOKALIKES |= {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,:/-"}  # full-width forms
LOOKALIKES |= {chr(zero + n): str(n) for zero in (0x660, 0x6F0) for n in range(10)}  # Arabic digits
UNSAVED = "(a formula with no saved value)"  # stands in such a cell of a workbook
AFTERNOON = ("p", "下午", "午後", "오후")  # as in p.m.
# How each month's name begins in English, German, French, Spanish, Portuguese, Italian and Dutch.
_MONTH_NAMES = (
    "jan jän ene gen, feb fév fev, mar mär mrz mrt maa, apr avr abr, may mai mag mei, "
    "jun juin giu, jul juil lug, aug aoû ago, sep set, oct okt out ott, nov, dec dez déc dic"
)
MONTHS = {
    name: month for month, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()
}

_FLAGS = re.ASCII | re.IGNORECASE


def seconds_in(time_unit: str | None) -> float | None:
    """Of the unit that an option names, if it names one."""
    if time_unit and time_unit.lower() not in UNIT_SECONDS:
        raise unknown("time unit", time_unit, ("ms", "seconds", "minutes", "hours", "days"))
    return UNIT_SECONDS[time_unit.lower()] if time_unit else None


def _number(mark: str, grouping: str) -> re.Pattern[str]:
    """Polars uses the same pattern, so it has nothing that only Python knows."""
    grouped = "|".join(f"(?:[{each}][0-9]{{3}})+" for each in f" '{grouping}")
    whole = f"(?:[1-9][0-9]{{0,2}}(?:{grouped})|[0-9]+)"
    return re.compile(
        f"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"
        f"(?: ?(?i:{'|'.join(UNIT_SECONDS)}))?",
        re.ASCII,
    )


NUMBER = {"point": _number(".", ","), "comma": _number(",", ".")}

_MONTH_NAME = rf"(?P<month_name>{'|'.join(MONTHS)})[a-zç]{{0,6}}\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})(?:[-/]|[.年년] ?)(?P<month>\d\d?)(?:[-/]|[.月월] ?)(?P<day>\d\d?)[.日일]?",
    rf"(?P<first>\d\d?)(?P<divider>[-/.]) ?(?P<second>\d\d?)(?P=divider) ?{_YEAR}\.?",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?(?: de |[-/ ])?{_MONTH_NAME}(?: de |[-/ ,]{{0,2}}){_YEAR}",
    rf"{_MONTH_NAME} +(?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}(?!:)",
)
_COMPACT_DATE = rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[.,]? +|[a-z]{2,3}[.,]{1,2} )?"
_FRACTION = r"(?:(?:[.,]|(?<=:\d\d:\d\d):(?=\d{3}))(?P<fraction>\d{1,18}))?"
_ZONE = (
    r"(?: ?(?P<utc>z|utc|gmt))?"
    r"(?: ?(?P<zone_sign>[+-])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?"
    r"(?: (?P<zone_name>[a-z]{2,3}t|utc)|\[[\w/]+\]| \([a-z ]+\))?"
)


def _clock(divider: str) -> str:
    return (
        r"(?:(?P<half_before>[上下]午|午[前後]|오[전후]) ?)?"
        rf"(?P<hours>\d{{1,6}})(?:{divider})(?P<minutes>\d\d?)(?:(?:{divider})(?P<seconds>\d\d?))?"
        rf"{_FRACTION}(?: ?(?P<half>[ap])\.? ?m\.?| uhr)?{_ZONE}"
    )


# Only after a date are 9.05 and 09-05-30 surely times of day.
_CLOCK_OF_DATE = _clock(r":|(?<!:\d\d)(?<!:\d)\.(?=\d\d(?!\d))|-(?=\d\d-\d\d)|(?<=-\d\d)-")
_DAYS = r"(?P<days>\d{1,5})(?: ?d(?:ays?)?,? |[-.](?=\d\d:\d\d:))"  # Slurm has 2-03:00:00
_COMPACT_CLOCK = rf"(?P<hours>\d\d)(?P<minutes>\d\d)(?P<seconds>\d\d)?{_FRACTION}{_ZONE}"
_SPELLED = (  # 1h 5m, 2 min 30 s, 9h05, and ISO 8601's PT1M30S
    r"(?P<spelled>(?:pt?)?(?=\d)(?:(?P<days>\d{1,5}) ?d(?:ays?)?[t ]?)?"
    r"(?:(?P<hours>\d{1,6}) ?(?:h|hrs?|[時时시]) ?)?"
    r"(?:(?P<minutes>\d{1,6}) ?(?:(?:m|mins?|[分분]) ?|(?<=h\d\d)$))?"
    rf"(?:(?P<seconds>\d{{1,9}}){_FRACTION} ?(?:s|secs?|[秒초]))?)"
)
_TIMES = [
    re.compile(pattern, _FLAGS)
    for pattern in (
        rf"(?:{_DAYS})?{_clock(':')}",
        *(rf"{_WEEKDAY}{day}(?:(?:[-T_:]|,? +(?:at |[-@] )?){_CLOCK_OF_DATE})?" for day in _DATES),
        rf"{_WEEKDAY}{_MONTH_NAME} +(?P<day>\d\d?) {_clock(':')} {_YEAR}",  # as `date` prints it
        *(rf"{_clock(':')},? {day}" for day in _DATES),
        rf"{_COMPACT_DATE}[-T_ ]{_clock(':')}",
        rf"{_DATES[0]}[T_ ](?=\d{{6}}){_COMPACT_CLOCK}",
        rf"{_COMPACT_DATE}(?:T|[-_ ](?=\d{{6}})|(?=[\d.]{{6,}}[-+z])){_COMPACT_CLOCK}",
        _SPELLED,
    )
]


@lru_cache(4096)  # guessing tries the same cells in many ways
def match_time(text: str) -> re.Match[str] | None:
    """The fields of a date, a clock time, or both."""
    return next(filter(None, (pattern.fullmatch(text) for pattern in _TIMES)), None)


def has_date(text: str) -> bool:
    """Whether a cell holds a date, with or without a time of day."""
    match = match_time(text)
    return match is not None and "year" in match.re.groupindex


def is_date(text: str) -> bool:
    """Whether a cell holds a date and no time of day."""
    match = match_time(text)
    return match is not None and "year" in match.re.groupindex and match["hours"] is None


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in NUMBER.values())


def is_value(text: str) -> bool:
    """Whether a cell holds a number or a time, as opposed to a name or a remark."""
    return is_number(text) or match_time(text) is not None
