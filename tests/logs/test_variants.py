"""One morning at one server, as many programs and countries write it down."""

import json
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

from queuecli.errors import InputError
from queuecli.files.tables.columns import read_durations
from queuecli.logs.reading import read_log, read_logs
from queuecli.logs.records import Fate

VISITS = [(20, 20, 64), (53, 64, 190), (170, 190, 235), (3590, 3590, 3650), (3601, 3650, 3725)]
GAPS, WAITS, SERVICES = [33, 117, 3420, 11], [0, 11, 20, 0, 49], [44, 126, 45, 60, 75]
ISO = "%Y-%m-%d %H:%M:%S"


def stamp(seconds, layout=ISO):
    moment = datetime(2026, 3, 13, 13) + timedelta(seconds=seconds)
    # Not every system's strftime takes letters beyond ASCII.
    return (
        moment.strftime(layout.encode("unicode_escape").decode()).encode().decode("unicode_escape")
    )


def stamped(layout=ISO):
    return [";".join(stamp(time, layout) for time in visit) for visit in VISITS]


def assert_is_the_morning(log):
    assert (log.starts - log.arrivals).tolist() == WAITS
    assert log.services.tolist() == SERVICES
    assert np.diff(log.arrivals).tolist() == GAPS


@pytest.mark.parametrize(
    "layout",
    [
        "%Y年%m月%d日 %H:%M:%S",
        "%Y/%m/%d 下午%I:%M:%S",
        "%Y. %m. %d. 오후 %I:%M:%S",
        "%d.%m.%Y. %H:%M:%S",
        "%d.%m.%Y %H.%M.%S",
        "%d/%m/%Y - %H:%M:%S",
        "%d-%b-%y %I.%M.%S.000000 PM",
        "%Y-%m-%d-%H.%M.%S.000000",
        "%Y-%m-%d %H:%M:%S:000",
        "%Y-%m-%dT%H:%M:%S+01:00[Europe/Paris]",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M:%S Uhr",
        "%Hh%Mm%Ss",
        "%H時%M分%S秒",
        "Fr., %d.%m.%Y %H:%M:%S",
        "\u200f%H:%M:%S",
        "%Y%m%d%H%M%SZ",
        "%Y%m%d%H%M%S+0100",
        "%Y%m%d%H%M%S000000",
        "%d%m%Y%H%M%S",
        "%m%d%Y%H%M%S",
    ],
)
def test_stamps_as_they_are_written(read, layout):
    assert_is_the_morning(read("Tulo;Alku;Loppu", *stamped(layout)))


def test_arabic_digits(read):
    digits = {ord("0") + n: 0x660 + n for n in range(10)}
    assert_is_the_morning(read("a;b;c", *(row.translate(digits) for row in stamped())))


def test_stamps_of_many_lengths_in_one_column(read):
    cells = ["9/9/26 9:00", "9/9/26 10:00", "9/13/26 9:00", "10/1/26 9:00", "10/13/26 10:00"]
    cells += ["10/14/26 9:00", "10/14/26 10:00:00"]
    hours = read("arrival", *cells).everyone.times / 3600
    assert hours.tolist() == [0, 1, 4 * 24, 22 * 24, 34 * 24 + 1, 35 * 24, 35 * 24 + 1]


def test_each_time_with_a_date_column_of_its_own(read):
    header = "Arrival date;Arrival time;Start date;Start time;End date;End time"
    assert_is_the_morning(read(header, *stamped("%d/%m/%Y;%H:%M:%S")))


def test_stamps_that_a_spreadsheet_shortened_are_refused(read):
    with pytest.raises(InputError, match="lost its last digits"):
        read("arrival,service", *["2.02603E+13,5"] * 5)


@pytest.mark.parametrize(
    "header",
    [
        "Hora de llegada;Tiempo de espera;Tiempo de servicio",
        "Heure d'arrivée;Temps d'attente;Durée de service",
        "arrival;queue_duration;handle_time",
    ],
)
def test_names_of_waits_and_services(read, header):
    assert_is_the_morning(read(header, *(f"{a};{b - a};{c - b}" for a, b, c in VISITS)))


def test_stamps_of_an_unknown_form_are_not_cut_at_their_blanks(read):
    with pytest.raises(InputError, match=r"row 2, column 'arrival'.*not a number or a time"):
        read("arrival;start;end", *stamped("%d maaliskuuta %Y klo %H:%M:%S"), "")


@pytest.mark.parametrize(
    "services",
    [
        ["44s", "2m 6s", "45s", "1m", "1m 15s"],
        ["44 sec", "2 min 6 sec", "45 sec", "1 min", "0h 1m 15s"],
        ["PT44S", "PT2M6S", "PT45S", "PT1M", "PT75S"],
        ["44 s", "126 s", "45 s", "60 s", "75 s"],
    ],
)
def test_lengths_that_are_spelled_out(save, services):
    assert read_durations(save("talk", *services)).times.tolist() == SERVICES


@pytest.mark.parametrize(
    "never",
    ["1900-01-01 00:00:00", "0001-01-01", "9999-12-31 23:59:59", "2026-03-13 00:00", ".", "--:--"],
)
def test_placeholders_for_a_service_that_never_came(read, never):
    log = read("arrival;start;end", *stamped(), f"{stamp(100)};{never};{never}")
    assert_is_the_morning(log)
    assert log.everyone.fates[2] == Fate.ABANDONED and np.isnan(log.everyone.time_in_queue[2])


