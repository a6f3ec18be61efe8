"""The cells of a table as text for people to read."""

import re

from queuecli.results.tables import Table

DIGITS = 7
SIMULATED_DIGITS = 5  # the rest would be noise
ERROR_DIGITS = 2


def printable(text: str) -> str:
    """On one line, and without the control characters that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def shown(column: str, value: object, digits: int = DIGITS) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        if "error" in column:
            value = float(f"{value:.{ERROR_DIGITS}g}")  # so that 512 is 510, not 5.1e+02
        return f"{value + 0.0:.{digits}g}"  # adding zero turns -0 into 0
    return printable(str(value))


def cells(table: Table) -> list[list[str]]:
    def cell(row: dict[str, object], name: str) -> str:
        is_simulated = row.get("method") == "simulate" and name not in table.keys
        return shown(name, row.get(name), SIMULATED_DIGITS if is_simulated else DIGITS)

    return [[cell(row, name) for name in table.columns] for row in table.rows]


def is_numeric(table: Table, column: str) -> bool:
    return not any(isinstance(row.get(column), str | bool) for row in table.rows[:100])
