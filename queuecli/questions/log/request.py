"""The options of `log`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from queuecli import limits
from queuecli.errors import demand
from queuecli.notation.places import as_mapping, fault
from queuecli.notation.templates import names_in
from queuecli.questions import values
from queuecli.questions.options import (
    LOAD,
    UNIT,
    USUAL_QUANTILES,
    Option,
    Quantiles,
    Solving,
    Within,
)

COLUMN = values.text("NAME")
FILE = Option(values.text("FILE"), "The log.", is_argument=True, is_required=True)
SERVERS = values.counts(1, limits.SERVERS, "a number of servers is whole, and 1 or more")
# How to read the file. Each is a field of the reader's options, under the same name.
READING = {
    "where": Option(
        values.several(values.text("TEST")), "Only such rows, as 'node=2'; repeatable."
    ),
    "by": Option(COLUMN, "Answer for each label in this column."),
    "arrival_column": Option(COLUMN, "Arrival times: a name, or a position from 1."),
    "gap_column": Option(COLUMN, "Gaps, each before its row's customer."),
    "service_column": Option(COLUMN, "Service times."),
    "start_column": Option(COLUMN, "Starts of service."),
    "end_column": Option(COLUMN, "Ends of service."),
    "wait_column": Option(COLUMN, "Waits, in place of starts."),
    "exit_column": Option(COLUMN, "When the line was left, served or not."),
    "date_column": Option(COLUMN, "Dates that go with clock times."),
    "group_column": Option(COLUMN, "Days or shifts, each starting empty."),
    "date_order": Option(values.choice("dmy", "mdy"), "Settles dates such as 03/04/2026."),
    "decimal": Option(values.choice("point", "comma"), "Settles numbers such as 1,234."),
    "time_unit": Option(
        values.text("UNIT"), "Of the file's bare numbers: ms, seconds, minutes, hours or days."
    ),
    "sheet": Option(values.text("NAME"), "The sheet of a workbook."),
    "encoding": Option(values.text("NAME"), "The text encoding, if not the usual ones."),
    "separator": Option(values.text("CHAR"), "Between columns: a character, tab, space or none."),
    "strict": Option(values.SWITCH, "Refuse at the first row that cannot be true."),
    "skip_bad": Option(values.SWITCH, "Leave such rows out, even if over 10%."),
}


@dataclass(frozen=True, kw_only=True)
class LogRequest(Solving):
    """What a recorded log shows, and what would change it.

    FILE is text in columns, a workbook, Parquet, or - for standard input. The `observed` row has
    the log's own waits. A `replayed` row sends the same customers past some number of servers.
    A `predicted` row is the long run, if customers like them came independently.

    Would a second clerk help? Give --servers 1..2, and compare mean_wait in the replayed rows.

    Examples:
      queuecli log visits.csv --report visits.html
      queuecli log visits.csv --servers 1..2 --within 5min --unit min
      queuecli log visits.csv --load 0.8,0.9
      queuecli log calls.csv --every 30min -o day.csv
      queuecli log gaps.txt --gap-column 1 --service 'det(value=0.002)'
    """

    naming: ClassVar[Mapping[str, Option]] = {
        "file": FILE,
        "service": Option(values.LAW, "Stands in for the service times."),
        "patience": Option(values.LAW, "Stands in for the patience that the log shows."),
        "load": LOAD,
        "unit": UNIT,
        **READING,
    }

    has_report: ClassVar[bool] = True

    servers: Annotated[
        tuple[int, ...], Option(SERVERS, "What if there were so many [as the log shows].")
    ] = ()
    within: Within = None
    every: Annotated[
        float | None, Option(values.TIME, "The average day in such intervals, for `queuecli day`.")
    ] = None
    quantiles: Quantiles = USUAL_QUANTILES

    @classmethod
    def spelled_out(cls, spec: dict[str, Any]) -> dict[str, Any]:
        """`servers` under `sweep` is the option: what was observed is shown once, beside all."""
        sweep = dict(as_mapping(spec.get("sweep", {}), "sweep"))
        if "servers" not in sweep or "servers" in names_in(spec):
            return spec
        if "servers" in spec:
            raise fault(spec["servers"], "servers is given both here and under 'sweep'. Keep one.")
        return spec | {"servers": sweep.pop("servers"), "sweep": sweep}

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.every is not None:
            demand(self.every > 0, "--every takes a time above 0, as in --every 30min.")
            demand(len(self.servers) < 2, "--every takes one number of servers, not a range.")
            demand(
                not (self.method or self.check or self.precision),
                "--every only counts, so it does not go with --method, --check or --precision.",
            )

    @property
    def rows(self) -> int:
        return 2 * len(self.servers) or 1
