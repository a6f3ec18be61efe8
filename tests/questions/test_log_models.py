"""A log's servers, patience, units and sampling error."""

import heapq
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from references import column, near

import queuecli
from queuecli.questions.log.prediction import notes_that_matter
from queuecli.questions.reply import Reply

CASES = Path(__file__).parent.parent / "logs" / "cases"


def visits(arrivals, services, servers, patience=None):
    """The log that first-come-first-served servers would leave."""
    free, lines = [0.0] * servers, []
    for index, (arrival, service) in enumerate(zip(arrivals, services, strict=True)):
        start = max(free[0], arrival)
        if patience is not None and start > arrival + patience[index]:
            lines.append((arrival, arrival + patience[index], None, None))
        else:
            heapq.heapreplace(free, start + service)
            lines.append((arrival, start, start, start + service))
    return pl.DataFrame(lines, ["arrival", "queue_exit", "start", "end"], orient="row")


def mean_wait(frame):
    return (frame["start"] - frame["arrival"]).mean()


@pytest.mark.parametrize(
    ("line", "source", "right"),
    [
        ("early_start.csv", "observed", {"customers": 39, "left_out": 1, "mean_wait": 40.897436}),
        ("unsorted_days.txt", "replayed", {"servers": 2, "customers": 180, "mean_wait": 692.57778}),
        (
            "hang_ups.csv",
            "observed",
            {"mean_wait": 63.585366, "prob_abandon": 0.31666667, "arrival_rate": 0.020219328},
        ),
        ("ciw_records.csv --where node=2", "observed", {"customers": 30, "mean_wait": 4.275}),
        ("workload.swf", "observed", {"customers": 40, "mean_wait": 27.425}),
        (
            "access.log --service 'det(value=1.25)'",
            "replayed",
            {"customers": 60, "mean_wait": 1.6708333},
        ),
        ("sheet_per_day.xlsx", "observed", {"customers": 60, "mean_wait": 25.216667}),
        ("other_language.csv", "observed", {"mean_wait": 19.4}),
        ("one_overlap.csv", "observed", {"servers": 1, "mean_wait": 27.613333}),
        ("several_servers.csv", "replayed", {"servers": 3, "mean_wait": 64.233333}),
        ("compact_stamps.csv", "observed", {"mean_wait": 40.25}),
        ("bursts.csv --service 'det(value=0.2)'", "replayed", {"mean_wait": 0.68306613}),
    ],
)
def test_logs_in_the_shapes_that_real_ones_have(rows, line, source, right):
    found = {row["source"]: row for row in rows(f"log {CASES}/{line}")}
    assert {name: found[source][name] for name in right} == near(right, 1e-7)
    assert "replayed" in found and ("predicted" in found) == (
        found["replayed"]["load"] < 1 or "hang_ups" in line
    )


def test_bursts_are_told_first_and_once(cli):
    warnings = cli(f"log {CASES}/bursts.csv --service 'det(value=0.2)' --servers 1,2").err
    assert "than sampling explains" in warnings.splitlines()[0] and "in rank" in warnings
    assert warnings.count("than sampling explains") == 1 and "accuracy" not in warnings


@pytest.mark.parametrize(("seed", "pause"), [(1, 1), (2, 1), (3, 5000)])
def test_rounding_the_times_stays_within_the_error(seed, pause):
    random = np.random.default_rng(seed)
    gaps, services = random.exponential([[1], [0.6]], (2, 150))
    gaps[75] *= pause
    table = queuecli.log(pl.DataFrame({"gap": gaps, "service": services}), quantiles=[])
    laws = (f"pmf(values={each.tolist()})" for each in (gaps, services))
    grid = queuecli.waiting(**dict(zip(("arrival", "service"), laws, strict=True)), quantiles=[])
    row = table.rows[-1]
    assert row["method"] == "wiener-hopf" and row["error"] < 1e-5 * row["sampling_error"]
    assert abs(row["mean_wait"] - grid.mean_wait) <= row["error"] + grid.error
    assert row["mean_queue"] == near(row["mean_wait"] / gaps.mean())


@pytest.mark.parametrize(("sampling_error", "is_told"), [(1.0, False), (0.001, True)])
def test_lost_digits_are_told_only_if_they_rival_the_sampling_error(sampling_error, is_told):
    row = {"mean_wait": 5.0, "var_wait": 9.0, "p90": 12.0}
    reply = Reply("mean_wait", [row], ["digits were lost"], rough={"p90": (100.0, 0.001)})
    assert bool(notes_that_matter(reply, sampling_error)) == is_told


