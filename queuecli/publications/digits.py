"""Tables to digits that do not depend on the machine, so that the committed files stay as they are.

Processors differ in their last digits, so a number is rounded well above them. One that is near a
tie can still round either way, so a file keeps the rounding that it has, if that is as good.
"""

import csv
import io
import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any, NamedTuple

from queuecli.render.formats import as_csv
from queuecli.results.tables import Table

DIGITS = 9
# An error above this is a method's own, as in an iteration that is stopped early, and not noise.
MOST_NOISE = 1e-9


class Rounded(NamedTuple):
    value: float
    low: float  # another machine's rounding lies between these
    high: float

    def allows(self, written: float) -> bool:
        is_short = written == float(f"{written:.{DIGITS}g}")
        return is_short and self.low <= written <= self.high


def settled(table: Table, existing: str | None, digits: Mapping[str, int]) -> Table:
    """The table as it is to be written. `existing` is the CSV that is there already.

    `digits` names the columns that are good to fewer than DIGITS, such as a load found by a search.
    """
    rounded = [_rounded_row(row, table.keys, digits) for row in table.rows]
    if existing is not None and (kept := _as_written(table, rounded, existing)):
        return kept
    rows = (
        row | {name: cell.value for name, cell in cells.items()}
        for row, cells in zip(table.rows, rounded, strict=True)
    )
    return replace(table, rows=tuple(rows))


def _as_written(table: Table, rounded: list[dict[str, Rounded]], existing: str) -> Table | None:
    """The table with the file's roundings, if those give the file exactly."""
    rows = []
    lines = csv.DictReader(io.StringIO(existing))
    try:
        for row, cells, line in zip(table.rows, rounded, lines, strict=True):
            written = {name: float(line[name]) for name in cells if name in table.columns}
            if not all(cells[name].allows(value) for name, value in written.items()):
                return None
            rows.append(row | {name: cell.value for name, cell in cells.items()} | written)
    except (KeyError, TypeError, ValueError, csv.Error):  # other rows or columns, or not numbers
        return None
    kept = replace(table, rows=tuple(rows))
    return kept if as_csv(kept) == existing else None


def _rounded_row(
    row: dict[str, Any], keys: tuple[str, ...], digits: Mapping[str, int]
) -> dict[str, Rounded]:
    numbers = {
        name: float(cell)
        for name, cell in row.items()
        if isinstance(cell, float) and math.isfinite(cell)
    }
    error = numbers.pop("error", None)
    noise = min(error or 0.0, MOST_NOISE)
    rounded = {
        name: _rounded(value, digits.get(name, DIGITS), 0.0 if name in keys else noise)
        for name, value in numbers.items()
    }
    if error is not None:
        results = [abs(value) for name, value in numbers.items() if name not in keys]
        rounded["error"] = _rounded_error(error, max(results, default=0.0))
    return rounded


def _rounded(value: float, digits: int, noise: float) -> Rounded:
    """No digit is finer than the noise, so a value that is nothing but noise becomes 0."""
    if value == 0 and noise == 0:
        return Rounded(0.0, 0.0, 0.0)
    place = _last_place(value, digits, noise)
    nearest = round(value, -place) + 0.0  # adding zero turns -0 into 0
    # Elsewhere the noise may be put a little higher, which can cost one more digit.
    reach = 10.0 ** _last_place(value, digits, 2 * noise)
    return Rounded(nearest, value - reach, value + reach)


def _last_place(value: float, digits: int, noise: float) -> int:
    """The power of ten of the last digit to keep."""
    places = [math.ceil(math.log10(noise))] if noise else []
    if value:
        places.append(Decimal(value).adjusted() + 1 - digits)
    return max(places)


def _rounded_error(error: float, largest: float) -> Rounded:
    """An estimate is noisy itself. It is rounded up to one digit, and covers the rounding too."""
    if error == 0 and largest == 0:
        return Rounded(0.0, 0.0, 0.0)
    unit = 10.0 ** _last_place(largest, DIGITS, min(error, MOST_NOISE))
    bound = max(unit, error + unit / 2)
    value = float(Context(prec=1, rounding=ROUND_CEILING).create_decimal(f"{bound:.3g}"))
    # Elsewhere the estimate may be some tens of percent away, and the unit a power of ten.
    return Rounded(value, max(0.6 * error, unit / 20), max(3.5 * bound, 20 * unit))
