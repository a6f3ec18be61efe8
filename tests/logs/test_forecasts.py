import itertools
from datetime import time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import queuecli

# Half hours with services of three minutes, and the mean queue in each.
COUNTS = [(60, 8), (150, 16), (210, 20), (120, 16), (40, 8)]
QUEUES = pytest.approx([0.58966084, 2.9675864, 11.344417, 8.4787072, 0.92556708], rel=5e-8)
CLOCKS = ["08:00", "08:30", "09:00", "09:30", "10:00", "10:30"]


def lines(starts, service="3min", mark=","):
    cells = ([start, *counts, service] for start, counts in zip(starts, COUNTS, strict=False))
    return "".join(mark.join(map(str, row)) + "\n" for row in cells)


HEADER = "start,calls,agents,AHT\n"
SPANS = [f"{start}-{end}" for start, end in itertools.pairwise(CLOCKS)]
SAVED = {
    "seconds by name": ("Time,Volume,Staff,AHT (sec)\n" + lines(CLOCKS, 180), ""),
    "bare seconds": (HEADER + lines(CLOCKS, 180), ""),
    "bare minutes": (HEADER + lines(CLOCKS, 3), "--time-unit minutes"),
    "minutes and seconds": ("interval,count,servers,AHT (mm:ss)\n" + lines(CLOCKS, "3:00"), ""),
    "decimal commas": ("start;calls;agents;AHT min\n" + lines(CLOCKS, "3,0", ";"), ""),
    "title and total": ("Monday's plan\n\n" + HEADER + lines(CLOCKS) + "Total,580,,\n", ""),
    "unlabelled total": (HEADER + lines(CLOCKS) + ",580,68,\n", ""),
    "noon": (HEADER + lines(["11:00 AM", "11:30 AM", "12:00 PM", "12:30 PM", "1:00 PM"]), ""),
    "midnight": (HEADER + lines(["23:00", "23:30", "00:00", "00:30", "01:00"]), ""),
    "spans": (HEADER + lines(SPANS), ""),
    "spans to the last minute": (
        HEADER
        + lines(["8:00 - 8:29", "8:30 - 8:59", "9:00 - 9:29", "9:30 - 9:59", "10:00 - 10:29"]),
        "",
    ),
    "serial dates": (HEADER + lines(f"{46094 + half / 48:.6f}" for half in range(16, 21)), ""),
    "no colons": (HEADER + lines([800, 830, 900, 930, 1000]), ""),
    "stamps": (HEADER + lines(f"2026-03-02T{clock}:00-05:00" for clock in CLOCKS), ""),
    "dates": ("date," + HEADER + lines(f"03/02/2026,{clock}" for clock in CLOCKS), ""),
    "ends": ("start,end,calls,agents,AHT\n" + lines(span.replace("-", ",") for span in SPANS), ""),
    "the clocks go back": (
        HEADER
        + lines(
            f"2026-10-25 {clock}"
            for clock in ("01:30+02:00", "02:00+02:00", "02:30+02:00", "02:00+01:00", "02:30+01:00")
        ),
        "",
    ),
    "numbered": ("interval,calls,agents,AHT\n" + lines(range(1, 6)), "--interval 30min"),
    "no units at all": (HEADER + lines(range(0, 150, 30), 3), ""),
    "a column of units": (
        "interval,start,arrivals,servers,mean_service,unit,mean_wait\n"
        + lines((f"{place + 1},{30 * place}" for place in range(5)), "3,min,0.4"),
        "",
    ),
    "other names": (
        "a,b,c,d\n" + lines(CLOCKS),
        "--start-column a --arrivals-column 2 --servers-column c --service-column d",
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_however_it_is_saved(cli, rows, name):
    text, options = SAVED[name]
    Path("day.csv").write_text(text)
    assert [row["mean_queue"] for row in rows(f"day day.csv {options}")[:-1]] == QUEUES
    assert cli(f"day day.csv {options} -o plan.csv").status == 0
    assert [row["mean_queue"] for row in rows("day plan.csv")[:-1]] == QUEUES


def test_a_workbook_with_a_sheet_for_each_day(rows):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Tuesday")):
        sheet.append(["Interval", "Calls", "Agents", "AHT"])
        for clock, counts in zip(CLOCKS, COUNTS, strict=False):
            sheet.append([time.fromisoformat(clock), *counts, time(0, 3)])
        sheet.append(["Total", 580])
    book.save("week.xlsx")
    found = rows("day week.xlsx")
    assert [row["mean_queue"] for row in found[5:10]] == QUEUES and found[5]["day"] == "Tuesday"


@pytest.mark.parametrize(
    ("header", "days"),
    [
        ("", ["2026-03-02 ", "2026-03-03 "]),
        ("date,", ["13.03.2026,", "16.03.2026,"]),
        ("day,", ["Mon,", "Tue,"]),
    ],
)
def test_closed_hours_start_a_new_day(cli, rows, header, days):
    text = "".join(lines(day + clock for clock in CLOCKS) for day in days)
    Path("days.csv").write_text(header + HEADER + text)
    assert "2 days, with no backlog" in cli("day days.csv -o plan.csv").err
    for file in ("days.csv", "plan.csv"):
        queues = [row["mean_queue"] for row in rows(f"day {file}")]
        assert queues[:5] == QUEUES and queues[5:10] == QUEUES


def test_a_day_that_runs_past_midnight_carries_its_line(rows):
    stamps = ["02 23:00", "02 23:30", "03 00:00", "03 00:30", "03 01:00"]
    Path("night.csv").write_text(HEADER + lines(f"2026-03-{stamp}" for stamp in stamps))
    assert [row["mean_queue"] for row in rows("day night.csv")[:-1]] == QUEUES


def test_doubts_are_told(cli):
    Path("day.csv").write_text(HEADER + lines(["8:00", "8:30", "9:00", "10:00", "10:30"], 180))
    warnings = cli("day day.csv").err
    assert "read as seconds" in warnings and "before row 5 is longer" in warnings


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ("08:30,-5,3,3min", "", "row 3, column 'calls': '-5' is negative"),
        ("08:30,,3,3min", "", "row 3, column 'calls': an empty cell"),
        ("08:30,many,3,3min", "", "row 3, column 'calls': 'many' is not a number"),
        ("08:30,5,2.5,3min", "", "row 3, column 'agents': '2.5' is not a whole number"),
        ("08:30,5,,3min", "", "row 3, column 'agents': an empty cell"),
        ("08:30,5,3,0", "", "row 3, column 'AHT': '0' is not a mean service"),
        (",5,3,3min", "", "row 3, column 'start': an empty cell"),
        ("08:00,5,3,3min", "", "row 3, column 'start': '08:00' repeats"),
        ("07:30,5,3,3min", "", "row 3, column 'start': '07:30' is before"),
        ("08:15,5,3,3min", "--interval 30min", "row 3, column 'start': '08:15' overlaps"),
        ("08:30,5,0,3min", "", "row 3, column 'agents': '0' leaves the day's last customers"),
    ],
)
def test_a_bad_row_is_named(refusal, second, options, message):
    Path("day.csv").write_text(f"{HEADER}08:00,9,3,3min\n{second}\n09:00,0,0,\n")
    assert f"day.csv: {message}" in refusal(f"day day.csv {options}")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (HEADER + lines(CLOCKS, 3), "--time-unit minutes"),
        (HEADER + lines(CLOCKS, "3:00"), "--time-unit minutes"),
        (HEADER + lines(CLOCKS[:1]), "--interval 30min"),
        ("interval,calls,agents,AHT\n" + lines(range(1, 6), 3), "--interval 30min"),
        ("start,calls,contacts,AHT\n" + lines(CLOCKS), "--arrivals-column 2"),
        ("start,calls/h,agents,AHT\n" + lines(CLOCKS), "--arrivals-column"),
        (HEADER + lines(["01/02/2026 23:30", "02/02/2026 00:00"]), "--date-order"),
    ],
)
def test_what_is_unclear_is_asked(refusal, text, advice):
    Path("day.csv").write_text(text)
    assert advice in refusal("day day.csv")


@pytest.mark.parametrize("index", [pd.date_range, pd.period_range])
def test_the_starts_may_be_an_index_with_no_name(index):
    starts = index("2026-03-13 08:00", periods=5, freq="30min")
    frame = pd.DataFrame(COUNTS, starts, ["calls", "agents"])
    assert queuecli.day(frame, mean_service="3min").column("mean_queue")[:-1] == QUEUES
