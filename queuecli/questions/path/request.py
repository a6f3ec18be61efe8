"""The options of `path`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

from queuecli import limits
from queuecli.errors import demand
from queuecli.questions import values
from queuecli.questions.options import METHOD, QUEUE_NAMING, Option, Request, Seed


@dataclass(frozen=True, kw_only=True)
class PathRequest(Request):
    """One sample path, and its service load u(t).

    Examples:
      queuecli path M/E2/1 --load 0.8 --seed 3 --plot path.png
    """

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING

    customers: Annotated[
        int, Option(values.whole(1, limits.PATH_CUSTOMERS), "Customers in the path [20].")
    ] = 20
    seed: Seed = 1
    method: Annotated[str, Option(METHOD, "A path is always simulated.")] = "simulate"

    def __post_init__(self) -> None:
        demand(
            self.method == "simulate", f"path is always simulated, and has no method {self.method}."
        )

    @property
    def rows(self) -> int:
        return self.customers
