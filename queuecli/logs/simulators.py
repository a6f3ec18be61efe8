"""The records of Ciw, simmer and Slurm, whose fixed names mean something else elsewhere."""

from typing import NamedTuple

import numpy as np

from queuecli.errors import InputError, shorten
from queuecli.files.tables.conditions import parse_condition
from queuecli.files.tables.headers import words_of
from queuecli.files.tables.patterns import is_number
from queuecli.files.tables.table import Column, Table
from queuecli.logs.records import LogOptions


class _Simulator(NamedTuple):
    name: str
    telling: tuple[set[str], ...]  # each has names that no other file has together
    roles: dict[str, str]
    station: str  # the column that says which queue a record is of
    no_arrival: tuple[
        str, str
    ]  # a column, and a pattern for it in records that are of no new customer
    has_stamps: bool = False


_SIMULATORS = (
    _Simulator(
        "Ciw",
        ({"arrival_date", "service_start_date", "service_end_date"}, {"arrival_date", "node"}),
        {
            "arrival": "arrival_date",
            "start": "service_start_date",
            "end": "service_end_date",
            "exit": "exit_date",
            "outcome": "record_type",
        },
        "node",
        ("record_type", "^interrupted service$"),  # the customer has a later record
    ),
    _Simulator(
        "simmer",
        ({"start_time", "end_time", "activity_time"},),
        {
            "arrival": "start_time",
            "end": "end_time",
            "service": "activity_time",
            "outcome": "finished",
            "group": "replication",
        },
        "resource",
        ("start_time", "^-1$"),  # due after the run ended
    ),
    _Simulator(
        "Slurm",
        (
            {"job_id", "submit", "state"},
            {"job_id", "submit", "elapsed"},
            {"job_id", "submit", "end"},
        ),
        {"arrival": "submit", "wait": "planned"},
        "",
        ("job_id", r"^[^.]+\.\w+$"),  # a step of a job, such as 17.batch
        has_stamps=True,
    ),
)


def simulator_roles(
    table: Table, options: LogOptions, named: dict[str, Column], notes: list[str]
) -> dict[str, Column]:
    """The columns by role, apart from those `named`; none if no simulator wrote the table."""
    by_name = _by_name(table)
    if not (simulator := _recognise(by_name)):
        return {}
    notes.append(f"Read as the records of {simulator.name}.")
    station = by_name.get(simulator.station)
    chosen = [options.by, options.group_column, *(parse_condition(c)[0] for c in options.where)]
    is_chosen = station in [table.column(name) for name in chosen if name]
    if station and not is_chosen and len(labels := station.labels()[1]) > 1:
        raise InputError(
            f"{station} shows {len(labels)} queues. Take one with --where "
            f"'{station.name}={labels[0]}', or each in turn with --by {station.name}."
        )
    free = {name: column for name, column in by_name.items() if column not in named.values()}
    return {role: free[name] for role, name in simulator.roles.items() if name in free}


def only_arrivals(table: Table) -> Table:
    """The table without those of a simulator's records that are of no new customer."""
    by_name = _by_name(table)
    if not (simulator := _recognise(by_name)):
        return table
    name, pattern = simulator.no_arrival
    if (column := by_name.get(name)) is None:
        return table
    extra = np.concatenate([cells.str.contains(pattern).to_numpy() for cells in column.blocks()])
    if not extra.any() or extra.all():
        return table
    example = shorten(column.cell(int(extra.argmax())))
    table.notes.append(f"Left out {column.where(extra)} like that with '{example}' in {column}.")
    return table.only(~extra)


def _by_name(table: Table) -> dict[str, Column]:
    return {"_".join(words_of(column.name[:200])): column for column in table.columns()}


def _recognise(by_name: dict[str, Column]) -> _Simulator | None:
    for simulator in _SIMULATORS:
        if any(names <= by_name.keys() for names in simulator.telling):
            arrivals = by_name[simulator.roles["arrival"]].sample()
            # A simulator's clock is a plain number, unlike the dates of a hospital.
            if simulator.has_stamps or any(map(is_number, arrivals)):
                return simulator
    return None
