"""Columns found without the help of their names, and numbers that are really dates."""

import json
import shlex
from datetime import datetime, timedelta

import pytest

from queuecli.errors import InputError

VISITS = [(0, 0, 70), (30, 70, 100), (160, 160, 300), (200, 300, 310), (420, 420, 440)]
WAITS = [0, 40, 0, 100, 0]


def stamp(seconds, layout):
    return (datetime(2026, 3, 13, 23, 58) + timedelta(seconds=seconds)).strftime(layout)


def waits(log):
    return (log.starts - log.arrivals).tolist()


@pytest.mark.parametrize("header", ["Nro;Loppu;Saapui;Alku", "番号;終了;到着;開始", ""])
@pytest.mark.parametrize("layout", ["%m/%d/%Y %H:%M:%S", "%Y%m%d%H%M%S", "%s", "%H:%M:%S"])
def test_three_times_in_order_show_their_roles(read, header, layout):
    def write(seconds):
        return stamp(seconds - 7200, layout) if layout != "%s" else str(seconds + 7)

    rows = [f"{n};{write(e)};{write(a)};{write(s)}" for n, (a, s, e) in enumerate(VISITS, 1)]
    log = read(header, *rows)
    assert waits(log) == WAITS and any("order of the times" in note for note in log.notes)


def test_a_column_of_dates_goes_with_the_times(read):
    rows = [
        f"{day}.03.2026;" + ";".join(stamp(time - 7200, "%H:%M:%S") for time in visit)
        for day in (13, 14)
        for visit in VISITS
    ]
    log = read("Päivä;Saapui;Alku;Loppu", *rows)
    assert (waits(log), log.group_starts.tolist()) == (WAITS * 2, [0, 5])


@pytest.mark.parametrize("header", ["call_started,call_answered,call_ended", "Ankunft,Dran,Weg"])
def test_the_order_completes_or_corrects_the_names(read, header):
    rows = (",".join(stamp(time - 7200, "%H:%M:%S") for time in visit) for visit in VISITS)
    assert waits(read(header, *rows)) == WAITS


def test_running_totals_are_not_taken_for_a_queue(read):
    with pytest.raises(InputError, match="no name in the header"):
        read("a,b,c", *(f"{3 * n},{5 * n + 0.5},{11 * n + 0.25}" for n in range(1, 20)))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Nr,Kam an,Ging weg", "{n},{a},{e}"),
        ("Nr,Kam an,Dauerte", "{n},{a},{d}"),
        ("Nr,Kam an,Größe's", "{n},{a},x"),
        ("arrival,Arrival time,service,Service time", "{a},{a},{d},{d}"),
        ("", "{n},{a},{d}"),
    ],
)
def test_the_advised_command_works_when_pasted(cli, refusal, save, header, row):
    rows = [row.format(n=n, a=a + 3, e=e + 3, d=e - s) for n, (a, s, e) in enumerate(VISITS, 1)]
    save(header, *rows, name="my log.csv")
    command = refusal("log 'my log.csv' --decimal point").split("If this guess is right: ")[1]
    words = shlex.split(command)
    assert words[:3] == ["queuecli", "log", "my log.csv"] and "--decimal" in words
    result = cli(shlex.join([*words[1:], "--format", "json"]))
    assert result.status == 0 and json.loads(result.out)[0]["customers"] == 5


def test_the_message_shows_every_column_that_could_be_meant(read):
    with pytest.raises(InputError, match=r"in columns 2 'c0', .* 21 'c19'\."):
        read("who," + ",".join(f"c{n}" for n in range(20)), *["Al" + ",5" * 20] * 3)


@pytest.mark.parametrize(
    "layout",
    ["%Y%m%d%H%M%S", "%Y%m%d%H%M%S000", "%Y%m%d%H%M%S.0", "%y%m%d%H%M%S", "%Y%m%d %H%M%S"],
)
def test_compact_stamps(read, layout):
    rows = (",".join(stamp(time, layout) for time in visit) for visit in VISITS)
    assert waits(read("arrival,start,end", *rows)) == WAITS


@pytest.mark.parametrize("layout", ["%H%M%S", "%H.%M.%S"])
def test_clock_times_without_colons(read, layout):
    rows = (stamp(47 * n - 50_000, layout) for n in range(30))
    assert read("arrival", *rows).gaps.tolist() == [47] * 29


@pytest.mark.parametrize(
    "dates", ["990131 990201", "310199 010299", "013199 020199", "31011999 01021999"]
)
def test_compact_dates_in_any_order(read, dates):
    first, second = dates.split()
    log = read("date,arrival", f"{first},23:50", f"{second},0:05", f"{first},23:58")
    assert log.gaps.tolist() == [480, 420]


@pytest.mark.parametrize("day", ["990131", "2026-03-13", "Monday"])
def test_rows_grouped_within_a_day_do_not_pass_midnight(read, day):
    hours = [*range(1, 24, 2), *range(2, 23, 2)]
    log = read("date,arrival", *(f"{day},{hour}:00:00" for hour in hours))
    assert log.gaps.tolist() == [3600] * 22


def test_the_advice_of_fit_is_a_fit(cli, refusal, save):
    save("Nr,Kam an,Dauerte", *(f"{n},{n * n + 3},{n % 7 + 1}" for n in range(1, 30)))
    words = shlex.split(refusal("fit log.csv").split("If this guess is right: ")[1])
    assert words[1] == "fit" and cli(shlex.join(words[1:])).status == 0


def test_a_log_with_no_services_shows_the_columns_that_were_not_used(refusal, save):
    save("arrival,Dauerte", "1,2", "4,1", "9,3")
    assert "Not used: column 2 'Dauerte'" in refusal("log log.csv")


@pytest.mark.parametrize(
    ("header", "days"),
    [("week,day", ["1,Mon", "1,Tue", "2,Mon"]), ("year,month,day", ["26,3,9", "26,4,9", "27,4,9"])],
)
def test_a_day_comes_again_in_another_week_or_month(read, header, days):
    rows = (f"{day},{hour}:00:00" for day in days for hour in range(8, 18))
    log = read(f"{header},arrival", *rows)
    assert (log.group_starts.tolist(), log.gaps.tolist()) == ([0, 10, 20], [3600] * 27)


def test_a_customers_year_divides_no_day(read):
    rows = (f"Mon,{hour % 3},{hour}:00:00" for hour in range(8, 18))
    assert read("day,year,arrival", *rows).gaps.tolist() == [3600] * 9


def test_dates_and_clock_times_in_digits_need_no_telling_names(read):
    seconds = [9 * 3600 + 97 * n for n in range(30)]
    clocks = [
        ",".join(f"{t // 3600:02}{t // 60 % 60:02}{t % 60:02}" for t in (s, s + 5, s + 50))
        for s in seconds
    ]
    log = read("DT,T1,T2,T3", *(f"{day},{row}" for day in (20260313, 20260314) for row in clocks))
    assert (log.gaps.tolist(), log.services.tolist()) == ([97] * 58, [45] * 60)


def test_a_row_for_each_event_is_told_with_a_condition_that_works(read):
    events = ("arrive", "start", "depart")
    rows = [f"9:0{n}:{10 + at},{n},{event}" for n in range(6) for at, event in enumerate(events)]
    told = read("time,id,event", *rows).notes[1]
    log = read("time,id,event", *rows, where=shlex.split(told.removesuffix("."))[-1:])
    assert log.gaps.tolist() == [60] * 5
    assert not any("other events" in note for note in log.notes)
