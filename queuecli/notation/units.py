"""Times and rates as people say them: 20s, 3min, 200/h, 100/30min."""

import re
from fractions import Fraction

from queuecli import limits
from queuecli.errors import InputError, shorten, unknown
from queuecli.notation.numbers import numbers_between, parse_exact, parse_range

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

_TIME = re.compile(r"\s*(.*[\d.])\s*([a-zA-Z]+)\s*")
_RATE = re.compile(r"\s*(.*[\d.])\s*/\s*([\d.]*)\s*([a-zA-Z]+)\s*")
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
    if time := _TIME.fullmatch(text):
        return parse_exact(time[1]), unit_named(time[2])
    if _RATE.fullmatch(text):
        raise InputError(
            f"'{shorten(text.strip())}' is a rate. A time is written like 20s or 3min."
        )
    return parse_exact(text), None


class Units:
    """Reads the times and rates of one experiment into one unit.

    That is `stated`, which bare numbers are then in too. If none is stated it is seconds, and a
    bare number beside one with a unit is refused, since it could be in any.

    >>> Units("min").time("90s"), Units().rate("100/50s"), Units().time("7")
    (1.5, 2.0, 7.0)
    """

    def __init__(self, stated: str | None = None) -> None:
        self.stated = stated
        self._seconds = SECONDS[stated or "s"]
        self._bare: str | None = None
        self._remedy = _GIVE_A_UNIT
        self._with_unit: str | None = None

    @property
    def name(self) -> str | None:
        """The unit of the results, if anything that was read so far has given them one."""
        return self.stated or ("s" if self._with_unit else None)

    def time(self, written: object) -> float:
        return float(self._exact(written, is_rate=False))

    def rate(self, written: object) -> float:
        return float(self._exact(written, is_rate=True))

    def times(self, written: object) -> tuple[float, ...]:
        """A range, such as `20s`, `0..5min:30s` or `1..3min`, or a list of these."""
        return self._range(written, is_rate=False)

    def rates(self, written: object) -> tuple[float, ...]:
        return self._range(written, is_rate=True)

    def factor_from(self, unit: str, what: str) -> float:
        """What times in `unit` are multiplied by. `what` names them in a message."""
        self._note(with_unit=what)
        return float(SECONDS[unit] / self._seconds)

    def factor_for_file(self, given: str | None, own: str | None, what: str) -> float:
        """The same for a file's times, in the unit `given` by the user or else in their `own`."""
        if given:
            return self.factor_from(given, what)
        self.note_bare(what, remedy="Add unit= to it, as in unit=min")
        return 1.0

    def note_bare(self, what: str, remedy: str = _GIVE_A_UNIT) -> None:
        """For times that have no unit and are not read here, such as those of a file."""
        if not self._bare:
            self._remedy = remedy
        self._note(bare=what)

    def _note(self, bare: str | None = None, with_unit: str | None = None) -> None:
        self._bare, self._with_unit = self._bare or bare, self._with_unit or with_unit
        if self._bare and self._with_unit and not self.stated:
            raise InputError(
                f"{self._bare} has no unit, but {self._with_unit} has one. {self._remedy}, or "
                "say what bare numbers are in, as in --unit min."
            )

    def _exact(self, written: object, is_rate: bool) -> Fraction:
        if isinstance(written, InUnits):
            return Fraction(written)
        number, size = self._split(str(written), is_rate)
        if size is None and number:
            self._note(bare=f"'{shorten(str(written).strip())}'")
        return number * (size or 1)

    def _split(self, text: str, is_rate: bool) -> tuple[Fraction, Fraction | None]:
        """The number, and if it has a unit, the size of that in the unit of the results."""
        rate, time = _RATE.fullmatch(text), _TIME.fullmatch(text)
        shown = shorten(text.strip())
        if not time and not rate:
            return parse_exact(text), None
        if is_rate and rate:
            span = parse_exact(rate[2] or "1") * SECONDS[unit_named(rate[3])]
            if span == 0:
                raise InputError(f"'{shown}' divides by zero.")
            number, size = parse_exact(rate[1]), self._seconds / span
        elif time and not is_rate:  # 1/2h is half an hour
            number, size = parse_exact(time[1]), SECONDS[unit_named(time[2])] / self._seconds
        elif is_rate:
            raise InputError(f"'{shown}' is a time. A rate is written like 200/h or 100/30min.")
        else:
            raise InputError(f"'{shown}' is a rate. A time is written like 20s or 3min.")
        self._note(with_unit=f"'{shown}'")
        return number, size

    def _range(self, written: object, is_rate: bool) -> tuple[float, ...]:
        is_list = hasattr(written, "__iter__") and not isinstance(written, str)
        items = list(written) if is_list else [written]  # type: ignore[call-overload]
        found: list[float] = []
        for item in items or [""]:
            for part in item.split(",") if isinstance(item, str) else [item]:
                found += self._part(part, is_rate)
                limits.SWEEP.check(len(found))
        return tuple(found)

    def _part(self, part: object, is_rate: bool) -> tuple[float, ...]:
        if isinstance(part, InUnits):
            return (float(part),)
        pieces = re.split(r"(\.\.|:)", str(part))
        if not any(_TIME.fullmatch(each) or _RATE.fullmatch(each) for each in pieces):
            numbers = parse_range(part)
            if any(numbers):
                self._note(bare=f"'{shorten(str(part).strip())}'")
            return numbers
        if len(pieces) == 1:
            return (float(self._exact(part, is_rate)),)
        if pieces[1::2] not in ([".."], ["..", ":"]):
            raise InputError(f"'{shorten(part)}' is not a range. Write one like 0..5min:30s.")
        # In 1..3min the one unit serves both ends, and the step.
        split = [self._split(each, is_rate) for each in pieces[::2]]
        usual = next(size for _, size in [split[1], *split] if size)
        first, last, *steps = [number * (size or usual) for number, size in split]
        if not steps and (last - first) % usual:
            raise InputError(f"the range '{shorten(part)}' needs a step, as in 0..5min:30s.")
        return tuple(numbers_between(first, last, steps[0] if steps else usual, str(part)))
