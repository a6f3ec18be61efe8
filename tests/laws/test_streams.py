import re

import numpy as np
import pytest
from references import near

from queuecli import InputError
from queuecli.models.law_reader import LawReader
from queuecli.notation.units import Units

BURSTS = "mmpp(rates=[1, 7], switch=[[0, 1], [2, 0]])"


@pytest.mark.parametrize(
    "text", ["poisson(rate=4)", "mmpp(rates=[4], switch=[[0]])", "map(d0=[[-4]], d1=[[4]])"]
)
def test_one_phase_is_the_exponential_law(text):
    assert LawReader().arrivals(text) == LawReader().law("exp(rate=4)")


@pytest.mark.parametrize(
    "text",
    [
        BURSTS,
        "mmpp(rates=[1, 7], switch=[[-1, 1], [2, 99]])",
        "map(d0=[[-2, 1], [2, -9]], d1=[[1, 0], [0, 7]])",
        "mmpp(rates=[60/h, 7/min], switch=[[0, 1/min], [1/30s, 0]])",
    ],
)
def test_spellings_of_one_stream(text):
    stream = LawReader(Units("min")).arrivals(text)
    assert stream.d0 == near(np.array([[-2, 1], [2, -9]]))
    assert stream.d1 == near(np.diag([1, 7]))
    assert stream.mean == near(1 / 3)  # two thirds of the time at rate 1, one third at 7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mmpp(rates=[1, 2], switch=[[0, 1]])", "2 by 2"),
        ("mmpp(rates=[1, -2], switch=[[0, 1], [1, 0]])", "0 or more"),
        ("mmpp(rates=[1, 2], switch=[[0, -1], [1, 0]])", "negative"),
        ("mmpp(rates=[0, 0], switch=[[0, 1], [1, 0]])", "nobody ever arrives"),
        (
            "mmpp(rates=[1, 2], switch=[[0, 1], [0, 0]])",
            "state 1 can never be reached from state 2",
        ),
        ("map(d0=[[-1, 1]], d1=[[1, 0]])", "square"),
        ("map(d0=[], d1=[])", "rows"),
        ("map(d0=[[-2, 1], [1, -3]], d1=[[1, 0], [0, 1]])", "row 2 of d0 + d1 sums to -1"),
        ("map(d0=[[0, 1], [1, -2]], d1=[[-1, 0], [0, 1]])", "d1 cannot"),
        ("poisson(rate=0)", "above 0"),
        ("poisson(rate=3min)", "is not a rate"),
    ],
)
def test_a_bad_stream_names_its_fault(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        LawReader().arrivals(text)


@pytest.mark.parametrize("text", [BURSTS, "poisson(rate=2)"])
def test_a_stream_is_no_law_even_after_it_was_read_as_arrivals(text):
    reader = LawReader()
    reader.arrivals(text)
    with pytest.raises(InputError, match="stream of arrivals"):
        reader.law(text)


def test_poisson_gaps_keep_their_meaning_and_the_note_gives_laws_that_run():
    reader = LawReader()
    reader.law("poisson(mean=2)")
    assert reader.notes == []
    assert reader.arrivals("poisson(mean=2)").atoms.weights[0] == near(np.exp(-2))
    suggested = re.findall(r"\w+\(.*?\)", reader.notes[0])[1:]
    assert [reader.arrivals(text).mean for text in suggested] == [0.5, 2]
