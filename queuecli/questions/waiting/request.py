"""The options of `waiting`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from queuecli import limits
from queuecli.errors import InputError, Retry, demand
from queuecli.notation.numbers import parse_finite
from queuecli.questions import values
from queuecli.questions.options import (
    QUEUE_NAMING,
    USUAL_QUANTILES,
    Option,
    Quantiles,
    Solving,
    Within,
)
from queuecli.questions.targets import TARGETS, Target, check_within
from queuecli.questions.values import Numbers

if TYPE_CHECKING:
    from queuecli.laws.base import Law


def _read_eps(value: object) -> float:
    eps = parse_finite(value)
    demand(1e-15 <= eps < 1, "it must lie between 1e-15 and 1.")
    return eps


WEIGHTS = values.numbers(lambda t: 0 <= t <= 1, "a weight lies between 0 and 1")
ITERATIONS = ("algorithm1", "algorithm2", "algorithm3", "weighted")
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

    QUEUE is Kendall notation, such as M/M/3 or E2/G/3/10, or a model file. A RANGE is
    0.8, 2..7, 0.1..0.9:0.05, or a comma list of these. Times may carry a unit: 20s, 3min.

    Examples:
      queuecli waiting M/D/1 --load 0.5..0.9:0.1
      queuecli waiting --arrival 'exp(mean=5)' --service 'gamma(mean=4,scv=2)'
      queuecli waiting M/M/14 --arrival-rate 200/h --mean-service 3min
      queuecli waiting M/G/5 --service 'lognormal(mean=4, cv=1.4)' --load 0.8
      queuecli waiting E2/E3/1 --load 0.9 --at 0..20:5 --of sojourn
      queuecli waiting D/M/1 --load 0.6 --at -2..2 --of service-load
      queuecli waiting M/D/1 --load 0.8 --transform 0..2:0.5
      queuecli waiting M/M/1 --target 'p95<=42'
      queuecli waiting --dist geometric
    """

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING | FAMILY_NAMING

    quantiles: Quantiles = USUAL_QUANTILES
    at: Annotated[Numbers, Option(values.SIGNED_TIMES, "The distribution at these times.")] = ()
    transform: Annotated[Numbers, Option(values.RATES, "The Laplace transform at these s.")] = ()
    of: Annotated[
        Literal["wait", "sojourn", "idle", "service-load"],
        Option(
            values.choice("wait", "sojourn", "idle", "service-load"),
            "The time that --at, --transform and the percentiles are of.",
        ),
    ] = "wait"
    within: Within = None
    target: Annotated[
        tuple[Target, ...], Option(TARGETS, "Find the highest load that meets it; repeatable.")
    ] = ()
    then: Annotated[
        "tuple[Law, ...]",
        Option(values.several(values.LAW), "Add a second station with this service."),
    ] = ()
    t: Annotated[Numbers, Option(WEIGHTS, "Run the weighted iteration at each weight.")] = ()
    eps: Annotated[
        float | None,
        Option(values.plain("EPS", _read_eps), "Stop an iteration at this change [1e-6]."),
    ] = None
    step: Annotated[
        Numbers, Option(values.POSITIVE_TIMES, "Round all times up to a lattice with this step.")
    ] = ()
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
    as_station: bool = False  # show a station's columns, even for a single server
    only: tuple[str, ...] = ()  # the columns that a search wants; costly others may be left out

    def __post_init__(self) -> None:
        super().__post_init__()
        self.allow_only_one("at", "transform", "target", "then", "t", "best_t")
        self.allow_only_one("at", "transform", "target", "then", "eps")
        self.allow_only_one("target", "then", "step")
        self.allow_only_one("step", "sampled_to")
        self._check_sides()
        check_within(self.target, self.within)
        demand(
            not (self.at or self.transform or self.t or self.eps) or self.within is None,
            "within adds to the usual row, so it does not go with at, transform, t or eps.",
        )
        self.need_exact_method("t", "eps", "best_t", "step")
        demand(
            not self.sampled_to or self.is_iterated or self.best_t,
            "sampled_to needs t, best_t, or an algorithm as the method.",
        )
        if len(self.then) > 1:
            error = InputError("waiting takes one --then, for a second station.")
            raise error.advising(Retry("For a longer line", {}, "network"))

    def _check_sides(self) -> None:
        if self.of == "service-load":
            lowest = min(self.quantiles, default=1.0)
            demand(lowest >= 1e-9, "a level of the service load must be 1e-9 at least.")
        elif self.at and min(self.at) < 0:
            raise InputError(
                f"at {min(self.at):.15g} is not allowed: only --of service-load can be below 0."
            )

    @classmethod
    def spelled_out(cls, spec: dict[str, Any]) -> dict[str, Any]:
        if not spec.keys() & FAMILY_NAMING.keys():
            return spec
        from queuecli.questions.waiting.families import with_family

        return with_family(spec, ITERATIONS)

    @property
    def is_iterated(self) -> bool:
        """Whether the rows are those that an iteration leaves when it is stopped."""
        if self.sampled_to and self.method in ITERATIONS:
            return not (self.at or self.transform or self.target or self.then)
        return bool(self.t or self.eps)

    @property
    def points(self) -> Numbers:
        """The times at which a tail is wanted."""
        return self.at if self.within is None else (self.within,)

    @property
    def rows(self) -> int:
        return (len(self.at or self.transform or self.t) or 1) * (len(self.step) or 1)
