"""Stamps, clocks, units, days and unfinished customers."""

import random
from itertools import pairwise

import numpy as np
import pytest

from queuecli.errors import InputError


def noted(log, words):
    return any(words in note for note in log.notes)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2026-03-13T23:59:00", "2026-03-14T00:00:30"),
        ("2024-02-29 23:59:00.25Z", "2024-03-01 00:00:30.250Z"),
        ("2026-03-29T01:59:00+01:00", "2026-03-29T03:00:30+0200"),
        ("20261231T235900", "20270101T000030"),
        ("13.03.2026 9:59:00", "13.03.2026 10:00:30"),
        ("03.04.2026 23:59", "04.04.2026 0:00:30"),
        ("3/13/26 11:59 PM", "3/14/26 12:00:30 AM"),
        ("03/04/2026 11:59:00 am", "03/04/2026 12:00:30 pm"),
        ("31-Mar-2026 23:59:00", "1 April 2026 00:00:30"),
        ("23:59", "0:00:30"),
        ("46094.9993055556", "46095.0003472222"),
        ("25:59:00", "26:00:30"),
        ("1773392340.123456789", "1773392430.123456789"),
    ],
)
def test_ninety_seconds_in_every_spelling(read, before, after):
    assert read("arrival", before, after).gaps.tolist() == [90]


@pytest.mark.parametrize(
    "header", ["date time service", "arrival service", "Arrival time  Service"]
)
def test_stamps_among_blank_separated_cells(read, header):
    log = read(header, "2026-03-13 09:00:00 50", "2026-03-13 09:01:30 20")
    assert (log.gaps.tolist(), log.services.tolist()) == ([90], [50, 20])
    assert log.in_seconds


def test_long_numbers_lose_no_digits(read):
    assert read("arrival", "1773392340000000001", "1773392340000000004").gaps.tolist() == [3]


def test_noise_in_the_file_does_not_hide_a_lattice(read):
    assert set(read("arrival", *map(str, np.cumsum([0.1] * 50))).gaps) == {0.1}


def test_full_precision_is_kept(read):
    times = np.cumsum(np.random.default_rng(1).exponential(size=50))
    assert read("arrival", *map(str, times)).gaps.tolist() == np.diff(times).tolist()


def test_the_date_order_is_asked_only_where_it_matters(read):
    lines = ("arrival", "03/04/2026 23:58", "03/04/2026 23:59", "04/04/2026 00:01")
    with pytest.raises(InputError, match=r"row 2.*--date-order"):
        read(*lines)
    assert read(*lines, date_order="dmy").gaps.tolist() == [60, 120]
    assert read(*lines, date_order="mdy").gaps.tolist() == [60]
    days = [f"0{day}/04/2026 09:0{minute}" for day in (3, 4) for minute in (0, 2)]
    assert read("arrival", *days).gaps.tolist() == [120, 120]


@pytest.mark.parametrize(
    "dates",
    [
        ["2026-03-13"] * 3 + ["2026-03-16"] * 2,
        ["13.03.2026", "", "", "16.03.2026", ""],
        ["20260313"] * 3 + ["20260316"] * 2,
        ["Fri"] * 3 + ["Mon"] * 2,
    ],
)
def test_closed_hours_are_not_gaps(read, dates):
    clocks = ("9:00", "9:05", "9:20", "8:30", "8:32")
    log = read("Date,Arrival", *map(",".join, zip(dates, clocks, strict=True)))
    assert log.group_starts.tolist() == [0, 3]
    assert log.gaps.tolist() == [300, 900, 120]
    assert np.isnan(log.gap_before).tolist() == [True, False, False, True, False]
    assert noted(log, "Split into 2")


def test_a_weekday_beside_the_date_is_no_rival(read):
    log = read("Day,Date,arrival", "Fri,2026-03-13,23:59", "Sat,2026-03-14,0:01")
    assert log.gaps.tolist() == [120]


def test_night_shifts_split_by_day_and_not_at_midnight(read):
    stamps = ("13 23:50", "14 00:00", "14 00:05", "14 23:55", "15 00:02")
    log = read("arrival", *(f"2026-03-{stamp}" for stamp in stamps))
    assert log.gaps.tolist() == [600, 300, 420]


def test_a_shift_may_keep_its_date_past_midnight(read):
    log = read("date,time", "2026-03-13,23:50", "2026-03-13,23:58", "2026-03-13,00:01")
    assert log.gaps.tolist() == [480, 180]


def test_groups_may_interleave(read):
    log = read("till,arrival", "A,1", "B,2", "a,5", "B,9", group_column="till")
    assert (log.arrivals.tolist(), log.gaps.tolist()) == ([0, 4, 1, 8], [4, 7])


def test_the_gap_that_opens_a_later_group_is_left_out(read):
    assert read("day,gap", "1,", "1,2", "2,900", "2,3").gaps.tolist() == [2, 3]


@pytest.mark.parametrize("opening", [6 * 60, 22 * 60])
@pytest.mark.parametrize("seed", range(5))
def test_clock_times_in_any_order(read, opening, seed):
    chance = random.Random(seed)
    minutes = sorted(chance.sample(range(opening, opening + (900 if opening < 600 else 300)), 60))
    clocks = [f"{minute // 60 % 24}:{minute % 60:02}" for minute in minutes]
    expected = [60 * (after - before) for before, after in pairwise(minutes)]
    late_entry = [*clocks[:5], *clocks[6:40], clocks[5], *clocks[40:]]
    for rows in (clocks, clocks[::-1], late_entry, chance.sample(clocks, 60)):
        assert read("arrival", *rows).gaps.tolist() == expected


