"""Where the exact answer would take long, a rougher one comes first, with an honest error."""

from references import laws, near

import queuecli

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
