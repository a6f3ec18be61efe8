"""A simulated day with known waits, as call centres, schedulers and web servers export it."""

import json
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pytest
from openpyxl import Workbook

from queuecli.errors import Caution, InputError
from queuecli.files.tables.columns import read_durations
from queuecli.logs.findings import doubts
from queuecli.logs.reading import read_log
from queuecli.logs.servers import servers_shown

ISO = "%Y-%m-%d %H:%M:%S"


class Call(NamedTuple):
    arrival: float
    wait: float
    talk: float  # 0 for one who hung up


def simulated(opening=8 * 3600, patience=120.0, scale=1.0, digits=0):
    """150 callers, two agents, first come first served."""
    random, free, calls, now = np.random.default_rng(2), [0, 0], [], opening

    def draw(mean):
        return round(random.exponential(mean * scale), digits or None) + 10**-digits

    for _ in range(150):
        now, talk, limit = now + draw(50), draw(90), draw(patience)
        wait = max(min(free) - now, 0)
        if wait <= limit:
            free[free.index(min(free))] = now + wait + talk
        calls.append(Call(now, wait, talk) if wait <= limit else Call(now, limit, 0))
    return calls


CALLS, PATIENT = simulated(), simulated(patience=1e9)


def stamp(seconds, layout=ISO):
    moment = datetime(2026, 3, 16) + timedelta(seconds=seconds)
    # Not every system's strftime takes letters beyond ASCII.
    return moment.strftime(layout.replace("ä", "{}")).format("ä")


def lines(header, row, calls, layout=ISO):
    """In `row`, A, S and E are the times as stamps, and a, s and e as numbers."""
    yield header
    for number, (a, w, d) in enumerate(calls, 1):
        numbers = {"a": a, "s": a + w if d else 0, "e": a + w + d}
        stamps = {key.upper(): stamp(time, layout) if time else "" for key, time in numbers.items()}
        others = {"n": number, "w": w, "d": d, "stay": w + d, "answered": w if d else ""}
        others |= {"lost": "" if d else w, "how": "Answered" if d else "No answer"}
        yield row.format(**numbers, **stamps, **others, gone=float(not d), min=d / 60)


def assert_is(log, calls, tolerance=1e-9):
    served = [call for call in calls if call.talk]
    assert len(log.everyone.times) == len(calls)
    assert log.starts - log.arrivals == pytest.approx([c.wait for c in served], abs=tolerance)
    assert log.services == pytest.approx([c.talk for c in served], abs=tolerance)
    assert servers_shown(log).count == 2


WITH_HANG_UPS = {
    "calldate,duration,billsec,disposition": "{A},{stay},{d},{how}",
    "Call Start,Queue Time,Talk Time,Result": "{A},{w},{d},{how}",
    "Start Time,End Time,Wait Time,Status": "{A},{E},{w},{how}",
    "Call Time,Ring Duration,Talk Duration,Status": "{A},{w},{d},{how}",
    "Time,Time to Answer (s),Time to Abandon (s),Handle Time (s)": "{A},{answered},{lost},{d}",
    "Uhrzeit,Wartezeit,Gesprächsdauer": "{A},{w},{d}",
    "Offered,Queued Time,Talk Time": "{A},{w},{d}",
    "Call Start Time,Total Wait Time,Total Talk Time": "{A},{w},{d}",
    "Call Arrival,Time in Queue,Time with Agent": "{A},{w},{d}",
    "Uhrzeit,Wartezeit,Bearbeitungszeit": "{A},{w},{d}",
    "datetime,agent,holdtime,calltime": "{A},{n},{w},{d}",
    "Numero,Palvelu,Saapuminen,Odotus": "{n},{d},{A},{w}",
    "Ora arrivo,Attesa (s),Durata (s)": "{A},{w},{d}",
    "arrival,wait,duration,status": "{A},{w},{stay},{how}",
    "arrival,wait,service,abandoned": "{A},{w},{d},{gone}",
    "queued_at,answered_at,hangup_at": "{a},{s},{e}",
    "name,start_time,end_time,activity_time,resource": "c{n},{a},{e},{d},desk",
}
WITHOUT = {
    "arrival,wait,time in system": "{a},{w},{stay}",
    "arrival,service,total time": "{a},{d},{stay}",
    "ts,queue_s,exec_s": "{A},{w},{d}",
    "queued,started,ended": "{a},{s},{e}",
    "arrival,delay,service": "{a},{w},{d}",
    "arrival,wait,duration,end": "{A},{w},{stay},{E}",
    "arrival,called,service_seconds": "{A},{S},{d}",
    "Arrival time,Service time,Departure time": "{A},{S},{E}",
    "Arrival,Service time,Departure": "{A},{min},{E}",
    "arrival,triage,seen,departure": "{A},{A},{S},{E}",
    "Nro,Tulo,Kirjattu,Alku,Loppu": "{n},{A},2026-03-16 09:00:00,{S},{E}",
    "JobID|Submit|Start|Elapsed": "{n}|{A}|{S}|{d}\n{n}.batch|{S}|{S}|{d}",
    "JobID|Submit|Planned|Elapsed|State|": "{n}|{A}|{w}|{d}|COMPLETED|",
}


