"""A log's figure: the tail of its waits, its course in time, and its gaps' correlation."""

from dataclasses import replace

import numpy as np

from queuecli.errors import counted
from queuecli.files.tables.patterns import HOUR
from queuecli.logs import findings
from queuecli.logs.patience import Patience, patience_shown
from queuecli.logs.records import Log, end_to_end
from queuecli.models.station import RenewalStation
from queuecli.questions.log import samples
from queuecli.questions.log.prediction import predict
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.log.request import LogRequest
from queuecli.questions.log.samples import Sample
from queuecli.questions.log.study import is_stable, stations_of
from queuecli.questions.question import Result
from queuecli.questions.reply import Reply
from queuecli.questions.time_axes import number_in_system
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.charts import Panel, Series, Style
from queuecli.results.tables import Row

MOST_DRAWN = 20_000  # points of a line in a figure
SMALLEST_TAIL = 1e-6  # one far below anything a log can show would only squash the rest of the plot
SOURCES = ("observed", "replayed", "predicted")


def log_panels(result: Result[dict[str, Recorded], LogRequest]) -> list[Panel]:
    """Of several labels, numbers of servers or loads: a comparison, and the first in detail."""
    request, rows = result.first.request, list(result.table.rows)
    label, recorded = next(iter(result.first.model.items()))
    unit = rows[0].get("unit") if rows else None
    in_unit = f" ({unit or 's'})" if unit or recorded.log.in_seconds else ""
    if request.every:
        return _day_panels(rows, in_unit)
    if not recorded.log.has_arrivals:
        return [replace(_course(recorded.log, None, in_unit), y_label="servers at work")]
    stations = stations_of(recorded, request, result.loads)
    station = next((each for each in stations if each.servers == recorded.servers), stations[0])
    seen = samples.observed(recorded)
    replay = samples.replayed(recorded, station, request.seed) if recorded.can_be_replayed else None
    panels = _comparisons(result, in_unit)
    if tails := _tails(recorded.log, station, [each for each in (seen, replay) if each]):
        title = f"{counted(int(station.servers), 'server')}, load {station.load:.3g}"
        title = f"{label}: {title}" if label else title
        panels.append(Panel(f"time x{in_unit}", "P(wait > x)", tails, True, title))
    if seen and recorded.log.services is not None:
        panels.append(_course(recorded.log, seen, in_unit))
    elif replay and station.patience is None:
        panels.append(_course(recorded.log, replay, in_unit, station.mean_gap / recorded.gaps.mean))
    if patience := patience_shown(recorded.log):
        panels.append(_patience(patience, in_unit))
    return [*panels, _gap_correlations(recorded.log)]


def _comparisons(result: Result[dict[str, Recorded], LogRequest], in_unit: str) -> list[Panel]:
    rows, request = result.table.rows, result.first.request
    counts = {"group": len(result.first.model), "servers": len(request.servers)}
    varying = [name for name, count in {**counts, "load": len(result.loads)}.items() if count > 1]
    if len(varying) != 1 or result.swept:
        return []
    (x,), lines = varying, []
    places = list(dict.fromkeys(row[x] for row in rows))
    for source in SOURCES:
        if waits := {row[x]: row["mean_wait"] for row in rows if row["source"] == source}:
            if x == "group":
                lines.append(
                    Series(places, [waits.get(at, np.nan) for at in places], source, "bars")
                )
            else:
                style: Style = "points" if source == "observed" else "line"
                lines.append(Series(list(waits), list(waits.values()), source, style))
    return [Panel(x, f"mean wait{in_unit}", lines)]


def _day_panels(rows: list[Row], in_unit: str) -> list[Panel]:
    columns = {"arrivals": "arrivals in an interval", "servers": "servers"}
    columns |= {"mean_wait": f"observed mean wait{in_unit}"}
    by_group: dict[str, list[Row]] = {}
    for row in rows:
        by_group.setdefault(row.get("group", ""), []).append(row)
    x_label = "hour" if isinstance(rows[0]["start"], str) else f"time from opening{in_unit}"
    return [
        Panel(x_label, label, [_steps(each, name, group) for group, each in by_group.items()])
        for name, label in columns.items()
        if name == "arrivals" or len({row.get(name) for row in rows}) > 1
    ]


