"""Whether the numbers in a column bear out the role that its name suggests."""

import shlex
from collections.abc import Collection
from functools import partial

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import Caution, Guess
from queuecli.files.tables.patterns import HOUR
from queuecli.files.tables.table import Column, Table, listed
from queuecli.files.tables.values import DATED, PLAIN, Values
from queuecli.logs.names import VAGUE, is_further_work, is_talk, names_no_event, role_of
from queuecli.logs.ordering import values_in

_TIMED = {"arrival", "start", "end", "service", "wait", "stay", "lost wait"}
_TOP_ROWS = 1000  # neighbours, so that their services can be seen to overlap
_MOSTLY = 0.9
_MOST_EVENTS = 12  # kinds of them
_SLACK = 0.02  # of a mean service, by which rounded times may overlap
_FITTING = "as the services then fit together"
_PILED_UP = 0.05  # of the services; a few more at once may be chance
_BEYOND_CHANCE = 6  # rows that would break a rule if it did not hold


def top_values(column: Column) -> Values | None:
    return values_in(column, column.rows[:_TOP_ROWS])


def cross_check(roles: dict[str, Column], named: Collection[str], notes: list[str]) -> None:
    """Change `roles`, apart from those that options `named`."""
    if roles.keys().isdisjoint({"wait", "stay", "lost wait", "service"}):
        return
    top = {role: found for role in roles.keys() & _TIMED if (found := top_values(roles[role]))}
    corrections = (
        ("service", "start", _service_is_start, "the starts of service, being times of day"),
        ("service", "stay", _service_is_stay, "the waits and services together"),
        ("start", "arrival", _start_is_arrival, f"the arrivals, {_FITTING}"),
        ("arrival", "start", partial(_stamp_is, "start"), f"the starts of service, {_FITTING}"),
        ("arrival", "end", partial(_stamp_is, "end"), f"the ends of service, {_FITTING}"),
    )
    for old, new, holds, meaning in corrections:
        is_free = old not in named and new not in roles and "gap" not in roles
        if is_free and holds(top):
            column = roles[new] = roles.pop(old)
            top[new] = top.pop(old)
            advice = f"If that is wrong, give --{old}-column {column.index + 1}."
            notes.append(Caution(f"Took {column} for {meaning}. {advice}"))
    if "start" not in roles and "start date" in roles:
        roles.setdefault("date", roles.pop("start date"))
    if "service" not in named and _service_is_stay(top, enough=1):
        doubt = f"{roles['service']} is never less than the wait"
        notes.append(Caution(f"The services are too long if they include the waits: {doubt}."))
    if not _stay_tells_more(roles, top):
        roles.pop("stay", None)
    if not _written_alike(top.get("wait"), top.get("lost wait")):
        roles.pop("lost wait", None)


def may_be_lengths(column: Column, role: str) -> bool:
    """Unlike a clock, they do not keep rising. Every customer has a service."""
    values = top_values(column)
    if values is None or values.kind == DATED or (role == "service" and values.missing.any()):
        return False
    lengths = values.since()[~values.missing]
    steps = np.diff(lengths)
    keeps_rising = np.count_nonzero(steps > 0) > 4 * np.count_nonzero(steps < 0)
    return bool(lengths.any() and lengths.min() >= 0 and not keeps_rising)


def are_waits(column: Column) -> bool:
    """A "queued time" is when the line was joined, or else the time spent in it."""
    if not (values := top_values(column)) or not may_be_lengths(column, "wait"):
        return False
    lengths = values.since()[~values.missing]
    if values.kind == PLAIN:
        return bool(np.count_nonzero(lengths == 0) > 1 and lengths.max() < 1e8)  # no Unix times
    return bool(np.median(lengths) < HOUR)


def note_further_work(table: Table, roles: dict[str, Column], notes: list[str]) -> None:
    """An agent is also busy while a call is on hold or is written up."""
    if "service" in roles and is_talk(roles["service"].name):
        unused = [c for c in table.columns() if c not in roles.values() and is_further_work(c.name)]
        if work := [c for c in unused if may_be_lengths(c, "further work")]:
            doubt = f"The services lack the time in {listed(work)}"
            notes.append(Caution(f"{doubt}. If it keeps a server busy, give a column of the sums."))


def note_rows_of_events(table: Table, roles: dict[str, Column], notes: list[str]) -> None:
    """With a row for each arrival, start and end, there would be three times the arrivals."""
    if "arrival" not in roles or roles.keys() & {"start", "end"}:
        return
    for column in table.columns():
        labels = set(column.sample())
        if len(labels) > _MOST_EVENTS or column in roles.values():
            continue
        events = {found[0]: label for label in sorted(labels) if (found := role_of(label))}
        if "arrival" in events and events.keys() & {"start", "end"}:
            condition = shlex.quote(f"{column.name or column.index + 1}={events['arrival']}")
            doubt = f"Every row was counted as an arrival, though {column} names other events too"
            notes.append(Guess(f"{doubt}. For the arrivals alone, give --where {condition}."))


