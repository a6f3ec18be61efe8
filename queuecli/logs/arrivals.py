"""The arrivals of a log that does not list them, from its gaps or from its later events."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.rounding import largest, without_noise
from queuecli.files.tables.table import REFUSE, BadRows
from queuecli.logs.timeline import Timeline
from queuecli.logs.visits import ENDS_EARLY


def find_arrivals(timeline: Timeline, bad: BadRows, notes: list[str]) -> bool:
    """Work the arrivals out from the gaps or the waits if need be. False if nothing gives them."""
    times = timeline.times
    if "gap" in timeline.lengths:
        times["arrival"] = _add_up_gaps(timeline)
        _drop_unanchored(timeline, bad, notes)
    if not timeline.stand_in:
        return True
    times["start"] = times["arrival"]
    if timeline.stand_in == "end":
        if timeline.unpaired:
            raise InputError(
                "the ends and the services differ in number, so the starts are unknown."
            )
        times["start"] = times["arrival"] - timeline.lengths["service"]
        _move_back(timeline, np.nan_to_num(timeline.lengths["service"]))
    if (waits := timeline.lengths.get("wait")) is not None:
        REFUSE.add(timeline.columns["wait"], np.isnan(waits), "leaves the arrival unknown.")
        _move_back(timeline, waits)
        in_order = timeline.stand_in == "start" and (np.diff(times["start"]) >= 0).all()
        if in_order and (np.diff(times["arrival"]) < 0).any():
            notes.append(
                Caution(
                    f"The waits were taken to end at {timeline.lead}. If they begin there, as "
                    f"when a call starts, give --arrival-column {timeline.lead.index + 1}."
                )
            )
        return True
    notes.append(
        Caution(
            "The log has no arrivals, so it shows the services and the servers but no waits. If "
            f"{timeline.lead} holds the arrivals, give --arrival-column {timeline.lead.index + 1}."
        )
    )
    return False


def _move_back(timeline: Timeline, lengths: FloatArray) -> None:
    timeline.times["arrival"] = timeline.times["arrival"] - lengths
    timeline.clock = None if timeline.clock is None else timeline.clock - lengths


def _add_up_gaps(timeline: Timeline) -> FloatArray:
    gaps, labels = timeline.lengths["gap"], timeline.labels
    order = np.arange(len(gaps)) if labels is None else np.argsort(labels, kind="stable")
    unknown = np.isnan(gaps)
    unknown[0 if labels is None else np.unique(labels, return_index=True)[1]] = False
    REFUSE.add(timeline.lead, unknown, "leaves the arrival times after it unknown.")
    steps = np.nan_to_num(gaps[order]).clip(0)  # a negative gap is a bad row
    arrivals = np.empty(len(gaps))
    unit = 10.0 ** min(timeline.decimals["gap"], 22)
    ticks = np.round(steps * unit)
    exact = ticks.sum() < 2**53 and (ticks / unit == steps).all()  # whole numbers add up exactly
    arrivals[order] = np.cumsum(ticks) / unit if exact else np.cumsum(steps)
    return arrivals


def _drop_unanchored(timeline: Timeline, bad: BadRows, notes: list[str]) -> None:
    """Gaps fix no clock, so other times count only if they fit the sum of the gaps."""
    times = timeline.times
    first = next((times[role] for role in ("start", "end", "exit") if role in times), None)
    if first is None:
        return
    waits = first - times["arrival"]
    slack = 1e-9 * largest(first)
    if (waits < -slack).any() or ("start" in times and not abs(waits[0]) <= slack):
        notes.append(
            "The starts and ends are not on the clock of the gaps, so no wait is observed."
        )
        if "start" in times and "end" in times and "service" not in timeline.lengths:
            decimals = max(timeline.decimals["start"], timeline.decimals["end"])
            spans = without_noise(times["end"] - times["start"], decimals, largest(times["end"]))
            bad.add(timeline.columns["end"], spans < 0, ENDS_EARLY)
            timeline.lengths["service"] = spans
        for role in ("start", "end", "exit"):
            times.pop(role, None)
