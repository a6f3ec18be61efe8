import math
import re

import numpy as np
import pytest
from references import near
from scipy import stats

from queuecli import InputError
from queuecli.errors import Caution
from queuecli.laws.law_units import Measured
from queuecli.laws.text_form import Reading, as_law
from queuecli.models.law_reader import LawReader
from queuecli.notation.units import Units

IN_SECONDS = {
    "exp(mean=3min)": "exp(mean=180)",
    "exp(rate=200/h)": "exp(mean=18)",
    "erlang(k=3, mean=1h)": "erlang(k=3, mean=3600)",
    "gamma(mean=2min, sd=30s)": "gamma(shape=16, scale=7.5)",
    "weibull(shape=2, scale=1min)": "weibull(shape=2, scale=60)",
    "uniform(low=0, high=1.5min)": "uniform(low=0, high=90)",
    "normal(mu=-1min, sigma=2min)": "normal(mu=-60, sigma=120)",
    "pert(low=30s, mode=1min, high=3min)": "pert(low=30, mode=60, high=180)",
    "pmf(values=[30s, 2min], probs=[0.2, 0.8])": "pmf(values=[30, 120], probs=[0.2, 0.8])",
    "1min + mix(laws=[30s, exp(mean=1min)], probs=[0, 1])": "60 + exp(mean=60)",
    "hyperexp(probs=[0.5, 0.5], rates=[6/min, 2/s])": "hyperexp(probs=[0.5, 0.5], rates=[0.1, 2])",
    "ph(alpha=[1, 0], generator=[[-2/min, 2/min], [0, -120/h]])": "erlang(k=2, mean=60)",
    "lognormal(mu=0, sigma=1, unit=min)": f"lognormal(mu={math.log(60)}, sigma=1)",
    "duniform(low=0, high=2min)": "pmf(values=[0, 60, 120])",
    "duniform(low=1, high=2, unit=minutes)": "pmf(values=[60, 120])",
    "geometric(mean=2h, max=2h)": "pmf(values=[3600, 7200], probs=[2/3, 1/3])",
}


@pytest.mark.parametrize("text", IN_SECONDS)
@pytest.mark.parametrize(("unit", "seconds"), [(None, 1), ("min", 60)])
def test_a_law_with_units_is_converted(text, unit, seconds):
    reader, plain = LawReader(Units(unit)), as_law(IN_SECONDS[text])
    law = reader.law(text)
    assert [law.moment(k) * seconds**k for k in (1, 2, 3)] == near(
        [plain.moment(k) for k in (1, 2, 3)]
    )
    assert reader.units.name == (unit or "s")


@pytest.mark.parametrize(
    ("laws", "words"),
    [
        (["uniform(low=1, high=90s)"], "'1' has no unit"),
        (["2 + exp(mean=3min)"], "'2' has no unit"),
        (["exp(rate=2)", "det(value=1s)"], "'2' has no unit"),
        (["det(value=1s)", "geometric(p=0.5)"], "Add unit="),
        (["lognormal(mu=0, sigma=1)", "det(value=1s)"], "Add unit="),
        ([stats.expon(), "det(value=1s)"], "scipy.stats law or an array has no unit"),
        (["duniform(low=30s, high=2min)"], "one unit"),
        (["duniform(low=30, high=2min)"], "low has no unit"),
        (["duniform(low=0, high=1.5min)"], "whole number"),
        (["gamma(mean=3min, cv=2min)"], "not a number"),
        (["exp(mean=200/h)"], "is a rate"),
    ],
)
def test_a_doubtful_unit_is_refused(laws, words):
    reader = LawReader()
    with pytest.raises(InputError, match=re.escape(words)):
        for law in laws:
            reader.law(law)


FILES = {
    "plain": Measured(np.array([2.0])),
    "minutes": Measured(np.array([2.0]), 60),
    "clock": Measured(np.array([120.0]), 1, cells_have_units=True),
}


def means(laws, unit=None):
    reading = Reading(Units(unit), lambda column: FILES[column.file])
    return [as_law(law, reading).mean for law in laws], reading


@pytest.mark.parametrize(
    ("laws", "stated", "expected", "unit"),
    [
        (["data(file=clock)", "exp(mean=5)"], None, [120, 5], None),
        (["data(file=minutes)", "exp(mean=5)"], None, [2, 5], None),
        (["data(file=clock)", "exp(mean=1min)"], None, [120, 60], "s"),
        (["exp(mean=1min)", "data(file=minutes)"], None, [60, 120], "s"),
        (["data(file=plain, unit=min)", "data(file=clock, unit=min)"], None, [120, 120], "s"),
        (["data(file=clock)", "data(file=minutes)", "exp(mean=5)"], "min", [2, 2, 5], "min"),
    ],
)
def test_the_unit_of_data(laws, stated, expected, unit):
    found, reading = means(laws, stated)
    assert found == near(expected) and reading.units.name == unit


@pytest.mark.parametrize(
    "laws",
    [
        ["data(file=plain)", "exp(mean=1min)"],
        ["data(file=minutes)", "exp(mean=1min)"],
        ["data(file=minutes)", "data(file=clock)"],
    ],
)
def test_data_is_never_mixed_with_another_unit(laws):
    with pytest.raises(InputError, match="--unit min"):
        means(laws)


def test_a_unit_against_the_name_of_the_column_is_taken_with_a_warning():
    found, reading = means(["data(file=minutes, unit=h)"])
    assert found == [7200] and isinstance(reading.notes[0], Caution)


@pytest.mark.parametrize("name", ["a+b.csv", "svc (1) + (2).csv", "o'clock :).csv", "5min.csv"])
def test_the_name_of_a_file_is_neither_a_sum_nor_a_time(tmp_path, name):
    (tmp_path / name).write_text("time\n1\n3\n")
    assert LawReader().law(f"data(file={tmp_path / name})").mean == 2


@pytest.mark.parametrize(
    "text", ["time\n0:01:00\n0:03:00", "Wait (h)\n0.05\n0.05\n0", "time\n2\n2"]
)
def test_a_file_tells_its_unit(tmp_path, text):
    (tmp_path / "times.csv").write_text(text)
    assert LawReader(Units("min")).law(f"data(file={tmp_path / 'times.csv'})").mean == near(2)


def test_a_law_that_is_remembered_still_has_no_unit_and_keeps_its_note():
    for _ in range(2):
        reader = LawReader()
        reader.arrivals("poisson(mean=3)")
        assert "Poisson count" in reader.notes[0]
        with pytest.raises(InputError, match=r"poisson\(\.\.\.\) has no unit, but '2min' has one"):
            reader.law("exp(mean=2min)")
    assert LawReader().law("exp(mean=7)") is LawReader().law("exp(mean=7)")
