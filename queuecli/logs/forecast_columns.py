"""Which column of a forecast holds what, and which of its rows are intervals."""

import re
from collections.abc import Mapping

import numpy as np

from queuecli.errors import Caution, InputError
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.headers import unit_of, words_of
from queuecli.files.tables.patterns import UNIT_SECONDS, has_date
from queuecli.files.tables.table import BadRows, Column, Table, listed
from queuecli.files.tables.values import read_values

_INTERVAL = "(?:interval|period|slot|timeslot|bucket|halfhour|quarterhour|intervall)"
_EXPECTED = "(?:expected|forecast(?:ed)?|predicted|offered|incoming|inbound|total|n|no|num|number)?"
_CUSTOMERS = "(?:arrivals?|calls?|contacts?|customers?|requests?|patients?|tickets?|chats?|anrufe)"
_PLANNED = "(?:planned|available|scheduled|required|n|no|num|number)?"
_SERVERS = "(?:servers?|agents?|staff(?:ing|ed)?|operators?|headcount|tellers?|agenten)"
_MEAN = "(?:mean|average|avg)"
# For each role, patterns for a name's words run together. An earlier pattern wins.
_NAMES = {
    "start": (
        f"{_INTERVAL}?(?:start|begin|from)(?:time)?|(?:date)?time(?:stamp|ofday)?|uhrzeit|zeit",
        f"(?:time)?{_INTERVAL}(?:time)?|hour(?:ofday)?|minute",
    ),
    "end": (f"{_INTERVAL}?(?:end|until|to)(?:time)?",),
    "length": (f"{_INTERVAL}length",),
    "date": ("date|datum|fecha", "(?:week)?day(?:ofweek)?", "sheet"),
    "arrivals": (
        f"{_EXPECTED}(?:of)?{_CUSTOMERS}(?:volume|count|offered|forecast|expected)?",
        f"{_EXPECTED}(?:count|volume|demand)",
        "forecast|offered",
    ),
    "servers": (f"{_PLANNED}(?:of)?{_SERVERS}(?:count|onduty|planned|available|scheduled)?",),
    "service": (f"(?:forecast)?aht|{_MEAN}?(?:service|handle|handling)(?:time|duration)?",),
    "unit": ("units?",),
}
_TIMES = ("start", "end", "length", "service")
_OF_A_UNIT = {*UNIT_SECONDS, "in", "hh", "mm", "ss", "utc", "local"}
# The roles that an option can name a column for, in the words of a message.
NAMED_ROLES = {
    "start": "the starts",
    "date": "the dates",
    "arrivals": "the arrivals",
    "servers": "the servers",
    "service": "the mean service",
}


def _rank(role: str, name: str) -> int | None:
    """How surely the name gives the role: 0 is surest."""
    words = words_of(name[:200])
    spellings = {"".join(words)}
    if role in _TIMES:  # beside a count, as in calls/h or agent hours, a unit changes the meaning
        spellings.add("".join(word for word in words if word not in _OF_A_UNIT))
    for rank, pattern in enumerate(_NAMES[role]):
        if any(re.fullmatch(pattern, each) for each in spellings):
            return rank
    return None


def is_known(name: str) -> bool:
    return any(_rank(role, name) is not None for role in _NAMES)


def may_be_numbering(column: Column) -> bool:
    """Whether its name, as `interval` does, allows for 1, 2, 3 that are no times."""
    return _rank("start", column.name) != 0


def without_summary(table: Table) -> Table:
    """Without the row 'all' that ends a plan, or a last row whose first cell says as much."""
    labels = [column.cell(len(table.rows) - 1).casefold() for column in table.columns()[:4]]
    if len(table.rows) > 1 and {"all", "all day"}.intersection(labels):
        return table.only(np.arange(len(table.rows)) < len(table.rows) - 1)
    return table


def assign_roles(table: Table, named: Mapping[str, str]) -> dict[str, Column]:
    """`named` has the columns that options gave for some of the roles."""
    found = {role: table.column(name) for role, name in named.items()}
    for role in [each for each in _NAMES if each not in named]:
        taken = {column.index for column in found.values()}
        free = [column for column in table.columns() if column.index not in taken]
        ranks = [(_rank(role, column.name), column) for column in free if column.sample()]
        best = min((rank for rank, _ in ranks if rank is not None), default=None)
        rivals = [column for rank, column in ranks if rank is not None and rank == best]
        if len(rivals) > 1 and role in NAMED_ROLES:
            raise InputError(
                f"{listed(rivals)} could each be {NAMED_ROLES[role]}. Choose one, as in "
                f"--{role}-column {rivals[0].index + 1}."
            )
        if rivals:
            found[role] = rivals[0]
    if "start" not in found and "date" in found and found["date"].holds_values():
        found["start"] = found.pop("date")
    if "start" not in found and (unread := _unread_clock(table, found)) and _are_stamps(unread):
        found["start"] = unread
    if "arrivals" not in found:
        raise InputError(
            "no column is named like arrivals, calls, count or volume. The file has "
            f"{listed(table.columns())}. Name the one with the expected arrivals in each interval "
            "with --arrivals-column, and that of their starts with --start-column."
        )
    table.check_commas(found.values())
    roles = (f"{found[role]} for {what}" for role, what in NAMED_ROLES.items() if role in found)
    table.notes.append(f"Read {', '.join(roles)}.")
    if "servers" in found and _has_edited_rota(table, found["servers"]):
        table.notes.append(
            Caution(
                f"Column 'scheduled' does not agree with {found['servers']}, "
                "and only the latter is read."
            )
        )
    if unit_of(found["arrivals"].name):
        table.notes.append(
            Caution(f"{found['arrivals']} is read as a count for each interval, not a rate.")
        )
    if "start" not in found and (unread := _unread_clock(table, found)):
        table.notes.append(
            Caution(f"{unread} was not read. If it has the starts, give --start-column.")
        )
    return found


def _has_edited_rota(table: Table, servers: Column) -> bool:
    """Whether a column 'scheduled' is no longer the servers times one factor, rounded up."""
    rota = [each for each in table.columns() if each.name == "scheduled" and each.holds_values()]
    if not rota or rota[0].index == servers.index:
        return False
    people, working = (
        read_values(each, [], DateOrder(), bad=BadRows()).since() for each in (rota[0], servers)
    )
    known = (working > 0) & np.isfinite(people)
    people, working = people[known], working[known]
    return bool(known.any() and ((people - 1) / working).max() >= (people / working).min())


def _are_stamps(column: Column) -> bool:
    """Unlike 0:30, a cell with a date is no length of time."""
    return has_date(column.cell(0)) and len(set(column.sample())) > 1


def _unread_clock(table: Table, found: Mapping[str, Column]) -> Column | None:
    taken = {column.index for column in found.values()}
    others = (column for column in table.columns() if column.index not in taken)
    return next((column for column in others if ":" in column.cell(0)), None)
