"""Each fitted law against the data: the best few in the body, and all of them on the tail."""

from typing import TYPE_CHECKING

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.lattice_points import common_unit
from queuecli.questions.fit.records import Times
from queuecli.results.charts import Panel, Series

if TYPE_CHECKING:
    from queuecli.logs.fitting.likelihood import Fit

ON_THE_HISTOGRAM = 3
MOST_BINS = 40
POINTS = 300


def fit_panels(times: Times, fits: "list[Fit]", label: str) -> list[Panel]:
    ordered, title = np.sort(times.values), f"{label} {times.of}".strip()
    x_label = f"time x ({times.unit})" if times.unit else "time x"

    def tail(fit: "Fit", x: FloatArray) -> FloatArray:
        return np.where(
            x < 0, 1.0, (1 - fit.extra_zeros) * fit.curve.sf(x.clip(0) / ordered.mean())
        )

    edges = _edges(ordered)
    shares = np.histogram(ordered, edges)[0] / ordered.size
    centres = ((edges[1:] + edges[:-1]) / 2).tolist()
    body = [
        Series(np.repeat(edges, 2)[1:-1].tolist(), np.repeat(shares, 2).tolist(), "data", "area")
    ]
    body += [
        Series(centres, (-np.diff(tail(fit, edges))).tolist(), fit.name)
        for fit in fits[:ON_THE_HISTOGRAM]
    ]
    x = np.linspace(0, ordered[-1], POINTS)
    longer = 1 - np.searchsorted(ordered, x, side="right") / ordered.size
    tails = [Series(x.tolist(), longer.tolist(), "data", "steps")]
    for fit in fits:  # a tail far below anything that the data can show would squash the rest
        heights = tail(fit, x)
        tails.append(
            Series(
                x.tolist(), np.where(heights > 0.2 / ordered.size, heights, 0).tolist(), fit.name
            )
        )
    # Rounded times stand for a stretch around them, so they are compared where those meet.
    misses = [Series([edges[0], edges[-1]], [0.0, 0.0], "data", "steps")]
    up_to = np.searchsorted(ordered, edges, side="right") / ordered.size
    for fit in fits[:ON_THE_HISTOGRAM]:
        misses.append(Series(edges.tolist(), (1 - tail(fit, edges) - up_to).tolist(), fit.name))
    return [
        Panel(x_label, "share in each bin", body, title=title),
        Panel(x_label, "share up to x, less that of the data", misses, title=title),
        Panel(x_label, "share longer than x", tails, log=True, title=title),
    ]


def _edges(ordered: FloatArray) -> FloatArray:
    """Each bin holds equally many of the values that rounding allows."""
    low, high = ordered[0], np.quantile(ordered, 0.99)
    bins = min(int(np.sqrt(ordered.size)) + 1, MOST_BINS)
    width = ((high - low) or high or 1.0) / bins
    step = common_unit(ordered, 10**5) or width / 10**6
    width = step * np.ceil(width / step)
    return np.asarray(low - step / 2 + width * np.arange(int((high - low) / width) + 2))