@pytest.mark.parametrize("outcome", ["No Answer", "Not answered", "Abandoned in queue"])
def test_the_ringing_of_a_lost_call_is_no_service(read, outcome):
    rows = [f"{a},{b - a},{c - b},Answered" for a, b, c in VISITS]
    assert_is_the_morning(read("arrival,wait,duration,status", *rows, f"100,30,30,{outcome}"))


def test_a_time_before_the_named_arrival_is_passed_over(read):
    rows = [f"{stamp(visit[0] - 9)};{row}" for visit, row in zip(VISITS, stamped(), strict=True)]
    assert_is_the_morning(read("Initiated;Enqueue timestamp;Connected;Disconnected", *rows))


def test_a_start_that_may_be_the_arrival_is_pointed_out(read):
    log = read("start,wait,service", "100,0,5", "110,40,5", "160,0,5")
    assert any("give --arrival-column 1" in note for note in log.notes)


def test_starts_and_ends_of_transactions(save):
    rows = [row.split(";", 1)[1] for row in stamped()]
    log = read_logs(save("Transaction Start;Transaction End", *rows))[""]
    assert log.services.tolist() == SERVICES and not log.has_arrivals


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Node,Arrival Date,Service Start Date,Service End Date,Exit Date", "1,{a},{b},{c},{c}"),
        ("id_number,arrival_date,service_start_date,service_end_date", "7,{a},{b},{c}"),
        ("node,arrival_date,waiting_time,service_time", "1,{a},{wait},{service}"),
    ],
)
def test_some_of_ciws_columns(read, header, row):
    rows = [row.format(a=a, b=b, c=c, wait=b - a, service=c - b) for a, b, c in VISITS]
    assert_is_the_morning(read(header, *rows))


def test_an_interrupted_service_is_no_second_arrival(read):
    rows = [f"{a},{b},{c},service" for a, b, c in VISITS]
    header = "arrival_date,service_start_date,service_end_date,record_type"
    assert read(header, "53,53,nan,interrupted service", *rows).gaps.tolist() == GAPS


def test_simmers_ongoing_arrivals(read):
    rows = [f"{a},{c},{c - b},TRUE,{b - a or -1e-15}" for a, b, c in VISITS]
    header = "start_time,end_time,activity_time,finished,waiting_time"
    log = read(header, *rows, "3700,NA,NA,FALSE,NA", "-1,NA,NA,FALSE,NA")
    assert_is_the_morning(log)
    assert log.everyone.fates.tolist() == [Fate.SERVED] * 5 + [Fate.UNFINISHED]
    assert not any("Did not use" in note for note in log.notes)


def test_a_job_cancelled_in_the_line_was_not_run(read):
    job = "1 {} {} {} 4 -1 -1 4 60 -1 {} 3 1 -1 1 -1 -1 -1"
    rows = [job.format(a, b - a, c - b, 1) for a, b, c in VISITS]
    log = read(*rows, job.format(100, 20, 0, 5))
    assert_is_the_morning(log)
    assert log.everyone.time_in_queue[2] == 20


@pytest.mark.parametrize(
    "line",
    [
        'host - - [%d/%b/%Y:%H:%M:%S -0400] "GET /a"b" HTTP/1.0" 200 5',
        '::1 - - [%Y-%m-%dT%H:%M:%S+00:00] "GET / HTTP/2.0" 200 5 "-" "curl"',
        '10.0.0.1 [%d/%b/%Y:%H:%M:%S +0000] "GET / HTTP/1.1" 304 -',
        '{ "time_local": "%d/%b/%Y:%H:%M:%S +0000", "status": 200 }',
    ],
)
def test_requests_to_a_web_server(read, line):
    assert read(*(stamp(visit[0], line) for visit in VISITS)).gaps.tolist() == GAPS


def test_a_request_time_among_named_fields(read):
    line = 'h - - [{}] "GET /" 200 5 "-" "curl" rt={} urt="0.001"'
    rows = [line.format(stamp(a, "%d/%b/%Y:%H:%M:%S +0000"), c - b) for a, b, c in VISITS]
    assert read(*rows).services.tolist() == SERVICES


def test_a_list_of_json_objects_in_a_zip_archive(tmp_path):
    records = [dict(zip(("arrival", "start", "end"), visit, strict=True)) for visit in VISITS]
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        archive.writestr("log.json", json.dumps(records, indent=2))
    assert_is_the_morning(read_log(tmp_path / "log.zip"))


def test_days_whose_sheets_differ_a_little_are_read_together(tmp_path):
    book = Workbook()
    for title, indent, extra in (("Mon", 0, []), ("Tue", 0, ["remarks"]), ("Wed", 2, [])):
        sheet = book.create_sheet(title)
        for row in (["arrival", "start", "end", *extra], *VISITS):
            sheet.append([None] * indent + list(row))
    book.save(tmp_path / "log.xlsx")
    assert read_log(tmp_path / "log.xlsx").services.tolist() == SERVICES * 3


@pytest.mark.parametrize("cell", ["inf", "-Infinity", "#DIV/0!", "#NAME?", "Err:502"])
def test_a_failed_sum_is_not_a_header(save, cell):
    with pytest.raises(InputError, match=r"row 1, column 1: .* is not a number"):
        read_durations(save(cell, "1.5", "2"))


def test_a_failed_formula_is_not_an_empty_cell(tmp_path):
    book = Workbook()
    for cell in (1.5, "#DIV/0!", 2):
        book.active.append([cell])
    book.save(tmp_path / "data.xlsx")
    with pytest.raises(InputError, match="row 2, column 1: '#DIV/0!' is not a number"):
        read_durations(tmp_path / "data.xlsx")
