"""Networks solved the slow way, with none of the package's code."""

import heapq
from collections import deque

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve


def exponential(spec):
    """The stations for queuecli. Each of `spec` has rates: `comes`, `serves` and `gives_up`."""
    laws = {"comes": "arrival", "serves": "service", "gives_up": "patience"}
    return {
        name: {laws.get(k, k): f"exp(rate={v})" if k in laws else v for k, v in station.items()}
        for name, station in spec.items()
    }


def by_chain(spec):
    """Each station's mean number in line, throughput and mean number present, from the chain of
    the numbers at all the stations. A capacity or a population must keep that finite."""
    names = list(spec)

    def moves(state):
        def moved(leaves=None, joins=None):
            after = list(state)
            if leaves is not None:
                after[leaves] -= 1
            if joins is not None and after[joins] < spec[names[joins]].get("capacity", np.inf):
                after[joins] += 1
            return tuple(after)

        for at, station in enumerate(spec.values()):
            away = station["population"] - sum(state) if "population" in station else 1
            yield moved(joins=at), station.get("comes", 0) * away
            busy = min(state[at], station.get("servers", 1))
            ways = station.get("next", {})
            for name, share in ways.items():
                yield moved(at, names.index(name)), busy * station["serves"] * share
            yield moved(at), busy * station["serves"] * (1 - sum(ways.values()))
            yield moved(at), (state[at] - busy) * station.get("gives_up", 0)

    states = [(0,) * len(names)]
    numbers, entries = {states[0]: 0}, []
    for state in states:
        for after, rate in moves(state):
            if rate > 1e-14:
                if after not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                entries += [(rate, numbers[after], numbers[state])]
                entries += [(-rate, numbers[state], numbers[state])]
    rates, rows, columns = zip(*entries, strict=True)
    balance = coo_array((rates, (rows, columns))).tocsc()
    probs = np.r_[1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray())]
    probs, present = probs / probs.sum(), np.array(states)
    busy = np.minimum(present, [station.get("servers", 1) for station in spec.values()])
    throughputs = probs @ busy * [station["serves"] for station in spec.values()]
    return probs @ (present - busy), throughputs, probs @ present


def clockwork_line(gap, stations, customers=3000):
    """The mean wait at each of a line of (service, servers, capacity), all whole numbers, by a
    calendar of events in which departures come before arrivals. The first third is discarded."""
    departs, arrives = 0, 1
    calendar = [(gap * number, arrives, 0, number) for number in range(customers)]
    lines, busy, waits = [deque() for _ in stations], [0] * len(stations), [[] for _ in stations]
    while calendar:
        now, kind, at, number = heapq.heappop(calendar)
        service, servers, capacity = stations[at]
        if kind == departs:
            busy[at] -= 1
            if at + 1 < len(stations):
                heapq.heappush(calendar, (now, arrives, at + 1, number))
        elif busy[at] + len(lines[at]) < capacity:
            lines[at].append((now, number))
        if lines[at] and busy[at] < servers:
            came, number = lines[at].popleft()
            busy[at] += 1
            heapq.heappush(calendar, (now + service, departs, at, number))
            if number >= customers // 3:
                waits[at].append(now - came)
    return [np.mean(each) for each in waits]
