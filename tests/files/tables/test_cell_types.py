"""Cells that were saved with a type, against the values that were put in."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from openpyxl import Workbook

from queuecli.errors import Caution, InputError
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.opening import read_table
from queuecli.files.tables.values import read_values

EPOCH = datetime(1970, 1, 1)


def values_in(table, name):
    return read_values(table.column(name), [], DateOrder())


@pytest.fixture
def sheet(tmp_path):
    def sheet(columns, **options):
        book = Workbook()
        for row in (list(columns), *zip(*columns.values(), strict=True)):
            book.active.append(row)
        book.save(tmp_path / "log.xlsx")
        return read_table(tmp_path / "log.xlsx", **options)

    return sheet


@pytest.mark.parametrize("seed", range(5))
def test_a_column_of_a_sheet_may_mix_its_types(sheet, seed):
    random, rows = np.random.default_rng(seed), 90
    minutes = 29_556_000 + random.integers(0, 4, rows) * 1440 + random.integers(0, 3, rows)
    stamps = [EPOCH + timedelta(minutes=count) for count in minutes.tolist()]  # some at midnight
    numbers = (random.integers(1, 10_000, rows) / 8).tolist()
    lengths = (random.integers(0, 400_000, rows) / 4).tolist()
    is_empty = random.random(rows) < 0.1

    def saved(values, *ways):
        chosen = random.integers(len(ways), size=rows)
        cells = (ways[way](value) for way, value in zip(chosen, values, strict=True))
        return [None if empty else cell for cell, empty in zip(cells, is_empty, strict=True)]

    def as_clock(seconds):
        length = timedelta(seconds=seconds)
        return length if length.days else (EPOCH + length).time()

    table = sheet(
        {
            "row": range(rows),
            "arrival": saved(stamps, lambda stamp: stamp, str, "{:%d.%m.%Y %H:%M}".format),
            "gap": saved(numbers, float, "{:.4f}".format, " {:.4f} ".format),
            "service": saved(lengths, as_clock, lambda seconds: timedelta(seconds=seconds)),
        }
    )
    for name, expected in {"arrival": minutes * 60, "gap": numbers, "service": lengths}.items():
        found = values_in(table, name).since()
        np.testing.assert_array_equal(found, np.where(is_empty, np.nan, expected))


@pytest.mark.parametrize("decimal", [None, "point", "comma"])
def test_a_saved_number_has_no_decimal_mark_to_mistake(sheet, decimal):
    table = sheet({"gap": [1.234, 2.5, 1000.0] * 20}, decimal=decimal)
    assert values_in(table, "gap").since().tolist() == [1.234, 2.5, 1000] * 20
    assert table.column("gap").labels()[1] == ["1.234", "2.5", "1000"]
    frame = read_table(pl.DataFrame({"gap": [1.234, 2.345]}), decimal=decimal)
    assert values_in(frame, "gap").since().tolist() == [1.234, 2.345]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"gap": [1.125, "2,5"]}),
        pd.DataFrame({"gap": [Decimal("1.125"), 2.5]}),
        pd.DataFrame({"gap": [1.125, 2.5]}),
        pd.DataFrame({"gap": [1.125, 2.5]}, dtype="Float32"),
        pd.DataFrame({"gap": [1.125, 2.5]}, dtype="Sparse[float]"),
        pl.DataFrame({"gap": [1.125, 2.5]}, {"gap": pl.Float32}),
        pl.DataFrame({"gap": [Decimal("1.125"), Decimal("2.500")]}),
        pl.DataFrame({"gap": [timedelta(seconds=1.125), timedelta(seconds=2.5)]}),
    ],
    ids=lambda frame: str(frame["gap"].dtype),
)
def test_a_decimal_comma_is_only_for_the_texts_of_a_frame(frame):
    assert values_in(read_table(frame, decimal="comma"), "gap").since().tolist() == [1.125, 2.5]


@pytest.mark.parametrize(("text", "read_as"), [("1,125", 1125), ("1.125", 1.125)])
def test_a_text_with_a_doubtful_mark_among_saved_numbers_is_told(sheet, text, read_as):
    notes = []
    found = read_values(sheet({"gap": [1.5, text, 3.25]}).column("gap"), notes, DateOrder())
    assert found.since().tolist() == [1.5, read_as, 3.25]
    assert isinstance(notes[0], Caution) and "give --decimal comma" in notes[0]


def test_a_date_that_has_lost_its_format_is_read_among_its_neighbours(sheet):
    nine = datetime(2026, 3, 13, 9)
    found = values_in(sheet({"arrival": [nine, 46094.5, nine + timedelta(hours=4)]}), "arrival")
    assert np.diff(found.since()).tolist() == [3 * 3600, 3600]
    with pytest.raises(InputError, match=r"'46000\.5' is a plain number"):
        values_in(sheet({"arrival": [nine, 46000.5, nine]}), "arrival")


def test_text_that_was_pasted_into_one_column_is_cut_at_the_separator(sheet):
    table = sheet({"gap;service": ["1,5;2", "3;4"]}, separator=";")
    assert values_in(table, "gap").since().tolist() == [1.5, 3]


def test_stamps_that_are_all_at_midnight_are_dates():
    frame = pd.DataFrame({"day": pd.to_datetime(["2026-03-13", None, "2026-03-14"]), "n": 1})
    for each in (frame, frame.set_index("day", drop=False)):
        table = read_table(each)
        assert (table.names, table.column("day").sample()) == (
            ["day", "n"],
            ["2026-03-13", "2026-03-14"],
        )


def test_a_bad_cell_among_saved_ones_is_shown_with_its_row(sheet):
    table = sheet({"service": [*[time(0, 1)] * 50, datetime(2026, 3, 13, 9)]})
    with pytest.raises(InputError, match="row 52, column 'service': '2026-03-13 09:00:00' is a d"):
        values_in(table, "service")


@pytest.mark.parametrize(("unit", "decimals"), [("ms", 3), ("us", 6), ("ns", 9)])
def test_a_saved_stamp_keeps_every_digit(unit, decimals):
    ticks = np.random.default_rng(decimals).integers(-(10**9), 2 * 10**9, 50) * 10**decimals + 7
    found = values_in(read_table(pl.Series("time", ticks).cast(pl.Datetime(unit))), "time")
    exact = [divmod(Fraction(tick, 10**decimals), 1) for tick in ticks.tolist()]
    assert found.whole.tolist() == [whole for whole, _ in exact]
    assert found.rest.tolist() == [float(rest) for _, rest in exact]
    assert found.decimals == decimals
