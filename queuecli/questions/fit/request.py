"""The options of `fit`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from queuecli.questions.log.request import COLUMN, FILE, READING
from queuecli.questions.options import UNIT, Option, Request


@dataclass(frozen=True, kw_only=True)
class FitRequest(Request):
    """Laws for the gaps and the services of a log, best first.

    FILE is read as by `queuecli log`. Paste a law into --arrival or --service. The lower aic, the
    likelier the law; ks is the widest gap between its cdf and the data's.

    Examples:
      queuecli fit visits.csv --plot laws.png
      queuecli fit calls.csv --column 'Talk time' --unit min
    """

    naming: ClassVar[Mapping[str, Option]] = {
        "file": FILE,
        "column": Option(COLUMN, "Fit just this column of lengths: a name, or a position from 1."),
        "unit": UNIT,
        **READING,
    }