def test_starts_and_ends_pass_midnight(read):
    log = read(
        "Arrive,Serv_start,Serv_end", "23:58,23:58,0:00", "23:59,0:00,0:03", "0:01,0:03,0:04"
    )
    assert (log.starts - log.arrivals).tolist() == [0, 60, 120]
    assert log.services.tolist() == [120, 180, 60]


def test_an_instant_service_may_fall_on_midnight(read):
    rows = ("23:59:50,23:59:50,23:59:55", "0:00:00,0:00:00,0:00:00", "0:00:07,0:00:07,0:00:09")
    assert read("arrival,start,end", *rows).services.tolist() == [5, 0, 2]
    assert read("arrival,start,end", *rows, "0:00:30,0:00:00,0:00:00").services.tolist() == [5, 2]


def test_ties_go_by_start(read):
    log = read("arrival,start,end", "1,4,9", "1,1,4", "2,9,10")
    assert (log.starts.tolist(), log.services.tolist()) == ([0, 3, 8], [3, 5, 1])


@pytest.mark.parametrize("never", ["", "0", "NA", "0:00:00"])
def test_unfinished_customers_are_left_out_and_counted(read, never):
    log = read(
        "arrival,start,end",
        "9:00,9:00,9:02",
        "9:01,9:02,9:05",
        f"9:03,9:05,{never}",
        f"9:04,{never},{never}",
    )
    assert log.services.tolist() == [120, 180]
    assert noted(log, "2 unfinished customers")


def test_ends_give_services_or_starts(read):
    log = read("arrival,departure", "0,3", "1,5", "9,10", "11,0")
    assert (log.services.tolist(), log.starts) == ([3, 2, 1], None)
    assert noted(log, "first-come-first-served")
    assert read("arrival,service,end", "0,3,3", "1,2,5").starts.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("name", "cells", "options"),
    [
        ("Service (min)", ("1.5", "0.1"), {}),
        ("service_ms", ("90000", "6000"), {}),
        ("service", ("0:01:30", "0 days 00:00:06"), {}),
        ("service", ("1.5 min", "6s"), {}),
        ("Service [mm:ss]", ("1:30", "0:06"), {}),
        ("service", ("1:30", "0:06"), {"time_unit": "minutes"}),
        ("service", ("1.5", "0.1"), {"time_unit": "minutes"}),
        ("service", ("90", "6"), {}),
    ],
)
def test_services_beside_clock_times_become_seconds(read, name, cells, options):
    log = read(f"arrival,{name}", f"9:00,{cells[0]}", f"9:02,{cells[1]}", **options)
    assert (log.gaps.tolist(), log.services.tolist()) == ([120], [90, 6])


def test_numbers_keep_one_unit_and_two_become_seconds(read):
    log = read("arrival (min),service (min)", "1,2", "4,1")
    assert (log.gaps.tolist(), log.services.tolist(), log.in_seconds) == ([3], [2, 1], False)
    log = read("arrival (min),service (s)", "1,2", "4,1")
    assert (log.gaps.tolist(), log.services.tolist(), log.in_seconds) == ([180], [2, 1], True)
    log = read("arrival,service (min)", "1773392340,2", "1773392400,1")
    assert (log.gaps.tolist(), log.services.tolist()) == ([60], [120, 60])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("arrival,start,end 1,1,2 5,4,6", "row 3, column 'start': '4' is before the arrival"),
        ("arrival,start,end 1,1,2 5,0,6", "row 3, column 'start': '0' is before the arrival"),
        ("arrival,start,end 1,3,2 5,5,6", "row 2, column 'end': '2' is before the start"),
        ("arrival,service,end 1,1,2 5,3,6", "row 3, column 'service'"),
        ("arrival,end 1,9 2,3", "row 3, column 'end'.*--start-column"),
        ("arrival,end 9:00,5 9:01,7", "row 2, column 'end'"),
        ("arrival 46094.37512 46094.37733", "spreadsheet's date.*--time-unit days"),
        ("arrival,service(weeks) 9:00:01,1 9:00:05,2", "unit of column 'service"),
        ("arrival 9:00 9:61", "row 3.*not a valid time"),
        ("arrival 9:00 9.05 9:10", "row 3.*is a plain number"),
        ("arrival 2026-02-28T09:00 2026-02-29T09:00", "row 3.*not a date"),
        ("arrival 2026-02-28T09:00Z 2026-02-28T09:05", "row 3.*zone"),
        ("arrival 13/03/2026 03/14/2026", "row 3.*is not day/month/year"),
        ("arrival,service 9:00,1:30 9:05,2:00", "minutes:seconds.*--time-unit"),
        ("arrival,service 9:00,3 9:05,4", "minutes or seconds.*--time-unit"),
        ("arrival 9:00 12:00 16:00 9:10 11:00 16:30", "row 5.*--date-column"),
    ],
)
def test_a_refusal_names_the_place(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines.split())
