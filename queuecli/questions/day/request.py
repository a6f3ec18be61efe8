"""The options of `day`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

from queuecli.errors import demand
from queuecli.questions import values
from queuecli.questions.log.request import READING as LOG_READING
from queuecli.questions.options import QUEUE_NAMING, Option, Shrinkage, Solving, Within
from queuecli.questions.targets import TARGETS, Target, check_within
from queuecli.questions.transient.request import INITIAL

_COLUMN = values.text("NAME")
COLUMNS = {
    "start_column": Option(_COLUMN, "The intervals' starts: a name, or a position from 1."),
    "arrivals_column": Option(_COLUMN, "The arrivals expected in each interval."),
    "servers_column": Option(_COLUMN, "The servers on duty."),
    "service_column": Option(_COLUMN, "The mean service."),
    "date_column": Option(_COLUMN, "Dates or days that go with clock times."),
}
_AS_FOR_A_LOG = ("date_order", "decimal", "sheet", "encoding", "separator")
# Each is a field of the reader's options, under the same name.
READING = {
    "interval": Option(values.TIME, "The length of every interval, such as 30min."),
    "time_unit": Option(values.text("UNIT"), "Of the file's bare times, such as minutes."),
    **{name: LOG_READING[name] for name in _AS_FOR_A_LOG},
}
STATION = ("service", "mean_service", "service_rate", "servers", "capacity", "patience")
# The columns that a target can hold down. The service level is the one that it can hold up.
HELD_DOWN = ("prob_wait", "mean_wait", "mean_queue", "prob_abandon", "prob_blocked", "load")


@dataclass(frozen=True, kw_only=True)
class DayRequest(Solving):
    """Waits and staffing over a day of changing demand.

    FILE has a row for each interval: its start, the arrivals expected, and perhaps the
    servers and the mean service. With --target and no servers, they are found.

    Examples:
      queuecli copy forecast
      queuecli day forecast.csv --within 20s --target 'service_level>=80%' \\
          -o plan.csv --plot day.png
      queuecli day plan.csv --within 20s --patience 'exp(mean=2min)'
    """

    naming: ClassVar[Mapping[str, Option]] = {
        "file": Option(values.text("FILE"), "The forecast.", is_argument=True, is_required=True),
        **{name: QUEUE_NAMING[name] for name in (*STATION, "unit")},
        "servers": QUEUE_NAMING["servers"]._replace(help="The same number in every interval."),
        "restaff": Option(values.SWITCH, "Find the servers, though the file has some."),
        "initial": INITIAL,
        **COLUMNS,
        **READING,
    }

    target: Annotated[
        tuple[Target, ...], Option(TARGETS, "What every interval must meet; repeatable.")
    ] = ()
    within: Within = None
    shrinkage: Shrinkage = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_within(self.target, self.within)
        for target in self.target:
            demand(
                target.column in (HELD_DOWN if target.is_at_most else ("service_level",)),
                f"a day cannot be staffed for {target}. Use >= on service_level, or <= on "
                f"{', '.join(HELD_DOWN)}.",
            )

    @classmethod
    def options(cls) -> Mapping[str, Option]:
        """A day is simulated from its start, so nothing is warmed up."""
        return {name: each for name, each in super().options().items() if name != "warmup"}
