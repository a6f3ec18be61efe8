"""From the columns of a log to its customers: checked, sorted and split into groups."""

from collections.abc import Callable
from functools import partial

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution, InputError, counted
from queuecli.files.tables.decimals import largest, without_noise
from queuecli.files.tables.patterns import HOUR, MINUTE
from queuecli.files.tables.values import CLOCK, DATED, Values, extra_decimals
from queuecli.logs.days import closed_hours
from queuecli.logs.records import Log
from queuecli.logs.timeline import Timeline

Rounding = Callable[[FloatArray], FloatArray]


def build_log(
    values: dict[str, Values],
    timeline: Timeline,
    factors: dict[str, float],
    *,
    unpaired: bool,
    in_seconds: bool,
    notes: list[str],
) -> Log:
    decimals = {role: v.decimals + extra_decimals(factors[role]) for role, v in values.items()}
    lengths = {}
    for role in values.keys() & {"gap", "service"}:
        scaled = values[role].since() * factors[role]
        lengths[role] = without_noise(scaled, decimals[role], largest(scaled))
    times = dict(timeline.times)
    lead = values.get("arrival") or values["gap"]
    if "gap" in values:
        times["arrival"] = _add_up_gaps(lead, lengths["gap"], timeline.labels)
    # Unpaired or not, a service column has no say in the decimals of the gaps.
    clock_decimals = max(count for role, count in decimals.items() if role != "service")
    scale = largest(*times.values())
    tidy: Rounding = partial(without_noise, decimals=clock_decimals, scale=scale)
    tidy_all: Rounding = partial(without_noise, decimals=max(decimals.values()), scale=scale)

    services = None if unpaired else lengths.get("service")
    services = _check_services(values, times, services, tidy_all)
    if "gap" in values:
        _drop_unanchored(times, notes)
    finished = _finished(values, times, services, notes)
    order = _arrival_order(lead, times, timeline, finished, notes)
    arrivals = times["arrival"][order]
    opens = _find_openings(arrivals, order, timeline, notes)

    origin = arrivals.min()
    gap_before = tidy(np.diff(arrivals, prepend=np.nan))
    gap_before[opens] = np.nan
    gaps = gap_before[~opens]
    if "gap" in values:
        recorded = lengths["gap"].copy()
        recorded[order[opens][1:]] = np.nan  # the time since the day before is not a gap
        gap_before, gaps = recorded[order], recorded[~np.isnan(recorded)]
    if not len(gaps):
        raise InputError("there is no gap between arrivals: a day or group needs two customers.")

    starts = tidy_all(times["start"][order] - origin) if "start" in times else None
    if services is not None:
        services = services[order]
    elif unpaired:
        services = lengths["service"]
    elif "end" in times:
        services = tidy(_services_of_one_server(values["end"], times, order, opens, notes))
    arrivals = tidy(arrivals - origin)
    if starts is not None:
        starts = np.maximum(starts, arrivals)  # by no more than the rounding of the two
    return Log(
        arrivals=arrivals,
        group_starts=np.flatnonzero(opens),
        gaps=gaps,
        gap_before=gap_before,
        services=services,
        paired=services is not None and not unpaired,
        starts=starts,
        in_seconds=in_seconds,
        notes=tuple(notes),
    )


def _add_up_gaps(column: Values, gaps: FloatArray, labels: IntArray | None) -> FloatArray:
    order = np.arange(len(gaps)) if labels is None else np.argsort(labels, kind="stable")
    unknown = np.isnan(gaps)
    unknown[0 if labels is None else np.unique(labels, return_index=True)[1]] = False
    column.column.refuse(unknown, "leaves the arrival times after it unknown.")
    steps = np.nan_to_num(gaps[order])
    arrivals = np.empty(len(gaps))
    unit = 10.0 ** min(column.decimals, 22)
    ticks = np.round(steps * unit)
    exact = ticks.sum() < 2**53 and (ticks / unit == steps).all()  # whole numbers add up exactly
    arrivals[order] = np.cumsum(ticks) / unit if exact else np.cumsum(steps)
    return arrivals


def _check_services(
    values: dict[str, Values],
    times: dict[str, FloatArray],
    services: FloatArray | None,
    tidy: Rounding,
) -> FloatArray | None:
    """Check that each customer's events are in order; fill in the services or the starts."""
    start, end = times.get("start"), times.get("end")
    if "arrival" in values:
        for role in ("start", "end"):
            if role in times:
                early = tidy(times[role] - times["arrival"]) < 0
                hint = " A 12-hour clock needs AM and PM." if values[role].kind == CLOCK else ""
                values[role].column.refuse(early, f"is before the arrival in that row.{hint}")
    if start is not None and end is not None:
        spans = tidy(end - start)
        values["end"].column.refuse(spans < 0, "is before the start of service in that row.")
        return spans if services is None else services
    if end is not None and services is not None:
        times["start"] = end - services
        if "arrival" in values:
            # An end that was rounded when it was written may put the start a tick too early.
            ends = values["end"]
            tick = 10.0 ** -min(ends.decimals, 9)
            if ends.kind in (CLOCK, DATED) and not (ends.whole % MINUTE).any():
                tick = MINUTE
            values["service"].column.refuse(
                tidy(times["arrival"] - times["start"]) >= tick,
                "is longer than the time from the arrival to the end in that row.",
            )
            times["start"] = np.maximum(times["start"], times["arrival"])
    return services


