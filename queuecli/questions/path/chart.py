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


def station_panels(table: Table) -> list[Panel]:
    """A stroke for each customer, dotted while it waits, and the number present below."""

    def strokes(spans: list[tuple[int, float, float]]) -> tuple[list[float], list[float]]:
        x = [time for _, start, end in spans for time in (start, end, np.nan)]
        return x, [customer for customer, _, _ in spans for _ in range(3)]

    served = [row for row in table.rows if row["outcome"] == "served"]
    in_service = [(r["customer"], r["arrival"] + r["wait"], r["departure"]) for r in served]
    in_line = [(r["customer"], r["arrival"], r["arrival"] + r["wait"]) for r in table.rows]
    series = [
        Series(*strokes(in_service), "in service", "steps"),
        Series(*strokes(in_line), "waiting", "dotted"),
    ]
    for outcome in ("abandoned", "blocked"):
        if lost := [row for row in table.rows if row["outcome"] == outcome]:
            times, customers = [r["departure"] for r in lost], [r["customer"] for r in lost]
            series.append(Series(times, customers, outcome, "points"))
    admitted = [row for row in table.rows if row["outcome"] != "blocked"]
    present = number_in_system([r["arrival"] for r in admitted], [r["departure"] for r in admitted])
    return [Panel("time t", "customer", series), Panel("time t", "number present", [present])]
