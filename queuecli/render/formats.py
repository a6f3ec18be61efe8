"""A table as CSV, JSON, Markdown or LaTeX. A user's text stays text in each."""

import csv
import io
import json
import math
import re
from collections.abc import Callable

from queuecli.results.tables import Table

_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def printable(text: str) -> str:
    """On one line, and without the control characters that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def shown(column: str, value: object, digits: int = 7) -> str:
    """A cell for people to read."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        return f"{value + 0.0:.{2 if 'error' in column else digits}g}"
    return printable(str(value))


def cells(table: Table) -> list[list[str]]:
    """Simulated rows show fewer digits, as the rest would be noise."""
    return [
        [
            shown(
                name,
                row.get(name),
                5 if row.get("method") == "simulate" and name not in table.keys else 7,
            )
            for name in table.columns
        ]
        for row in table.rows
    ]


def is_numeric(table: Table, column: str) -> bool:
    return not any(isinstance(row.get(column), str | bool) for row in table.rows[:100])


def _spreadsheet_safe(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless a quote comes first."""
    if isinstance(value, str):
        is_formula = re.match(r"\s*[=+@-]|[\t\r]", value) and not re.fullmatch(
            r"[+-][\d./]+", value
        )
        return "'" + value if is_formula else value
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
    return re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", lambda match: "\\" + match[0], text)


def as_markdown(table: Table) -> str:
    rule = ["--:" if is_numeric(table, name) else ":--" for name in table.columns]
    head, *body = (
        [markdown_text(cell) for cell in line] for line in (table.columns, *cells(table))
    )
    title = f"**{markdown_text(table.title)}**\n\n" if table.title else ""
    return title + "".join(f"| {' | '.join(line)} |\n" for line in (head, rule, *body))


def as_latex(table: Table) -> str:
    def escaped(text: str) -> str:
        return "".join(_LATEX.get(char, char) for char in printable(text))

    def cell(text: str) -> str:
        if number := re.fullmatch(r"(-?[\d.]+)(?:e([+-]\d+))?", text):
            return (
                f"${number[1]}" + (rf" \times 10^{{{int(number[2])}}}" if number[2] else "") + "$"
            )
        return r"$\infty$" if text == "inf" else escaped(text)

    head, *body = (" & ".join(map(cell, line)) + r" \\" for line in (table.columns, *cells(table)))
    alignment = "".join("r" if is_numeric(table, name) else "l" for name in table.columns)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        head,
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
    ]
    if table.title:
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{escaped(table.title)}}}",
            *lines,
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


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
