import io
import json
from pathlib import Path

import numpy as np
import pytest
from references import column, near

import queuecli


def save(**columns):
    np.savetxt(
        "log.csv",
        np.array(list(columns.values())).T,
        "%.3f",
        ",",
        header=",".join(columns),
        comments="",
    )


def replay(arrivals, services):
    waits, free_from = [], 0
    for arrival, service in zip(arrivals, services, strict=True):
        waits.append(max(free_from - arrival, 0))
        free_from = arrival + waits[-1] + service
    return np.array(waits)


@pytest.fixture
def draws():
    random = np.random.default_rng(5)
    return random.exponential(1, 3000).round(2), random.exponential(0.7, 3000).round(2)


def test_observed_replayed_and_predicted(cli, draws):
    gaps, services = draws
    arrivals = gaps.cumsum()
    waits = replay(arrivals, services)
    save(arrival=arrivals, start=arrivals + waits, end=arrivals + waits + services)
    result = cli("log log.csv --format json --plot log.png")
    observed, replayed, predicted = json.loads(result.out)
    assert (result.status, "Warning" in result.err, Path("log.png").exists()) == (0, False, True)
    for row in (observed, replayed):
        assert (row["customers"], row["mean_wait"], row["prob_wait"]) == near(
            (3000, waits.mean(), np.mean(waits > 1e-9))
        )
        assert row["p90"] == near(np.sort(waits)[2699])
    empirical = queuecli.waiting(
        arrival=f"pmf(values={gaps[1:].tolist()})", service=f"pmf(values={services.tolist()})"
    )
    assert (predicted["source"], predicted["mean_wait"]) == ("predicted", near(empirical.mean_wait))


def test_what_if_traffic_grows(rows, draws):
    gaps, services = draws
    save(gap=gaps, service=services)
    replayed, predicted = rows("log log.csv --load 0.9")
    stretch = services.mean() / gaps.mean() / 0.9
    assert replayed["mean_wait"] == near(replay(gaps.cumsum() * stretch, services).mean())
    assert (predicted["load"], predicted["mean_wait"]) == (0.9, near(replayed["kingman"], 0.02))


def test_a_law_stands_in_for_missing_services(rows, refusal, draws):
    save(gap=draws[0])
    assert "--service" in refusal("log log.csv")
    assert rows("log log.csv --service 'det(value=0.5)'")[0]["mean_wait"] == near(
        replay(draws[0].cumsum(), [0.5] * 3000).mean()
    )
    replayed, predicted = rows("log log.csv --service 'exp(mean=0.5)'")
    assert 0 < replayed["error"] < 0.05 and replayed["mean_wait"] == near(
        predicted["mean_wait"], 0.1
    )


def test_each_day_starts_with_the_server_free(rows):
    Path("days.csv").write_text(
        "arrival,service\n2026-03-02 16:59:00,0:02:00\n2026-03-02 16:59:40,0:02:00\n2026-03-03 "
        "09:00:00,0:00:10\n2026-03-03 09:05:00,0:00:10\n"
    )
    replayed = rows("log days.csv")[0]
    assert (replayed["mean_wait"], replayed["load"]) == near((80 / 4, 65 / 170))


def doubtful_logs(gaps, services):
    arrivals = gaps.cumsum()
    return {
        "autocorrelated": {"gap": (gaps + np.roll(gaps, 1)) / 2, "service": services},
        "'dependence: backward'": {"gap": gaps, "service": (services + 0.7 * gaps) / 2},
        "'dependence: forward'": {"gap": gaps, "service": (services + 0.7 * np.roll(gaps, -1)) / 2},
        "Successive services": {"gap": gaps, "service": (services + np.roll(services, 1)) / 2},
        "rate drifts": {"gap": gaps * np.linspace(0.8, 1.6, 3000), "service": services},
        "more servers than the": {
            "arrival": arrivals,
            "start": arrivals,
            "end": arrivals + services,
        },
        "overloaded": {"gap": gaps, "service": 2 * services},
    }


@pytest.mark.parametrize("words", doubtful_logs(np.ones(3000), np.ones(3000)))
def test_it_says_when_the_prediction_does_not_apply(cli, draws, words):
    save(**doubtful_logs(*draws)[words])
    result = cli("log log.csv --format json")
    sources = column(json.loads(result.out), "source")
    assert result.status == 0 and words in result.err
    causes = result.err.count("Warning") - result.err.count("than sampling explains")
    assert causes == 1 + (words == "rate drifts")  # drift correlates gaps
    assert "replayed" in sources and ("predicted" in sources) == (words != "overloaded")


def test_unpaired_columns_are_predicted_and_not_replayed(cli):
    Path("log.csv").write_text("arrivalTimes,serviceTimes\n0,1\n4,3\n6,\n9,\n")
    result = cli("log log.csv --format json")
    assert column(json.loads(result.out), "source") == ["predicted"] and "no replay" in result.err


@pytest.mark.parametrize("point", ["", "."])
def test_clock_times_without_a_colon_are_ambiguous(refusal, rows, point):
    times = [f"{minute // 60:02}{point}{minute % 60:02}" for minute in range(500, 640, 7)]
    Path("log.csv").write_text(
        "arrival,start,end\n"
        + "".join(f"{a},{a},{b}\n" for a, b in zip(times[::2], times[1::2], strict=True))
    )
    assert "hours and minutes" in refusal("log log.csv")
    assert rows("log log.csv --time-unit minutes")[0]["customers"] == 10


def test_the_unit_of_a_service_law_beside_clock_times(cli, rows):
    Path("log.csv").write_text("arrival\n9:00:00\n9:10:00\n9:20:00\n")
    assert rows("log log.csv --service 'det(value=8)' --time-unit minutes")[0]["load"] == near(0.8)
    assert "in seconds" in cli("log log.csv --service 'det(value=8)'").err


def test_a_law_from_standard_input_is_read_once_for_table_and_figure(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1\n3\n2\n")))
    result = cli(
        "waiting --arrival 'exp(mean=4)' --service 'data(file=-)' --plot f.png --format json"
    )
    assert (result.status, json.loads(result.out)[0]["mean_wait"]) == (0, near(14 / 3 / 4))


def test_a_log_is_never_overwritten_by_its_result(refusal, draws):
    save(gap=draws[0], service=draws[1])
    assert "overwritten" in refusal("log log.csv -o log.csv")
    assert "overwritten" in refusal(
        "waiting --arrival 'data(file=log.csv, column=gap)' --service 'det(value=0.1)' -o ./log.csv"
    )
