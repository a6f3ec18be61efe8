"""Times and rates as people say them: 20s, 3min, 200/h, 100/30min."""

import math
import re
from fractions import Fraction

from queuecli import limits
from queuecli.errors import InputError, demand, shorten, unknown
from queuecli.notation.numbers import is_infinity, numbers_between, parse_exact, parse_range
from queuecli.notation.places import Text, place_of

SECONDS = {"ms": Fraction(1, 1000), "s": Fraction(1), "min": Fraction(60)}
SECONDS |= {"h": Fraction(3600), "d": Fraction(86400)}
_OTHER_NAMES = {
    "ms": "msec millisecond milliseconds",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
}
_NAMES = {other: name for name, others in _OTHER_NAMES.items() for other in [name, *others.split()]}

_TIME = re.compile(r"(.*\d\.?)\s*([a-zA-Z]+)\s*")
_RATE = re.compile(r"(.*\d\.?)\s*/\s*([\d.]*)\s*([a-zA-Z]+)\s*")
_GIVE_A_UNIT = "Give it a unit too"


class InUnits(float):
    """A number that is already in the unit of the results."""


def unit_named(word: object) -> str:
    name = str(word).strip().lower()
    if name == "m":
        raise InputError("'m' could be minutes or milliseconds. Write min or ms.")
    if name not in _NAMES:
        raise unknown("unit", word, SECONDS)
    return _NAMES[name]


def has_unit(text: str) -> bool:
    """Whether this is a number and then a word, as 3min and 200/h are."""
    return bool(_TIME.fullmatch(text) or _RATE.fullmatch(text))


def split_time(text: str) -> tuple[Fraction, str | None]:
    """The number of a time, and the name of its unit if it has one. 1/2h is half an hour."""
    shown = shorten(text.strip())
    if time := _TIME.fullmatch(text):
        if re.search(r"\d\s*(d|h|min|m|s)\s*\d", time[1]):
            raise InputError(f"'{shown}' has two units. Write it in one, as in 90min.")
        return parse_exact(time[1]), unit_named(time[2])
    if _RATE.fullmatch(text):
        raise InputError(f"'{shown}' is a rate. A time is written like 20s or 3min.")
    return parse_exact(text), None


def _split_rate(text: str) -> tuple[Fraction, Fraction | None]:
    """The count of a rate, and if it has a unit, the seconds in which so many come."""
    shown = shorten(text.strip())
    if rate := _RATE.fullmatch(text):
        span = parse_exact(rate[2] or "1") * SECONDS[unit_named(rate[3])]
        demand(span, f"'{shown}' divides by zero.")
        return parse_exact(rate[1]), span
    if _TIME.fullmatch(text):
        raise InputError(f"'{shown}' is not a rate, which is written like 200/h or 100/30min.")
    return parse_exact(text), None


def _parts_of(item: object) -> list[object]:
    """The parts of a comma list, each still knowing where it was written."""
    if not isinstance(item, str):
        return [item]
    return [Text.at(part, place_of(item)) for part in item.split(",")]


def _check_all_or_none_have_units(parts: list[object]) -> None:
    """100,200,300/h is meant to be per hour throughout, whatever bare numbers are in elsewhere."""
    texts = [part.strip() for part in parts if isinstance(part, str)]
    with_unit = [text for text in texts if any(map(has_unit, re.split(r"\.\.|:", text)))]
    if with_unit:
        for text in texts:
            demand(
                text in with_unit or text in ("", "0") or is_infinity(text),
                f"'{shorten(text)}' has no unit, but '{shorten(with_unit[0])}' in the same list "
                "has one. Write the unit on each, and no comma in thousands.",
            )


