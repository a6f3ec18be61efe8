"""One server, and the start-up. Each comparison yields (work, beside, ours, theirs, goal)."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

import queuecli
from benchmarks import baselines, peers
from benchmarks.timing import close, in_turn, timed
from queuecli.numerics import substitution


def uniform_mean(gap, service):
    laws = {
        "arrival": f"duniform(low=1, high={gap})",
        "service": f"duniform(low=1, high={service})",
    }
    return queuecli.waiting(**laws, quantiles=()).mean_wait


def sweep():
    probs, g = baselines.uniform_steps(3000, 2700)

    def counts(*divide):
        return [
            each.iterations
            for each in substitution.weighted(probs, g, np.arange(101) / 100, 1e-6, *divide)
        ]

    ours, found = timed(counts)
    theirs, plain = min(timed(lambda d=divide: counts(d)) for divide in baselines.DIVISIONS)
    close(found, plain, 0)
    yield "101 weights, U/U/1 (3000, 2700)", "plain recurrences", ours, theirs, 5


def recurrences():
    for gap, service, goal in ((3000, 2700, 20), (30000, 27000, 100)):
        ours, mean = timed(partial(uniform_mean, gap, service), 6)
        eps = baselines.loosest_eps(gap, service, mean)
        runs = [
            timed(partial(baselines.plain_mean_wait, gap, service, d, eps), 6)
            for d in baselines.DIVISIONS
        ]
        theirs, plain = min(runs)
        close(mean, plain, 1.1e-10)
        yield f"U/U/1 ({gap}, {service})", "plain recurrences", ours, theirs, goal


def qbd():
    (ours, mean), (theirs, other) = in_turn(
        lambda: uniform_mean(200, 180), lambda: peers.qbd_mean_wait(200, 180)
    )
    close(mean, other, 1e-9)
    yield "U/U/1 (200, 180)", "BuTools QBDSolve", ours, theirs, 30


def scaling():
    small, low = timed(lambda: uniform_mean(100_000, 90_000), 4)
    large, high = timed(lambda: uniform_mean(1_000_000, 900_000), 8)
    close(high, 10 * low, 1e-8)
    # The kernel's own record for a new process; getrusage would carry over this one's peak.
    script = (
        "import queuecli; queuecli.waiting(arrival='duniform(low=1, high=1000000)', "
        "service='duniform(low=1, high=900000)'); print(open('/proc/self/status').read())"
    )
    status = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    peak = (
        f"{int(status.split('VmHWM:')[1].split()[0]) / 1e6:.2f} GB"
        if status
        else "memory not measured"
    )
    yield f"10^6 points ({peak})", "15 x its time at 10^5", large, 15 * small, 1


def autocorrelation():
    loads, lags = np.arange(1, 100) / 100, range(1, 6)
    ours, found = timed(
        lambda: [queuecli.autocorr(f"E{k}/M/1", load=loads).autocorr for k in range(2, 8)]
    )
    exact = np.reshape(found, (6, 99, 5))

    # LINE truncates the queue. Level 20 is quick, and right only in light traffic.
    theirs, other = timed(
        lambda: [
            [peers.line_autocorrelation(k, load, lags, 20) for load in loads] for k in range(2, 8)
        ]
    )
    differences = np.abs(other - exact)
    assert differences[:, loads <= 0.4].max() < 1e-6
    beside = f"LINE at level 20 (off by up to {differences.max():.1f})"
    yield "lags 1-5, k = 2..7, 99 loads", beside, ours, theirs, 200


def phase_type():
    (ours, found), (theirs, (sojourn, percentile)) = in_turn(
        lambda: queuecli.waiting("E2/E3/1", load=0.9, quantiles=0.99),
        lambda: peers.butools_sojourn(2, 3, 0.9),
    )
    tail = queuecli.distribution("E2/E3/1", load=0.9, of="sojourn", at=percentile).tail
    close([found.mean_sojourn, *tail], [sojourn, 0.01], 1e-8)
    yield "E2/E3/1, mean and p99", "BuTools MAPMAP1", ours, theirs, 3


def lognormal():
    laws = {"arrival": "lognormal(mean=1, scv=1)", "service": "lognormal(mean=0.8, scv=1)"}
    (ours, found), (theirs, sojourn) = in_turn(
        lambda: queuecli.waiting(**laws, quantiles=0.99), lambda: peers.line_lognormal_sojourn(0.8)
    )
    simulated = queuecli.waiting(**laws, method="simulate", customers=10**8)
    close(found.mean_wait, simulated.mean_wait, 2 * simulated.error / found.mean_wait)
    close(found.quantiles[0.99], queuecli.waiting(**laws, method="contour").quantiles[0.99], 1e-6)
    wrong = (sojourn - 0.8) / found.mean_wait - 1
    yield "lognormal/lognormal, mean and p99", f"LINE SolverMAM ({wrong:+.0%} off)", ours, theirs, 5


def simulation():
    ours, found = timed(
        lambda: queuecli.waiting("M/M/1", load=0.8, method="simulate", customers=10**7)
    )
    close(found.mean_sojourn, 5, 0.02)
    rivals = (
        ("LINE SolverLDES", peers.line_simulated_sojourn, 3_000_000, 10),
        ("Ciw", peers.ciw_simulated_sojourn, 100_000, 400),
    )
    for name, simulate, customers, goal in rivals:
        theirs, sojourn = timed(partial(simulate, 0.8, customers))
        close(sojourn, 5, 50 / customers**0.5)
        yield "simulate M/M/1, per 10^6 customers", name, ours / 10, theirs / customers * 1e6, goal


def start_up():
    def process(*words):
        return partial(subprocess.run, words, capture_output=True, check=True)

    command = str(Path(sys.executable).with_name("queuecli"))
    importing = process(sys.executable, "-c", "import scipy.stats")
    staff = (
        "staff --arrival-rate 200/h --mean-service 3min --within 20s --target service_level>=80%"
    )
    lines = {"--help": 4, "autocorr --k 2..7": 1, "waiting M/M/1 --load 0.8": 2.5, staff: 2.5}
    for arguments, goal in lines.items():
        (ours, _), (theirs, _) = in_turn(process(command, *arguments.split()), importing)
        shown = arguments.replace(staff, "staff ...")
        yield f"queuecli {shown}", "import scipy.stats", ours, theirs, goal
