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
    """

    at: Annotated[Numbers, Option(values.TIMES, "The distribution and density at these gaps.")] = ()

    @property
    def rows(self) -> int:
        return len(self.at) or 1