@pytest.mark.parametrize("header", WITH_HANG_UPS)
def test_exports_of_calls_with_hang_ups(read, header):
    log = read(*lines(header, WITH_HANG_UPS[header], CALLS))
    assert_is(log, CALLS)
    assert log.everyone.time_in_queue.tolist() == [call.wait for call in CALLS]


@pytest.mark.parametrize("header", WITHOUT)
def test_exports_in_which_all_are_served(read, header):
    assert_is(read(*lines(header, WITHOUT[header], PATIENT)), PATIENT)


def test_a_start_and_a_duration_that_are_what_they_say_stay_so(read):
    assert_is(read(*lines("Start Time,Wait Time,duration", "{S},{w},{d}", PATIENT)), PATIENT)


def test_a_named_column_keeps_its_role(read):
    log = read(*lines("arrival,wait,duration", "{A},{w},{stay}", PATIENT), service_column="3")
    assert log.services.tolist() == [call.wait + call.talk for call in PATIENT]


def test_a_time_that_keeps_rising_is_no_service(read):
    assert read(*lines("arrival,elapsed", "{A},{a}", PATIENT)).services is None


def test_plain_times_under_unknown_names_in_any_order_of_rows(read):
    header, *rows = lines("Przybycie;Początek;Koniec", "{a};{s};{e}", PATIENT)
    assert_is(read(header, *rows[::2], *rows[1::2]), PATIENT)


def test_days_under_a_name_in_another_language(read):
    days = [lines("", day + ";{A};{S};{E}", PATIENT, "%H:%M:%S") for day in ("Senin", "Selasa")]
    log = read("Hari;Datang;Mulai;Selesai", *days[0], *days[1])
    assert_is(log, PATIENT * 2)
    assert log.group_starts.tolist() == [0, 150]


def test_who_never_queued_did_not_arrive_at_midnight(read):
    calls = simulated(opening=23 * 3600)
    rows = []
    for a, w, d in calls:
        times = (a, a + w) if w else (0, 0), (a + w, a + w + d) if d else (0, 0)
        rows.append(",".join(stamp(time, "%H:%M:%S") for pair in times for time in pair))
    assert_is(read("q_start,q_exit,ser_start,ser_exit", *rows), calls)


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%d %I:%M:%S %p",
        "%y/%m/%d %H:%M:%S",
        "%Y%m%d-%H:%M:%S",
        "%y%m%d %H%M%S",
        "%Y-%m-%d %H%M%S",
        "%Y-%m-%d_%H-%M-%S",
        "%H:%M:%S %d/%m/%Y",
        "%b %d, %Y @ %H:%M:%S.000",
        "%d. März %Y %H:%M:%S",
        "%d de marzo de %Y %H:%M:%S",
        "%Y-%m-%d %H:%M:%S +0000 UTC",
        "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)",
    ],
)
def test_stamps_that_pass_midnight(read, layout):
    calls = simulated(opening=23 * 3600, patience=1e9)
    log = read(*lines("arrival;start;end", "{A};{S};{E}", calls, layout))
    assert_is(log, calls)
    assert log.everyone.clock.tolist() == [call.arrival for call in calls]


def test_a_point_between_hours_and_minutes_after_a_date(read):
    assert read("arrival", "30-03-2023 0.10", "30-03-2023 0.15").gaps.tolist() == [300]


def test_a_stamp_with_no_year_is_not_given_its_hour_for_one(read):
    with pytest.raises(InputError, match=r"row 2, column 'arrival'.*not a number or a time"):
        read("arrival,desk", *(f"Mar 16 09:10:1{n},A" for n in range(5)))


