"""The options of `departures`."""

from dataclasses import dataclass
from typing import Annotated

from queuecli.questions import values
from queuecli.questions.options import Option, Solving
from queuecli.questions.values import Numbers


@dataclass(frozen=True, kw_only=True)
class DeparturesRequest(Solving):
    """The law of the gaps between departures.

    Examples:
      queuecli departures D/M/1 --load 0.6
      queuecli departures M/E3/1 --load 0.8 --at 0..3:0.5 --method integral
      queuecli departures E3/M/1 --load 0.6 --transform 0..2:0.5
    """

    at: Annotated[Numbers, Option(values.TIMES, "The distribution and density at these gaps.")] = ()
    transform: Annotated[Numbers, Option(values.RATES, "The Laplace transform at these s.")] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        self.allow_only_one("at", "transform")

    @property
    def rows(self) -> int:
        return len(self.at or self.transform) or 1
