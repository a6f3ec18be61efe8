"""Logs by a 12-hour clock with no AM or PM, against the times that they were written from."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from queuecli.errors import InputError

ROWS = {
    "clock": ("arrival,start,end", "{0:%I:%M:%S},{1:%I:%M:%S},{2:%I:%M:%S}"),
    "date": ("date,arrival,start,end", "{0:%F},{0:%I:%M:%S},{1:%I:%M:%S},{2:%I:%M:%S}"),
    "stamps": ("arrival,start,end", "{0:%F %I:%M:%S},{1:%F %I:%M:%S},{2:%F %I:%M:%S}"),
    "arrivals": ("date,arrival", "{0:%F},{0:%I:%M:%S}"),
}


def visits(seed, days, *hours):
    """The arrivals come in each of the spans of `hours`."""
    random, found = np.random.default_rng(seed), []
    for day in range(days):
        for first, last in hours:
            for second in np.sort(
                random.integers(first * 3600, last * 3600, 12 * int(last - first))
            ):
                moments = second + np.cumsum([0, *random.integers(1, 200, 2)])
                found.append([datetime(2026, 3, 16) + timedelta(day, int(s)) for s in moments])
    return found


def lines(form, rows, hour="%I"):
    header, row = ROWS[form]
    return [header, *(row.replace("%I", hour).format(*times) for times in rows)]


def assert_alike(log, other):
    assert log.everyone.clock.tolist() == other.everyone.clock.tolist()
    for name in ("gaps", "starts", "services"):
        np.testing.assert_array_equal(getattr(log, name), getattr(other, name))


@pytest.mark.parametrize("form", ROWS)
@pytest.mark.parametrize(
    "hours", [[(8, 17)], [(11, 14)], [(7.5, 18)], [(8, 12.5), (14, 18.5)]], ids=str
)
@pytest.mark.parametrize("newest_first", [False, True])
def test_the_afternoon_follows_the_morning(read, form, hours, newest_first):
    rows = visits(1, 1 if form == "clock" else 3, *hours)[:: -1 if newest_first else 1]
    log = read(*lines(form, rows))
    assert_alike(log, read(*lines(form, rows, "%H")))
    assert any("by a 12-hour clock" in note for note in log.notes)


@pytest.mark.parametrize("form", ["date", "stamps", "arrivals"])
@pytest.mark.parametrize("hours", [[(1, 12.8)], [(1, 5), (8, 12.8)], [(6, 12)]], ids=str)
def test_an_early_shift_stays_before_noon(read, form, hours):
    rows = visits(2, 3, *hours)
    since_midnight = [(times[0] - datetime(2026, 3, 16)).total_seconds() for times in rows]
    assert read(*lines(form, rows, "%H")).everyone.clock.tolist() == since_midnight


def test_one_end_may_be_all_that_passes_one_oclock(read):
    log = read("arrival,end", *(f"12:{n}:00,12:{n}:30" for n in range(10, 40)), "12:59:00,1:00:00")
    assert log.services.tolist() == [30] * 30 + [60]


def test_a_long_gap_before_noon_is_no_afternoon(read):
    log = read("arrival", "2026-03-16 01:30", "2026-03-16 12:30", "2026-03-16 12:40")
    assert log.everyone.clock.tolist() == [5400, 45_000, 45_600]


def test_a_day_too_long_for_the_dial_is_not_read_in_silence(read):
    rows = visits(3, 1, (7, 21))
    assert any("add AM and PM" in note for note in read(*lines("arrivals", rows)).notes)
    across_one = [datetime(2026, 3, 16, 12, 59) + timedelta(minutes=n) for n in (0, 2, 4)]
    with pytest.raises(InputError, match="needs AM and PM"):
        read(*lines("date", sorted([*rows, across_one])))
