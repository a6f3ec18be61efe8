"""A station's Markov chain by brute force: each server is tracked apart, and nothing is clever."""

from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, splu, spsolve

from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.phase_type import PhaseType

IDLE = -1


def random_law(random, order):
    rates = random.exponential(size=(order, order)) * (random.random((order, order)) < 0.6)
    generator = rates - np.diag(rates.sum(axis=1) + random.uniform(0.3, 3, order))
    return PhaseType.of(random.dirichlet(np.ones(order)), generator)


def random_arrivals(random, order):
    d0, d1 = random.exponential(0.3, (order, order)), random.exponential(1, (order, order))
    d1 *= np.where(np.eye(order), 3, 0.2)
    return MarkovArrivals(d0 - np.diag((d0 + d1).sum(axis=1)), d1)


def matrix_of(states, moves):
    """`moves(state)` yields (rate, the next state), or (rate, None) to leave altogether."""
    number = {state: index for index, state in enumerate(states)}
    entries = [(0.0, 0, 0)]
    for state in states:
        for rate, target in moves(state):
            entries.append((-rate, number[state], number[state]))
            if target is not None:
                entries.append((rate, number[state], number[target]))
    values, rows, columns = zip(*entries, strict=True)
    return sparse.csc_array((values, (rows, columns)), shape=(len(states),) * 2)


class EachServer:
    """A state is (the arrivals' phase, each server's phase, the number in line)."""

    def __init__(self, station, longest_line):
        arrival = station.arrival
        if not isinstance(arrival, MarkovArrivals):
            arrival = MarkovArrivals.of_renewal(arrival.phases)
        self.d0, self.d1 = arrival.d0, arrival.d1
        self.service, self.count = station.service.phases, station.servers
        self.impatience = 1 / station.patience.mean if station.patience else 0.0
        self.room = station.capacity - self.count if station.capacity else longest_line
        self.states = [
            (phase, servers, line)
            for line in range(self.room + 1)
            for phase in range(arrival.order)
            for servers in product(range(IDLE, station.service.order), repeat=self.count)
            if line == 0 or IDLE not in servers
        ]
        self.generator = matrix_of(self.states, self.moves)
        # Without pivoting, even the tiny shares of long lines keep their digits.
        factors = splu(self.generator[1:, 1:].T.tocsc(), "NATURAL", diag_pivot_thresh=0)
        rest = factors.solve(-self.generator[[0], 1:].toarray().ravel())
        self.shares = np.r_[1.0, rest] / (1 + rest.sum())
        flows = self.shares * [self.d1[phase].sum() for phase, _, _ in self.states]
        self.arrival_rate, self.found = flows.sum(), flows / flows.sum()
        self.present = np.array([self.count - s.count(IDLE) + line for _, s, line in self.states])

    def started(self, servers, which):
        for phase, prob in enumerate(self.service.alpha):
            yield prob, (*servers[:which], phase, *servers[which + 1 :])

    def changes(self, servers):
        for which, now in enumerate(servers):
            for later in range(self.service.alpha.size):
                if now not in (IDLE, later):
                    changed = (*servers[:which], later, *servers[which + 1 :])
                    yield self.service.generator[now, later], changed

    def finishes(self, state):
        phase, servers, line = state
        for which, now in enumerate(servers):
            if now != IDLE and line:
                for prob, after in self.started(servers, which):
                    yield self.service.exits[now] * prob, (phase, after, line - 1)
            elif now != IDLE:
                after = (*servers[:which], IDLE, *servers[which + 1 :])
                yield self.service.exits[now], (phase, after, 0)

    def moves(self, state):
        phase, servers, line = state
        for later in range(len(self.d0)):
            if later != phase:
                yield self.d0[phase, later], (later, servers, line)
            if IDLE in servers:
                for prob, after in self.started(servers, servers.index(IDLE)):
                    yield self.d1[phase, later] * prob, (later, after, 0)
            else:
                yield self.d1[phase, later], (later, servers, min(line + 1, self.room))
        yield from ((rate, (phase, after, line)) for rate, after in self.changes(servers))
        yield from self.finishes(state)
        if line:
            yield line * self.impatience, (phase, servers, line - 1)

    @cached_property
    def customer(self):
        """One customer's start and generator, and how many of its states are in line."""
        order = self.service.alpha.size
        in_line = list(product(product(range(order), repeat=self.count), range(self.room)))
        states = in_line + [("served", phase) for phase in range(order)]

        def moves(state):
            servers, ahead = state
            if servers == "served":
                phase = ahead
                yield self.service.exits[phase], None
                for later in set(range(order)) - {phase}:
                    yield self.service.generator[phase, later], ("served", later)
                return
            yield self.impatience, None
            yield from ((rate, (after, ahead)) for rate, after in self.changes(servers))
            if ahead:
                yield ahead * self.impatience, (servers, ahead - 1)
                for rate, (_, after, _) in self.finishes((0, servers, ahead)):
                    yield rate, (after, ahead - 1)
            else:
                for phase, prob in enumerate(self.service.alpha):
                    yield self.service.exits[list(servers)].sum() * prob, ("served", phase)

        start = dict.fromkeys(in_line, 0.0)
        for (_, servers, line), share in zip(self.states, self.found, strict=True):
            if (servers, line) in start:
                start[servers, line] += share
        at_once = self.found[self.present < self.count].sum() * self.service.alpha
        return np.r_[list(start.values()), at_once], matrix_of(states, moves), len(in_line)

    def times(self, x):
        """The share of arrivals served; and of those, E[W], E[W^2], P(W > x), P(W + S > x)."""
        start, generator, waiting = self.customer
        in_line = np.arange(start.size) < waiting
        ends_served = spsolve(-generator, np.r_[np.zeros(waiting), self.service.exits])
        served = start @ ends_served
        once = spsolve(-generator, ends_served * in_line)
        later = expm_multiply(generator.T * x, start)
        square = 2 * start @ spsolve(-generator, once)
        rest = start @ once, square, later @ (ends_served * in_line), later @ ends_served
        return served, *(np.array(rest) / served)

    def departures(self, x, lags):
        """The mean, variance, tail at x, density at x and autocorrelations of their gaps."""
        leaving = matrix_of(self.states, self.finishes)
        d1 = leaving - sparse.diags_array(leaving.diagonal())
        d0, ones = (self.generator - d1).tocsc(), np.ones(len(self.states))
        start = self.shares @ d1 / (self.shares @ d1).sum()
        column = spsolve(-d0, ones)
        mean = start @ column
        variance = 2 * start @ spsolve(-d0, column) - mean**2
        correlations = []
        for _ in range(lags):
            column = spsolve(-d0, d1 @ column)
            correlations.append((start @ spsolve(-d0, column) - mean**2) / variance)
        later = expm_multiply(d0.T * x, start)
        return mean, variance, later.sum(), later @ d1 @ ones, correlations
