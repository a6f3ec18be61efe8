"""The waits and services among columns whose names say nothing.

Whoever waited begins just as another service ends, and no other pair of columns shows that.
"""

from itertools import permutations

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Caution
from queuecli.files.tables.table import Column, Table
from queuecli.files.tables.values import DATED
from queuecli.logs.cross_checks import in_seconds, top_values
from queuecli.logs.ordering import only_event

_MOST_COLUMNS = 20
_FEWEST_WAITERS = 8
_BEYOND_CHANCE = 0.6  # of those who waited


def roles_by_handovers(
    table: Table, known: dict[str, Column], notes: list[str]
) -> dict[str, Column]:
    """For a log with one time in each row and no services, the roles that it lacks."""
    if not known.keys().isdisjoint({"gap", "start", "end", "service"}):
        return {}
    lead = known.get("arrival") or only_event(table, known)
    if lead is None or not (arrivals := top_values(lead)):
        return {}
    taken = {lead.index, *(column.index for role, column in known.items() if role != "wait")}
    free = [c for c in table.columns() if c.index not in taken and c.holds_values()]
    lengths = [v for c in free[:_MOST_COLUMNS] if (v := top_values(c)) and v.kind != DATED]
    for waits, services in permutations(lengths, 2):
        if "wait" in known and waits.column.index != known["wait"].index:
            continue
        if _hand_over(*map(in_seconds, (arrivals, waits, services))):
            wait, service = (Column(table, v.column.index, table.rows) for v in (waits, services))
            taking = f"took {lead} for the arrival, {wait} for the wait, {service} for the service"
            notes.append(Caution(f"Since each wait then ends with a service, {taking}."))
            return {"arrival": lead, "wait": wait, "service": service}
    return {}


def _hand_over(arrivals: FloatArray, waits: FloatArray, services: FloatArray) -> bool:
    starts = (arrivals - np.nanmin(arrivals) + waits)[services > 0]
    waits, services = waits[services > 0], services[services > 0]
    if np.count_nonzero(waits > 0) < _FEWEST_WAITERS:
        return False
    # In a busy log some service ends at every tick, as it would with the services of others.
    real, by_chance = (
        np.isin(starts[waits > 0].round(6), (starts + lengths).round(6)).mean()
        for lengths in (services, services[::-1])
    )
    return bool(real - by_chance >= _BEYOND_CHANCE)
