"""The options of `roots`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

from queuecli.questions import values
from queuecli.questions.options import QUEUE_NAMING, Option, Request
from queuecli.questions.values import Numbers


@dataclass(frozen=True, kw_only=True)
class RootsRequest(Request):
    """The poles, zeros and weights of the root formulas.

    For gaps or services of phase type, guiding chains, and laws on one lattice.

    Examples:
      queuecli roots E3/D/1 --load 0.8
      queuecli roots D/G/1 --service 'duniform(low=1, high=5)' --mean-gap 4
      queuecli roots M/D/1 --load 0.5 --transform 0..2
    """

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING

    transform: Annotated[
        Numbers, Option(values.RATES, "Those of the busy period's transform, at these s.")
    ] = ()

    @property
    def rows(self) -> int:
        return len(self.transform) or 1
