"""The options of `length`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from queuecli import limits
from queuecli.questions import values
from queuecli.questions.options import Option, Solving


@dataclass(frozen=True, kw_only=True)
class LengthRequest(Solving):
    """How many customers are in the system.

    Examples:
      queuecli length M/D/1 --load 0.8
      queuecli length E3/M/1 --load 0.9 --seen-by arrival --up-to 10
    """

    seen_by: Annotated[
        Literal["time", "arrival"],
        Option(values.choice("time", "arrival"), "Over time, or as arrivals find it [time]."),
    ] = "time"
    up_to: Annotated[
        int | None,
        Option(values.whole(0, limits.LENGTH), "The last n [until the tail is below 1e-4]."),
    ] = None

    @property
    def rows(self) -> int:
        return (self.up_to or 0) + 1
