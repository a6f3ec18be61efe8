"""Options, each declared once: that gives the flag, the spec key, the keyword and the help."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from queuecli import limits
from queuecli.errors import demand
from queuecli.questions import values
from queuecli.questions.values import Kind, Numbers


class Option(NamedTuple):
    kind: Kind
    help: str
    aliases: tuple[str, ...] = ()
    is_argument: bool = False  # given on the command line by its position
    is_required: bool = False
    has_flag: bool = True
    sweeps: bool = False  # each value of its range makes a model of its own


@cache  # reading annotations is a good part of a small answer's time
def _declared_options(classes: tuple[type, ...]) -> Mapping[str, Option]:
    return {
        name: annotation.__metadata__[0]
        for each in classes
        for name, annotation in inspect.get_annotations(each).items()
        if hasattr(annotation, "__metadata__")
    }


@dataclass(frozen=True, kw_only=True)
class Request:
    """What is asked. Each field is annotated with its `Option`, and the docstring is the help."""

    # The options that say what the question is about. They make the model, so are not fields.
    naming: ClassVar[Mapping[str, Option]] = {}
    has_report: ClassVar[bool] = False  # its question has a `summary`, so the command has --report

    @classmethod
    def options(cls) -> Mapping[str, Option]:
        """The fields' options: a class's own, and then those that it inherits."""
        return _declared_options(cls.__mro__)

    @classmethod
    def all_options(cls) -> Mapping[str, Option]:
        return {**cls.naming, **cls.options()}

    @classmethod
    def spelled_out(cls, spec: dict[str, Any]) -> dict[str, Any]:
        """The spec with any shorthand of this question's own replaced by what it stands for."""
        return spec

    @property
    def rows(self) -> int:
        """How many rows one model gives, as far as that is known beforehand."""
        return 1

    def allow_only_one(self, *names: str) -> None:
        given = [name for name in names if getattr(self, name)]
        demand(len(given) < 2, f"{' and '.join(given)} ask for different tables. Give only one.")


def _read_betas(value: object) -> Numbers:
    betas = values.checked_range(value, lambda beta: beta >= 0, "beta must be 0 or more")
    return tuple(int(beta) if beta.is_integer() else beta for beta in betas)


LOAD = Option(values.LOADS, "Stretch the gaps to give each load.", aliases=("--tau",))

UNIT = Option(values.text("UNIT"), "Of results and bare times: ms, s, min, h or d.")
PATIENCE = Option(values.LAW, "How long a customer waits before leaving.")
SERVERS = values.counts_or_endless("servers", limits.SERVERS)

QUEUE_NAMING = {
    "queue": Option(values.text("QUEUE"), "Kendall notation, or a model file.", is_argument=True),
    "arrival": Option(values.LAW, "The law of the gaps; see `queuecli laws`."),
    "service": Option(values.LAW, "The law of the service times."),
    "arrival_rate": Option(values.POSITIVE_RATES, "Such as 200/h or 100/30min.", sweeps=True),
    "mean_gap": Option(values.POSITIVE_TIMES, "The mean time between arrivals.", sweeps=True),
    "mean_service": Option(values.POSITIVE_TIMES, "Such as 3min.", sweeps=True),
    "service_rate": Option(values.POSITIVE_RATES, "Of one server.", sweeps=True),
    "load": LOAD,
    "servers": Option(SERVERS, "Servers with one line; inf is allowed [1].", sweeps=True),
    "capacity": Option(
        values.counts_or_endless("capacity", limits.PLACES),
        "Places in all, those in service included.",
        sweeps=True,
    ),
    "patience": PATIENCE,
    "population": Option(
        values.counts_or_endless("population", limits.PLACES),
        "Customers in all; the gaps are their times away.",
        sweeps=True,
    ),
    "beta": Option(
        values.plain("RANGE", _read_betas),
        "Gaps are U(n) + beta U(n-1); --arrival is U.",
        sweeps=True,
    ),
    "unit": UNIT,
}


def queue_naming_without(*names: str) -> dict[str, Option]:
    return {name: option for name, option in QUEUE_NAMING.items() if name not in names}


METHOD = values.plain("NAME", lambda name: str(name).lower())
CUSTOMERS = values.whole(1, limits.CUSTOMERS)
Seed = Annotated[int, Option(values.whole(0), "Seed of the random numbers [1].")]
Quantiles = Annotated[Numbers, Option(values.LEVELS, "Levels of the percentiles [0.5,0.9,0.99].")]
Within = Annotated[
    float | None, Option(values.TIME, "Add service_level: the share who start by then.")
]
Shrinkage = Annotated[
    float | None,
    Option(
        values.share(0, 1, "from 0 to below 1, as 0.3 or 30%"),
        "The share of paid time off the line; adds scheduled.",
    ),
]
USUAL_QUANTILES = (0.5, 0.9, 0.99)


@dataclass(frozen=True, kw_only=True)
class Solving(Request):
    """The options of every question that can be both solved and simulated."""

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING

    method: Annotated[
        str | None, Option(METHOD, "See `queuecli methods`; the best by default.")
    ] = None
    check: Annotated[bool, Option(values.SWITCH, "Simulate too; exit 1 if the two disagree.")] = (
        False
    )
    customers: Annotated[int | None, Option(CUSTOMERS, "Customers to simulate [1000000].")] = None
    precision: Annotated[
        float | None,
        Option(
            values.share(1e-6, 1, "between 0 and 1, as 0.5%"),
            "Simulate until the error is within this share.",
        ),
    ] = None
    seed: Seed = 1
    warmup: Annotated[
        int | None,
        Option(values.whole(0, limits.CUSTOMERS), "Customers to discard in each replication."),
    ] = None

    def __post_init__(self) -> None:
        self.need_exact_method("check")

    @property
    def is_simulated(self) -> bool:
        return self.method == "simulate"

    def need_exact_method(self, *names: str) -> None:
        for name in names:
            demand(
                not (self.is_simulated and getattr(self, name)), f"{name} needs an exact method."
            )

    def afresh(self, **options: Any) -> Self:
        """A request for just these options. It is simulated in the same way if this one is."""
        if not self.is_simulated:
            return type(self)(**options)
        return replace(type(self)(**self.solving(), **options), precision=None)

    def solving(self) -> dict[str, Any]:
        """The options that say how to solve, to pass on to another request."""
        return {name: getattr(self, name) for name in Solving.options()}
