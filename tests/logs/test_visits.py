"""Who was served, who left, and the rows that cannot be true."""

import numpy as np
import pytest

from queuecli.errors import Caution, InputError
from queuecli.logs.reading import LogOptions, read_logs
from queuecli.logs.records import Fate
from queuecli.logs.servers import servers_shown

CIW = "node,arrival_date,service_start_date,service_end_date,exit_date,record_type"
SIMMER = '"name","start_time","end_time","activity_time","finished","replication"'
REST = "1 -1 -1 1 60 -1 1 0 1 -1 1 -1 -1 -1"
# Each has arrivals at 0, 10, 20 and 40. The second leaves after 15; the others wait 0, 10 and 5.
ONE_STORY = {
    "exits": "arrival,queue_exit,start,end 1,1,1,31 11,26,, 21,31,31,46 41,46,46,51",
    "exits for starts": "arrival,q_exit,service 1,1,30 11,26, 21,31,15 41,46,5",
    "exits of leavers": "arrival,abandoned_at,end,service 1,,31,30 11,26,, 21,,46,15 41,,51,5",
    "waits": "arrival,wait,service 1,0,30 11,15,NA 21,10,15 41,5,5",
    "waits and ends": "arrival,waited,end 1,0,31 11,15,0 21,10,46 41,5,51",
    "gaps and waits": "gap,wait,service ,0,30 10,15, 10,10,15 20,5,5",
    "an end alone": "arrival,start,end 1,1,31 11,,26 21,31,46 41,46,51",
    "minus one": "arrival,start,end 1,1,31 11,-1,26 21,31,46 41,46,51",
    "an end before midnight": "arrival,start,end 23:50:00,23:50:00,23:50:30 "
    "23:50:10,0:00:00,23:50:25 23:50:20,23:50:30,23:50:45 23:50:40,23:50:45,23:50:50",
    "a hang-up after service": "arrival,start,end,result 1,1,31,hangup 11,26,26,hangup "
    "21,31,46,rejected 41,46,51,ok",
    "an outcome": "arrival,wait,service,status 1,0,30,ok 11,15,0,Abandoned 21,10,15,ok 41,5,5,ok",
    "a flag": "arrival,wait,service,Answered(Y/N) 1,0,30,Y 11,15,0,N 21,10,15,Y 41,5,5,Y",
    "before midnight": "arrival,queue_exit,start,end 23:59:20,23:59:20,23:59:20,23:59:50 "
    "23:59:30,23:59:45,0:00:00,0:00:00 23:59:40,23:59:50,23:59:50,0:00:05 "
    "0:00:00,0:00:05,0:00:05,0:00:10",
    "no time of joining": "q_start,q_exit,ser_start,ser_exit 0:00:00,0:00:00,9:00:00,9:00:30 "
    "9:00:10,9:00:25,0:00:00,0:00:00 0:00:00,0:00:00,0:00:00,0:00:00 "
    "9:00:20,9:00:30,9:00:30,9:00:45 9:00:40,9:00:45,9:00:45,9:00:50",
    "Ciw": f"{CIW} 1,11,nan,nan,26,renege 1,1,1,31,31,service 1,21,31,46,46,service "
    "1,41,46,51,51,service",
    "simmer": f"{SIMMER} c1,11,26,0,FALSE,1 c0,1,31,30,TRUE,1 c2,21,46,15,TRUE,1 c3,41,51,5,TRUE,1",
}
WORKLOAD = [f"{job} {REST}" for job in ("1 1 0 30", "2 11 15 -1", "3 21 10 15", "4 41 5 5")]


@pytest.mark.parametrize(
    "lines", [*map(str.split, ONE_STORY.values()), WORKLOAD], ids=[*ONE_STORY, "workload"]
)
def test_one_story_however_it_is_told(read, lines):
    log = read(*lines)
    everyone = log.everyone
    assert everyone.fates.tolist() == [Fate.SERVED, Fate.ABANDONED, Fate.SERVED, Fate.SERVED]
    assert everyone.time_in_queue.tolist() == [0, 15, 10, 5]
    assert (everyone.times.tolist(), log.gaps.tolist()) == ([0, 10, 20, 40], [10, 10, 20])
    assert (log.arrivals.tolist(), log.gap_before[1:].tolist()) == ([0, 20, 40], [20, 20])
    assert (log.starts.tolist(), log.services.tolist()) == ([0, 30, 45], [30, 15, 5])


def test_starts_and_waits_give_the_arrivals(read):
    log = read("start,wait,service", "1,0,30", "31,10.5,15", "46,5,5")
    assert (log.arrivals.tolist(), log.starts.tolist()) == ([0, 19.5, 40], [0, 30, 45])


def test_who_never_started_has_left_only_if_overtaken(read):
    log = read("arrival,start,end", "1,1,5", "2,,", "3,5,9", "4,9,", "6,,")
    assert log.everyone.fates.tolist() == [0, Fate.ABANDONED, 0, Fate.UNFINISHED, Fate.UNFINISHED]
    assert log.arrival_rate == 4 / 5


def test_those_turned_away_are_arrivals_that_did_not_abandon(read):
    log = read(CIW, "1,1,1,5,5,service", "1,2,,,2,rejection", "1,3,,,4,renege")
    assert (log.arrival_rate, log.everyone.prob_abandon) == (1, 1 / 2)


def test_services_of_zero_after_a_wait_are_hang_ups(read):
    rows = ["9:00:00,0:00:00,0:02:00", "9:00:30,0:00:40,0:00:00", "9:01:00,0:00:20,0:00:00"]
    log = read("arrival,wait,service", *rows, "9:01:30,0:00:30,0:01:50")
    assert (log.services.tolist(), log.everyone.prob_abandon) == ([120, 110], 0.5)


