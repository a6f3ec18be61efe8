"""Stations worked out the slow and obvious ways: by a list of events, and by a Markov chain."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.text_form import as_law
from queuecli.models.station import ClosedStation, ModulatedStation, RenewalStation
from queuecli.solvers.events.customers import Outcome

FINISH, GIVE_UP, ARRIVE = range(3)  # the order of events at one instant


def station(arrival, service, servers=1, patience=None, population=None, capacity=None):
    """A number in place of a law is the mean of an exponential one."""

    def law(given):
        return as_law(given if isinstance(given, str) else f"exp(mean={float(given)})")

    parts = {"service": law(service), "servers": servers, "capacity": capacity}
    parts["patience"] = None if patience is None else law(patience)
    if isinstance(arrival, MarkovArrivals):
        return ModulatedStation(arrival=arrival, **parts)
    if population:
        return ClosedStation(arrival=law(arrival), population=population, **parts)
    return RenewalStation(arrival=law(arrival), **parts)


def mmpp(rates, switching):
    up, down = switching
    return MarkovArrivals(np.array([[-up, up], [down, -down]]) - np.diag(rates), np.diag(rates))


def event_list(arrivals, services, patience, servers, capacity, times_away=None):
    """A row for each customer: arrival, wait, departure, found, outcome. With `times_away`,
    `arrivals` are only the first of each member of a population."""
    events = [(time, ARRIVE, 0) for time in arrivals]
    heapq.heapify(events)
    rows, line, busy = [], [], 0

    def leave(customer, wait, time, outcome):
        rows[customer].update(wait=wait, departure=time, outcome=outcome)
        if times_away is not None:
            heapq.heappush(events, (time + times_away[customer], ARRIVE, 0))

    while events:
        now, kind, customer = heapq.heappop(events)
        if kind == FINISH:
            busy -= 1
        elif kind == GIVE_UP and customer in line:
            line.remove(customer)
            leave(customer, patience[customer], now, Outcome.ABANDONED)
        elif kind == ARRIVE and len(rows) < len(services):
            customer = len(rows)
            rows.append({"arrival": now, "found": busy + len(line)})
            if busy + len(line) >= capacity:
                leave(customer, 0, now, Outcome.BLOCKED)
            else:
                line.append(customer)
                heapq.heappush(events, (now + patience[customer], GIVE_UP, customer))
        while line and busy < servers:
            first, busy = line.pop(0), busy + 1
            leave(first, now - rows[first]["arrival"], now + services[first], Outcome.SERVED)
            heapq.heappush(events, (now + services[first], FINISH, first))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


class Truth(NamedTuple):
    by_time: np.ndarray
    by_arrival: np.ndarray
    answers: dict


def chain(station, most):
    """For exponential service and patience, from the balance equations of (present, phase). Up to
    `most` are present."""
    top = int(min(station.most_present, most))
    present = np.arange(top + 1.0)
    serving = np.minimum(present, station.servers)
    giving_up = 1 / station.patience.mean if station.patience else 0.0
    down = serving / station.mean_service + (present - serving) * giving_up
    d1, d0, sources = np.eye(1) / station.arrival.mean, np.zeros((1, 1)), np.ones(top + 1)
    if isinstance(station, ModulatedStation):
        d0, d1 = station.arrival.d0, station.arrival.d1
    if isinstance(station, ClosedStation):
        sources = station.population - present
    joining = sparse.diags([sources[:-1], sources * (present == top)], [1, 0])
    phases = np.eye(len(d0))
    moves = sparse.kron(joining, d1) + sparse.kron(sparse.eye(top + 1), d0)
    moves = (moves + sparse.kron(sparse.diags(down[1:], -1), phases)).tocsr()
    balance = (moves - sparse.diags(np.ravel(moves.sum(axis=1)))).T.tolil()
    # One equation is spare. In its place, a likely state is given the weight 1.
    likely = np.count_nonzero(sources[:-1] / station.arrival.mean > down[1:]) * len(d0)
    balance[likely] = np.eye(1, balance.shape[0], likely)
    weights = spsolve(balance.tocsc(), np.eye(1, balance.shape[0], likely)[0])
    shares = (weights / weights.sum()).reshape(top + 1, -1)

    flow = shares @ d1.sum(axis=1) * sources
    by_time, by_arrival = shares.sum(axis=1), flow / flow.sum()
    is_full = present >= (station.capacity or math.inf)
    admitted = by_arrival * ~is_full / by_arrival[~is_full].sum()
    # One who finds every server busy passes through a stage for each place in the line.
    is_late = present >= station.servers
    stage_rates = down + giving_up
    is_served = np.cumprod(np.where(is_late, down / np.where(is_late, stage_rates, 1), 1))
    wait = np.cumsum(is_late / np.where(is_late, stage_rates, 1))
    answers = {
        "mean_wait": admitted @ (is_served * wait) / (admitted @ is_served),
        "arrival_rate": flow.sum(),
        "prob_blocked": by_arrival[is_full].sum(),
        "prob_wait": admitted[is_late].sum(),
        "prob_abandon": admitted @ (1 - is_served),
        "time_in_queue": by_time @ (present - serving) / flow[~is_full].sum(),
    }
    return Truth(by_time, by_arrival, answers)


def answer(waits, name):
    return waits.wait.mean() if name == "mean_wait" else getattr(waits, name)


def random_markovian(random, most_servers):
    """Any mixture of room, patience, population and bursts; overloaded if that can be stable."""

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    servers = int(between(1, most_servers + 1))
    capacity = servers + int(between(1, 30 * most_servers**0.5)) - 1
    capacity = capacity if random.random() < 0.5 else None
    patience = between(0.1, 30) if random.random() < 0.5 else None
    kind = random.choice(["poisson", "closed", "modulated"])
    can_overload = capacity or patience or kind == "closed"
    rate = servers * (1 + random.uniform(-0.7, 0.6 if can_overload else -0.08) / servers**0.25)
    if kind == "closed":
        population = int(servers * between(1.5, 10)) + 1
        away = (population - min(rate, servers)) / rate
        return station(away, 1, servers, patience, population, capacity)
    if kind == "poisson":
        return station(1 / rate, 1, servers, patience, None, capacity)
    bursts = mmpp([1.0, 1 + between(0.3, 3) / servers**0.5], [between(1e-3, 1), between(1e-3, 1)])
    return station(bursts.scaled(1 / rate / bursts.mean), 1, servers, patience, None, capacity)
