"""Which column of a log holds the arrivals, the services and so on."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from queuecli.errors import Caution, InputError
from queuecli.files.tables.compact import compact_stamps
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.patterns import HOUR, UNSAVED
from queuecli.files.tables.table import BadRows, Column, Table, listed
from queuecli.files.tables.values import (
    CLOCK,
    DATED,
    UNSAVED_ADVICE,
    read_leniently,
    read_values,
)
from queuecli.logs.cross_checks import (
    are_waits,
    cross_check,
    may_be_lengths,
    note_further_work,
    note_rows_of_events,
)
from queuecli.logs.handovers import roles_by_handovers
from queuecli.logs.names import FAINT, VAGUE, fate_of, role_of
from queuecli.logs.ordering import guesses, only_event, roles_by_order, unnamed_dates
from queuecli.logs.records import Fate, LogOptions
from queuecli.logs.simulators import simulator_roles

Roles = dict[str, Column]
Candidates = dict[str, list[tuple[int, Column]]]  # for each role, with how sure each name is

_MOST_OUTCOMES = 30
_MEANINGS = {
    "arrival": "arrival times",
    "gap": "gaps between arrivals",
    "service": "service times",
    "start": "service starts",
    "end": "service ends",
    "wait": "waits",
    "lost wait": "waits of those who left",
    "stay": "whole stays",
    "exit": "exits from the line",
    "outcome": "outcomes",
    "date": "dates",
    "start date": "dates of the starts",
    "end date": "dates of the ends",
    "group": "groups",
}


class ColumnsError(InputError):
    """The names do not settle the roles. `guesses` are some ways to settle them, best first."""

    def __init__(self, message: str, guesses: Sequence[Roles] = ()) -> None:
        super().__init__(message)
        self.guesses = guesses

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)  # columns cannot be sent to another process


def assign_roles(table: Table, options: LogOptions, notes: list[str]) -> Roles:
    """The columns by role: those that were named, then by their names, then by their times."""
    _check_divided(table)
    roles = {role: table.column(name) for role, name in options.columns().items()}
    if "arrival" in roles and "gap" in roles:
        raise InputError("give --arrival-column or --gap-column, not both.")
    _check_distinct(roles)
    if not roles.keys() & {"arrival", "gap"}:
        table.check_commas([])
        roles = simulator_roles(table, options, roles, notes) | roles
    taken = {column.index for role, column in roles.items() if role != "group"}
    candidates = _candidates([c for c in table.columns() if c.index not in taken], notes)
    if not roles.keys() & {"arrival", "gap"}:
        _find_lead(table, roles, candidates, notes)
    _find_others(roles, candidates)
    if "gap" not in roles:
        sure = dict(roles)
        if "arrival" not in roles and options.start_column is None:
            sure.pop("start", None)  # "call started" is an arrival if another time follows it
        roles |= roles_by_order(table, sure, notes)
    _take_faint(roles, candidates, notes)
    roles |= roles_by_handovers(table, roles, notes)
    cross_check(roles, options.columns(), notes)
    _check_enough(table, roles)
    roles |= unnamed_dates(table, roles, notes)
    note_further_work(table, roles, notes)
    note_rows_of_events(table, roles, notes)
    if table.grid.sheets:
        roles.setdefault("group", table.columns()[-1])
    table.check_commas(roles.values())
    return roles


def describe_roles(table: Table, roles: Roles) -> str:
    used = "; ".join(f"{column} as {_MEANINGS[role]}" for role, column in roles.items())
    indexes = {column.index for column in roles.values()}
    unused = [column for column in table.columns() if column.index not in indexes]
    return f"Read {used}." + (f" Not used: {listed(unused)}." if unused else "")


def _check_divided(table: Table) -> None:
    """One column, with the same odd mark in its name and its cells, is several."""
    if len(columns := table.columns()) != 1 or (column := columns[0]).holds_values():
        return
    marks = [mark for mark in re.findall(r"[^\w\s.-]", column.name) if mark in column.cell(0)]
    if marks:
        advice = f"If the file has several columns, give --separator {shlex.quote(marks[0])}."
        raise column.error(0, f"is not a number or a time. {advice}")


def _check_distinct(roles: Roles) -> None:
    seen: dict[int, str] = {}
    for role, column in roles.items():
        if role not in ("group", "exit") and seen.setdefault(column.index, role) != role:
            raise InputError(
                f"--{seen[column.index]}-column and --{role}-column both name {column}."
            )


def _candidates(columns: list[Column], notes: list[str]) -> Candidates:
    found: Candidates = {}
    for column in columns:
        if suggested := role_of(column.name):
            role, sureness = suggested
            sample = column.sample()
            if role == "arrival" and "queued" in column.name.lower() and are_waits(column):
                role = "wait"
            if role == "outcome" and not _tells_of_leaving(column):
                continue
            # "Service" may say which service it was, but 5 mni is a mistake to point out.
            if (
                role == "outcome"
                or (role == "date" and sample)
                or any(cell.lstrip("+-.,")[:1].isdigit() for cell in sample)
                or column.holds_values()
            ):
                found.setdefault(role, []).append((sureness, column))
            elif role not in ("wait", "exit") and sureness != FAINT:
                notes.append(Caution(f"There are no numbers or times in {column}."))
    return found


def _tells_of_leaving(column: Column) -> bool:
    if len(set(column.sample())) > _MOST_OUTCOMES:
        return False
    return any(fate_of(column.name, label) != Fate.SERVED for label in column.labels()[1])


def _surest(candidates: Candidates, role: str) -> list[Column]:
    found = [each for each in candidates.get(role, []) if each[0] != FAINT]
    return [column for sureness, column in found if sureness == min(s for s, _ in found)]


def _take(role: str, roles: Roles, candidates: Candidates) -> None:
    surest = [] if role in roles else _surest(candidates, role)
    if len(surest) > 1:
        raise ColumnsError(
            f"{listed(surest, len(surest))} could each hold the {_MEANINGS[role]}. "
            f"Choose with --{role}-column.",
            [{role: column} for column in surest[:3]],
        )
    if surest:
        roles[role] = surest[0]


def _find_lead(table: Table, roles: Roles, candidates: Candidates, notes: list[str]) -> None:
    """The arrivals or the gaps, if a name or a lone column says where they are."""
    columns = table.columns()
    lone = [column for column in columns if len(columns) == 1 or column.holds_values()]
    vague = all(sureness == VAGUE for sureness, _ in candidates.get("arrival", []))
    if vague and "gap" in candidates:
        _take("gap", roles, candidates)
    elif not vague or ("arrival" in candidates and len(lone) > 1):
        _take("arrival", roles, candidates)
    elif len(lone) == 1 and not roles and _may_be_arrivals(lone[0]):
        roles[_lone_role(lone[0], notes)] = lone[0]
        candidates.clear()
    elif stamps := _dates_with_times(_surest(candidates, "date")):
        roles["arrival"] = stamps
        del candidates["date"]


def _find_others(roles: Roles, candidates: Candidates) -> None:
    _take("date", roles, candidates)
    for role in ("start", "end"):
        if role == "end" or "wait" not in roles:
            _take(role, roles, candidates)
        if len(dates := _surest(candidates, f"{role} date")) == 1:
            if role in roles:
                roles[f"{role} date"] = dates[0]
            elif stamps := _dates_with_times(dates):
                roles[role] = stamps
    if "start" not in roles or "end" not in roles:
        _take("service", roles, candidates)
    # The log can do without these, so a doubt about them is no reason to refuse it.
    for role in ("wait", "exit", "outcome"):
        if len(surest := _surest(candidates, role)) == 1:
            roles.setdefault(role, surest[0])


def _take_faint(roles: Roles, candidates: Candidates, notes: list[str]) -> None:
    """Lengths under names such as "elapsed", for what the log would otherwise lack."""
    taken = {column.index for column in roles.values()}
    faint = {
        role: [column for sureness, column in found if sureness == FAINT]
        for role, found in candidates.items()
    }
    # Beside a time of talk, a duration may be that of the whole call.
    durations = [column for sureness, column in candidates.get("service", []) if sureness == VAGUE]
    faint.setdefault("stay", []).extend(durations)
    told_by = {"service": {"end"}, "wait": {"start", "exit"}, "lost wait": set(), "stay": set()}
    if roles.keys().isdisjoint({"arrival", "gap"}):  # a start alone shows no wait
        told_by["wait"] = set()
    for role, others in told_by.items():
        for column in faint.get(role, []):
            is_needed = roles.keys().isdisjoint({role, *others})
            if is_needed and column.index not in taken and may_be_lengths(column, role):
                roles[role] = column
    if roles.get("service") in faint.get("service", []) and not roles.keys() & {"start", "wait"}:
        notes.append(Caution(f"Took {roles['service']} for the services: it may include a wait."))


def _check_enough(table: Table, roles: Roles) -> None:
    has_lead = bool(roles.keys() & {"arrival", "gap"})
    has_services = bool(roles.keys() & {"end", "service"})
    if has_services and (has_lead or "start" in roles):
        return
    if roles.keys() >= {"end", "service"} and only_event(table, roles):
        return
    for column in table.columns():
        if role_of(column.name) and column not in roles.values() and UNSAVED in column.sample():
            raise InputError(f"{column} holds formulas with no saved value. {UNSAVED_ADVICE}")
    if not has_lead:
        for column in table.columns():
            suggested = role_of(column.name)
            if suggested and suggested[0] == "arrival" and re.search("[0-9]:[0-9]", column.cell(0)):
                read_values(column, [], DateOrder())  # which refuses a stamp of an unknown form
        reason = "no name in the header says" if table.names else "there is no header to say"
        timed = [column for column in table.columns() if column.holds_values()] or table.columns()
        raise ColumnsError(
            f"{reason} where the arrivals are. They could be in {listed(timed, 100)}. Give "
            "--arrival-column or --gap-column, and --service-column for the service times.",
            guesses(table, roles),
        )


def _dates_with_times(found: list[Column]) -> Column | None:
    if len(found) == 1 and any(":" in cell for cell in found[0].sample()):
        return found[0]
    return None


def _may_be_arrivals(column: Column) -> bool:
    suggested = role_of(column.name)
    if suggested is None or suggested[1] >= VAGUE:
        return True
    return suggested[0] in ("arrival", "date")


def _lone_role(column: Column, notes: list[str]) -> str:
    """Whether a column with no telling name holds arrival times or gaps."""
    values = read_leniently(column)
    numbers = values.since()[~values.missing]
    if not len(numbers):
        read_values(column, [], DateOrder())  # which refuses a bad cell by name
        raise InputError(f"{column} is empty.")
    is_stamp = values.kind == DATED or compact_stamps(values, BadRows())
    if is_stamp or (values.kind == CLOCK and np.median(numbers) >= HOUR):
        return "arrival"
    steps = np.diff(numbers)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if not falls:
        reason = "never decreases"
    elif (len(steps) >= 5 and min(rises, falls) <= (rises + falls) / 5) or numbers.min() >= 1e9:
        reason = "looks like times with rows out of order"
    else:
        notes.append(
            f"The values of {column} rise and fall, so they were read as gaps. "
            f"If they are arrival times, give --arrival-column {column.index + 1}."
        )
        return "gap"
    raise InputError(
        f"{column} {reason}, so it could hold arrival times or gaps between arrivals. "
        f"Give --arrival-column {column.index + 1} or --gap-column {column.index + 1}."
    )
