"""What the header of a log says of the columns that are used. This reads the source again."""

import os
from typing import TYPE_CHECKING

from queuecli.errors import demand
from queuecli.files.tables.patterns import UNIT_SECONDS
from queuecli.logs.records import LogOptions

if TYPE_CHECKING:
    from queuecli.files.tables.opening import Source


def can_be_read_again(source: "Source") -> bool:
    """A file or a frame can, and a pipe cannot."""
    from queuecli.files.tables.opening import is_path

    return not is_path(source) or (str(source) != "-" and os.path.isfile(str(source)))


def names_by_role(source: "Source", options: LogOptions) -> dict[str, str]:
    """A column with no name goes by its position."""
    from queuecli.files.tables.conditions import rows_where
    from queuecli.logs.interpreting import read_log_table
    from queuecli.logs.roles import assign_roles

    table = read_log_table(source, options)
    columns = assign_roles(rows_where(table, options.where, options.date_order), options, [])
    return {role: column.name or str(column.index + 1) for role, column in columns.items()}


def unit_of_plain_log(source: "Source", options: LogOptions) -> float | None:
    """The seconds in the unit of a log that is not in seconds, if its header or options tell."""
    from queuecli.files.tables.headers import unit_of

    given = UNIT_SECONDS.get((options.time_unit or "").lower())
    if not can_be_read_again(source):
        demand(given, "give the unit of this log's plain numbers, as in --time-unit minutes.")
        return given
    names = names_by_role(source, options)
    stated = (unit_of(name) for role, name in names.items() if role not in ("date", "group"))
    return next(filter(None, stated), given)
