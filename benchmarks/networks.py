"""Networks. Each comparison yields (work, beside, ours, theirs, goal).

`python -m benchmarks.networks [COUNT] [SERVICES]` sets `reduced` against simulation on seeded
random trees, and tells how often its error covers the difference.
"""

import contextlib
import io
import sys
import time
from functools import partial

import numpy as np

import queuecli
from benchmarks.timing import close, timed
from queuecli.models.law_reader import LawReader
from queuecli.models.network_descriptions import line_from
from queuecli.solvers.networks import reduced

NINE_MEANS = [0.6] * 8 + [0.9]
NINE_GAPS = {"H2": "hyperexp(mean=1, scv=8)", "E10": "erlang(k=10, mean=1)"}
LAWS = (
    "exp(mean={mean})",
    "erlang(k={k}, mean={mean})",
    "hyperexp(mean={mean}, scv={high})",
    "gamma(mean={mean}, scv={any})",
    "lognormal(mean={mean}, scv={any})",
    "uniform(low=0, high={twice})",
)


def _line(gaps, means, **options):
    first, *then = (f"exp(mean={mean})" for mean in means)
    return queuecli.network(arrival=gaps, service=first, then=then, **options).rows


def _last_wait_at_higher_order(gaps):
    first, *then = (f"exp(mean={mean})" for mean in NINE_MEANS)
    network = line_from({"arrival": gaps, "service": first}, then, LawReader())
    rivals = [reduced.Rival(1.7, 0.7), reduced.Rival(1.5, 1.5)]
    return reduced.waits(network, rivals).stations[-1].wait.mean()


def _last_wait_by_line(gaps, method):
    import line_solver as line

    laws = {"H2": line.HyperExp.fitMeanAndSCVBalanced(1, 8), "E10": line.Erlang(10.0, 10)}
    model = line.Network("line")
    source, sink = line.Source(model, "source"), line.Sink(model, "sink")
    stations = [line.Queue(model, f"at {at}", line.SchedStrategy.FCFS) for at in range(9)]
    customers = line.OpenClass(model, "customers")
    source.setArrival(customers, laws[gaps])
    for station, mean in zip(stations, NINE_MEANS, strict=True):
        station.setService(customers, line.Exp(1 / mean))
    model.link(line.Network.serialRouting(source, *stations, sink))
    with contextlib.redirect_stdout(io.StringIO()):
        return np.ravel(line.SolverMVA(model, method=method).getAvgRespT())[-1] - NINE_MEANS[-1]


def nine_stations():
    """The truth is a reduction of far higher order, checked by simulation. Its error counts as
    ours."""
    for name, gaps in NINE_GAPS.items():
        ours, rows = timed(partial(_line, gaps, NINE_MEANS, method="reduced"))
        yield f"nine stations, {name} gaps", "three seconds", ours, 3.0, 1
        truth = _last_wait_at_higher_order(gaps)
        simulated = _line(gaps, NINE_MEANS, method="simulate", customers=10**7, quantiles=())[8]
        close(truth.value, simulated["mean_wait"], 2 * simulated["error"] / truth.value)
        our_error = abs(rows[8]["mean_wait"] - truth.value) + truth.error
        for method in ("qna", "rqna"):
            their_error = abs(_last_wait_by_line(name, method) - truth.value)
            work = f"nine stations, {name} gaps, error of the last wait"
            yield work, f"LINE {method.upper()}", our_error, their_error, 50


def long_line():
    ask = partial(_line, NINE_GAPS["E10"], method="reduced")
    (short, _), (long, _) = (timed(partial(ask, [0.6] * count)) for count in (20, 200))
    yield "200 stations in a line", "20 stations, ten times", long, 10 * short, 0.7


