"""Numbers and ranges as users type them. Nothing is evaluated as code."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from queuecli import limits
from queuecli.errors import InputError, shorten

_DECIMAL = r"[+-]?(?:[0-9]{1,400}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:[eE][+-]?[0-9]{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
_INFINITY = {"inf", "+inf", ".inf", "infinity", "\N{INFINITY}"}
_RANGE_HELP = "Write a number, 2..7, 0.1..0.9:0.05, or a comma list of these."


@lru_cache(maxsize=64)  # a parameter is read for its unit, its range and its value
def parse_exact(text: str) -> Fraction:
    if text.isascii() and text.isdigit() and len(text) < 300:
        return Fraction(int(text))
    match = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        hint = " Use a decimal point." if re.fullmatch(r"\s*\d+,\d+\s*", text) else ""
        raise InputError(f"'{shorten(text)}' is not a number.{hint}")
    divisor = Fraction(match[2] or 1)
    if divisor == 0:
        raise InputError(f"'{shorten(text)}' divides by zero.")
    value = Fraction(match[1]) / divisor
    if value and not Fraction(1, 10**300) <= abs(value) <= 10**300:
        raise InputError(f"'{shorten(text)}' is outside the range of double precision.")
    return value


def is_infinity(value: object) -> bool:
    return str(value).strip().lower() in _INFINITY


def parse_number(value: object) -> float:
    """A decimal, a fraction such as 1/3, or inf."""
    return math.inf if is_infinity(value) else parse_finite(value)


def parse_finite(value: object) -> float:
    return float(parse_exact(str(value)))


def parse_share(value: object) -> float:
    """A number that may be written as a percentage: 0.8 or 80%."""
    text = str(value).strip()
    return float(parse_exact(text[:-1]) / 100) if text.endswith("%") else parse_finite(text)


def parse_integer(value: object) -> int:
    if type(value) is int and abs(value) <= limits.LARGEST:
        return value
    number = parse_exact(str(value).replace("_", ""))
    if number.denominator != 1:
        raise InputError(f"'{shorten(value)}' is not a whole number.")
    return int(number)


def count_or_endless(value: object, what: str, limit: limits.Limit) -> float:
    """A whole number from 1, or inf."""
    number = parse_number(value)
    if number == math.inf:
        return number
    if number < 1 or number % 1:
        raise InputError(f"{what} must be a whole number from 1, or inf, not {number:.15g}.")
    limit.check(number)
    return int(number)


def parse_switch(value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise InputError("it must be true or false.")
    return word in ("true", "yes", "on")


def parse_range(value: object) -> tuple[float, ...]:
    """The numbers of `0.8`, `2..7`, `0.1..0.9:0.05`, or a list of these, in the order given."""
    items = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else value
    numbers: list[float] = []
    for item in items:
        if isinstance(item, float) and math.isfinite(item):
            numbers.append(float(item))
        else:
            for part in str(item).split(","):
                if not part.strip():
                    raise InputError(
                        f"the range '{shorten(value)}' has an empty part. {_RANGE_HELP}"
                    )
                numbers += _span(part) if ".." in part else [_single(part)]
                limits.SWEEP.check(len(numbers))
    limits.SWEEP.check(len(numbers))
    if not numbers:
        raise InputError(f"the range is empty. {_RANGE_HELP}")
    return tuple(numbers)


def _single(text: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise InputError(f"{error} {_RANGE_HELP}") from None


def _span(text: str) -> list[float]:
    ends, colon, step_text = text.partition(":")
    first_text, _, last_text = ends.partition("..")
    try:
        # 1...5 could end at 5 or at .5
        first, last = parse_exact(first_text), parse_exact("" if "..." in ends else last_text)
        step = parse_exact(step_text) if colon else Fraction(1)
    except InputError:
        raise InputError(f"'{shorten(text)}' is not a range. {_RANGE_HELP}") from None
    if not colon and last > first and (last - first).denominator != 1:
        raise InputError(f"the range '{shorten(text)}' needs a step, as in 0.1..0.9:0.05.")
    return numbers_between(first, last, step, text)


def numbers_between(first: Fraction, last: Fraction, step: Fraction, text: str) -> list[float]:
    """The numbers of the range that was written as `text`."""
    if last < first:
        raise InputError(f"the range '{shorten(text)}' runs backwards. Put the smaller end first.")
    if step <= 0:
        raise InputError(f"the step of '{shorten(text)}' must be above 0.")
    count = (last - first) // step + 1
    limits.SWEEP.check(min(count, 10**18))
    # Whole numbers over one denominator are as exact as fractions, and far quicker.
    denominator = first.denominator * step.denominator
    start, stride = int(first * denominator), int(step * denominator)
    return [(start + index * stride) / denominator for index in range(count)]
