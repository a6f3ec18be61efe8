"""Several servers and finite room. Each comparison yields (work, beside, ours, theirs, goal)."""

from functools import partial

import queuecli
from benchmarks import peers
from benchmarks.coverage import at_higher_order
from benchmarks.timing import close, timed
from queuecli.laws.text_form import as_law
from queuecli.models.station import RenewalStation

LOGNORMAL = "lognormal(mean=1, scv=2)"


def erlang_stations():
    rivals = {"most-queue": peers.most_queue_e2_e2_wait, "LINE": peers.line_e2_e2_wait}
    for servers, goal in ((10, 1), (50, 10)):
        ours, found = timed(partial(queuecli.waiting, f"E2/E2/{servers}", load=0.9, quantiles=()))
        runs = [(*timed(partial(solve, servers, 0.9)), name) for name, solve in rivals.items()]
        theirs, wait, name = min(runs)
        close(found.mean_wait, wait, 1e-6)
        yield f"E2/E2/{servers}, mean wait", name, ours, theirs, goal
    ours, found = timed(lambda: queuecli.waiting("E2/E2/10", load=0.9, quantiles=0.95))
    theirs, percentile = timed(lambda: peers.line_e2_e2_percentile(10, 0.9, 0.95))
    close(found.quantiles[0.95], percentile, 1e-3)
    yield "E2/E2/10, p95", "LINE", ours, theirs, 10


def blocking():
    ours, found = timed(
        lambda: queuecli.waiting("M/G/1/10", service=LOGNORMAL, load=0.8, quantiles=())
    )
    theirs, blocked = timed(lambda: peers.line_lognormal_blocking(0.8, 2, 10))
    close(found.prob_blocked, blocked, 1e-3)
    yield "M/lognormal/1/10, blocking", "LINE", ours, theirs, 50


def general_service():
    """The truth is a fit of far higher order, checked by simulation. Its error counts as ours."""
    ask = partial(queuecli.waiting, "M/G/5", service=LOGNORMAL, load=0.8, quantiles=())
    ours, found = timed(ask)
    yield "M/lognormal/5, mean wait", "half a second", ours, 0.5, 1
    station = RenewalStation(arrival=as_law("exp(rate=4)"), service=as_law(LOGNORMAL), servers=5)
    truth, simulated = at_higher_order(station), ask(method="simulate", customers=2 * 10**8)
    close(truth.value, simulated.mean_wait, 2 * simulated.error / truth.value)
    our_error = abs(found.mean_wait - truth.value) + truth.error
    their_error = abs(peers.most_queue_lognormal_wait(4, 2, 5) - truth.value)
    yield "M/lognormal/5, error of the mean wait", "most-queue", our_error, their_error, 10


def station_simulation():
    ours, found = timed(
        lambda: queuecli.waiting("M/M/10", load=0.8, method="simulate", customers=10**7), 4
    )
    exact = queuecli.waiting("M/M/10", load=0.8).mean_sojourn
    close(found.mean_sojourn, exact, 0.01)
    rivals = (
        ("LINE SolverLDES", peers.line_simulated_sojourn, 3_000_000, 8),
        ("Ciw", peers.ciw_simulated_sojourn, 100_000, 300),
    )
    for name, simulate, customers, goal in rivals:
        theirs, sojourn = timed(partial(simulate, 0.8, customers, 10))
        close(sojourn, exact, 20 / customers**0.5)
        per_million = theirs / customers * 1e6
        yield "simulate M/M/10, per 10^6 customers", name, ours / 10, per_million, goal
