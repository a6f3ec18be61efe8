"""A recorded log of a queue, read as people save it. docs/log-files.md gives the rules."""

from typing import TYPE_CHECKING

from queuecli.errors import InputError, unknown
from queuecli.logs.records import Log, LogOptions

if TYPE_CHECKING:
    from queuecli.files.tables.opening import Source

__all__ = ["Log", "LogOptions", "read_log", "read_logs"]

_DEFAULTS = LogOptions()


def read_logs(
    source: "Source", options: LogOptions = _DEFAULTS, command: str = "log"
) -> dict[str, Log]:
    """A log for each label of `options.by`, or else one under "".

    `source` is a path, "-" for standard input, or a pandas or Polars frame. A file with only
    starts and ends is read too, so look at `has_arrivals` before using gaps or waits.
    `command` is the one to advise if the columns cannot be found.
    """
    from queuecli.logs.interpreting import interpret  # this brings in Polars

    if options.date_order not in (None, "dmy", "mdy"):
        raise unknown("date order", options.date_order, ("dmy", "mdy"))
    if options.strict and options.skip_bad:
        raise InputError("give --strict or --skip-bad, not both.")
    return interpret(source, options, command)


def read_log(source: "Source", options: LogOptions = _DEFAULTS) -> Log:
    """The one log in a file or frame, which must have arrivals."""
    if options.by is not None:
        raise InputError("--by gives several logs, and only one can be used here.")
    log = read_logs(source, options)[""]
    if not log.has_arrivals:
        raise InputError(
            "the log has starts of service and no arrivals. If the starts are the arrivals, name "
            "their column with --arrival-column."
        )
    return log
