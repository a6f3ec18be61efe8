"""Where the exact answer would take long, a rougher one comes first, with an honest error."""

import numpy as np
from references import laws, near

import queuecli
from queuecli.solvers import effort

TICKETS = laws("duniform(low=60, high=1140)", "pmf(values=[136, 147, 665], probs=[0.2, 0.5, 0.3])")


def test_a_lattice_that_stretching_made_huge_goes_to_the_grid():
    spec = {"question": "length", "queue": TICKETS, "seen_by": "arrival", "load": 0.9, "up_to": 2}
    rows = queuecli.run(spec).rows
    assert {row["method"] for row in rows} == {"grid"}
    for row, expected in zip(rows, [0.15768, 0.15959, 0.14135], strict=True):
        assert row["prob"] == near(expected, absolute=2e-5)
        assert row["error"] < 2e-3


def test_the_exact_method_can_still_be_asked_for():
    queue = laws("pmf(values=[5001/1000, 10002/1000])", "pmf(values=[1, 13])")
    spec = {"question": "autocorr", "queue": queue, "lags": [1]}
    (rough,), (exact,) = (queuecli.run(spec | m).rows for m in ({}, {"method": "wiener-hopf"}))
    assert (rough["method"], exact["method"]) == ("grid", "wiener-hopf")
    assert exact["error"] < 1e-9
    assert abs(rough["autocorr"] - exact["autocorr"]) <= rough["error"]


def test_work_that_ends_on_a_jump_of_the_busy_period():
    """The first gap of 0.608 comes just as this work ends, and so closes the period."""
    queue = laws("pmf(values=[0.608, 1.216, 7.296])", "det(value=2)")
    spec = {"question": "busy", "queue": queue, "work": [0.608, 3.648, 19.456]}
    exact = queuecli.run(spec).rows
    with effort.spending(effort.Effort(grid=2**10, lattice=0)):
        rough = queuecli.run(spec).rows
    assert exact[0]["mean_busy"] == near(0.608)
    assert (exact[0]["method"], rough[0]["method"]) == ("wiener-hopf", "grid")
    for one, other in zip(exact, rough, strict=True):
        assert other["mean_busy"] == near(one["mean_busy"], 1e-8)


def test_many_rows_of_length_keep_their_digits():
    """With constant gaps, an arrival finds more than n when a wait outlasts n gaps."""
    queue = laws("det(value=8)", "lognormal(mean=7.84, scv=1.5)")
    rows = queuecli.run({"question": "length", "queue": queue, "seen_by": "arrival"}).rows
    assert len(rows) > 300
    assert max(row["error"] for row in rows) < 1e-6
    some = [rows[n] for n in (0, 1, 40, 300)]
    spec = {"question": "waiting", "queue": queue, "at": [8 * row["n"] for row in some]}
    for row, wait in zip(some, queuecli.run(spec).rows, strict=True):
        assert abs(row["tail"] - wait["tail"]) <= row["error"] + wait["error"]


def test_the_small_steps_of_many_atoms_are_within_the_error(tmp_path):
    """Each timing is a small jump in P(W > x). For these, grids agree without resolving one."""
    random = np.random.default_rng(31)
    random.random()
    gaps = random.gamma(4, 1.5, 2000).round(3)
    stretched = gaps * 3.7 / 0.8 / gaps.mean()

    def empty_on_arrival(name, values, **load):
        np.savetxt(tmp_path / name, values, "%.5f")
        queue = laws(f"data(file={tmp_path / name})", "pmf(values=[1, 4, 7], probs=[.3, .5, .2])")
        spec = {"question": "length", "queue": queue, "seen_by": "arrival", "up_to": 15}
        return queuecli.run(spec | load).rows[0]

    rough = empty_on_arrival("gaps.csv", gaps, load=0.8)
    exact = empty_on_arrival("rounded.csv", np.round(stretched / 2e-5) * 2e-5)
    assert (rough["method"], exact["method"]) == ("grid", "wiener-hopf")
    assert abs(rough["prob"] - exact["prob"]) <= rough["error"] < 1e-4


def test_a_row_of_length_on_which_the_grids_agree_by_luck():
    queue = laws("pmf(values=[6.264, 3.48, 3.48])", "pmf(values=[4, 4, 3])")
    spec = {"question": "length", "queue": queue, "seen_by": "arrival", "up_to": 8}
    exact = queuecli.run(spec | {"method": "wiener-hopf"}).rows
    with effort.spending(effort.USUAL._replace(lattice=0)):
        rough = queuecli.run(spec).rows
    for one, other in zip(exact, rough, strict=True):
        assert other["method"] == "grid"
        assert abs(one["prob"] - other["prob"]) <= other["error"] < 1e-4
