"""A forecast, read as planners save it: a row for each interval. docs/days.md gives the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from queuecli import limits
from queuecli.arrays import BoolArray, FloatArray
from queuecli.errors import Caution, InputError, located
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.opening import Source, name_of_source, read_table
from queuecli.files.tables.patterns import DAY, HOUR, MINUTE, UNIT_SECONDS, seconds_in
from queuecli.files.tables.table import REFUSE, Column
from queuecli.files.tables.values import PLAIN, Values, check_durations, ends_in_total, read_values
from queuecli.logs import forecast_columns, forecast_times
from queuecli.logs.forecast_times import Starts
from queuecli.notation.units import Units

_NAME_THE_UNIT = "Give --time-unit"


@dataclass(frozen=True)
class ForecastOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    unread: tuple[str, ...] = ()  # roles that options have taken over
    interval: float | None = None  # in the unit of the results
    date_order: str | None = None
    decimal: str | None = None
    time_unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None


class Timing(NamedTuple):
    lengths: FloatArray  # in the unit of the results
    closings: BoolArray  # whether closed hours follow
    shown: list[str] | list[float]
    on_axis: FloatArray
    is_on_clock: bool = False
    day_names: Sequence[str] = ()


class Rows(NamedTuple):
    """The arrays have an entry for each interval. Times are in the unit of the results."""

    timing: Timing
    arrivals: FloatArray
    servers: FloatArray | None
    mean_services: FloatArray | None
    columns: Mapping[str, Column]  # by role, to point at a row
    notes: list[str]
    source: str  # what messages call the file


def read_forecast(source: Source, options: ForecastOptions, units: Units) -> Rows:
    """`source` is a path, "-" for standard input, or a pandas or Polars frame."""
    with located(name_of_source(source)):
        table = read_table(
            source,
            options.columns.values(),
            is_known=forecast_columns.is_known,
            decimal=options.decimal,
            sheet=options.sheet,
            encoding=options.encoding,
            separator=options.separator,
            join_sheets=True,
        )
        table = forecast_columns.without_summary(table)
        limits.INTERVALS.check(len(table.rows))
        columns = forecast_columns.assign_roles(table, options.columns)
        columns = _without_total(forecast_times.with_spans_split(columns), table.notes)
        return _Reader(columns, options, units, table.notes).rows(name_of_source(source))


def _without_total(columns: dict[str, Column], notes: list[str]) -> dict[str, Column]:
    """Without a last row that has no start, and the sum of the arrivals."""
    count = len(columns["arrivals"].rows)
    if "start" in columns and columns["start"].cell(count - 1):
        return columns
    arrivals = read_values(columns["arrivals"], [], DateOrder())
    if not ends_in_total(arrivals, notes, stands_apart="start" in columns):
        return columns
    return {role: column.only(np.arange(count - 1)) for role, column in columns.items()}


class _Reader:
    def __init__(
        self, columns: dict[str, Column], options: ForecastOptions, units: Units, notes: list[str]
    ) -> None:
        self._columns, self._options, self._units, self._notes = columns, options, units, notes
        self._bare_unit = self._unit_of_bare_numbers()

    def _unit_of_bare_numbers(self) -> float | None:
        """In seconds: from --time-unit, or from a column that names it in every row."""
        name = self._options.time_unit
        if not name and "unit" in self._columns:
            column = self._columns["unit"]
            codes, names = column.labels()
            if names[0].lower() not in UNIT_SECONDS:
                return None  # a ward or a team
            REFUSE.add(column, codes > 0, "is not the unit of the rows above it. Use one unit.")
            name = names[0]
        return seconds_in(name)

    def _factor(self, column: Column, seconds: float | None) -> float:
        """What takes a column that is in so many `seconds` to the unit of the results."""
        if seconds is None:
            self._units.note_bare(str(column), _NAME_THE_UNIT)
            return 1.0
        return seconds * self._units.factor_from("s", str(column))

    def rows(self, source: str) -> Rows:
        columns, unread = self._columns, self._options.unread
        for role in columns.keys() & unread:
            self._notes.append(f"Left {columns[role]} unread, as an option takes its place.")
        arrivals = self._counts(columns["arrivals"], "Write 0 if nobody is expected.")
        starts = None
        if "start" in columns:
            starts = forecast_times.read_starts(columns, self._options.date_order, self._notes)
        timing, servers, means = self._timing(starts, arrivals.size), None, None
        if "servers" in columns and "servers" not in unread:
            servers = self._counts(columns["servers"], "Write 0 if nobody is on duty.")
            REFUSE.add(columns["servers"], servers % 1 != 0, "is not a whole number of servers.")
            limits.SERVERS.check(servers.max())
        if "service" in columns and "service" not in unread:
            means = self._mean_services(starts, arrivals)
        return Rows(timing, arrivals, servers, means, columns, self._notes, source)

    def _counts(self, column: Column, if_empty: str) -> FloatArray:
        values = read_values(column, self._notes, DateOrder())
        REFUSE.add(column, values.missing, f"stands where a count should be. {if_empty}")
        if values.kind != PLAIN:
            raise column.error(int(values.since().argmax()), f"is {values.kind}, not a count.")
        REFUSE.add(column, values.since() < 0, "is negative, which a count cannot be.")
        REFUSE.add(column, values.since() > limits.LARGEST, "is too large for a count.")
        return values.since()

    def _durations(self, column: Column) -> Values:
        values = read_values(column, self._notes, DateOrder(), short_unit=self._short_unit())
        check_durations(values)
        return values

    def _short_unit(self) -> float | None:
        """Of the first field of 3:20, if --time-unit tells."""
        return self._bare_unit if self._options.time_unit else None

    def _given_lengths(self, count: int) -> FloatArray | None:
        if self._options.interval:
            return np.full(count, self._options.interval)
        if "length" not in self._columns:
            return None
        values = self._durations(self._columns["length"])
        REFUSE.add(values.column, ~(values.since() > 0), "is not a length above 0.")
        return values.since() * self._factor(values.column, values.unit or self._bare_unit)

    def _timing(self, starts: Starts | None, count: int) -> Timing:
        given: FloatArray | None = self._given_lengths(count)
        if starts is None or self._is_numbering(starts):
            if given is None:
                raise InputError(
                    "nothing says how long an interval is. Give that, as in --interval 30min, or "
                    "name the column of their starts with --start-column."
                )
            opens: FloatArray = np.cumsum(given) - given
            return Timing(given, np.zeros(count, bool), opens.tolist(), opens)

        unit = 1.0 if starts.is_on_clock else starts.values.unit or self._bare_unit
        factor = self._factor(starts.values.column, unit)
        if given is not None:
            given = given / factor
        elif "end" in self._columns:
            order = DateOrder(self._options.date_order or "dmy")
            given = forecast_times.lengths_to(read_values(self._columns["end"], [], order), starts)
        lengths, closings = forecast_times.lengths_and_closings(starts, given, self._notes)
        if not starts.is_on_clock:
            opens = starts.times * factor
            return Timing(lengths * factor, closings, opens.tolist(), opens)
        since_midnight = (starts.times[0] + starts.values.offsets[0]) % DAY
        hours = (starts.times - starts.times[0] + since_midnight) / HOUR
        return Timing(lengths * factor, closings, starts.labels, hours, True, starts.day_names)

    def _is_numbering(self, starts: Starts) -> bool:
        """Whether the column only counts the intervals: 1, 2, 3."""
        if starts.is_on_clock or starts.values.unit or (np.diff(starts.times) != 1).any():
            return False
        return bool(self._options.interval) or forecast_columns.may_be_numbering(
            starts.values.column
        )

    def _mean_services(self, starts: Starts | None, arrivals: FloatArray) -> FloatArray:
        values = self._durations(self._columns["service"])
        means = values.since()
        is_given = means > 0
        REFUSE.add(values.column, ~is_given & (arrivals > 0), "is not a mean service above 0.")
        if not is_given.any():
            raise InputError(f"{values.column} has no mean service above 0.")
        # An interval with no arrivals may have none, and then goes on at the pace before it.
        latest = np.maximum.accumulate(np.where(is_given, np.arange(means.size), is_given.argmax()))
        unit = values.unit or self._bare_unit or self._likely_unit(values, starts)
        return np.asarray(means[latest] * self._factor(values.column, unit))

    def _likely_unit(self, service: Values, starts: Starts | None) -> float | None:
        """As in a log: that of the starts, and beside a clock seconds, unless that is unlikely."""
        if starts is None or not (starts.is_on_clock or starts.values.unit):
            return None
        if starts.is_on_clock and not (starts.times % MINUTE).any():
            step = np.median(np.diff(starts.times)) if starts.times.size > 1 else HOUR / 2
            if np.nanmean(service.since()[service.since() > 0]) < step / 20:
                raise InputError(
                    f"{service.column} has no unit, and could be in minutes or seconds. Give "
                    "--time-unit minutes or --time-unit seconds."
                )
        read_as = "seconds" if starts.is_on_clock else f"being in that of {starts.values.column}"
        self._notes.append(
            Caution(
                f"No unit is stated for {service.column}, so it was read as {read_as}. If that is "
                "wrong, give --time-unit."
            )
        )
        return 1.0 if starts.is_on_clock else starts.values.unit
