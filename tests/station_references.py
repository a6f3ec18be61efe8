"""Stations by brute force, for the tests of the methods that solve them by formula."""

import math
from collections import deque

import numpy as np
from scipy.linalg import expm

from queuecli.laws.base import Phases
from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.phase_type import PhaseType
from queuecli.laws.text_form import as_law


def exp(mean):
    return as_law(f"exp(mean={mean!r})")


def agrees(estimate, truth, relative=1e-9, absolute=0.0, slack=1e-12):
    """Whether the error covers the truth, known to `slack`, and is itself small enough."""
    values, errors = (np.asarray(each) for each in estimate)
    size = np.abs(truth)
    covers = np.abs(values - truth) <= errors + slack * size
    return bool(np.all(covers) and np.all(errors <= relative * size + absolute + 1e-290))


def steady_state(rates):
    """By elimination without subtraction, so that small probabilities keep their digits."""
    rates = np.array(rates)
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    probs = np.ones(len(rates))
    for state in range(1, len(rates)):
        probs[state] = probs[:state] @ rates[:state, state]
    return probs / probs.sum()


def tails_of(probs, count):
    return np.array([probs[n + 1 :].sum() for n in range(count)])


class Chain:
    """A station as a Markov chain on (number present, arrival phase, service phase).

    `d0(n)` and `d1(n)` are the arrival process while n are present. Service has phases only at one
    server. A tagged customer is followed through a second chain, on its place in the line.
    """

    def __init__(self, d0, d1, service: Phases, servers, places, giving_up=0.0):
        gaps, phases = len(d0(0)), service.alpha.size
        same_gap, same_service = np.eye(gaps), np.eye(phases)
        restart = np.outer(service.exits, service.alpha)
        rates = np.zeros((places + 1, gaps * phases, places + 1, gaps * phases))
        for n in range(places + 1):
            busy = min(n, servers)
            rates[n, :, n] += np.kron(d0(n), same_service)
            rates[n, :, n] += busy * np.kron(same_gap, service.generator)
            rates[n, :, min(n + 1, places)] += np.kron(d1(n), same_service)
            if n:
                leaving = busy * restart + (n - busy) * giving_up * same_service
                rates[n, :, n - 1] += np.kron(same_gap, leaving)
        size = (places + 1) * gaps * phases
        probs = steady_state(rates.reshape(size, size)).reshape(places + 1, gaps, phases)
        arriving = np.array([d1(n).sum(axis=1) @ probs[n] for n in range(places + 1)])
        self.arrival_rate = arriving.sum()
        self.seen = {
            "time": probs.sum(axis=(1, 2)),
            "arrival": arriving.sum(axis=1) / arriving.sum(),
        }
        self.blocked = self.seen["arrival"][-1]
        found = arriving[:-1] / arriving[:-1].sum()
        self.waiting = found[servers:].sum()

        # The tagged customer is in service at place 0, and first in the line at place 1.
        line = np.arange(max(places - servers, 0) + 1)
        in_line = np.repeat(line > 0, phases)
        moves = np.kron(np.diag(np.where(line > 0, servers, 1)), service.generator)
        moves += np.kron(np.eye(line.size, k=-1), servers * restart)
        moves += giving_up * np.kron(np.diag(line[:-1], k=-1) - np.diag(line), same_service)
        start = np.r_[found[:servers].sum() * service.alpha, found[servers:].ravel()]
        # Transposed, so that no rows are swapped and the small entries keep their digits.
        self._time_in = np.linalg.inv(-moves.T).T
        served = self._time_in[:, :phases] @ service.exits
        self.in_queue = start @ self._time_in[:, in_line].sum(axis=1)
        self.abandon = giving_up * self.in_queue
        self._start, self._moves = start / (start @ served), moves
        self._counted = {"wait": served * in_line, "sojourn": served}

    def tail(self, time, x):
        return np.array([self._start @ expm(self._moves * t) @ self._counted[time] for t in x])

    def moment(self, time, order):
        column = self._counted[time]
        for _ in range(order):
            column = self._time_in @ column
        return math.factorial(order) * self._start @ column

    def check(self, method, station, absolute=0.0, count=None):
        """`absolute` is the error allowed in the tails of times."""
        assert method.applies(station)
        waits = method.waits(station)
        assert agrees(waits.arrival_rate, self.arrival_rate)
        assert agrees(
            waits.prob_blocked, self.blocked if self.blocked > 1e-18 or station.capacity else 0
        )
        assert agrees(waits.prob_wait, self.waiting, absolute=absolute)
        assert agrees(waits.prob_abandon, self.abandon)
        assert agrees(waits.time_in_queue, self.in_queue, absolute=absolute)
        for time, law in (("wait", waits.wait), ("sojourn", waits.sojourn)):
            mean = self.moment(time, 1)
            assert agrees(law.mean(), mean, absolute=absolute)
            assert agrees(law.variance(), self.moment(time, 2) - mean**2, 1e-8, absolute, 1e-11)
            x = np.array([0, 0.3, 1, 4]) * (mean or 1.0)
            assert agrees(law.tail(x), self.tail(time, x), absolute=absolute, slack=1e-11)
            x, error = law.quantile(0.9)
            after, before = self.tail(time, [x + error, max(x - error, 0)])
            assert after <= 0.1 + 1e-12 and (x == 0 or before >= 0.1 - 1e-12)
            assert error <= 1e-5 * (x + mean)
        for seen_by, probs in self.seen.items():
            wanted = count or probs.size + 1
            assert agrees(
                method.lengths(station, seen_by, wanted).tails,
                tails_of(probs, wanted),
                absolute=1e-30,
            )


def modulated_chain(arrival, service, servers, places):
    return Chain(lambda n: arrival.d0, lambda n: arrival.d1, service.phases, servers, places)


def random_phase_type(random, mean):
    size = int(random.integers(2, 4))
    moves = random.random((size, size)) ** 3
    leaving = moves.sum(axis=1) + 10 ** random.uniform(-1, 0.5, size)
    law = PhaseType.of(random.random(size), moves - np.diag(leaving))
    return law.scaled(mean / law.mean)


def random_arrivals(random, mean):
    size = int(random.integers(2, 5))
    silent = random.random((size, size)) * 10 ** random.uniform(-1.5, 0)
    arriving = random.random((size, size)) ** 4 + np.diag(3 * random.random(size))
    arrival = MarkovArrivals(silent - np.diag((silent + arriving).sum(axis=1)), arriving)
    return arrival.scaled(mean / arrival.mean)


def simulated_waits(gaps, services, capacity=math.inf):
    """At one server, of those admitted."""
    now, ends, waits = 0.0, deque(), []
    for gap, service in zip(gaps.tolist(), services.tolist(), strict=True):
        now += gap
        while ends and ends[0] <= now:
            ends.popleft()
        if len(ends) < capacity:
            waits.append(ends[-1] - now if ends else 0.0)
            ends.append(now + waits[-1] + service)
    return np.array(waits)


def poisson_chain(rate, service, servers, places, giving_up=0.0):
    arrivals = np.array([[rate]])
    return Chain(
        lambda n: -arrivals, lambda n: arrivals, service.phases, servers, places, giving_up
    )
