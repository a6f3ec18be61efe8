"""The options of `network`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from queuecli.questions import values
from queuecli.questions.options import (
    QUEUE_NAMING,
    USUAL_QUANTILES,
    Option,
    Quantiles,
    Solving,
    Within,
)

NETWORK_NAMING = QUEUE_NAMING | {
    "queue": QUEUE_NAMING["queue"]._replace(help="A network file, or the first queue of a line."),
    "load": QUEUE_NAMING["load"]._replace(help="Of a file's bottleneck, or a line's first queue."),
    "then": Option(values.several(values.LAW), "Add a station with this service; repeatable."),
    "stations": Option(values.text("STATIONS"), "As in a network file.", has_flag=False),
}


@dataclass(frozen=True, kw_only=True)
class NetworkRequest(Solving):
    """How long customers wait in a network of stations.

    QUEUE is a file with `stations:`, or the first queue of a line whose other stations are
    given by --then. There is a row for a visit to each station, and the row `all` has a
    customer's totals. `queuecli copy model-clinic` hands out a file to start from.

    Examples:
      queuecli network M/M/1 --load 0.8 --then 'det(value=1)' --then 'exp(mean=1)'
      queuecli network M/M/3 --load 0.6..0.9:0.1 --then 'exp(mean=0.3)'
    """

    naming: ClassVar[Mapping[str, Option]] = NETWORK_NAMING

    quantiles: Quantiles = USUAL_QUANTILES
    of: Annotated[
        Literal["wait", "sojourn"],
        Option(values.choice("wait", "sojourn"), "The time that the percentiles are of [wait]."),
    ] = "wait"
    within: Within = None
