"""The kinds of value that a law's parameter can take, each with the function that reads it."""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import Annotated

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError, demand, shorten
from queuecli.laws.base import Law
from queuecli.limits import LARGEST
from queuecli.notation.numbers import parse_finite, parse_integer, parse_number


class Measure(Enum):
    """What a parameter is, if it is not a pure number."""

    TIME = auto()
    RATE = auto()
    STEPS = auto()  # a time of a law on the whole numbers
    LAW = auto()


def real(text: object) -> float:
    demand(not isinstance(text, list), "it must be one number, not a list.")
    value = parse_finite(text)
    demand(value == 0 or 1 / LARGEST <= abs(value) <= LARGEST, "its size must be 1e-30 to 1e30.")
    return value


def positive(text: object) -> float:
    demand((value := real(text)) > 0, f"it must be above 0, not {shorten(text)}.")
    return value


def non_negative(text: object) -> float:
    demand((value := real(text)) >= 0, f"it must be 0 or more, not {shorten(text)}.")
    return value


def whole(text: object) -> int:
    non_negative(text)
    return parse_integer(text)


def count(text: object) -> int:
    positive(text)
    return parse_integer(text)


def stages(text: object) -> float:
    return math.inf if parse_number(text) == math.inf else float(count(text))


def list_of(read: Callable[[object], float]) -> Callable[[object], FloatArray]:
    def read_list(items: object) -> FloatArray:
        if not isinstance(items, list) or not items:
            raise InputError("it must be a list of numbers, such as [1, 2].")
        return np.array([read(item) for item in items])

    return read_list


def probabilities(items: object) -> FloatArray:
    probs = list_of(parse_finite)(items)
    demand(bool(np.all(probs >= 0)), "a probability cannot be negative.")
    demand(
        abs(probs.sum() - 1) <= 1e-9,
        f"they sum to {probs.sum():.10g}, and must sum to 1. Fractions such as 1/3 are exact.",
    )
    return np.asarray(probs / probs.sum())


def laws(items: object) -> list[Law]:
    if not isinstance(items, list) or not items or not all(isinstance(x, Law) for x in items):
        raise InputError("it must be a list of laws, such as [exp(mean=1), det(value=2)].")
    return items


def matrix(rows: object) -> FloatArray:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError("it must be a list of rows, such as [[-2, 2], [0, -3]].")
    demand(len({len(row) for row in rows}) == 1, "its rows must all have the same length.")
    return np.array([list_of(real)(row) for row in rows])


# These never carry a unit.
Name = Annotated[str, str]
Real = Annotated[float, real]
Positive = Annotated[float, positive]
NonNegative = Annotated[float, non_negative]
Stages = Annotated[float, stages]
Probabilities = Annotated[FloatArray, probabilities]
Laws = Annotated[list[Law], laws, Measure.LAW]

Time = Annotated[float, positive, Measure.TIME]
TimeOrZero = Annotated[float, non_negative, Measure.TIME]
SignedTime = Annotated[float, real, Measure.TIME]
Times = Annotated[FloatArray, list_of(non_negative), Measure.TIME]

Rate = Annotated[float, positive, Measure.RATE]
Rates = Annotated[FloatArray, list_of(positive), Measure.RATE]
NonNegativeRates = Annotated[FloatArray, list_of(non_negative), Measure.RATE]
RateMatrix = Annotated[FloatArray, matrix, Measure.RATE]

Steps = Annotated[float, positive, Measure.STEPS]
StepsOrZero = Annotated[float, non_negative, Measure.STEPS]
WholeSteps = Annotated[int, count, Measure.STEPS]
WholeStepsOrZero = Annotated[int, whole, Measure.STEPS]

# What a builder returns if its parameters cannot be converted to another unit, as whole numbers
# cannot. The law is built in the unit that it was written in, and is stretched afterwards.
InOwnUnit = Annotated[Law, "it takes unit="]
