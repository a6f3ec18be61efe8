"""A log's figure: the tail of its waits, its course in time, and its gaps' correlation."""

from dataclasses import replace

import numpy as np

from queuecli.logs import findings
from queuecli.logs.records import Log
from queuecli.questions.log.prediction import predict
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.log.samples import Sample, samples_of
from queuecli.questions.reply import Reply
from queuecli.questions.time_axes import number_in_system
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.charts import Panel, Series

MOST_DRAWN = 20_000  # points of a line in a figure
SMALLEST_TAIL = 1e-6  # one far below anything a log can show would only squash the rest of the plot


def log_panels(recorded: Recorded, load: float, seed: int) -> list[Panel]:
    samples = samples_of(recorded, (load,), seed)
    panels = []
    if tails := _tails(recorded, load, samples):
        panels.append(Panel("time x", "P(wait > x)", tails, log=True, title=f"load {load:.3g}"))
    if samples:
        panels.append(_course(recorded, samples[0]))
    return [*panels, _gap_correlations(recorded.log)]


def _tails(recorded: Recorded, load: float, samples: list[Sample]) -> list[Series]:
    service = recorded.queue.mean_service
    usual_end = 10 * service / max(1 - load, 0.05)
    end = max((np.quantile(each.waits, 0.999) for each in samples), default=usual_end)
    x = np.linspace(0, end or service, 150).tolist()
    lines = []
    for sample in samples:
        within = np.searchsorted(np.sort(sample.waits), x, side="right") / sample.waits.size
        lines.append(Series(x, (1 - within).tolist(), sample.source))
    reply = predict(recorded, load, WaitingRequest(at=tuple(x)))
    if isinstance(reply, Reply):
        tail = [row["tail"] if row["tail"] > SMALLEST_TAIL else 0.0 for row in reply.rows]
        lines.append(Series(x, tail, "predicted"))
    return lines


def _course(recorded: Recorded, sample: Sample) -> Panel:
    arrivals = recorded.log.arrivals
    if sample.source != "observed":
        arrivals = arrivals * (recorded.queue.load / sample.load)
    sojourns = sample.waits[: arrivals.size] + sample.services[: arrivals.size]
    line = _thinned(number_in_system(arrivals, arrivals + sojourns))
    return Panel("time", f"number in the system ({sample.source})", [line])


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
