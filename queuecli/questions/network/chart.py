"""The figure of `network`: the stations and their flows, or for a sweep, the curves of waits."""

from dataclasses import replace

from queuecli.models.network import Network
from queuecli.models.network_descriptions import WHOLE
from queuecli.questions.network.request import NetworkRequest
from queuecli.questions.question import Result
from queuecli.results.charts import Arrow, Box, Chart, Diagram, Panel, Series
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.results.tables import Row, Table

MOST_BOXES, MOST_ARROWS = 60, 200
MOST_CURVES = 24
_HOW = {"simulate": "simulated", "reduced": "approximate"}


def network_chart(result: Result[Network, NetworkRequest]) -> list[Panel] | Chart:
    table, network = result.table, result.first.model
    if swept := [key for key in table.keys if key != "station" and table.varies(key)]:
        return _against(table, swept[-1])
    # The table may be that of a later point than the first, if the others were skipped.
    has_own_routes = not table.skipped or not result.first.values
    arrows = sum(len(node.routes) for node in network.nodes)
    if not has_own_routes or len(network.nodes) > MOST_BOXES or arrows > MOST_ARROWS:
        return _along(table)
    *stations, whole = table.rows[: len(network.nodes) + 1]
    diagram = Diagram(
        [_box(row) for row in stations], _arrows(network, stations, whole), _caption(whole)
    )
    return Chart("", "", diagram=diagram)


def _against(table: Table, key: str) -> list[Panel]:
    def only(stations: set[str]) -> Table:
        return replace(table, rows=tuple(row for row in table.rows if row["station"] in stations))

    how = " or ".join(sorted({_HOW.get(row["method"], "exact") for row in table.rows}))
    total = FigureSpec(key, ("mean_sojourn",), y_label="mean time from entry to exit")
    panels = [replace(panel_of(only({WHOLE}), total), title=how)]
    shown = {row["station"] for row in table.rows} - {WHOLE}
    if len(table.rows) > MOST_CURVES * len(set(table.column(key))):
        shown = {row.get("bottleneck", WHOLE) for row in table.rows}
    others = tuple(each for each in table.keys if each != key and table.varies(each))
    waits = FigureSpec(key, ("mean_wait",), others, y_label="mean wait at a visit")
    return [replace(panel_of(only(shown), waits), title=how), *panels]


def _along(table: Table) -> list[Panel]:
    """For more stations than can be drawn as boxes."""
    rows = [row for row in table.rows if row["station"] != WHOLE]
    places = range(1, len(rows) + 1)
    return [
        Panel("station, in order", table.label(column), [Series(places, [r[column] for r in rows])])
        for column in ("load", "mean_wait")
    ]


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e7 else f"{value:.3g}"


def _time(row: Row, column: str) -> str:
    return f"{_number(row[column])} {row.get('unit', '')}".strip()


def _share_served(row: Row) -> float:
    return float((1 - row.get("prob_blocked", 0)) * (1 - row.get("prob_abandon", 0)))


def _box(row: Row) -> Box:
    servers = f"{row['servers']:g} servers".replace("inf", "\N{INFINITY}")
    load = f"load {row['load']:.2f}"
    lines = [
        load if row["servers"] == 1 else f"{servers}, {load}",
        f"wait {_time(row, 'mean_wait')}",
    ]
    if _share_served(row) < 1:
        lines.append(f"{100 * (1 - _share_served(row)):.2g}% lost")
    return Box(row["station"], lines, row["load"], row["station"] == row.get("bottleneck"))


def _arrows(network: Network, rows: list[Row], whole: Row) -> list[Arrow]:
    flows: dict[tuple[int | None, int | None], float] = {}
    for at, (node, row) in enumerate(zip(network.nodes, rows, strict=True)):
        flows |= {(at, to): share * row["throughput"] for to, share in node.routes.items()}
        if node.leaving:
            flows[at, None] = node.leaving * row["throughput"]
    for at in network.entrances:
        if network.population:
            from_inside = sum(flows[before, at] for before in network.predecessors[at])
            arriving = rows[at]["throughput"] / _share_served(rows[at])
            flows[None, at] = max(arriving - from_inside, 0.0)
        else:  # the rates from outside are known, but for the stretch to a load
            share = network.outside_rates[at] / network.outside_rates.sum()
            flows[None, at] = share * whole["throughput"] / _share_served(whole)
    return [Arrow(start, end, flow, _number(flow)) for (start, end), flow in flows.items()]


def _caption(whole: Row) -> str:
    marked = f"The bottleneck is station {whole['bottleneck']}. " if "bottleneck" in whole else ""
    return (
        f"{marked}A customer stays {_time(whole, 'mean_sojourn')} on average, and waits "
        f"{_time(whole, 'mean_wait')} of that. Arrows: customers per "
        f"{whole.get('unit', 'unit of time')}. Bars: loads. The waits are "
        f"{_HOW.get(whole['method'], 'exact')}."
    )
