"""A log in another unit of time."""

from dataclasses import replace
from typing import TYPE_CHECKING

from queuecli.arrays import FloatArray
from queuecli.files.tables.patterns import UNIT_SECONDS
from queuecli.logs.records import Log, LogOptions

if TYPE_CHECKING:
    from queuecli.files.tables.opening import Source


def unit_of_plain_log(source: "Source", options: LogOptions) -> float | None:
    """The seconds in the unit of a log that is not in seconds, if its header or options tell."""
    from queuecli.files.tables.headers import unit_of
    from queuecli.files.tables.opening import read_table
    from queuecli.logs.names import role_of
    from queuecli.logs.roles import assign_roles

    table = read_table(
        source,
        options.columns().values(),
        is_known=lambda name: role_of(name) is not None,
        decimal=options.decimal,
        sheet=options.sheet,
        encoding=options.encoding,
        separator=options.separator,
        join_sheets=True,
    )
    columns = assign_roles(table, options, [])
    stated = (unit_of(each.name) for role, each in columns.items() if role not in ("date", "group"))
    return next(filter(None, stated), UNIT_SECONDS.get((options.time_unit or "").lower()))


def rescaled(log: Log, factor: float) -> Log:
    """With every time multiplied by `factor`, except the clock, which stays in seconds."""
    if factor == 1:
        return log

    def scaled(times: FloatArray | None) -> FloatArray | None:
        return None if times is None else times * factor

    everyone = replace(
        log.everyone,
        times=log.everyone.times * factor,
        gap_before=log.everyone.gap_before * factor,
        time_in_queue=log.everyone.time_in_queue * factor,
    )
    return replace(
        log,
        arrivals=log.arrivals * factor,
        gaps=log.gaps * factor,
        gap_before=log.gap_before * factor,
        services=scaled(log.services),
        starts=scaled(log.starts),
        in_seconds=False,
        everyone=everyone,
    )
