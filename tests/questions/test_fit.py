import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from references import column, near
from scipy import linalg, stats

import queuecli


@pytest.fixture
def random():
    return np.random.default_rng(11)


def by_family(values):
    table = queuecli.fit(pl.DataFrame({"x": values}), column="x")
    return {row["family"]: row for row in table.rows}


def numbers_in(law):
    return [float(each) for each in re.findall(r"\d[\d.]*(?:e[-+]\d+)?", law)]


def test_the_fits_are_those_of_scipy(random):
    values = random.gamma(2.5, 4, 600)
    found = by_family(values)
    twins = {"exp": stats.expon, "gamma": stats.gamma}
    twins |= {"weibull": stats.weibull_min, "lognormal": stats.lognorm}
    for name, family in twins.items():
        parameters = family.fit(values, floc=0)
        law, row = family(*parameters), found[name]
        aic = 2 * (len(parameters) - 1) - 2 * law.logpdf(values).sum()
        assert (row["mean"], row["scv"]) == near((law.mean(), law.var() / law.mean() ** 2), 2e-4)
        assert row["aic"] == near(aic, 1e-7)
        assert row["ks"] == near(stats.kstest(values, law.cdf).statistic, 1e-3)
    assert next(iter(found)) == "gamma" and found["gamma"]["fits"] and not found["exp"]["fits"]
    assert column(found.values(), "aic") == sorted(column(found.values(), "aic"))


DRAWS = {
    "lognormal": lambda random: random.lognormal(1, 0.8, 5000),
    "hyperexp": lambda random: random.exponential(random.choice([1, 20], 1500, p=[0.8, 0.2])),
    "lomax": lambda random: 3 * random.pareto(2.2, 3000),
    "uniform": lambda random: random.uniform(2, 9, 300),
    "shifted exp": lambda random: 5 + random.exponential(2, 300),
    "normal": lambda random: random.normal(20, 5, 1500).clip(0.1),
}


@pytest.mark.parametrize("family", DRAWS)
def test_the_true_family_comes_first(random, family):
    values = DRAWS[family](random)
    best = next(iter(by_family(values).values()))
    assert (best["family"], best["fits"], best["mean"]) == (family, True, near(values.mean(), 0.05))


def test_stamps_in_whole_minutes_leave_a_poisson_stream_exponential(random):
    """Over a third of the gaps are 0, and there are only about ten different ones."""
    minutes = np.floor(random.exponential(1, 4000).cumsum()).astype("timedelta64[m]")
    table = queuecli.fit(pd.DataFrame({"arrival": np.datetime64("2026-03-13T00:00:00") + minutes}))
    found = {row["family"]: row for row in table.rows}
    assert found["exp"]["law"].startswith("exp(") and found["exp"]["fits"]
    assert found["gamma"]["scv"] == near(1, 0.07) and found["exp"]["mean"] == near(60, 0.03)


def test_lengths_in_whole_minutes_are_not_taken_for_more_variable(random):
    found = by_family(random.gamma(4, 0.5, 40_000).round())["gamma"]
    assert (found["scv"], found["fits"]) == (near(0.25, 0.04), True)  # that of the record is 0.27


@pytest.mark.parametrize("decimals", [2, 16])
def test_zeros_beyond_rounding_get_a_part_of_their_own(random, decimals):
    values = random.exponential(5, 1000).round(decimals) * (random.random(1000) > 0.3)
    found = by_family(values)["exp"]
    assert found["fits"] and found["law"].startswith("mix(laws=[det(value=0), exp(")
    assert (found["mean"], numbers_in(found["law"])[2]) == near((values.mean(), 0.3), 0.1)


