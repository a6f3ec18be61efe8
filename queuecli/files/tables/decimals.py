"""Numbers with a decimal point or comma, and differences free of floating-point noise."""

import math
import re

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.files.tables.patterns import NUMBER
from queuecli.files.tables.shapes import Shape
from queuecli.files.tables.table import Column

_EXACT_DIGITS = 15  # that a double always holds
_LARGEST = 1e30  # so that sums and squares stay finite


def choose_mark(column: Column, shapes: list[Shape]) -> str:
    """Whether the column has a decimal "point" or "comma": 1,234 alone does not say."""
    table = column.table
    if table.decimal:
        return table.decimal
    votes = dict.fromkeys(NUMBER, 0)
    doubtful, has_plain = None, False
    for shape in shapes:
        marks = _possible_marks(shape.text)
        if len(marks) == 1:
            votes[marks[0]] += len(shape.places)
        elif not re.search("[.,]", shape.text):
            has_plain = True
        elif (shape.letters[:, shape.text.index("9")] == ord("0")).any():  # 0,125
            votes["comma" if "," in shape.text else "point"] += len(shape.places)
        else:
            doubtful = doubtful or shape
    if any(votes.values()) or doubtful is None:
        return max(votes, key=votes.__getitem__)

    written = "comma" if "," in doubtful.text else "point"
    delimiter = table.grid.delimiter
    if written == "point" and delimiter == ",":
        return written
    if len(nearby := _marks_nearby(column)) == 1:
        # Grouping leaves small numbers bare. Without those, one stray cell must not outvote it.
        if written in nearby or has_plain or written == "comma":
            return nearby.pop()
    elif (delimiter == ";" and not has_plain) or (written == "point" and delimiter != ";"):
        return written
    raise column.error(
        doubtful.places[0],
        f"could have a decimal {written} or a thousands separator. "
        f"Give {table.wording.point} or {table.wording.comma}.",
    )


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]


def _marks_nearby(column: Column) -> set[str]:
    """The decimal marks that cells of the other columns leave in no doubt."""
    cells = (cell for other in column.table.columns()[:100] for cell in other.sample())
    readings = (_possible_marks(re.sub(r"^0(?=[.,])", "0000", cell)) for cell in cells)
    return {marks[0] for marks in readings if len(marks) == 1}


def read_numbers(column: Column, shape: Shape, mark: str) -> tuple[IntArray | int, FloatArray, int]:
    """The cells as a whole part and a rest, and their decimals.

    The whole part is 0 except in long numbers such as Unix times, which a double would round.
    """
    match = NUMBER[mark].fullmatch(shape.text)
    if match is None:
        raise column.error(shape.places[0], f"is not a number with a decimal {mark}.")
    if match["grouping"] and (padded := shape.letters[:, match.start("whole")] == ord("0")).any():
        raise column.error(shape.places[padded][0], f"is not a number with a decimal {mark}.")
    digits, decimals = match["whole"].count("9"), len(match["fraction"] or "")
    sign = -1 if shape.text[0] == "-" else 1
    fits = digits < 19 or (
        digits == 19 and (shape.letters[:, match.start("whole")] < ord("5")).all()
    )
    if not match["exponent"] and fits and decimals < 19:
        if digits >= 9:
            rest = shape.field(match, "fraction") / 10**decimals
            return sign * shape.field(match, "whole"), sign * rest, decimals
        if digits + decimals <= _EXACT_DIGITS:
            scaled = shape.field(match, "whole") * 10**decimals + shape.field(match, "fraction")
            return 0, sign * scaled / 10**decimals, decimals

    end = match.start("unit") if match["unit"] else len(shape.text)
    kept = [i for i in range(end) if shape.text[i] in "9+-eE" or i == match.start("mark")]
    letters = np.ascontiguousarray(shape.letters[:, kept])
    letters[letters == ord(",")] = ord(".")
    with np.errstate(over="ignore", under="ignore"):
        numbers = letters.view(f"S{len(kept)}").ravel().astype(float)
    if (huge := np.abs(numbers) > _LARGEST).any():
        raise column.error(shape.places[huge][0], "is too large to be a time.")
    exponents = shape.field(match, "exponent") * (-1 if match["exponent_sign"] == "-" else 1)
    return 0, numbers, max(0, decimals - int(exponents.min()))


def largest(*arrays: FloatArray | None) -> float:
    return max(float(np.fmax.reduce(np.abs(a), initial=0)) for a in arrays if a is not None)


def without_noise(values: FloatArray, decimals: int, scale: float) -> FloatArray:
    """Round to the file's decimals what was computed from numbers as large as `scale`."""
    if not 1e-9 < scale < 1e15:
        return values
    reliable = _EXACT_DIGITS - math.ceil(math.log10(scale))
    if decimals <= min(reliable, 22):
        return np.round(values, decimals)
    # The file has every digit of a double, so it may itself hold 0.30000000000000004.
    coarse = np.round(values, max(reliable - 6, 0))
    return coarse if largest(coarse - values) <= 1e-13 * scale else values