def test_what_if_there_were_more_servers_or_fewer():
    random = np.random.default_rng(2)
    arrivals, services = random.exponential(10, 800).cumsum(), random.exponential(16, 800)
    table = queuecli.log(visits(arrivals, services, 2), servers="1..3", within=5)
    found = {(row["source"], row["servers"]): row for row in table.rows}
    assert table.column("source") == ["observed", *["replayed"] * 3, *["predicted"] * 2]
    assert table.column("servers") == [2, 1, 2, 3, 2, 3]
    for servers in (1, 2, 3):
        frame, row = visits(arrivals, services, servers), found["replayed", servers]
        level = (frame["start"] - frame["arrival"] <= 5).mean()
        assert (row["mean_wait"], row["service_level"]) == near((mean_wait(frame), level))
    erlang = queuecli.waiting("M/M/3", mean_gap=10, mean_service=16).mean_wait
    assert (
        abs(found["predicted", 3]["mean_wait"] - erlang) < found["predicted", 3]["sampling_error"]
    )
    assert "at least --servers 2" in table.warnings[0]


def test_callers_who_hang_up_are_replayed_and_predicted():
    random = np.random.default_rng(3)
    arrivals, services = random.exponential(1, 6000).cumsum(), random.exponential(2.4, 6000)
    patience = random.exponential(3, 6000)
    table = queuecli.log(visits(arrivals, services, 2, patience), servers=[2, 3], customers=200_000)
    seen, same, more, _, predicted = table.rows
    columns = ("mean_wait", "prob_abandon", "prob_wait", "mean_queue")
    assert [same[name] for name in columns] == near([seen[name] for name in columns], 1e-6)
    with_more = visits(arrivals, services, 3, patience)
    assert more["mean_wait"] == near(mean_wait(with_more), 0.08)
    assert more["prob_abandon"] == near(with_more["start"].is_null().mean(), 0.08)
    erlang_a = queuecli.waiting("M/M/3", mean_gap=1, mean_service=2.4, patience="exp(mean=3)")
    assert predicted["prob_abandon"] == near(erlang_a.prob_abandon, 0.1)
    assert abs(predicted["mean_wait"] - erlang_a.mean_wait) < predicted["sampling_error"]
    assert not any("overloaded" in each or "sampling" in each for each in table.warnings)


def test_the_sampling_error_covers_the_truth_and_false_alarms_are_rare():
    """M/M/1 at a load of 0.7 has a mean wait of 7/3 services."""
    random, count, size = np.random.default_rng(4), 60, 400
    gaps, services = random.exponential([[10], [7]], (2, count * size)).round()
    frame = pl.DataFrame({"desk": np.arange(count).repeat(size), "gap": gaps, "service": services})
    # The asymptotic variance of the mean of so many successive waits
    deviation = 7 * 7 / 3 * np.sqrt((2 + 5 * 0.7 - 4 * 0.7**2 + 0.7**3) / (0.7 * 0.3**2) / size)
    table = queuecli.log(frame, by="desk", quantiles=[])
    for source in ("replayed", "predicted"):
        found = [row for row in table.rows if row["source"] == source]
        waits, errors = (np.array(column(found, name)) for name in ("mean_wait", "sampling_error"))
        assert len(found) == count and np.mean(np.abs(waits - 7 * 7 / 3) <= errors) >= 0.9
        assert np.median(errors) < 1.6 * 1.96 * deviation
    assert sum("than sampling explains" in each for each in table.warnings) <= 1