def test_each_law_pastes_with_its_unit(cli, rows):
    cases = Path(__file__).parent.parent / "logs" / "cases"
    found = rows(f"fit {cases / 'compact_stamps.csv'} --unit min --plot laws.png")
    assert Path("laws.png").exists() and set(column(found, "of")) == {"gaps", "services"}
    for row in found:
        path = queuecli.run(
            question="path", arrival=row["law"], service=row["law"], load=0.5, customers=2
        )
        assert f"service: mean {60 * row['mean']:.6g}" in path.understood[0]
    in_seconds = rows(f"fit {cases / 'compact_stamps.csv'}")[0]
    assert (in_seconds["unit"], in_seconds["mean"]) == ("s", near(60 * found[0]["mean"], 1e-3))


def test_when_none_fits_the_way_out_can_be_pasted(cli, rows, random):
    services = np.abs(random.normal(random.choice([2, 10], 400), 0.3)).round(2)
    pl.DataFrame({"gap": random.exponential(9, 400), "Service (min)": services}).write_csv(
        "a b.csv"
    )
    result = cli("fit 'a b.csv'")
    (law,) = re.findall(r"No law fits the services.*(data\(.*\))", result.err)
    (row,) = rows(f"waiting --arrival-rate 0.1 --service '{law}'")
    assert row["load"] == near(0.1 * services.mean()) and "fits the gaps" not in result.err


def bursty_gaps(random, count, rates, switches):
    gaps, state, since = [], 0, 0.0
    while len(gaps) < count:
        total = rates[state] + switches[state]
        since += random.exponential(1 / total)
        if random.random() < rates[state] / total:
            gaps.append(since)
            since = 0.0
        else:
            state = 1 - state
    return np.array(gaps)


def test_correlated_gaps_get_an_mmpp(random):
    gaps = bursty_gaps(random, 3001, (0.5, 4.0), (0.04, 0.1))
    table = queuecli.fit(pl.DataFrame({"gap": gaps}))
    best = table.rows[0]
    slow, fast, _, up, down, _ = numbers_in(best["law"])
    assert (best["family"], best["fits"]) == ("mmpp", True) and "autocorr" in table.warnings[-1]
    assert (slow, fast) == near((0.5, 4), 0.1) and (up, down) == near((0.04, 0.1), 0.35)

    arriving = np.diag([slow, fast])
    silent = np.array([[-up, up], [down, -down]]) - arriving
    state, log_likelihood = np.array([down * slow, up * fast]) / (down * slow + up * fast), 0.0
    for step in linalg.expm(gaps[:, None, None] * silent) @ arriving:
        state = state @ step
        log_likelihood += np.log(state.sum())
        state /= state.sum()
    assert best["aic"] == near(8 - 2 * log_likelihood, 1e-5)
    assert queuecli.waiting(arrival=best["law"], service="exp(mean=0.1)").mean_wait > 0


def test_small_and_odd_files(rows, refusal):
    Path("same.csv").write_text("length\n" + "0:01:30\n" * 6)
    assert column(rows("fit same.csv --column length"), "law") == ["det(value=90s)"]
    Path("only.csv").write_text("service\n4\n1\n3\n9\n2\n1\n")
    assert rows("fit only.csv")[0]["of"] == "values"
    Path("few.csv").write_text("gap\n4\n1\n")
    assert "needs 5 values" in refusal("fit few.csv")
    assert "--service-column" in refusal("fit only.csv --column 1 --where 'service>1'")
    Path("sorted.txt").write_text("1\n2\n4\n7\n9\n15\n")
    assert "--arrival-column 1" in refusal("fit sorted.txt")


def test_a_column_with_the_zeros_of_those_who_left_is_not_offered_as_the_services(tmp_path):
    rows = (f"{30 * n},{1 + n % 7},{[0, 3 + n / 900, 20 + n / 900][n % 3]}" for n in range(300))
    (tmp_path / "calls.csv").write_text("\n".join(["arrival,wait,service", *rows]))
    warnings = queuecli.fit(tmp_path / "calls.csv").warnings
    (advice,) = (warning for warning in warnings if "No law fits the services" in warning)
    assert "calls.csv" not in advice
