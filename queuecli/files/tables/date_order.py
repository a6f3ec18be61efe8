"""Whether 03/04/2026 is in April or in March."""

from collections.abc import Callable
from typing import TypeVar

from queuecli.arrays import IntArray
from queuecli.errors import InputError
from queuecli.files.tables.table import Column

Reading = TypeVar("Reading")


class DateOrderError(InputError):
    """A date has no such month in the order that was tried."""


class DateOrder:
    """An order to try, "dmy" or "mdy", and what the dates read so far show of it."""

    def __init__(self, name: str = "dmy", *, given: bool = False) -> None:
        self.name, self.given = name, given
        self.proven = given
        self.doubtful: Column | None = None  # starts at the first date that needed the order

    @property
    def fields(self) -> tuple[str, str]:
        """Those that hold the day and the month."""
        return ("second", "first") if self.name == "mdy" else ("first", "second")

    def check(self, column: Column, day: IntArray, month: IntArray, divider: str) -> None:
        if (wrong := (month > 12) & (day <= 12)).any():
            order = "day/month/year" if self.name == "dmy" else "month/day/year"
            why = "as --date-order says" if self.given else "like other dates in the file"
            raise column.error(int(wrong.argmax()), f"is not {order}, {why}.", DateOrderError)
        # Nobody who writes dates with points puts the month first.
        self.proven |= bool(((day > 12) & (month <= 12)).any()) or divider == "."
        self.doubtful = self.doubtful or column


def in_either_order(
    read: Callable[[DateOrder], Reading],
    alike: Callable[[Reading, Reading], bool],
    given: str | None,
) -> Reading:
    """What `read` gives in the order that fits. If both do, they must give results `alike`."""
    if given:
        return read(DateOrder(given, given=True))
    readings: list[Reading | InputError] = []
    for order in (DateOrder("dmy"), DateOrder("mdy")):
        try:
            readings.append(read(order))
        except InputError as error:
            readings.append(error)
        wrong = isinstance(readings[-1], DateOrderError)
        if not wrong and (order.proven or order.doubtful is None):
            break
    possible = [one for one in readings if not isinstance(one, DateOrderError)] or readings
    results = [one for one in possible if not isinstance(one, InputError)]
    if not results:
        raise next(one for one in possible if isinstance(one, InputError))
    if len(possible) == 1 or (len(results) == 2 and alike(*results)):
        return results[0]
    assert order.doubtful
    raise order.doubtful.error(
        0,
        "could have the day or the month first, and the result depends on it. "
        "Give --date-order dmy or --date-order mdy.",
    )