class Units:
    """Reads the times and rates of one experiment into one unit.

    That is `stated`, which bare numbers are then in too. If none is stated it is seconds, and a
    bare number beside one with a unit is refused, since it could be in any.

    >>> Units("min").time("90s"), Units().rate("100/50s"), Units().time("7")
    (1.5, 2.0, 7.0)
    """

    def __init__(self, stated: str | None = None) -> None:
        self.stated = unit_named(stated) if stated else None
        self._seconds = SECONDS[self.stated or "s"]
        # The first of each kind that was read, in words for a message.
        self._bare: str | None = None
        self._bare_place: str | None = None
        self._with_unit: str | None = None
        self._remedy = _GIVE_A_UNIT
        # Files whose times were left in their own unit, by the seconds in it.
        self._unconverted: dict[float, str] = {}

    @property
    def name(self) -> str | None:
        """The unit of the results, if anything that was read so far has given them one."""
        return self.stated or ("s" if self._with_unit else None)

    def time(self, written: object) -> float:
        return self._one(written, is_rate=False)

    def rate(self, written: object) -> float:
        return self._one(written, is_rate=True)

    def times(self, written: object) -> tuple[float, ...]:
        """A range, such as `20s`, `0..5min:30s` or `1..3min`, or a list of these."""
        return self._range(written, is_rate=False)

    def rates(self, written: object) -> tuple[float, ...]:
        return self._range(written, is_rate=True)

    def factor_from(self, unit: str, what: str) -> float:
        """What times in `unit` are multiplied by. `what` names them in a message."""
        self._note(with_unit=what)
        return float(SECONDS[unit] / self._seconds)

    def factor_for_file(self, seconds: float, what: str) -> float:
        """The same for a file that tells its own unit, which is so many `seconds`.

        That alone gives the results no unit: as long as nothing else has one, the file's times
        stay as they are, and bare numbers are in the file's unit.
        """
        if self.name:
            return seconds / float(self._seconds)
        self._unconverted.setdefault(seconds, what)
        self._note()
        return 1.0

    def note_bare(self, what: str, remedy: str = _GIVE_A_UNIT) -> None:
        """For times that have no unit and are not read here, such as those of a file."""
        if not self._bare:
            self._remedy = remedy
        self._note(bare=what)

    def note_bare_of(self, other: "Units") -> None:
        """As if the bare times that `other` has read had been read here."""
        if other._bare:
            self.note_bare(other._bare, other._remedy)

    def _note(self, bare: str | None = None, with_unit: str | None = None) -> None:
        self._bare, self._with_unit = self._bare or bare, self._with_unit or with_unit
        if self.stated:
            return
        if self._bare and self._with_unit:
            error = InputError(
                f"{self._bare} has no unit, but {self._with_unit} has one. {self._remedy}, or "
                "say what bare numbers are in, as in --unit min."
            )
            error.place = self._bare_place  # which need not be what is being read now
            raise error
        in_use = dict(self._unconverted)
        if self._with_unit:
            in_use.setdefault(1.0, self._with_unit)
        if len(in_use) > 1:
            one, other, *_ = in_use.values()
            raise InputError(
                f"{one} and {other} need a common unit. Choose that of the results, as in "
                "--unit min, and both are converted."
            )

    def _one(self, written: object, is_rate: bool) -> float:
        if isinstance(written, InUnits):
            return float(written)
        return float(self._converted(str(written), is_rate))

    def _converted(self, text: str, is_rate: bool, implied: Fraction | None = None) -> Fraction:
        """`implied` is the size of the unit that the text is in, if it has none of its own."""
        number, size = self._split(text, is_rate)
        shown = f"'{shorten(text.strip())}'"
        if size:
            self._note(with_unit=shown)
        elif number and not implied:
            self._note(bare=shown)
        value = number * (size or implied or 1)
        demand(abs(value) <= 10**300, f"{shown} is outside the range of double precision.")
        return value

    def _split(self, text: str, is_rate: bool) -> tuple[Fraction, Fraction | None]:
        """The number, and if it has a unit, the size of that in the unit of the results."""
        if is_rate:
            count, span = _split_rate(text)
            return count, self._seconds / span if span else None
        number, unit = split_time(text)
        return number, SECONDS[unit] / self._seconds if unit else None

    def _range(self, written: object, is_rate: bool) -> tuple[float, ...]:
        is_list = hasattr(written, "__iter__") and not isinstance(written, str)
        items = list(written) if is_list else [written]  # type: ignore[call-overload]
        parts = [part for item in items or [""] for part in _parts_of(item)]
        _check_all_or_none_have_units(parts)
        found: list[float] = []
        for part in parts:
            found += self._part(part, is_rate)
            limits.SWEEP.check(len(found))
        return tuple(found)

    def _part(self, part: object, is_rate: bool) -> tuple[float, ...]:
        if isinstance(part, InUnits):
            return (float(part),)
        pieces = re.split(r"(\.\.|:)", str(part))
        if not any(map(has_unit, pieces)):
            numbers = parse_range(part)
            if any(number not in (0, math.inf) for number in numbers):  # these fit any unit
                text = shorten(str(part).strip())
                if not self._bare:
                    self._bare_place = place_of(part)
                    self._remedy = f"Give it one, as in {text}{'/h' if is_rate else 'min'}"
                self._note(bare=f"'{text}'")
            return numbers
        if len(pieces) == 1:
            return (self._one(part, is_rate),)
        if pieces[1::2] not in ([".."], ["..", ":"]) or "..." in str(part):
            raise InputError(f"'{shorten(part)}' is not a range. Write one like 0..5min:30s.")
        return self._span(str(part), pieces[::2], is_rate)

    def _span(self, text: str, pieces: list[str], is_rate: bool) -> tuple[float, ...]:
        """In 1..9min:2 the unit of the last end serves the first end and the step too. In
        30s..9min:2 the step could be in either, so it is bare."""
        first_unit, last_unit = (self._split(end, is_rate)[1] for end in pieces[:2])
        demand(
            last_unit,
            f"the end of the range '{shorten(text)}' needs the unit, as in 100..300/h:50 or "
            "0..5min:30s.",
        )
        common_unit = last_unit if first_unit in (None, last_unit) else None
        first = self._converted(pieces[0], is_rate, implied=last_unit)
        last = self._converted(pieces[1], is_rate)
        if len(pieces) == 3:
            step = self._converted(pieces[2], is_rate, implied=common_unit)
        elif common_unit and (last - first) % common_unit == 0:
            step = common_unit
        else:
            raise InputError(f"the range '{shorten(text)}' needs a step, as in 0..5min:30s.")
        return tuple(numbers_between(first, last, step, text))
