import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from queuecli import InputError
from queuecli.notation.units import InUnits, Units


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("250ms", 0.25), (" 3 Min ", 180), ("1/2h", 1800), ("2.d", 172_800), ("1e3secs", 1000)],
)
def test_a_time(text, seconds):
    units = Units()
    assert (units.time(text), units.name) == (seconds, "s")
    assert Units("minutes").time(text) == seconds / 60


@pytest.mark.parametrize(
    ("text", "per_hour"), [("200/h", 200), ("100 / 30min", 200), ("1/2/min", 30), ("6/0.5d", 0.5)]
)
def test_a_rate(text, per_hour):
    assert Units("h").rate(text) == per_hour


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("1..3min", (60, 120, 180)),
        ("1..5min:2", (60, 180, 300)),
        ("0..1min:30s", (0, 30, 60)),
        ("0.1s..0.3s:100ms", (0.1, 0.2, 0.3)),
        ("0, 20s, inf, .inf", (0, 20, math.inf, math.inf)),
        (["1min", 0, InUnits(7)], (60, 0, 7)),
    ],
)
def test_a_range_of_times(written, seconds):
    assert Units().times(written) == seconds


def test_bare_numbers_are_in_the_stated_unit():
    assert Units("min").times("0..1min:30s") == Units("min").times("0..1:0.5") == (0, 0.5, 1)
    assert Units("min").rates("60..120/h:60") == Units("min").rates("1, 2") == (1, 2)
    assert Units("min").time(InUnits(math.inf)) == math.inf


def test_bare_numbers_alone_give_no_unit():
    units = Units()
    assert (units.times("1..2"), units.rate(3), units.name) == ((1, 2), 3, None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2, 3min", "'2' has no unit, but '3min' in the same list has one"),
        ("3min, 2", "'2' has no unit, but '3min' in the same list has one"),
        ("0..5:30s", "the end of the range '0..5:30s' needs the unit"),
        ("30s..9min:2", "'2' has no unit"),
        ("60s..3min", "needs a step"),
        ("1...5min", "not a range"),
        ("3min..1min", "backwards"),
        ("3m", "min or ms"),
        ("3mim", "Did you mean 'min'"),
        ("1h30min", "two units"),
        ("200/h", "is a rate"),
        ("1e300d", "outside the range"),
        ("0..1d:1ms", "limit"),
    ],
)
def test_bad_times_name_their_fault(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        Units().times(text)


WORDS = ["0", "1", "2.5", "1e300", "-", ".", "..", ":", ",", "/", " ", "s", "min", "d", "inf"]


@given(st.lists(st.sampled_from(WORDS), max_size=8).map("".join))
def test_any_text_is_read_or_clearly_refused(text):
    for read in (Units.time, Units.rate, Units.times, Units.rates):
        try:
            read(Units("ms"), text)
        except InputError as error:
            assert str(error).endswith((".", "?"))
