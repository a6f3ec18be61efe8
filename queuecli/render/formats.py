"""A table as CSV, JSON, Markdown or LaTeX. A user's text stays text in each."""

import csv
import io
import json
import math
import re
from collections.abc import Callable

from queuecli.render.cells import cells, is_numeric, printable
from queuecli.render.latex import as_latex
from queuecli.results.tables import Table


def _spreadsheet_safe(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless a quote comes first."""
    if isinstance(value, str):
        starts_like_formula = re.match(r"\s*[=+@-]|[\t\r]", value)
        is_number = re.fullmatch(r"[+-][\d./]+", value)
        return "'" + value if starts_like_formula and not is_number else value
    return str(value).lower() if isinstance(value, bool) else value


def as_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_spreadsheet_safe, table.columns))
    writer.writerows(
        [_spreadsheet_safe(row.get(name)) for name in table.columns] for row in table.rows
    )
    return text.getvalue()


def as_json(table: Table) -> str:
    def strict(value: object) -> object:
        return str(value) if isinstance(value, float) and math.isinf(value) else value

    rows = (
        json.dumps({name: strict(row.get(name)) for name in table.columns}, allow_nan=False)
        for row in table.rows
    )
    return "[\n  " + ",\n  ".join(rows) + "\n]\n" if table.rows else "[]\n"


def markdown_text(text: str) -> str:
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    text = re.sub(r"[\\`*\[\]|$~]", r"\\\g<0>", text)
    # An underscore between two letters or digits, as in mean_wait, does not start emphasis.
    return re.sub(r"(?<![^\W_])_|_(?![^\W_])", r"\\_", text)


def as_markdown(table: Table) -> str:
    rule = ["--:" if is_numeric(table, name) else ":--" for name in table.columns]
    head, *body = (
        [markdown_text(cell) for cell in line] for line in (table.columns, *cells(table))
    )
    title = f"**{markdown_text(table.title)}**\n\n" if table.title else ""
    return title + "".join(f"| {' | '.join(line)} |\n" for line in (head, rule, *body))


FORMATS: dict[str, Callable[[Table], str]] = {
    "csv": as_csv,
    "json": as_json,
    "markdown": as_markdown,
    "latex": as_latex,
}
SUFFIXES = {
    ".csv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
    ".txt": "table",
}
