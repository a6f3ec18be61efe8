"""The options of `autocorr`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from queuecli import limits
from queuecli.errors import demand
from queuecli.notation.places import Text, as_mapping, place_of
from queuecli.questions import values
from queuecli.questions.options import QUEUE_NAMING, Option, Solving

LAGS = values.counts(1, limits.LAG, "lags are whole numbers from 1")


@dataclass(frozen=True, kw_only=True)
class AutocorrRequest(Solving):
    """The autocorrelation of the gaps between departures.

    With --k or Kendall notation, and no --load, it gives the minima.

    Examples:
      queuecli autocorr --k 2..7,inf --plot curves.png
      queuecli autocorr M/D/1 --load 0.9 --lags 1..10,200
    """

    naming: ClassVar[Mapping[str, Option]] = QUEUE_NAMING | {
        "k": Option(values.text("RANGE"), "The queues E_k/M/1; inf is D/M/1.")
    }

    lags: Annotated[tuple[int, ...], Option(LAGS, "[1..5]")] = (1, 2, 3, 4, 5)
    minima: Annotated[
        bool, Option(values.SWITCH, "The extreme of each lag's curve over all loads.")
    ] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.need_exact_method("minima")

    @classmethod
    def spelled_out(cls, spec: dict[str, Any]) -> dict[str, Any]:
        if "k" not in spec:
            return spec
        demand(
            not spec.keys() & {"queue", "arrival", "service"},
            "--k names the queue already. Give no other.",
        )
        sweep = {"k": spec["k"]} | as_mapping(spec.get("sweep", {}), "sweep")
        return spec | {"queue": Text.at("E$k/M/1", place_of(spec["k"])), "sweep": sweep}

    @property
    def rows(self) -> int:
        return len(self.lags)
