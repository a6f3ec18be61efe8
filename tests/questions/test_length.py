import numpy as np
import pytest
from references import laws, near, stationary, uniform_laws

import queuecli


def test_mm1_is_geometric():
    assert queuecli.length("M/M/1", load=0.8, up_to=30).prob == near(0.2 * 0.8 ** np.arange(31))


def test_dm1_as_arrivals_see_it_and_over_time():
    root = 0.20318786997998
    geometric = (1 - root) * root ** np.arange(6)
    assert queuecli.length("D/M/1", load=0.5, seen_by="arrival", up_to=5).prob == near(geometric)
    assert queuecli.length("D/M/1", load=0.5, up_to=6).prob == near(np.r_[0.5, 0.5 * geometric])


def test_md1():
    e = np.exp(0.7)
    assert queuecli.length("M/D/1", load=0.7, up_to=2).prob == near(
        0.3 * np.array([1, e - 1, e * (e - 1.7)])
    )


def test_rows_end_where_the_tail_is_small():
    tails = queuecli.length("M/M/1", load=0.9).tail
    assert tails[-1] < 1e-4 <= tails[-2]


@pytest.mark.parametrize("seen_by", ["time", "arrival"])
@pytest.mark.parametrize(
    ("gap", "service"),
    [
        ("exp(mean=1)", "lognormal(mean=0.7, scv=2)"),
        ("uniform(low=0, high=2)", "exp(mean=0.9)"),
        ("erlang(k=2, mean=1)", "hyperexp(mean=0.7, scv=3)"),
    ],
)
def test_the_grid_agrees_with_the_closed_forms(gap, service, seen_by):
    exact, grid = (
        queuecli.length(**laws(gap, service), seen_by=seen_by, up_to=15, **m)
        for m in ({}, {"method": "grid"})
    )
    assert np.all(np.abs(np.subtract(grid.prob, exact.prob)) <= np.add(grid.error, exact.error))
    assert max(grid.error) < 1e-6


def test_a_departure_at_the_instant_of_an_arrival_is_gone():
    # Slot by slot: a service may end (0.8), and then a customer may come (0.6).
    def slot(n):
        endings = ((1, 0.8), (0, 0.2)) if n else ((0, 1.0),)
        return [(n - left + came, p * q) for left, p in endings for came, q in ((1, 0.6), (0, 0.4))]

    over_time = stationary(slot, 80)
    found = 0.2 * over_time[:-1] + 0.8 * over_time[1:]
    found[0] += 0.8 * over_time[0]
    queue = laws("geometric(p=0.6)", "geometric(p=0.8)")
    assert queuecli.length(**queue, up_to=9).prob == near(over_time[:10], absolute=1e-11)
    assert queuecli.length(**queue, up_to=9, seen_by="arrival").prob == near(
        found[:10], absolute=1e-11
    )


def test_many_rows_are_as_accurate_as_few():
    queue = laws("lognormal(mean=1, scv=2)", "lognormal(mean=0.9, scv=2)")
    many, few = queuecli.length(**queue), queuecli.length(**queue, up_to=3)
    assert len(many.n) > 100 and max(many.error) < 1e-6
    assert many.prob[:4] == near(few.prob, absolute=1e-7)


def test_littles_law_on_a_lattice():
    assert sum(queuecli.length(**uniform_laws(50, 40), up_to=80).tail) == near(
        (24.8725376177 + 20.5) / 25.5
    )
