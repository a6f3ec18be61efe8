"""Answers by dense Markov chains, plain loops and many digits, with none of the product's code."""

import tempfile
from pathlib import Path

import mpmath as mp
import numpy as np
from differential.harness import NoComparison, Pair, Value, answer, main_values, paired
from differential.random_queues import any_queue, lattice_types, pick, rounded, written
from references import typed

import queuecli

STATES = 600  # at a load up to 0.8, the mass further out is far below TRUSTED
TRUSTED = 1e-11


def brute(values):
    return [Value("brute force", float(each), TRUSTED * (1 + abs(each))) for each in values]


def against(queue, question, options, column, expected):
    spec = {"question": question, "queue": queue, **options}
    return paired(spec, column, main_values(queuecli.run(spec), column), brute(expected))


def outcomes(types):
    """Every gap and service that can go together, and its probability."""
    return [
        (gap, service, prob * p * q)
        for prob, gaps, services in types
        for gap, p in gaps.items()
        for service, q in services.items()
    ]


class Chain:
    """From the wait (forward) or the sojourn (backward) of one customer to that of the next.

    Each move has a service and an idle time: forward, the idle time comes after the service.
    """

    def __init__(self, dependence, types):
        self.is_forward, moves = dependence == "forward", []
        for state in range(STATES):
            for gap, service, prob in outcomes(types):
                work = state + service - gap if self.is_forward else state - gap
                wait, idle = max(work, 0), max(-work, 0)
                following = wait if self.is_forward else wait + service
                moves.append((state, min(following, STATES - 1), wait, idle, service, prob))
        *columns, self.prob = np.array(moves).T
        self.start, self.end, self.wait, self.idle, self.service = np.array(columns, dtype=int)
        balance = self.weighted(1).T - np.eye(STATES)
        balance[0] = 1
        self.steady = np.linalg.solve(balance, np.eye(STATES)[0])

    def weighted(self, weights):
        matrix = np.zeros((STATES, STATES))
        np.add.at(matrix, (self.start, self.end), self.prob * weights)
        return matrix

    def mean(self, values):
        return (self.steady[self.start] * self.prob) @ values

    def departure_covariances(self, most):
        """Lags 0 to `most`. Forward, a gap is one move's idle time and the next one's service."""
        plain, idle, service = (self.weighted(each) for each in (1, self.idle, self.service))
        mean = self.mean(self.idle + self.service)
        if self.is_forward:
            square = self.mean(self.idle**2 + self.service**2)
            square += 2 * self.mean(self.idle) * self.mean(self.service)
            # The move that ends gap 0 also holds the idle time of gap 1.
            after_idle = self.steady @ idle
            both = self.weighted(self.service * self.idle)
            row = after_idle @ plain + self.steady @ service
            idle_product = (after_idle @ idle + self.steady @ both).sum()
        else:
            square = self.mean((self.idle + self.service) ** 2)
            row = self.steady @ (idle + service)
            idle_product, row = (row @ idle).sum(), row @ plain
        covariances = [square - mean**2]
        for _ in range(most):
            covariances.append(idle_product - mean * self.mean(self.idle))
            idle_product, row = (row @ idle).sum(), row @ plain
        return np.array(covariances)


def lattice_waits(random):
    dependence, types = lattice_types(random)
    chain, queue, x = Chain(dependence, types), written(dependence, types), [0, 1, 2.5, 6, 20]
    yield from against(queue, "waiting", {}, "mean_wait", [chain.mean(chain.wait)])
    sojourn = chain.service + (chain.start if chain.is_forward else chain.wait)
    for of, times in {"wait": chain.wait, "sojourn": sojourn, "idle": chain.idle}.items():
        tails = [chain.mean(times > point) for point in x]
        yield from against(queue, "waiting", {"at": x, "of": of}, "tail", tails)


def lattice_departures(random):
    dependence, types = lattice_types(random)
    variance, *covariances = Chain(dependence, types).departure_covariances(4)
    queue = written(dependence, types)
    yield from against(queue, "departures", {}, "variance", [variance])
    yield from against(queue, "autocorr", {"lags": "1..4"}, "autocorr", covariances / variance)