def _steps(rows: list[Row], column: str, label: str) -> Series:
    starts = [row["start"] for row in rows]
    if isinstance(starts[0], str):
        hours = [sum(int(part) / 60**k for k, part in enumerate(at.split(":"))) for at in starts]
        starts = np.unwrap(hours, period=24).tolist()
    end = starts[-1] + (starts[1] - starts[0] if len(starts) > 1 else 1)
    heights = [row.get(column, np.nan) for row in rows]
    return Series([*starts, end], [*heights, heights[-1]], label, "steps")


def _tails(log: Log, station: RenewalStation, drawn: list[Sample]) -> list[Series]:
    usual_end = 10 * station.mean_service / station.servers / max(1 - station.load, 0.05)
    end = max((np.quantile(each.waits, 0.999) for each in drawn), default=usual_end)
    x = np.linspace(0, end or station.mean_service, 150).tolist()
    lines = []
    for sample in drawn:
        within = np.searchsorted(np.sort(sample.waits), x, side="right") / sample.waits.size
        lines.append(Series(x, (1 - within).tolist(), sample.source))
    if is_stable(station):
        reply = predict(station, WaitingRequest(at=tuple(x)), log.everyone.times.size)
        if isinstance(reply, Reply):
            tail = [row["tail"] if row["tail"] > SMALLEST_TAIL else 0.0 for row in reply.rows]
            lines.append(Series(x, tail, "predicted"))
    return lines


def _course(log: Log, sample: Sample | None, in_unit: str, stretch: float = 1.0) -> Panel:
    """Of the customers who were served. With no sample, of their services alone."""
    arrivals, count = log.arrivals * stretch, log.arrivals.size
    if sample is None:
        stays = np.zeros(count) if log.services is None else log.services
    else:
        stays = sample.waits[:count] + sample.services[:count]
    # Days whose clocks run over the same hours go one after another.
    arrivals = arrivals + end_to_end(arrivals, arrivals + stays, log.group_starts)
    ends = arrivals + stays
    if in_unit == " (s)" and ends.max() > 2 * HOUR:  # labels of six digits would run together
        arrivals, ends, in_unit = arrivals / HOUR, ends / HOUR, " (h)"
    line = _thinned(number_in_system(arrivals, ends))
    x_label = (
        f"time{in_unit}" if log.group_starts.size == 1 else f"time open{in_unit}, day after day"
    )
    return Panel(x_label, f"number in the system ({sample.source if sample else ''})", [line])


def _patience(patience: Patience, in_unit: str) -> Panel:
    times, survival = patience.times.tolist(), patience.survival.tolist()
    line = Series([0.0, *times, patience.longest_wait], [1.0, *survival, survival[-1]], "", "steps")
    return Panel(f"time x{in_unit}", "share willing to wait longer than x", [_thinned(line)])


def _gap_correlations(log: Log) -> Panel:
    lags = range(1, min(20, max(log.gaps.size // 4, 1)) + 1)
    found = [findings.gap_autocorrelation(log, lag)[0] or 0.0 for lag in lags]
    chance, left, right = 2 / np.sqrt(log.gaps.size), 0.5, lags[-1] + 0.5
    band = Series(
        [left, right, np.nan, left, right],
        [chance, chance, np.nan, -chance, -chance],
        "95% band if independent",
        "dotted",
    )
    bars = Series(list(lags), found, "in the log", "bars")
    return Panel("lag", "autocorrelation of the gaps", [bars, band])


def _thinned(line: Series) -> Series:
    """The lowest and highest value of each stretch, so that peaks survive."""
    if (size := len(line.x) // MOST_DRAWN) < 2:
        return line
    starts = np.arange(0, len(line.x), size)
    extremes = np.c_[np.minimum.reduceat(line.y, starts), np.maximum.reduceat(line.y, starts)]
    return replace(
        line, x=np.repeat(np.asarray(line.x)[starts], 2).tolist(), y=extremes.ravel().tolist()
    )
