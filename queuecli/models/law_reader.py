"""Reading the laws of one experiment, and the data files that they name."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from queuecli.errors import InputError, located
from queuecli.laws.base import Law
from queuecli.laws.catalogue import DataColumn
from queuecli.laws.law_units import Measured
from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.text_form import Reading, as_arrivals, as_law
from queuecli.notation.places import path_from, place_of
from queuecli.notation.units import Units

REMEMBERED_LAWS = 8  # a law can be large, so a sweep must not keep all that it has made

Made = TypeVar("Made", bound=Law | MarkovArrivals)


class LawReader:
    """A file is read once, however many points use it. `notes` say how it was read."""

    def __init__(self, units: Units | None = None) -> None:
        self.units = units or Units()
        self.notes: list[str] = []
        self._recent: dict[tuple[object, str, str | None], Any] = {}
        self._columns: dict[DataColumn, Measured] = {}

    def note(self, *notes: str) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def law(self, written: object) -> Law:
        """The law of one time. A stream of arrivals is refused."""
        return self._made(as_law, written)

    def arrivals(self, written: object) -> Law | MarkovArrivals:
        """A queue's arrivals: the law of its gaps, `poisson(rate=)`, `mmpp(...)` or `map(...)`."""
        return self._made(as_arrivals, written)

    def _made(self, make: Callable[[object, Reading], Made], written: object) -> Made:
        reading = Reading(self.units, partial(self._read, written))
        with located(place_of(written)):
            if isinstance(written, dict | list):
                raise InputError("a law is written on one line, as in exp(mean=2).")
            if not isinstance(written, str):
                law = make(written, reading)
                if law is not written:
                    self.units.note_bare(
                        "a scipy.stats law or an array", remedy="Write the law as text"
                    )
                self.note(*getattr(law, "notes", ()))
                return law
            key = (make, written, place_of(written))
            law = self._recent.pop(key, None) or make(written, reading)
        self.note(*reading.notes)
        self._recent[key] = law
        if len(self._recent) > REMEMBERED_LAWS:
            del self._recent[next(iter(self._recent))]
        return law

    def _read(self, written: object, column: DataColumn) -> Measured:
        from queuecli.files.tables.columns import read_durations

        column = column._replace(file=str(path_from(column.file, beside=written)))
        if column not in self._columns:
            times, notes, seconds, cells_have_units = read_durations(*column)
            self._columns[column] = Measured(times, seconds, cells_have_units)
            self.note(*notes)
        return self._columns[column]
