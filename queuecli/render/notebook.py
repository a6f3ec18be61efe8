"""A table as HTML for a notebook. A user's text stays text."""

from dataclasses import replace
from html import escape

from queuecli.render.cells import cells
from queuecli.results.tables import Table

MOST_ROWS = 60


def as_html(table: Table) -> str:
    """One row reads better as a column. Of very many, the first and the last are shown."""
    half, is_long = MOST_ROWS // 2, len(table.rows) > MOST_ROWS
    lines = cells(replace(table, rows=table.rows[:half] + table.rows[-half:]) if is_long else table)
    if is_long:
        lines.insert(half, ["\N{VERTICAL ELLIPSIS}"] * len(table.columns))
    if len(lines) == 1:
        rows = [
            _tag("th", name) + _tag("td", cell)
            for name, cell in zip(table.columns, lines[0], strict=True)
        ]
    else:
        rows = ["".join(_tag("th", name) for name in table.columns)]
        rows += ["".join(_tag("td", cell) for cell in line) for line in lines]
    caption = _tag("caption", table.title) if table.title else ""
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    notes = "".join(f"<p>{_tag('small', line)}</p>" for line in table.understood)
    warnings = "".join(f"<p>{_tag('strong', line)}</p>" for line in table.warnings)
    return f"<div><table>{caption}{body}</table>{notes}{warnings}</div>"


def _tag(name: str, text: str) -> str:
    # A notebook would typeset text between dollar signs as mathematics.
    return f"<{name}>{escape(text).replace('$', '<span>$</span>')}</{name}>"