def lattice_busy_periods(random):
    """Follow every open period, as a table of its length so far against the next wait."""
    _, types = lattice_types(random)
    size, ended = 30, np.zeros(30)
    open_periods = np.zeros((size, size))
    open_periods[0, 0] = 1
    while open_periods.sum() > 1e-14:
        following = np.zeros((size + 9, size + 18))  # column 9 is a wait of 0
        for gap, service, prob in outcomes(types):
            shift = 9 + service - gap
            following[service : service + size, shift : shift + size] += prob * open_periods
        ended += following[:size, :10].sum(axis=1)
        open_periods = following[:size, 9 : 9 + size]
        open_periods[:, 0] = 0
    return against(written("forward", types), "busy", {"at": "0..29"}, "tail", 1 - ended.cumsum())


def roots(random):
    """Each zero, polished in 40 digits on the equation 1 = sum_j p_j A_j(-z) B_j(z)."""
    types = [
        (0.5, pick(random, [1, 1, 2, 3]), mean, rounded(random, 0.5, 4), rounded(random, 0.2, 1))
        for mean in (rounded(random, 1.01, 1.5), rounded(random, 1.6, 3))
    ]
    texts = [
        (prob, f"erlang(k={k}, mean={gap})", f"gamma(shape={shape}, mean={service})")
        for prob, k, gap, shape, service in types
    ]
    spec = {"question": "roots", "queue": typed(pick(random, ["forward", "backward"]), *texts)}
    zeros = [row for row in queuecli.run(spec).rows if row["quantity"] == "zero"]
    phases = sum(k for _, k, *_ in types)
    yield Pair(spec, "count", Value("roots", len(zeros), 0), Value("phases", phases, 0))

    def equation(z):
        # Times its denominators, since two types can share a pole, which is then a zero too.
        first, second = ((1 - z * gap / k) ** k for _, k, gap, *_ in types)
        served = [
            prob * (1 + z * service / shape) ** -shape for prob, _, _, shape, service in types
        ]
        return first * second - served[0] * second - served[1] * first

    for row in zeros[1:]:
        found = complex(row["value"], row["imaginary"])
        with mp.workdps(40):
            start = mp.mpc(found)
            distance = abs(mp.findroot(equation, (start * (1 - 1e-9), start * (1 + 2e-9))) - start)
        yield Pair(spec, "zero", Value("roots", 0, row["error"]), Value("mpmath", distance, 0))


def replay(arrivals, services):
    waits, free_from = [], 0.0
    for arrival, service in zip(arrivals, services, strict=True):
        waits.append(max(free_from - arrival, 0.0))
        free_from = arrival + waits[-1] + service
    return np.array(waits)


def path(random):
    spec = {"question": "path", "queue": any_queue(random), "customers": 60}
    spec["seed"] = int(random.integers(1000))
    if not (table := answer(spec)):
        raise NoComparison
    arrivals, services = (np.array(table.column(name)) for name in ("arrival", "service"))
    waits = replay(arrivals, services)
    ends = arrivals + waits + services
    found = [np.count_nonzero(ends[:n] > arrival + 1e-10) for n, arrival in enumerate(arrivals)]
    for column, expected in {"wait": waits, "departure": ends, "found": found}.items():
        yield from paired(spec, column, main_values(table, column), brute(expected))


def log_replay(random):
    """Whole hundredths, so that the plain loop has no rounding and ties are true ties."""
    count, load = int(random.integers(30, 400)), rounded(random, 0.3, 0.9)
    arrivals = random.integers(0, 41, count).cumsum() * 5
    services = random.integers(1, int(40 * load), count) * 5
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "log.csv")
        lines = [f"{a / 100},{s / 100}" for a, s in zip(arrivals, services, strict=True)]
        file.write_text("\n".join(["arrival,service", *lines]))
        (row,) = (row for row in queuecli.log(file).rows if row["source"] == "replayed")
    waits = replay(arrivals, services) / 100
    expected = {"mean_wait": waits.mean(), "prob_wait": np.mean(waits > 0)}
    for column, value in expected.items():
        yield Pair(lines[:3], column, Value("log", row[column], 0), *brute([value]))


QUICK_CASES = 8
TRIALS = {
    "waiting, by brute force": lattice_waits,
    "autocorr, by brute force": lattice_departures,
    "busy --at, by brute force": lattice_busy_periods,
    "roots": roots,
    "path": path,
    "log": log_replay,
}