def _drop_unanchored(times: dict[str, FloatArray], notes: list[str]) -> None:
    """Gaps fix no clock, so starts and ends count only if they fit the sum of the gaps."""
    first = times.get("start", times.get("end"))
    if first is None:
        return
    waits = first - times["arrival"]
    slack = 1e-9 * largest(first)
    if (waits < -slack).any() or ("start" in times and not abs(waits[0]) <= slack):
        notes.append(
            "The starts and ends are not on the clock of the gaps, so no wait is observed."
        )
        times.pop("start", None)
        times.pop("end", None)


def _finished(
    values: dict[str, Values],
    times: dict[str, FloatArray],
    services: FloatArray | None,
    notes: list[str],
) -> BoolArray:
    finished = np.ones(len(times["arrival"]), bool)
    for known in (times.get("start"), times.get("end"), services):
        if known is not None:
            finished &= ~np.isnan(known)
    if not finished.any():
        raise InputError("no customer has finished: every start, end or service is empty or 0.")
    if count := np.count_nonzero(~finished):
        column = (values.get("arrival") or values["gap"]).column
        notes.append(
            Caution(
                f"Left out {counted(int(count), 'unfinished customer')}, with no start, end or "
                f"length of service: {column.where(~finished)}."
            )
        )
    return finished


def _arrival_order(
    lead: Values,
    times: dict[str, FloatArray],
    timeline: Timeline,
    finished: BoolArray,
    notes: list[str],
) -> IntArray:
    """The finished rows, group after group, by arrival and then by start."""
    order = np.flatnonzero(finished)
    arrivals = times["arrival"][order]
    groups = np.zeros(len(order), np.int8) if timeline.labels is None else timeline.labels[order]
    if lead.kind == DATED and timeline.labels is not None:  # groups in the order of the calendar
        labels, codes = np.unique(groups, return_inverse=True)
        opening = np.full(len(labels), np.inf)
        np.minimum.at(opening, codes, arrivals)
        groups = np.argsort(np.argsort(opening, kind="stable"))[codes]
    ties = times.get("start", times.get("end", times["arrival"]))[order]
    steps, changes = np.diff(arrivals), np.diff(groups)
    if count := np.count_nonzero((steps < 0) & (changes == 0)):
        hint = " If the clock begins again each day, give --group-column."
        notes.append(
            f"Sorted the rows by arrival: {count:,} came earlier than the row above."
            + hint * (lead.kind != DATED and timeline.labels is None)
        )
    if count or (changes < 0).any() or ((steps == 0) & (np.diff(ties) < 0)).any():
        return order[np.lexsort((ties, arrivals, groups))]
    return order


def _find_openings(
    arrivals: FloatArray, order: IntArray, timeline: Timeline, notes: list[str]
) -> BoolArray:
    """Which of the sorted customers is the first of a day or group."""
    opens = np.zeros(len(order), bool)
    opens[0] = True
    if timeline.labels is not None:
        opens[1:] = np.diff(timeline.labels[order]) != 0
        if (count := np.count_nonzero(opens)) > 1:
            notes.append(
                f"Split into {count:,} groups by label; the time between them is not a gap."
            )
    if timeline.dates is not None:
        gaps = np.where(opens[1:], np.nan, np.diff(arrivals))
        closed = closed_hours(gaps, np.diff(timeline.dates[order]) != 0)
        opens[1:] |= closed
        if closed.any():
            notes.append(
                f"Split into {np.count_nonzero(opens):,} days or shifts at pauses of "
                f"{gaps[closed].min() / HOUR:.3g} hours or more; the closed hours are not gaps."
            )
        kept = gaps[~closed & (gaps > 0)]
        if len(kept) and kept.max() >= HOUR / 2 and kept.max() > 30 * np.median(kept):
            notes.append(
                Caution(
                    f"A pause of {kept.max() / MINUTE:.0f} minutes counts as a gap. If the server "
                    "was closed, mark the shifts with --group-column."
                )
            )
    return opens


def _services_of_one_server(
    ends: Values, times: dict[str, FloatArray], order: IntArray, opens: BoolArray, notes: list[str]
) -> FloatArray:
    """With no starts, each service begins at its arrival or at the end before, if later."""
    end = times["end"][order]
    free_at = np.where(opens, -np.inf, np.roll(end, 1))
    if (overtakes := end < free_at).any():
        raise ends.column.error(
            order[overtakes.argmax()],
            "is before the end of an earlier arrival, so this was not one first-come-first-served "
            "server and the service times are unknown. Give --start-column or --service-column.",
        )
    notes.append(
        "With no service starts in the file, the service times were worked out from the ends, "
        "assuming one first-come-first-served server that never rests while someone waits."
    )
    return end - np.maximum(times["arrival"][order], free_at)
