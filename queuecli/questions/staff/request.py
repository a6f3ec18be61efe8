"""The options of `staff`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from queuecli.errors import demand
from queuecli.questions import values
from queuecli.questions.options import (
    USUAL_QUANTILES,
    Option,
    Quantiles,
    Shrinkage,
    Solving,
    Within,
    queue_naming_without,
)
from queuecli.questions.targets import TARGETS, Target, check_within


@dataclass(frozen=True, kw_only=True)
class StaffRequest(Solving):
    """How many servers it takes to meet a target.

    A target is <= or >= on any column of `waiting`. QUEUE is a model file, or Kendall
    notation with c for the servers. With only rates and means, the laws are exponential.

    Examples:
      queuecli staff --arrival-rate 100/30min --mean-service 3min \\
          --within 20s --target 'service_level>=80%'
      queuecli staff M/G/c --arrival-rate 50/s --service 'data(file=times.csv)' \\
          --unit s --target 'p95<=0.5'
    """

    naming: ClassVar[Mapping[str, Option]] = queue_naming_without("servers", "load", "beta")

    target: Annotated[tuple[Target, ...], Option(TARGETS, "What must be met; repeatable.")] = ()
    within: Within = None
    shrinkage: Shrinkage = None
    quantiles: Quantiles = USUAL_QUANTILES
    of: Annotated[
        Literal["wait", "sojourn"],
        Option(values.choice("wait", "sojourn"), "The time that the percentiles are of."),
    ] = "wait"
    servers: tuple[int, ...] = ()  # for the figure: rows at these numbers, in place of a search

    def __post_init__(self) -> None:
        super().__post_init__()
        demand(self.target, "staff needs a target, as in --target 'prob_wait<=20%'.")
        check_within(self.target, self.within)
        demand(
            self.shrinkage is not None or all(each.column != "scheduled" for each in self.target),
            "the column scheduled needs --shrinkage.",
        )
