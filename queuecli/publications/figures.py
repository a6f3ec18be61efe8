"""What a publication's figures show beyond their specs: its own names, and its printed numbers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from queuecli.notation.numbers import parse_number
from queuecli.publications.comparison import rows_where
from queuecli.results.charts import Chart, Series
from queuecli.results.tables import Table


def reworded(text: str, wording: Mapping[str, str]) -> str:
    for ours, theirs in wording.items():
        text = text.replace(ours, theirs)
    return text


def as_published(chart: Chart, spec: str, table: Table, data: dict[str, Any]) -> Chart:
    """`data` is the publication's printed data, and `table` the result of the chart's spec."""
    wording = data.get("wording", {}).get(spec, {})
    panels = []
    for panel in chart.panels:
        series = [replace(each, label=reworded(each.label, wording)) for each in panel.series]
        if figure := data.get("figures", {}).get(chart.name):
            style = figure.get("style", "line")
            series[0] = replace(series[0], label="computed, converged", style=style)
            series.append(_printed(figure, table, data))
        panels.append(replace(panel, series=series))
    return replace(chart, title=reworded(chart.title, wording), panels=panels)


def _printed(figure: dict[str, str], table: Table, data: dict[str, Any]) -> Series:
    printed_table = next(each for each in data["tables"] if each["name"] == figure["table"])
    place = list(printed_table["columns"]).index(figure["column"])
    entries = printed_table["rows"]
    return Series(
        [rows_where(table, entry["where"])[0][figure["x"]] for entry in entries],
        [parse_number(entry["printed"][place]) for entry in entries],
        f"printed in {figure['table']}",
        "points",
    )