def in_seconds(values: Values) -> FloatArray:
    """Numbers with no unit stay as they are."""
    return values.since() * (values.unit or 1)


def _written_alike(some: Values | None, others: Values | None) -> bool:
    return bool(some and others and (some.kind, some.unit) == (others.kind, others.unit))


def _service_is_start(top: dict[str, Values]) -> bool:
    """A "service time" of 9:05:00 may be when it began."""
    if not top.keys() >= {"arrival", "service", "end"}:
        return False
    if top["service"].kind == PLAIN or not _written_alike(top["arrival"], top["service"]):
        return False
    arrival, time, end = (top[role].since() for role in ("arrival", "service", "end"))
    fits = (arrival <= time) & (time <= end) & (time > end - arrival)
    return bool(np.count_nonzero(fits) > _MOSTLY * np.count_nonzero(time > 0))


def _service_is_stay(top: dict[str, Values], enough: int = _BEYOND_CHANCE) -> bool:
    """The "duration" of a call may run from its arrival."""
    if "start" in top or not _written_alike(top.get("service"), top.get("wait")):
        return False
    suggested = role_of(top["service"].column.name)
    is_vague = suggested is not None and suggested[1] >= VAGUE
    return is_vague and _includes(top["service"].since(), top["wait"].since(), enough)


def _includes(totals: FloatArray, parts: FloatArray, enough: int = _BEYOND_CHANCE) -> bool:
    """Whether no part is over its own total, though `enough` would be if they were shuffled."""
    known = (totals > 0) & ~np.isnan(parts)
    totals, parts = totals[known], parts[known] - 1e-6
    by_chance = np.searchsorted(np.sort(totals), parts).sum() / max(len(totals), 1)
    return bool((parts <= totals).all() and by_chance >= enough)


def _start_is_arrival(top: dict[str, Values]) -> bool:
    """A call starts when it arrives. Shifted by their waits, services pile up beyond the staff."""
    if not top.keys() >= {"start", "wait"}:
        return False
    if "end" in top:
        return _includes(in_seconds(top["end"]) - in_seconds(top["start"]), in_seconds(top["wait"]))
    if "service" not in top:
        return False
    busy = _busy_if(top["start"], top)
    return bool(busy["arrival"].max(initial=0) < busy["start"].max(initial=0))


def _stamp_is(event: str, top: dict[str, Values]) -> bool:
    """A program writes its "timestamp" when it begins a job, or once it knows the lengths."""
    if top.keys() != {"arrival", "wait", "service"}:
        return False
    if not names_no_event(top["arrival"].column.name):
        return False
    busy = _busy_if(top["arrival"], top)
    most = {name: counts.max(initial=0) for name, counts in busy.items()}
    piled_up = np.count_nonzero(busy["arrival"] > most[event])
    enough = max(_BEYOND_CHANCE, _PILED_UP * len(busy[event]))
    return bool(most[event] == min(most.values()) and piled_up >= enough)


def _busy_if(stamps: Values, top: dict[str, Values]) -> dict[str, IntArray]:
    """For each event that the stamps may be, the services under way as each one begins."""
    times, waits, services = in_seconds(stamps), in_seconds(top["wait"]), in_seconds(top["service"])
    starts = {"arrival": times + waits, "start": times, "end": times - services}
    services = services - _SLACK * np.mean(np.nan_to_num(services))
    # A clock that begins again would lay one day over another.
    falls = np.diff(times, prepend=times[0]) < -(np.fmax.reduce(times) - np.fmin.reduce(times)) / 2
    services[np.logical_or.accumulate(falls)] = 0
    return {event: _at_once(begin, services) for event, begin in starts.items()}


def _at_once(starts: FloatArray, services: FloatArray) -> IntArray:
    served = (services > 0) & ~np.isnan(starts)
    starts, ends = np.sort(starts[served]), np.sort((starts + services)[served])
    return np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts + 1e-6, side="right")


def _stay_tells_more(roles: dict[str, Column], top: dict[str, Values]) -> bool:
    """Whether the whole stay is needed, and fit, to give the wait or the service."""
    parts = roles.keys() & {"wait", "service", "start", "end"}
    if parts not in ({"wait"}, {"service"}):
        return False
    (role,) = parts
    if not _written_alike(top.get("stay"), top.get(role)):
        return False
    stays, lengths = top["stay"].since(), top[role].since()
    return bool((stays >= lengths - 1e-6)[~np.isnan(lengths)].all())
