"""The options of `busy`."""

from dataclasses import dataclass
from typing import Annotated

from queuecli.questions import values
from queuecli.questions.options import Option, Solving
from queuecli.questions.values import Numbers


@dataclass(frozen=True, kw_only=True)
class BusyRequest(Solving):
    """Busy and idle periods.

    Examples:
      queuecli busy E2/D/1 --load 0.8
      queuecli busy M/D/1 --load 0.5 --at 1..5
      queuecli busy M/D/1 --load 0.5 --work 1,2 --transform 0..2:0.5
    """

    work: Annotated[Numbers, Option(values.TIMES, "Of a period opened by this much work.")] = ()
    transform: Annotated[Numbers, Option(values.RATES, "The Laplace transform at these s.")] = ()
    at: Annotated[Numbers, Option(values.TIMES, "The distribution at these lengths.")] = ()
    by_type: Annotated[
        bool, Option(values.SWITCH, "With --transform or --at: for each opening type.")
    ] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.allow_only_one("at", "work")
        self.allow_only_one("at", "transform")
        self.allow_only_one("work", "by_type")

    @property
    def rows(self) -> int:
        return (len(self.work) or 1) * (len(self.transform or self.at) or 1)