@pytest.mark.parametrize("cell", ["2-03:04:05", "2.03:04:05", "2d 3h 4m 5s", "P2DT3H4M5S"])
def test_lengths_of_days(save, cell):
    assert read_durations(save("Elapsed", "00:00:30", cell)).times.tolist() == [30, 183_845]


@pytest.mark.parametrize(("digits", "tick"), [(".2f", 0.015), (".7g", 2e-5), (".5g", 2e-3)])
def test_simmers_records_with_rounded_times(read, digits, tick):
    calls = simulated(opening=0, scale=0.01, digits=9)
    row = ",".join(f"{{{name}:{digits}}}" for name in "aed")
    header, *rows = lines("start_time,end_time,activity_time,finished", row, calls)
    log = read(header, *(f"{r},{call.talk > 0}" for r, call in zip(rows, calls, strict=True)))
    assert_is(log, calls, 2 * tick)
    no_wait = np.array([call.wait == 0 for call in calls if call.talk])
    assert (log.starts == log.arrivals)[no_wait].all()


def test_waits_and_services_rounded_apart_add_no_server(read):
    rows = (f"{stamp(a)},{w / 60:.2f},{d / 60:.2f}" for a, w, d in PATIENT)
    assert_is(read("arrival,wait (min),service (min)", *rows), PATIENT, 0.3)


@pytest.mark.parametrize(
    ("name", "comments", "rest"),
    [
        ("log.txt", 2, "4 -1 -1 4 60 -1 1 3 1 -1 1 -1 -1 -1 0"),
        ("log.txt", 0, "4 -1 -1 4 60 -1 1 3 1 -1 1 -1 -1 -1 0.5 gpu"),
        ("log.txt", 9000, "4 2.5 1.2e+03 4 60 -1 1 3 1 -1 1 -1 -1 -1"),
        ("log.swf", 2, "4 -1 -1 4 60 -1 1"),
    ],
)
def test_workloads_with_more_fields_or_fewer(save, name, comments, rest):
    rows = lines("; Note: a header\n" * comments, "{n} {a} {w} {d} " + rest, PATIENT)
    assert_is(read_log(save(*rows, name=name)), PATIENT)


COMBINED = '::1 - - [{A} +0000] "GET / HTTP/1.1" 200 5 "-" "X (a; b)"'
APACHE = "%d/%b/%Y:%H:%M:%S"


@pytest.mark.parametrize(
    ("header", "row", "layout"),
    [
        ("", COMBINED + " {d}.000", APACHE),
        ("", COMBINED + ' "-" {d}.000 0.001 .', APACHE),
        ("#Software: Microsoft IIS\n#Fields: date time time-taken c-ip", "{A} {d}000 ::1", ISO),
        ("#Fields: date time c-ip time-taken", "{A}\t::1\t{d}.000", "%Y-%m-%d\t%H:%M:%S"),
        ("", '{{"time_local": "{A}", "request_time": "{d}.000", "user": {n}}}', APACHE),
        ("timestamp,latency_ms", "{A},{d}000", ISO),
    ],
)
def test_the_time_that_a_request_took(read, header, row, layout):
    log = read(*lines(header, row, PATIENT, layout))
    assert log.services.tolist() == [call.talk for call in PATIENT]
    assert any(isinstance(note, Caution) and "include a wait" in note for note in log.notes)


def test_json_lines_of_mixed_types_with_the_last_cut_short(read):
    records = [{"arrival": a, "wait": w, "service": d, "desk": w or False} for a, w, d in PATIENT]
    log = read(*map(json.dumps, records), '{"arrival": 9')
    assert_is(log, PATIENT)
    assert "line 151" in log.notes[1]


def test_a_stray_comma_costs_only_its_row(read):
    rows = list(lines("name,arrival,service", "Al,{a},{d}", PATIENT))
    log = read(*rows, "Li,7,1,2")
    assert (log.left_out, log.services.tolist()) == (1, [call.talk for call in PATIENT])
    with pytest.raises(InputError, match=r"row 152.*more values"):
        read(*rows, "Li,7,1,2", strict=True)


def test_a_wait_of_a_mistyped_year_is_pointed_out(read):
    rows = list(lines("arrival,start,end", "{A},{S},{E}", PATIENT))
    assert not any("mistyped" in doubt for doubt in doubts(read(*rows), 2))
    rows[50] = rows[50].replace("2026", "2025", 1)
    assert "One wait, of 31536" in doubts(read(*rows), 2)[0]


