"""The options of `log`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from queuecli.questions import values
from queuecli.questions.options import LOAD, USUAL_QUANTILES, Option, Quantiles, Solving

COLUMN = values.text("NAME")
# How to read the file. Each is a field of the reader's options, under the same name.
READING = {
    "arrival_column": Option(COLUMN, "Arrival times: a name, or a position from 1."),
    "gap_column": Option(COLUMN, "Gaps, each before its row's customer."),
    "service_column": Option(COLUMN, "Service times."),
    "start_column": Option(COLUMN, "Starts of service."),
    "end_column": Option(COLUMN, "Ends of service."),
    "date_column": Option(COLUMN, "Dates that go with clock times."),
    "group_column": Option(COLUMN, "Days or shifts, each starting empty."),
    "date_order": Option(values.choice("dmy", "mdy"), "Settles dates such as 03/04/2026."),
    "decimal": Option(values.choice("point", "comma"), "Settles numbers such as 1,234."),
    "time_unit": Option(
        values.text("UNIT"), "Of bare numbers: ms, seconds, minutes, hours or days."
    ),
    "sheet": Option(values.text("NAME"), "The sheet of a workbook."),
    "encoding": Option(values.text("NAME"), "The text encoding, if not the usual ones."),
}


@dataclass(frozen=True, kw_only=True)
class LogRequest(Solving):
    """What a recorded log shows, and what theory predicts.

    FILE is text in columns, an xlsx workbook, or - for standard input.

    Examples:
      queuecli log visits.csv --plot visits.png
      queuecli log visits.csv --load 0.8,0.9
      queuecli log gaps.txt --gap-column 1 --service 'det(value=0.002)'
    """

    naming: ClassVar[Mapping[str, Option]] = {
        "file": Option(values.text("FILE"), "The log.", is_argument=True, is_required=True),
        "service": Option(values.LAW, "Stands in for missing service times."),
        "load": LOAD,
        **READING,
    }

    quantiles: Quantiles = USUAL_QUANTILES
