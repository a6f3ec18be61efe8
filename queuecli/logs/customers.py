"""From the rows of a log to its customers: sorted, and split into days or groups."""

from functools import partial

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution, counted
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE
from queuecli.files.tables.rounding import largest, without_noise
from queuecli.files.tables.table import REFUSE, BadRows
from queuecli.files.tables.values import DATED
from queuecli.logs.arrivals import find_arrivals
from queuecli.logs.days import closed_hours
from queuecli.logs.records import Arrivals, Fate, Log
from queuecli.logs.timeline import Timeline, TooFewCustomersError
from queuecli.logs.visits import Rounding, Visits, settle


def build_log(timeline: Timeline, bad: BadRows, notes: list[str]) -> Log:
    has_arrivals = find_arrivals(timeline, bad, notes)
    decimals, scale = timeline.decimals, largest(*timeline.times.values())
    # The lengths have no say in the decimals of the gaps, unless they gave the arrivals.
    aside = {None: ("service", "wait"), "start": ("service",), "end": ()}[timeline.stand_in]
    on_clock = [count for role, count in decimals.items() if role not in aside]
    tidy: Rounding = partial(without_noise, decimals=max(on_clock), scale=scale)
    tidy_all: Rounding = partial(without_noise, decimals=max(decimals.values()), scale=scale)

    visits = settle(timeline, tidy_all, bad, notes)
    order = _arrival_order(timeline, visits, ~bad.among(timeline.lead), notes)
    times = timeline.times["arrival"][order]
    opens = _find_openings(times, order, timeline, notes)
    fates = _final_fates(timeline, visits, order, opens, notes)
    gap_before = _gaps_before(times, opens, tidy)
    if "gap" in timeline.lengths and len(order) == len(visits.fates):
        gap_before = timeline.lengths["gap"][order]
        gap_before[np.flatnonzero(opens)[1:]] = np.nan  # the time since the day before is no gap
    if np.isnan(gap_before).all():
        raise TooFewCustomersError(
            "there is no gap between arrivals: a day or group needs two customers."
        )

    origin = times.min()
    everyone = Arrivals(
        times=tidy(times - origin),
        group_starts=np.flatnonzero(opens),
        gap_before=gap_before,
        fates=fates,
        time_in_queue=tidy_all(_left_the_line(visits, order, fates) - times).clip(0),
        clock=None if timeline.clock is None else timeline.clock[order],
    )
    arrivals, served = everyone.times, fates == Fate.SERVED
    if not served.all():
        opens = np.diff(np.cumsum(opens)[served], prepend=0) > 0
        order, arrivals = order[served], arrivals[served]
        gap_before = _gaps_before(times[served], opens, tidy)
    del times
    services = timeline.lengths["service"] if timeline.unpaired else None
    if visits.services is not None:
        services = visits.services[order]
    elif visits.ends is not None:
        services = tidy(_services_of_one_server(timeline, order, opens, notes))
    timeline.times.clear()
    starts = None
    if visits.starts is not None:  # before the arrival by no more than the rounding of the two
        starts = np.maximum(tidy_all(visits.starts[order] - origin), arrivals)
    return Log(
        arrivals=arrivals,
        group_starts=np.flatnonzero(opens),
        gaps=everyone.gap_before[~np.isnan(everyone.gap_before)],
        gap_before=gap_before,
        services=services,
        paired=services is not None and not timeline.unpaired,
        starts=starts,
        unit=timeline.unit,
        notes=tuple(notes),
        everyone=everyone,
        has_arrivals=has_arrivals,
    )


