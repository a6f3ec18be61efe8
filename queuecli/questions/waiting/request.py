"""The options of `waiting`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple

from queuecli import limits
from queuecli.errors import InputError, demand, shorten
from queuecli.notation.numbers import parse_finite
from queuecli.questions import values
from queuecli.questions.options import QUEUE_NAMING, USUAL_QUANTILES, Option, Quantiles, Solving
from queuecli.questions.values import Numbers

if TYPE_CHECKING:
    from queuecli.laws.base import Law


class Target(NamedTuple):
    column: str
    bound: float


def _read_target(value: object) -> Target:
    match = re.fullmatch(r"\s*([\w.]+)\s*(?:<=?|\N{LESS-THAN OR EQUAL TO})(.+)", str(value))
    if not match:
        raise InputError(
            f"'{shorten(value)}' is not a target. Write one like 'p95<=42', in quotes."
        )
    bound = parse_finite(match[2])
    demand(bound >= 0, "the bound of a target cannot be negative.")
    return Target(match[1].lower(), bound)


def _read_eps(value: object) -> float:
    eps = parse_finite(value)
    demand(1e-15 <= eps < 1, "it must lie between 1e-15 and 1.")
    return eps


WEIGHTS = values.numbers(lambda t: 0 <= t <= 1, "a weight lies between 0 and 1")
FAMILY_NAMING = {
    "dist": Option(
        values.choice("uniform", "geometric", "gamma"), "Bhattacharja's cases of this family."
    ),
    "max_t": Option(values.text("N"), "With --dist: the longest gap."),
    "max_s": Option(values.text("N"), "With --dist: the longest service."),
    "q": Option(values.text("Q"), "With --dist: the ratio of geometric gaps."),
    "p": Option(values.text("P"), "With --dist: the ratio of geometric service."),
    "shape": Option(values.text("A"), "With --dist gamma: the gaps' shape."),
    "scale": Option(values.text("B"), "With --dist gamma: the gaps' scale."),
}


@dataclass(frozen=True, kw_only=True)
class WaitingRequest(Solving):
    """How long customers wait.

    QUEUE is Kendall notation with --load, or a model file. A RANGE is 0.8, 2..7,
    0.1..0.9:0.05, or a comma list of these.

    Examples:
      queuecli waiting M/D/1 --load 0.5..0.9:0.1
      queuecli waiting --arrival 'exp(mean=5)' --service 'gamma(mean=4,scv=2)'
      queuecli waiting E2/E3/1 --load 0.9 --at 0..20:5 --of sojourn
      queuecli waiting M/M/1 --target 'p95<=42'
      queuecli waiting --dist geometric
    """

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING | FAMILY_NAMING

    quantiles: Quantiles = USUAL_QUANTILES
    at: Annotated[Numbers, Option(values.TIMES, "The distribution at these times.")] = ()
    of: Annotated[
        Literal["wait", "sojourn", "idle"],
        Option(
            values.choice("wait", "sojourn", "idle"),
            "The time that --at and the percentiles are of.",
        ),
    ] = "wait"
    target: Annotated[
        Target | None,
        Option(values.plain("GOAL", _read_target), "Find the highest load that meets it."),
    ] = None
    then: Annotated[
        "tuple[Law, ...]",
        Option(values.several(values.LAW), "Add a second station with this service."),
    ] = ()
    t: Annotated[Numbers, Option(WEIGHTS, "Run the weighted iteration at each weight.")] = ()
    eps: Annotated[
        float | None,
        Option(values.plain("EPS", _read_eps), "Stop an iteration at this change [1e-6]."),
    ] = None
    best_t: Annotated[
        bool, Option(values.SWITCH, "Also sweep the iteration's 101 weights.", has_flag=False)
    ] = False
    sampled_to: Annotated[
        int | None,
        Option(
            values.whole(1, limits.LATTICE),
            "Iterate on the gaps' density at 1, 2, ... up to here, not normalised.",
            has_flag=False,
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.allow_only_one("at", "target", "then", "t", "best_t")
        self.allow_only_one("at", "target", "then", "eps")
        self.need_exact_method("target", "t", "eps", "best_t")
        demand(not self.sampled_to or self.t or self.best_t, "sampled_to needs t or best_t.")
        demand(len(self.then) < 2, "waiting takes one --then, for a second station.")

    @classmethod
    def spelled_out(cls, spec: dict[str, Any]) -> dict[str, Any]:
        if not spec.keys() & FAMILY_NAMING.keys():
            return spec
        from queuecli.questions.waiting.families import with_family

        return with_family(spec)

    @property
    def rows(self) -> int:
        return len(self.at or self.t) or 1
