"""The unit of a law whose parameters cannot be converted one by one: data, and whole numbers."""

from collections.abc import Iterable
from typing import NamedTuple

from queuecli.arrays import FloatArray
from queuecli.errors import Caution, InputError, demand
from queuecli.laws.syntax import Written
from queuecli.notation.units import SECONDS, Units, split_time, unit_named

ADD_UNIT = "Add unit= to it, as in unit=min"


class Measured(NamedTuple):
    """The times in a column of a file."""

    times: FloatArray
    seconds: float | None = None  # in their unit, if the file tells it
    cells_have_units: bool = False  # as 0:01:30 and 90s do; if not, only the column's name tells


def own_unit(given: Written, steps: Iterable[str]) -> tuple[str | None, Written]:
    """The one unit of a law, from `unit=` or from the parameters that are `steps` of it, and the
    parameters without it."""
    plain = {key: value for key, value in given.items() if key != "unit"}
    named = {unit_named(given["unit"])} if "unit" in given else set()
    bare = []
    for key in steps:
        if isinstance(given[key], list):
            continue  # its own check refuses it
        number, unit = split_time(given[key])
        if unit:
            named.add(unit)
            plain[key] = str(number)
        elif number:
            bare.append(key)
    demand(len(named) <= 1, "it counts in whole steps of one unit, so write all its times in one.")
    if named and bare and "unit" not in given:
        raise InputError(f"{bare[0]} has no unit. Write all its times in one unit.")
    return next(iter(named), None), plain


def converted_data(
    data: Measured, unit: str | None, what: str, units: Units, notes: list[str]
) -> FloatArray:
    """The times in the unit of the results. `unit` is the one that the user gave for them."""
    if unit is None:
        if data.seconds:
            return data.times * units.factor_for_file(data.seconds, what)
        units.note_bare(what, ADD_UNIT)
        return data.times
    if data.cells_have_units:
        unit = "s"
        notes.append(f"unit= was not needed for {what}, whose cells have their own.")
    elif data.seconds not in (None, float(SECONDS[unit])):
        notes.append(Caution(f"Read {what} in {unit}, though the column's name has another unit."))
    return data.times * units.factor_from(unit, what)