def test_short_days_never_reach_the_prediction():
    random = np.random.default_rng(5)
    gaps, services = random.exponential([[10], [9]], (2, 2000)).round()
    frame = pl.DataFrame({"day": np.arange(2000) // 20, "gap": gaps, "service": services})
    assert "too short for the queue" in queuecli.log(frame, group_column="day").warnings[0]


def test_servers_who_are_away_show_against_the_replay():
    arrivals = np.arange(40) * 100.0
    frame = pl.DataFrame({"arrival": arrivals, "start": arrivals + 30, "end": arrivals + 70})
    assert "its replay gives 0" in queuecli.log(frame).warnings[0]


def test_starts_and_ends_alone_give_services_and_servers(rows, refusal):
    Path("log.csv").write_text("start,end\n0,10\n2,12\n10,30\n12,22\n30,40\n")
    (row,) = rows("log log.csv --plot log.png")
    assert (row["servers"], row["mean_service"], row["utilisation"]) == (2, 12, 60 / 80)
    assert "mean_wait" not in row and "--arrival-column" in refusal("log log.csv --servers 3")


@pytest.mark.parametrize(
    ("header", "options", "wait"),
    [
        ("arrival (min),service (min)", "--unit h", 1 / 60),
        ("arrival (h),service (h)", "--unit min", 60),
        ("arrival,service", "--time-unit minutes --within 20s", 60),
        ("arrival,service", "--unit min", 1),
        ("arrival (min),other", "--service 'det(value=240s)'", 60),
    ],
)
def test_units(rows, header, options, wait):
    Path("log.csv").write_text(f"{header}\n0,4\n1,4\n20,4\n")
    assert rows(f"log log.csv {options}")[0]["mean_wait"] == near(wait)


def test_bare_times_beside_units_are_refused(refusal):
    Path("log.csv").write_text("arrival,service\n0,4\n1,4\n20,4\n")
    assert "--time-unit" in refusal("log log.csv --within 20s")


def test_the_unit_in_a_header_counts_on_standard_input_too(monkeypatch):
    text = b"arrival (min),service (min)\n0,4\n1,4\n20,4\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert queuecli.log("-", unit="s").rows[0]["mean_wait"] == 60


def test_a_replay_fits_a_log_that_does_not_say_when_customers_left():
    random = np.random.default_rng(4)
    gaps, services, patience = random.exponential([[1], [2], [3]], (3, 400))
    frame = visits(gaps.cumsum(), services, 2, patience).drop("queue_exit")
    table = queuecli.log(frame, quantiles=[], customers=20_000)
    assert table.rows[1]["mean_wait"] == pytest.approx(mean_wait(frame))
    assert not any("replay gives" in warning for warning in table.warnings)


def test_servers_may_stand_under_sweep(tmp_path):
    (tmp_path / "log.csv").write_text("arrival,start,end\n0,0,3\n1,3,6\n2,6,9\n12,12,15\n")
    spec = "question: log\nfile: log.csv\nsweep:\n  servers: 1..2\n"
    (tmp_path / "spec.yaml").write_text(spec)
    rows = [
        row for row in queuecli.run(tmp_path / "spec.yaml").rows if row["source"] != "predicted"
    ]
    assert [(row["servers"], row["mean_wait"]) for row in rows] == [(1, 1.5), (1, 1.5), (2, 0.25)]
    (tmp_path / "spec.yaml").write_text(spec + "servers: 3\n")
    with pytest.raises(ValueError, match="both here and under 'sweep'"):
        queuecli.run(tmp_path / "spec.yaml")


def test_one_server_needs_no_compiled_loop():
    script = f"import queuecli, sys; queuecli.log({str(CASES / 'early_start.csv')!r}); "
    subprocess.run([sys.executable, "-c", script + "assert 'numba' not in sys.modules"], check=True)


def shifts(first, days, hours, staff):
    """Each day a rush in its second hour, and `staff` servers hour by hour."""
    random, frames = np.random.default_rng(6), []
    for day in range(days):
        for hour, servers in zip(range(hours), staff, strict=True):
            arrivals = np.sort(random.integers(0, 3000, 25 * servers)).astype(float)
            frame = visits(arrivals, random.integers(60, 140, arrivals.size) * 1.0, servers)
            frames.append(
                pd.DataFrame(frame.drop("queue_exit").to_dict(as_series=False))
                + 3600 * (24 * day + hour)
            )
    return pd.concat(frames).map(lambda seconds: first + pd.Timedelta(seconds=seconds))


@pytest.mark.parametrize(
    ("hour", "starts"), [(9, ["09:00", "10:00", "11:00"]), (23, ["23:00", "00:00", "01:00"])]
)
def test_the_average_day_is_read_by_day(cli, rows, hour, starts):
    frame = shifts(pd.Timestamp(2026, 3, 13, hour), 4, 3, [1, 3, 2])
    frame.to_csv("log.csv", index=False)
    found = rows("log log.csv --every 1h --unit min -o day.csv --plot day.png")
    assert column(found, "start") == starts and column(found, "servers") == [1, 3, 2]
    assert column(found, "arrivals") == [25, 75, 50] and column(found, "days") == [4] * 3
    first = frame[frame.arrival.dt.hour == hour]
    assert (found[0]["mean_wait"], found[0]["mean_service"]) == near(
        [
            (b - a).dt.total_seconds().mean() / 60
            for a, b in [(first.arrival, first.start), (first.start, first.end)]
        ]
    )
    loads = [row["arrivals"] * row["mean_service"] / 60 / row["servers"] for row in found]
    assert column(rows("day day.csv")[:3], "load") == near(loads)


def test_a_log_that_never_closes_counts_its_part_days():
    stamps = pd.date_range("2026-03-13 12:00", "2026-03-15 11:50", freq="10min")[:-36]
    table = queuecli.log(pd.DataFrame({"arrival": stamps}), every="6h")
    assert table.column("arrivals") == [36] * 4 and table.column("days") == [2, 1, 2, 2]


def test_the_average_day_of_plain_numbers(rows, refusal):
    Path("log.csv").write_text("day,arrival,service\nA,5,1\nA,6,2\nA,27,3\nB,2,3\nB,4,2\n")
    found = rows("log log.csv --every 10 --servers 2 -o day.csv")
    assert [[row[name] for name in ("start", "arrivals", "mean_service")] for row in found] == [
        [0, 2, 2],
        [10, 0, 2.2],
        [20, 0.5, 3],
    ]
    assert column(rows("day day.csv")[:3], "load") == near([0.2, 0, 0.075])
    assert "equal parts" in refusal(f"log {CASES}/early_start.csv --every 7min")


def test_the_report_stands_alone_and_keeps_text_as_text(cli, refusal):
    label = "<script>$\\x$&"
    lines = [
        f"{desk},9:0{at}:00,9:0{at + 1}:00,9:0{at + 1}:30"
        for desk in (label, "b")
        for at in (0, 2, 5)
    ]
    Path("<i>.csv").write_text("\n".join(["desk,arrival,start,end", *lines]))
    assert cli("log <i>.csv --by desk --report page.html").status == 0
    page = Path("page.html").read_text("utf-8")
    assert "&lt;script&gt;$\\x$&amp;: 3 customers were served, and waited 60 seconds" in page
    assert "<script" not in page and "<i>" not in page and "The queue in &lt;i&gt;.csv" in page
    assert page.count("src=") == page.count('src="data:image/png') == 1
    assert "suffix" in refusal("log <i>.csv --report page.pdf")
    Path("log.html").write_bytes(Path("<i>.csv").read_bytes())
    assert "overwritten" in refusal("log log.html --report log.html")
    Path("spec.yaml").write_text("question: log\nfile: log.html\nreport: other.html\n")
    assert "unknown key 'report'" in refusal("run spec.yaml")


@pytest.mark.parametrize("decimals", [0, 3])
def test_stamps_that_are_coarser_than_a_service_are_the_first_warning(decimals):
    random = np.random.default_rng(4)
    arrivals, services = random.exponential(0.05, 2000).cumsum(), random.exponential(0.02, 2000)
    frame = pl.DataFrame({"arrival": arrivals.round(decimals), "service": services.round(3)})
    warnings = queuecli.log(frame).warnings
    is_told = any("too coarse" in warning for warning in warnings[:1])
    assert is_told == (decimals == 0)
    assert not any("go by the replay" in warning for warning in warnings)


def test_the_average_day_passes_on_the_patience(tmp_path):
    random = np.random.default_rng(6)
    gaps, services, patience = random.exponential([[40], [110], [150]], (3, 8000))
    frame = visits(gaps.cumsum(), services, 3, patience)
    day = queuecli.log(frame, every=40_000)
    law = day.warnings[0].split("--patience ")[1].split("'")[1]
    assert float(law.removeprefix("exp(mean=")[:-1]) == pytest.approx(150, rel=0.1)
    pl.DataFrame(list(day.rows)).write_csv(tmp_path / "day.csv")
    whole_day = queuecli.day(tmp_path / "day.csv", patience=law).rows[-1]
    assert whole_day["prob_abandon"] == pytest.approx(frame["start"].is_null().mean(), rel=0.1)


def test_a_log_without_services_is_told_a_command_that_works(refusal, rows):
    Path("door.csv").write_text("arrival\n9:00:00\n9:00:07\n9:00:30\n9:00:31\n9:01:02\n")
    command = refusal("log door.csv").split("With that law: queuecli ")[1]
    assert column(rows(command), "load") == near([2 / 15.5] * 2)


def test_a_guessed_unit_comes_before_the_overload_that_it_may_have_caused():
    stamps = np.datetime64("2026-03-13T09:00:01") + np.arange(50) * np.timedelta64(7, "s")
    warnings = queuecli.log(pd.DataFrame({"arrival": stamps, "service": 900})).warnings
    assert "No unit is stated" in warnings[0] and "overloaded" in warnings[1]
