"""Which column of a log holds the arrivals, the services and so on."""

import numpy as np

from queuecli.errors import Caution, InputError
from queuecli.files.tables.headers import VAGUE, role_of
from queuecli.files.tables.patterns import HOUR
from queuecli.files.tables.stamps import DateOrder, DateOrderError
from queuecli.files.tables.table import Column, Table, listed
from queuecli.files.tables.values import CLOCK, DATED, read_values

_MEANINGS = {
    "arrival": "arrival times",
    "gap": "gaps between arrivals",
    "service": "service times",
    "start": "service starts",
    "end": "service ends",
    "date": "dates",
    "start date": "dates of the starts",
    "end date": "dates of the ends",
    "group": "groups",
}


def assign_roles(table: Table, named: dict[str, str]) -> dict[str, Column]:
    """The columns by role: those that were named, and then those whose names say so."""
    roles = {role: table.column(name) for role, name in named.items()}
    if "arrival" in roles and "gap" in roles:
        raise InputError("give --arrival-column or --gap-column, not both.")
    _check_distinct(roles)
    columns = table.columns()
    taken = {column.index for role, column in roles.items() if role != "group"}
    free = [column for column in columns if column.index not in taken]
    candidates = _candidates(free, table.notes)
    lone = [column for column in columns if len(columns) == 1 or column.holds_values()]

    def take(role: str) -> None:
        if role not in roles and (found := candidates.get(role)):
            surest = [column for sureness, column in found if sureness == min(s for s, _ in found)]
            if len(surest) > 1:
                raise InputError(
                    f"{listed(surest)} could each hold the {_MEANINGS[role]}. "
                    f"Choose with --{role.split()[-1]}-column."
                )
            roles[role] = surest[0]

    if "arrival" not in roles and "gap" not in roles:
        table.check_commas([])
        vague = all(sureness == VAGUE for sureness, _ in candidates.get("arrival", []))
        if vague and "gap" in candidates:
            take("gap")
        elif not vague or ("arrival" in candidates and len(lone) > 1):
            take("arrival")
        elif len(lone) == 1 and not roles and _may_be_arrivals(lone[0]):
            roles[_lone_role(lone[0], table.notes)] = lone[0]
            candidates = {}
        elif (stamps := _dates_with_times(candidates.pop("date", []))) is not None:
            roles["arrival"] = stamps
        else:
            reason = "no name in the header says" if table.names else "there is no header to say"
            raise InputError(
                f"{reason} where the arrivals are. The file has {listed(columns)}. Give "
                "--arrival-column or --gap-column, and --service-column for the service times."
            )
    take("date")
    for role in ("start", "end"):
        take(role)
        if len(dates := candidates.get(f"{role} date", [])) == 1:
            if role in roles:
                roles[f"{role} date"] = dates[0][1]
            elif (stamps := _dates_with_times(dates)) is not None:
                roles[role] = stamps
    if "start" not in roles or "end" not in roles:
        take("service")
    table.check_commas(roles.values())

    used = "; ".join(f"{column} as {_MEANINGS[role]}" for role, column in roles.items())
    indexes = {column.index for column in roles.values()}
    unused = [column for column in columns if column.index not in indexes]
    table.notes.insert(0, f"Read {used}." + (f" Not used: {listed(unused)}." if unused else ""))
    return roles


def _check_distinct(roles: dict[str, Column]) -> None:
    seen: dict[int, str] = {}
    for role, column in roles.items():
        if role != "group" and seen.setdefault(column.index, role) != role:
            raise InputError(
                f"--{seen[column.index]}-column and --{role}-column both name {column}."
            )


def _candidates(columns: list[Column], notes: list[str]) -> dict[str, list[tuple[int, Column]]]:
    found: dict[str, list[tuple[int, Column]]] = {}
    for column in columns:
        if suggested := role_of(column.name):
            role, sureness = suggested
            sample = column.sample()
            # "Service" may say which service it was, but 5 mni is a mistake to point out.
            if (
                (role == "date" and sample)
                or any(cell.lstrip("+-.,")[:1].isdigit() for cell in sample)
                or column.holds_values()
            ):
                found.setdefault(role, []).append((sureness, column))
            else:
                notes.append(Caution(f"There are no numbers or times in {column}."))
    return found


def _dates_with_times(found: list[tuple[int, Column]]) -> Column | None:
    if len(found) == 1 and any(":" in cell for cell in found[0][1].sample()):
        return found[0][1]
    return None


def _may_be_arrivals(column: Column) -> bool:
    suggested = role_of(column.name)
    return suggested is None or suggested[0] in ("arrival", "date") or suggested[1] == VAGUE


def _lone_role(column: Column, notes: list[str]) -> str:
    """Whether a column with no telling name holds arrival times or gaps."""
    try:
        values = read_values(column, [], DateOrder("dmy", given=False))
    except DateOrderError:
        return "arrival"
    numbers = values.since()[~values.missing]
    if not len(numbers):
        raise InputError(f"{column} is empty.")
    if values.kind == DATED or (values.kind == CLOCK and np.median(numbers) >= HOUR):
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