def network_simulation():
    stations = {
        "a": {"arrival": "exp(rate=1)", "service": "exp(mean=0.6)", "next": {"b": 0.7, "c": 0.3}},
        "b": {"servers": 3, "service": "exp(mean=2.4)", "next": {"a": 0.1, "c": 0.5}},
        "c": {"service": "exp(mean=0.9)", "next": {"b": 0.2}},
    }
    ask, customers = partial(queuecli.network, stations=stations), 4_000_000
    ours, found = timed(partial(ask, method="simulate", customers=customers), 6)
    exact = ask().rows[-1]
    close(found.rows[-1]["mean_wait"], exact["mean_wait"], 0.03)
    allowed = customers * exact["visits"] / 5e6
    yield "three stations with feedback, simulated", "5 million services a second", ours, allowed, 1


def random_law(random, mean):
    shapes = {"k": random.integers(2, 7), "high": random.uniform(1.5, 6)}
    shapes["any"] = np.exp(random.uniform(np.log(0.2), np.log(3)))
    return LAWS[random.integers(len(LAWS))].format(mean=mean, twice=2 * mean, **shapes)


def random_arrivals(random, rate):
    if random.random() < 0.8:
        return random_law(random, 1 / rate)
    swing, switch = random.uniform(0.2, 0.8), rate * 10 ** random.uniform(-1.7, 0)
    rates = [rate * (1 - swing), rate * (1 + swing)]
    return f"mmpp(rates={rates}, switch=[[0, {switch}], [{switch}, 0]])"


def random_tree(seed, most=6):
    """The stations of a line or tree, with splits and merges, at loads of 0.3 to 0.9."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, most + 1))
    stations = {str(at): {"next": {}} for at in range(count)}
    order = ["0"]
    for name in list(stations)[1:]:
        other = order[-1] if random.random() < 0.5 else str(random.choice(order))
        if random.random() < 0.25:
            stations[name]["next"][other] = 1.0
            order.insert(0, name)
        else:
            stations[other]["next"][name] = 1.0
            order.append(name)
    rates = dict.fromkeys(stations, 0.0)
    for name in order:
        station = stations[name]
        if not rates[name] or random.random() < 0.1:
            rates[name] += (outside := float(random.uniform(0.5, 1.5)))
            station["arrival"] = random_arrivals(random, outside)
        station["servers"] = int(random.choice([1, 1, 1, 2, 2, 3, 5]))
        mean = random.uniform(0.3, 0.9) * station["servers"] / rates[name]
        station["service"] = random_law(random, mean)
        onward = 1.0 if random.random() < 0.7 else random.uniform(0.5, 1)
        shares = onward * random.dirichlet([4] * len(station["next"])) if station["next"] else []
        for following, share in zip(station["next"], shares, strict=True):
            station["next"][following] = float(share)
            rates[following] += float(share) * rates[name]
    return stations


def coverage(count=100, services=15_000_000):
    """A line for each network, and then the totals."""
    found, seconds = [], []
    for seed in range(count):
        stations, start = random_tree(seed), time.process_time()
        try:
            ours = queuecli.network(stations=stations, method="reduced").rows
        except queuecli.QueueError as error:
            print(f"{seed:3} left to simulation: {error}", flush=True)
            continue
        seconds.append(time.process_time() - start)
        customers = int(services / ours[-1]["visits"])
        simulated = queuecli.network(
            stations=stations, method="simulate", customers=customers, quantiles=(), seed=seed
        ).rows
        mine = [
            (abs(one["mean_wait"] - other["mean_wait"]), one["error"], other["error"])
            / np.float64(other["mean_wait"])
            for one, other in zip(ours[:-1], simulated[:-1], strict=True)
        ]
        found += mine
        worst = max(miss / (error + noise) for miss, error, noise in mine)
        print(f"{seed:3} {seconds[-1]:5.1f} s, worst miss {worst:.2f} of the errors", flush=True)
    miss, error, noise = np.array(found).T
    print(f"reduced answered {len(seconds)} of {count} networks, with {miss.size} stations")
    print(f"seconds: median {np.median(seconds):.1f}, longest {max(seconds):.1f}")
    print(f"median error {np.median(error):.3%}; of the simulations {np.median(noise):.3%}")
    print(f"within its error and the 95% interval: {np.sum(miss <= error + noise)}")
    print(f"within its error and twice that interval: {np.sum(miss <= error + 2 * noise)}")


if __name__ == "__main__":
    coverage(*map(int, sys.argv[1:]))