def test_sheets_whose_columns_stand_in_another_order(tmp_path):
    book = Workbook()
    for header, step in (
        (["Arrival", "Wait", "Service"], 1),
        (["Arrival time", "wait", "Service"], -1),
    ):
        sheet = book.create_sheet()
        for row in (header, *PATIENT):
            sheet.append(list(row)[::step])
    book.save(tmp_path / "log.xlsx")
    assert_is(read_log(tmp_path / "log.xlsx"), PATIENT * 2)


def test_the_starts_show_the_unit_of_the_waits_beside_them(read):
    rows = [f"{stamp(a)},{stamp(a + w) if d else ''},{w / 60},{d} s" for a, w, d in CALLS]
    log = read("arrival,start,wait,service", *rows)
    assert log.everyone.time_in_queue == pytest.approx([call.wait for call in CALLS])
    assert not any("No unit" in note for note in log.notes)


def test_a_short_log_whose_durations_may_include_the_waits_says_so(read):
    rows = ("0,0,30", "10,20,45", "20,35,40", "30,30,90", "200,0,10", "205,5,25", "300,0,8")
    assert "if they include the waits" in " ".join(read("arrival,wait,duration", *rows).notes)
    assert "include the waits" not in " ".join(read("arrival,wait,service", *rows).notes)


def test_two_equal_lengths_are_no_arrival_and_start(read):
    rows = (f"{d},{d},{1000 + d + n}" for n, (_, _, d) in enumerate(PATIENT[:15]))
    with pytest.raises(InputError, match="no header"):
        read(*rows)


@pytest.mark.parametrize("time", ["{A}", "{S}"])
def test_a_start_by_the_clock_keeps_its_date_whichever_it_is(read, time):
    rows = [lines("", f"{day}.03.2026,{time},{{w}},{{d}}", PATIENT, "%H:%M:%S") for day in (3, 4)]
    log = read("Start date,Start time,Wait,Talk time", *rows[0], *rows[1])
    assert_is(log, PATIENT * 2)
    assert log.group_starts.tolist() == [0, 150]


def test_a_start_that_repeats_the_arrival_of_all_who_left_is_none(read):
    rows = [
        f"{stamp(a)},{stamp(a + w if d else a)},{stamp(a + w + d)},{'Done' if d else 'Abandoned'}"
        for a, w, d in CALLS
    ]
    log = read("Arrival,Start,End,Status", *rows)
    assert_is(log, CALLS)
    assert log.everyone.time_in_queue.tolist() == [call.wait for call in CALLS]


@pytest.mark.parametrize("service", ["Talk Time", "Handle Time"])
def test_a_caller_who_hangs_up_after_talking_was_served(read, service):
    log = read(*lines(f"Arrival,Wait Time,{service},Result", "{A},{w},{d},Caller hangup", CALLS))
    assert_is(log, CALLS)
    assert any("as served, despite column 'Result'" in note for note in log.notes)


def two_days(row):
    days = (lines("", f"2026-03-{day},{row}", PATIENT, "%H:%M:%S") for day in (16, 17))
    return [line for day in days for line in day if line]


@pytest.mark.parametrize("step", [1, 7])
def test_dates_under_any_name_belong_to_the_clock_beside_them(read, step):
    rows = two_days("{A},{S},{E}")
    log = read("Business Date,Arrival,Start,End", *(rows[k * step % 300] for k in range(300)))
    assert_is(log, PATIENT * 2)
    assert log.group_starts.tolist() == [0, 150]


def test_dates_of_birth_are_not_the_days_of_the_log(read):
    births = (stamp(-86_400 * (9000 + n * 37 % 301), "%d.%m.%Y") for n in range(300))
    rows = (f"{row},{born}" for row, born in zip(two_days("{A},{S},{E}"), births, strict=True))
    assert_is(read("Besuch,Ankunft,Aufruf,Ende,Geboren", *rows), PATIENT * 2)


def test_dates_that_jump_beside_a_steady_clock_are_only_pointed_out(read):
    _, *rows = lines("", "{A},{S},{E}", PATIENT, "%H:%M:%S")
    log = read(
        "Arrival,Start,End,Booked", *(f"{r},2026-03-0{1 + n % 9}" for n, r in enumerate(rows))
    )
    assert_is(log, PATIENT)
    assert any("--date-column 4" in note for note in log.notes)


