"""The options of `roots`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from queuecli.questions.options import (
    QUEUE_NAMING,
    Option,
    Request,
)


@dataclass(frozen=True, kw_only=True)
class RootsRequest(Request):
    """The poles, zeros and weights of the root formulas.

    For queues whose gaps are of phase type, guiding chains included.

    Examples:
      queuecli roots E3/D/1 --load 0.8
    """

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING
