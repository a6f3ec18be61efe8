"""The options of `transient`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from queuecli import limits
from queuecli.errors import demand
from queuecli.questions import values
from queuecli.questions.options import Option, Solving
from queuecli.questions.values import Numbers

CUSTOMER_NUMBERS = values.counts(1, limits.PATH_CUSTOMERS, "customers are numbered 1, 2, 3, ...")
INITIAL = Option(values.whole(0, limits.PLACES), "Customers present at the start [0].")


@dataclass(frozen=True, kw_only=True)
class TransientRequest(Solving):
    """A queue on its way from a given start, at any load.

    --time follows any station from --initial customers. --nth follows the
    customers of one server that starts empty.

    Examples:
      queuecli transient M/M/3 --load 1.1 --time 0..20:2 --initial 5
      queuecli transient M/D/1 --load 1.2 --nth 1..10
      queuecli transient E2/M/1 --load 0.9 --nth 5 --at 0..3 --of departure
    """

    time: Annotated[Numbers, Option(values.TIMES, "The number present at these times.")] = ()
    initial: Annotated[int, INITIAL] = 0
    nth: Annotated[
        tuple[int, ...], Option(CUSTOMER_NUMBERS, "These customers of a server that starts empty.")
    ] = ()
    at: Annotated[
        Numbers, Option(values.TIMES, "With --nth: the distribution at these times.")
    ] = ()
    of: Annotated[
        Literal["wait", "departure"],
        Option(values.choice("wait", "departure"), "With --at: or the gap to the next departure."),
    ] = "wait"

    def __post_init__(self) -> None:
        super().__post_init__()
        demand(
            self.time or self.nth,
            "say when, as in --time 0..10, or which customers, as in --nth 1..20.",
        )
        self.allow_only_one("time", "nth")
        demand(self.nth or not self.at, "--at goes with --nth. For moments of time, use --time.")
        demand(self.time or not self.initial, "--initial goes with --time: --nth starts empty.")
        demand(self.at or self.of == "wait", "--of goes with --at, as in --at 0..5.")
        demand(self.warmup is None, "transient is about the start, so it takes no --warmup.")

    @property
    def rows(self) -> int:
        return len(self.time) or len(self.nth) * (len(self.at) or 1)