@pytest.mark.parametrize("no_talk", ["0", ""])
def test_ends_give_the_arrivals_by_way_of_the_lengths(read, no_talk):
    calls = simulated(opening=23 * 3600)
    rows = [f"{stamp(a + w + d)},{w},{d or no_talk}" for a, w, d in sorted(calls, key=sum)]
    log = read("finished_at,wait_s,service_s", *rows)
    assert_is(log, calls)
    assert log.everyone.time_in_queue.tolist() == [call.wait for call in calls]


def test_an_end_does_not_lead_while_another_time_may_be_the_arrival(read):
    with pytest.raises(InputError, match="--arrival-column Tulo"):
        read(*lines("Tulo,End,Service (s)", "{A},{E},{d}", PATIENT))


@pytest.mark.parametrize("event", "ASE")
def test_a_timestamp_is_the_event_at_which_the_services_fit_together(read, event):
    header, *rows = lines("timestamp,wait_s,service_s", f"{{{event}}},{{w}},{{d}}", PATIENT)
    assert_is(read(header, *sorted(rows)), PATIENT)


def test_a_service_of_minus_one_is_none(read):
    assert_is(read("arrival,wait,service", *(f"{a},{w},{d or -1}" for a, w, d in CALLS)), CALLS)


@pytest.mark.parametrize("mark", ["\t", " "])
@pytest.mark.parametrize("numbers", [[f'"{2 * n + 5}"' for n in range(150)], range(150, 0, -1)])
def test_the_row_numbers_of_a_sorted_or_filtered_r_table(read, mark, numbers):
    rows = (mark.join(map(str, (n, *call))) for n, call in zip(numbers, PATIENT, strict=True))
    assert_is(read(mark.join(["arrival", "wait", "service"]), *rows), PATIENT)


def test_lengths_in_a_spreadsheets_days(read):
    rows = (f"{stamp(a)},{w / 86_400:.9f},{d / 86_400:.9f}" for a, w, d in PATIENT)
    assert_is(read("Arrival,Wait,Service", *rows), PATIENT, 5e-5)  # half the last decimal


def test_repeated_rows_are_pointed_out(read):
    header, *rows = lines("arrival,start,end", "{A},{S},{E}", PATIENT)
    assert "repeated rows" not in " ".join(doubts(read(header, *rows), 2))
    assert doubts(read(header, *rows, *rows[:20]), 4)[0].startswith("20 customers have the arrival")


def test_work_after_a_call_is_pointed_out(read):
    log = read(
        *lines("Arrival,Queue Time,Talk Time,Hold Time,Wrap Time", "{A},{w},{d},0,15", CALLS)
    )
    assert any("lack the time in column 5 'Wrap Time'." in note for note in log.notes)


@pytest.mark.parametrize("mark", "~\u00a6")
def test_a_rare_separator_is_advised_and_works(read, mark):
    rows = [row.replace(",", mark) for row in lines("arrival,start,end", "{A},{S},{E}", PATIENT)]
    with pytest.raises(InputError, match=f"--separator '{mark}'"):
        read(*rows)
    assert_is(read(*rows, separator=mark), PATIENT)


def test_the_time_of_a_request_may_follow_its_length(read):
    line = '10.0.0.1 - - [16/Mar/2026:09:00:0{0} +0000] "GET /" 200 5 "-" "-" 31 0.{1} [a] 0.004'
    assert read(*map(line.format, (1, 4, 6), (425, 125, 625))).services.tolist() == [
        0.425,
        0.125,
        0.625,
    ]


@pytest.mark.parametrize("name", ["SERVICE (S)", "Service [s]", "service\uff08s\uff09"])
def test_a_column_can_be_named_without_its_unit(save, name):
    assert read_durations(save(f"n,{name}", "1,5", "2,3"), "Service").times.tolist() == [5, 3]


def test_hours_and_minutes_without_a_colon_beside_a_date(read):
    calls = [Call(*(60 * time for time in call)) for call in simulated(opening=480, scale=0.03)]
    log = read(*lines("date,arrival,start,end", "20260316,{A},0{S},{E}", calls, "%H%M"))
    assert_is(log, calls)


def test_lengths_that_make_no_queue_are_not_taken_for_one(read):
    sizes = np.random.default_rng(3).integers(0, 200, (150, 2))
    rows = (f"{stamp(c.arrival)},{x},{y}" for c, (x, y) in zip(PATIENT, sizes, strict=True))
    assert read("time,sent,received bytes", *rows).services is None