def test_services_rounded_to_zero_are_services(read):
    rows = (f"9:{n}0:00,0:01:00,0:0{n % 3}:00" for n in range(6))
    assert read("arrival,wait,service", *rows).services.tolist() == [0, 60, 120] * 2


def test_a_mistyped_date_costs_only_its_row(read):
    rows = (f"2026-03-{33 if n == 15 else 13},9:{n}:00" for n in range(10, 30))
    assert read("date,arrival", *rows).left_out == 1


def test_an_end_of_zero_before_midnight_is_never_if_it_is_so_elsewhere(read):
    log = read("arrival,end", "21:00:01,0:00:00", "22:30:00,22:40:00", "23:30:00,0:00:00")
    assert log.services.tolist() == [600]


def test_a_wait_column_that_cannot_be_read_is_done_without_unless_it_was_named(read):
    lines = ("arrival,wait,service", "9:00:01,0:00,0:01:00", "9:00:30,0:31,0:01:00")
    log = read(*lines)
    assert log.starts is None and "Did not use column 'wait'" in log.notes[1]
    with pytest.raises(InputError, match="minutes:seconds"):
        read(*lines, wait_column="wait")


def sound_rows(count):
    return [f"{10 * n},{10 * n + 1},{10 * n + 5}" for n in range(1, count + 1)]


@pytest.mark.parametrize("row", ["35,34,36", "35,37,36", "35,3x,36", ",35,36", "35,0:35:00,36"])
def test_a_row_that_cannot_be_true_is_left_out_and_named(read, row):
    lines = ("arrival,start,end", *sound_rows(9), row)
    log = read(*lines)
    assert (log.left_out, log.gaps.tolist()) == (1, [10] * 8)
    assert isinstance(log.notes[-1], Caution) and "row 11" in log.notes[-1]
    with pytest.raises(InputError, match="row 11"):
        read(*lines, strict=True)


def test_over_a_tenth_of_bad_rows_need_the_option(read):
    lines = ("arrival,start,end", *sound_rows(8), "35,34,36", "45,x,46")
    with pytest.raises(InputError, match=r"row 10.*2 rows of 10.*--skip-bad"):
        read(*lines)
    assert read(*lines, skip_bad=True).left_out == 2


def test_a_bad_row_among_gaps_does_not_move_the_arrivals_after_it(read):
    log = read("gap,service", *["2,1"] * 5, "3,-1", *["2,1"] * 5)
    assert (log.left_out, log.arrivals[-1]) == (1, 21)


def test_a_bad_row_that_casts_doubt_on_the_others_is_refused(read):
    with pytest.raises(InputError, match="is the header"):
        read("arrival,end", "when,till", *(f"{n}0,{n}5" for n in range(1, 30)))


@pytest.mark.parametrize("word", ["left", "Hung up", "ABANDONED"])
def test_a_word_may_stand_for_the_start_of_one_who_left(read, word):
    log = read("arrival,start,end", "1,1,5", f"2,{word},", "4,5,7", f"6,{word},{word}", "9,9,10")
    assert (log.gaps.tolist(), log.services.tolist(), log.left_out) == ([1, 2, 2, 3], [4, 2, 1], 0)
    assert log.everyone.fates.tolist().count(Fate.ABANDONED) == 2


def test_starts_and_ends_alone_give_services_and_servers(save, read):
    lines = ("start,end", "0,10", "5,20", "10,20")
    log = read_logs(save(*lines))[""]
    assert not log.has_arrivals and log.services.tolist() == [10, 15, 10]
    assert (servers_shown(log).count, servers_shown(log).utilisation) == (2, 35 / 40)
    with pytest.raises(InputError, match="no arrivals"):
        read(*lines)


def test_the_time_of_day_is_local(read):
    log = read("arrival", "2026-03-13T23:59:00+02:00", "2026-03-14T00:01:00+02:00")
    assert log.everyone.clock.tolist() == [86_340, 86_460]
    assert log.everyone.clock.tolist() == [86_340, 86_460]
    assert read("arrival", "1", "2").everyone.clock is None


def test_a_log_for_each_label(save):
    rows = ["A,1,1", "b,2,2", "a,5,3", "B,9,4", "c,10,5", ",11,6", ",14,7"]
    logs = read_logs(save("desk,arrival,service", *rows), LogOptions(by="desk"))
    gaps = {label: log.gaps.tolist() for label, log in logs.items()}
    assert gaps == {"A": [4], "b": [7], "(empty)": [3]}
    assert "Left out the label 'c'" in logs["A"].notes[-1]


def test_chosen_rows_keep_the_gaps_and_dates_of_those_between(read):
    log = read("kind,gap", "a,1", "b,2", "a,4", "a,8", where=("kind=a",))
    assert np.diff(log.arrivals).tolist() == [6, 8]
    rows = ["2026-03-13,b,23:00", ",a,23:50", "2026-03-14,b,0:01", ",a,0:05"]
    assert read("date,kind,arrival", *rows, where=("kind=a",)).gaps.tolist() == [900]


def test_several_nodes_of_a_simulator_are_not_one_queue(read):
    with pytest.raises(InputError, match="--where 'node=1', or each in turn with --by node"):
        read(CIW, "1,1,1,5,5,service", "2,5,5,6,6,service")


def test_the_header_again_in_another_order_is_refused(read):
    early, late = [f"{n}0,1,5" for n in range(1, 20)], [f"{n}0,5,1" for n in range(20, 40)]
    with pytest.raises(InputError, match="row 21 is the header again"):
        read("arrival,wait,service", *early, "arrival,service,wait", *late, skip_bad=True)