def _arrival_order(
    timeline: Timeline, visits: Visits, sound: BoolArray, notes: list[str]
) -> IntArray:
    """The sound rows, group after group, by arrival and then by start."""
    if not (sound & (visits.fates == Fate.SERVED)).any():
        raise TooFewCustomersError(
            "no customer has finished: every start, end or service is empty or 0."
        )
    order, labels = np.flatnonzero(sound), timeline.labels
    arrivals = timeline.times["arrival"][order]
    groups = np.zeros(len(order), np.int8) if labels is None else labels[order]
    if timeline.kind == DATED and labels is not None:  # groups in the order of the calendar
        distinct, codes = np.unique(groups, return_inverse=True)
        opening = np.full(len(distinct), np.inf)
        np.minimum.at(opening, codes, arrivals)
        groups = np.argsort(np.argsort(opening, kind="stable"))[codes]
    later = visits.ends if visits.starts is None else visits.starts
    ties = arrivals if later is None else later[order]
    changes = np.diff(groups)
    if count := np.count_nonzero((arrivals[1:] < arrivals[:-1]) & (changes == 0)):
        note = f"Sorted the rows by arrival: {count:,} came earlier than the row above."
        if timeline.kind != DATED and labels is None:
            note += " If the clock begins again each day, give --group-column."
        notes.append(note)
    swapped = (arrivals[1:] == arrivals[:-1]) & ~(ties[1:] >= ties[:-1])
    if count or (changes < 0).any() or swapped.any():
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
    if _are_parallel_sheets(arrivals, opens, timeline):
        notes.append(
            Caution(
                "The sheets cover the same hours, and each was read as a queue of its own. If "
                "their customers stood in one line, put all the rows on one sheet."
            )
        )
    if timeline.clock is not None:
        new_date = np.diff(np.floor(timeline.clock[order] / DAY)) != 0
        gaps = np.diff(arrivals)
        gaps[opens[1:]] = np.nan
        closed = closed_hours(gaps, new_date)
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


def _are_parallel_sheets(arrivals: FloatArray, opens: BoolArray, timeline: Timeline) -> bool:
    """A sheet for each desk, unlike one for each day, begins before the one before has ended."""
    group = timeline.columns.get("group")
    if timeline.kind != DATED or not group or not group.table.grid.sheets or group.name != "sheet":
        return False
    return bool((np.diff(arrivals)[opens[1:]] < 0).any())


def _final_fates(
    timeline: Timeline, visits: Visits, order: IntArray, opens: BoolArray, notes: list[str]
) -> IntArray:
    """Whoever never started, though a later arrival did, is no longer waiting."""
    fates = visits.fates[order]
    if (fates == Fate.SERVED).all():
        return fates
    served_places = np.where(fates == Fate.SERVED, np.arange(len(fates)), -1)
    last_served = np.maximum.reduceat(served_places, np.flatnonzero(opens))[np.cumsum(opens) - 1]
    fates[visits.unstarted[order] & (np.arange(len(fates)) < last_served)] = Fate.ABANDONED
    phrases = {
        Fate.ABANDONED: ("customer", " who left the line unserved"),
        Fate.UNFINISHED: ("unfinished customer", ", with no start, end or length of service"),
        Fate.TURNED_AWAY: ("customer", " who never joined the line"),
    }
    for fate, (thing, why) in phrases.items():
        if len(places := np.sort(order[fates == fate])):
            who, rows = counted(len(places), thing), timeline.lead.where(places)
            notes.append(Caution(f"Counted only among the arrivals: {who}{why}, in {rows}."))
    return fates


def _gaps_before(times: FloatArray, opens: BoolArray, tidy: Rounding) -> FloatArray:
    gaps = tidy(np.diff(times, prepend=np.nan))
    gaps[opens] = np.nan
    return gaps


def _left_the_line(visits: Visits, order: IntArray, fates: IntArray) -> FloatArray:
    left_at = np.full(len(order), np.nan) if visits.starts is None else visits.starts[order]
    gone = fates == Fate.ABANDONED
    left_at[gone] = np.nan if visits.left_at is None else visits.left_at[order[gone]]
    left_at[fates == Fate.TURNED_AWAY] = np.nan
    return left_at


def _services_of_one_server(
    timeline: Timeline, order: IntArray, opens: BoolArray, notes: list[str]
) -> FloatArray:
    """With no starts, each service begins at its arrival or at the end before, if later."""
    end = timeline.times["end"][order]
    free_at = np.where(opens, -np.inf, np.roll(end, 1))
    REFUSE.add(
        timeline.columns["end"],
        order[end < free_at],
        "is before the end of an earlier arrival, so this was not one first-come-first-served "
        "server and the service times are unknown. Give --start-column or --service-column. If "
        f"nobody waited, --start-column {timeline.lead.index + 1} gives the services and servers.",
    )
    notes.append(
        "With no service starts in the file, the service times were worked out from the ends, "
        "assuming one first-come-first-served server that never rests while someone waits."
    )
    return end - np.maximum(timeline.times["arrival"][order], free_at)
