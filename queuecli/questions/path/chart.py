"""A sample path as Castle draws it."""

from typing import Any

import numpy as np

from queuecli.questions.time_axes import number_in_system
from queuecli.results.charts import Panel, Series
from queuecli.results.tables import Table


def service_load_panels(table: Table) -> list[Panel]:
    """Castle's figure: u(t) is the last arrival's departure time, less t."""
    arrivals, departures, waits, idles = (
        np.array(table.column(name)) for name in ("arrival", "departure", "wait", "idle")
    )
    ends, gap = np.r_[arrivals[1:], departures[-1]], np.full(arrivals.size, np.nan)

    def strokes(
        *corners: tuple[Any, Any], keep: Any = slice(None)
    ) -> tuple[list[float], list[float]]:
        x, y = (
            np.stack(axis, axis=1)[keep].ravel().tolist() for axis in zip(*corners, strict=True)
        )
        return x, y

    load = strokes(
        (arrivals, waits - idles), (arrivals, departures - arrivals), (ends, departures - ends)
    )
    still_there = strokes(
        (ends, departures - ends), (departures, 0 * ends), (gap, gap), keep=departures > ends
    )
    idle = strokes(
        (arrivals - idles, 0 * idles),
        (arrivals, -idles),
        (arrivals, 0 * idles),
        (gap, gap),
        keep=idles > 0,
    )
    series = [
        Series(*load, "service load u(t)"),
        Series(*still_there, "earlier customer, until it leaves", "dotted"),
        Series(arrivals.tolist(), waits.tolist(), "wait of the arriving customer", "points"),
        Series(*idle, "server idle", "area"),
    ]
    return [
        Panel("time t", "u(t)", series),
        Panel("time t", "number present", [number_in_system(arrivals, departures)]),
    ]
