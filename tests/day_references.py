"""A day worked out in two plain ways that share nothing with the package."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from queuecli.laws.densities import Gamma
from queuecli.models.day import Day, Forecast, Interval


class Case(NamedTuple):
    lengths: list
    arrivals: list
    servers: list
    means: list
    patience: float | None = None
    capacity: int | None = None
    initial: int = 0
    within: float = 0.5

    def forecast(self, service=None, patience=None):
        exponential = Gamma(1.0).scaled(self.patience) if self.patience else None
        day = Day(
            intervals=tuple(map(Interval, self.lengths, self.arrivals, self.means)),
            servers=tuple(self.servers),
            service=service or Gamma(1.0),
            patience=patience or exponential,
            capacity=self.capacity,
            initial=self.initial,
        )
        return Forecast((day,))


def random_case(random):
    """Short intervals, so that waits and the time `within` run across several of them."""
    count = int(random.integers(2, 6))
    servers = [*random.integers(0, 5, count - 1).tolist(), int(random.integers(1, 5))]
    return Case(
        lengths=random.uniform(0.5, 3, count).tolist(),
        arrivals=(random.uniform(0.5, 7, count) * (random.random(count) < 0.85)).tolist(),
        servers=servers,
        means=random.uniform(0.4, 1.5, count).tolist(),
        patience=random.uniform(0.5, 5) if random.random() < 0.5 else None,
        capacity=int(random.integers(4, 10)) if random.random() < 0.4 else None,
        initial=int(random.integers(0, 5)),
        within=float(random.choice([0.0, 0.3, 1.5, 4.0])),
    )


def _flow(matrix, vector, span):
    found = solve_ivp(
        lambda _, y: matrix @ y,
        (0, span),
        vector,
        "DOP853",
        rtol=1e-13,
        atol=1e-15,
        dense_output=True,
    )
    return found.sol


def _tagged(case, place, offset, probs):
    """For one arrival: P(served), E[wait; served] and P(started in time), by forward equations."""
    size, rate = probs.size, 1 / case.patience if case.patience else 0.0
    line = np.zeros(size + 1)  # entry 0 gathers those who have started
    admitted = np.arange(size) < (case.capacity or size)
    np.add.at(line, np.maximum(np.arange(size) - case.servers[place] + 1, 0), probs * admitted)
    age, waited, in_time = 0.0, 0.0, None
    for now in range(place, len(case.lengths)):
        if now > place:
            for _ in range(case.servers[now] - case.servers[now - 1]):
                waited += age * line[1]
                line = np.r_[line[0] + line[1], line[2:], 0.0]
        moving = case.servers[now] / case.means[now] + rate * np.arange(size)
        matrix = np.diag(moving, -1) - np.diag(np.r_[0.0, moving + rate])
        span = case.lengths[now] - (offset if now == place else 0.0)
        is_last = now == len(case.lengths) - 1
        if in_time is None and (is_last or age + span > case.within):
            in_time = (line @ expm(matrix * (case.within - age)))[0]
        after = np.zeros(size + 1) if is_last else line @ expm(matrix * span)
        # The time spent in each place, and the same weighted by the time since the stage began.
        if moving[0]:
            inverse = np.linalg.inv(-matrix[1:, 1:])
            spent = (line - after)[1:] @ inverse
            weighted = (spent - span * after[1:]) @ inverse
            waited += moving[0] * (age * spent[0] + weighted[0])
            after[0] = line[0] + moving[0] * spent[0]
        line, age = after, age + span
    return line[0], waited, in_time


def by_equations(case, size=64):
    """The rows, by SciPy's ODE solver for the number present and matrix exponentials for waits."""
    n, rate = np.arange(size), 1 / case.patience if case.patience else 0.0
    probs, rows = np.eye(size)[case.initial], []
    ends = np.cumsum(case.lengths)
    for place, (length, arrivals, servers, mean) in enumerate(zip(*case[:4], strict=True)):
        for busy in range(case.servers[place - 1] if place else 0, servers, -1):
            probs = np.bincount(np.where(n >= busy, n - 1, n), probs, size)
        has_room = n < (case.capacity or size - 1)
        births = np.where(has_room, arrivals / length, 0.0)
        deaths = np.minimum(n, servers) / mean + np.maximum(n - servers, 0) * rate
        matrix = np.diag(births[:-1], -1) + np.diag(deaths[1:], 1) - np.diag(births + deaths)
        law = _flow(matrix, probs, length)
        kinks = np.clip(ends - case.within - (ends[place] - length), 0, length)
        cuts = np.unique(np.r_[0.0, kinks, length])
        points, weights = np.polynomial.legendre.leggauss(20)
        times = (cuts[:-1, None] + np.outer(np.diff(cuts), (points + 1) / 2)).ravel()
        shares = np.outer(np.diff(cuts), weights / 2).ravel() / length
        average, probs = law(times) @ shares, law(length)
        row = {"mean_queue": average @ np.maximum(n - servers, 0), "end_system": probs @ n}
        if arrivals:
            admitted = average @ has_room
            served, waited, in_time = shares @ [_tagged(case, place, t, law(t)) for t in times]
            row |= {
                "prob_wait": average @ (has_room & (n >= servers)) / admitted,
                "mean_wait": waited / served,
                "service_level": in_time,
                "prob_abandon": 1 - served / admitted,
                "prob_blocked": 1 - admitted,
            }
        rows.append(row)
    return rows


def by_events(case, random, work, patience):
    """One run of the day, event by event, with a row of `Totals` for each interval.

    `work` and `patience` each draw one time; the work has a mean of 1.
    """
    totals = np.zeros((len(case.lengths), 9))
    line = [(0.0, patience(), None) for _ in range(case.initial)]  # came, gives up, its interval
    busy, now, end = [], 0.0, 0.0  # the work left with each busy server
    last = len(case.lengths) - 1
    for place in range(last + 2):  # with one more, in which the line is cleared
        servers, mean = case.servers[min(place, last)], case.means[min(place, last)]
        busy = random.permutation(busy).tolist()[:servers]
        coming, row = [], totals[place] if place <= last else np.zeros(9)
        if place <= last:
            count, length = random.poisson(case.arrivals[place]), case.lengths[place]
            coming, end = sorted(now + length * random.random(count)), end + length
        while True:
            while line and len(busy) < servers:
                came, _, own = line.pop(0)
                busy.append(work())
                if own is not None:
                    totals[own, 4:6] += now - came <= case.within, now - came
            if place > last and not line:
                break
            events = {
                "end": end if place <= last else math.inf,
                "arrival": coming[0] if coming else math.inf,
                "finish": now + mean * min(busy, default=math.inf),
                "leave": min((each[1] for each in line), default=math.inf),
            }
            event = min(events, key=events.get)
            step, now = events[event] - now, events[event]
            busy = sorted(left - step / mean for left in busy)
            row[6:8] += step * len(line), step
            if event == "end":
                row[8] = len(busy) + len(line)
                break
            if event == "finish":
                busy.pop(0)
            elif event == "leave":
                line.remove(leaver := min(line, key=lambda each: each[1]))
                if leaver[2] is not None:
                    totals[leaver[2], 3] += 1
            else:
                coming.pop(0)
                is_full = len(busy) + len(line) >= (case.capacity or math.inf)
                row[:3] += 1, is_full, not is_full and len(busy) >= servers
                if not is_full:
                    line.append((now, now + patience(), place))
    return totals
