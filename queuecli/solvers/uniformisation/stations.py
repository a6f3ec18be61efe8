"""The number present at a station over time, from a given number at time 0."""

import math
from typing import TYPE_CHECKING

import numpy as np

from queuecli import limits
from queuecli.arrays import EPSILON, FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.station import ClosedStation, Station
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.qbd.servers import Servers, count_states
from queuecli.solvers.time_answers import Presence
from queuecli.solvers.uniformisation.birth_death import (
    MOST_LOST,
    TOO_LARGE,
    Counts,
    Rates,
    evolution,
)
from queuecli.solvers.uniformisation.poisson import fewest_ticks, most_ticks, tick_chances

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_STATES = 300_000
MOST_WORK = 4 * 10**9  # ticks times the moves of the chain: some seconds
FEWEST_TO_SETTLE = 50_000  # ticks: if fewer can be afforded, it is not worth hoping that it will
ARRIVALS_IN_A_LEG = 20_000
MOST_LEGS = 100
TICK_COST = 8_000  # of a tick itself, in moves


def _forgets_waiting(station: Station) -> bool:
    return station.patience is None or station.patience.order == 1


def is_birth_death(station: Station) -> bool:
    return station.arrival.order == station.service.order == 1 and _forgets_waiting(station)


def has_phases(station: Station) -> bool:
    orders = station.arrival.order, station.service.order
    if isinstance(station, ClosedStation) and orders[0] > 1:
        return False
    return 0 < min(orders) <= max(orders) <= limits.PHASES.most and _forgets_waiting(station)


def _grows_for_ever(station: Station) -> bool:
    return station.is_plain and station.load >= 1


def _giving_up(station: Station) -> float:
    return 1 / station.patience.mean if station.patience else 0.0


def _measures(station: Station, numbers: FloatArray) -> FloatArray:
    """A column for each field of `Presence`."""
    return np.array([numbers, np.maximum(numbers - station.servers, 0.0), numbers == 0]).T


def _presence(values: FloatArray, lost: float, top: int, rounding: float) -> Presence:
    """A path that was lost had at most `top` more customers than one that was followed."""
    errors = 2 * lost * np.array([top + 1, top + 1, 1]) + rounding * values
    return Presence(*map(Estimates, values.T, errors.T))


def birth_death(station: Station, initial: int, times: FloatArray) -> Presence:
    """Exponential laws: p' = p Q, where Q holds the rates of one more and of one fewer.

    The error bounds the states that were cut off, and rounding. It is absolute.
    """
    rates = Rates(
        1 / station.arrival.mean,
        1 / station.mean_service,
        station.servers,
        _giving_up(station),
        station.capacity or math.inf,
        station.population if isinstance(station, ClosedStation) else math.inf,
    )
    end, legs = float(times.max()) or station.mean_gap, 1
    if _grows_for_ever(station):
        # In short legs, the states that the line has left behind need not be followed.
        legs = math.ceil(end / station.mean_gap / ARRIVALS_IN_A_LEG)
    if legs > MOST_LEGS:
        raise ConvergenceError(TOO_LARGE)
    leg_of = np.minimum(times // (end / legs), legs - 1)
    counts, values, lost, rounding = (
        Counts(initial, np.ones(1)),
        np.empty((times.size, 3)),
        0.0,
        0.0,
    )
    for leg in range(legs):
        found = evolution(rates, counts, end / legs)
        measures = _measures(station, found.numbers)
        for place in np.flatnonzero(leg_of == leg):
            values[place] = found.at(times[[place]] - leg * end / legs)[0] @ measures
        counts = found.final()
        lost, rounding = lost + found.unaccounted, rounding + found.rounding
    return _presence(values, lost, int(found.numbers[-1]), rounding)


class _Chain:
    """The states with up to `top` present. Those of one number are the arrivals' phases, each with
    the ways that the busy servers can be shared among the phases of service."""

    def __init__(self, station: Station, top: int) -> None:
        arrival, self._station, self._top = station.arrival, station, top
        if isinstance(arrival, MarkovArrivals):
            self._arrivals, self._first_phase = arrival, arrival.phase_shares
        else:
            self._arrivals = MarkovArrivals.of_renewal(arrival.phases)
            self._first_phase = arrival.phases.alpha
        self._count, order = int(min(station.servers, top)), station.service.order
        widest = count_states(order, self._count)
        if widest > limits.STATES.most or top > MOST_STATES:
            raise ConvergenceError(TOO_LARGE)
        sizes = [arrival.order * count_states(order, min(n, self._count)) for n in range(top + 1)]
        if sum(sizes) > MOST_STATES:
            raise ConvergenceError(TOO_LARGE)
        self.numbers = np.repeat(np.arange(top + 1.0), sizes)
        self._firsts = np.r_[0, np.cumsum(sizes)]
        self._servers = Servers(*station.service.phases, self._count)

    def start(self, initial: int) -> FloatArray:
        """A gap begins at time 0, and so do the first services."""
        busy = np.ones(1)
        for count in range(1, min(initial, self._count) + 1):
            busy = busy @ self._servers.starts(count)
        probs = np.zeros(self.numbers.size)
        probs[self.numbers == initial] = np.kron(self._first_phase, busy)
        return probs

    def generator(self) -> "csr_array":
        """With a last state for the paths that have gone past the top."""
        from scipy import sparse

        station, servers, count = self._station, self._servers, self._count
        d0, d1 = self._arrivals.d0, self._arrivals.d1
        same_phase, parts = np.eye(len(d0)), []

        def add(
            levels: range, step: int, outer: FloatArray, inner: FloatArray, by: FloatArray
        ) -> None:
            """The same block of rates from each of these levels, multiplied `by` a number each."""
            rows, columns = (each[:, None] for each in np.nonzero(outer))
            from_state, to_state = np.nonzero(inner)
            rates = (outer[rows, columns] * inner[from_state, to_state]).ravel()
            chosen = np.array(levels)[:, None]
            froms = self._firsts[chosen] + (rows * inner.shape[0] + from_state).ravel()
            tos = self._firsts[chosen + step] + (columns * inner.shape[1] + to_state).ravel()
            tos = np.minimum(tos, self.numbers.size)
            parts.append((froms.ravel(), tos.ravel(), np.outer(by, rates).ravel()))

        singly = [range(level, level + 1) for level in range(count + 1)]
        for levels in filter(None, [*singly, range(count + 1, self._top + 1)]):
            n, busy = np.array(levels, float), min(levels[0], count)
            ones, same = np.ones(n.size), np.eye(servers.states(busy))
            sources = station.population - n if isinstance(station, ClosedStation) else ones
            has_room = n < station.most_present
            add(levels, 0, d0, same, sources)
            add(levels, 0, d1, same, np.where(has_room, 0.0, sources))
            joining = servers.starts(busy + 1) if busy < count else same
            add(levels, 1, d1, joining, np.where(has_room, sources, 0.0))
            add(levels, 0, same_phase, servers.moves(busy), ones)
            if levels[0] > count:
                add(levels, -1, same_phase, servers.handovers, ones)
                add(levels, -1, same_phase, same, _giving_up(station) * (n - count))
                add(levels, 0, same_phase, same, -_giving_up(station) * (n - count))
            elif busy:
                add(levels, -1, same_phase, servers.finishes(busy), ones)
        froms, tos, rates = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((rates, (froms, tos)), shape=(self.numbers.size + 1,) * 2)


def _after_each_tick(
    chain: _Chain, station: Station, initial: int, end: float
) -> tuple[float, FloatArray, float] | None:
    """The rate of the ticks, the measures after each, and the chance that is unaccounted for.

    It stops early if the law no longer changes, and gives None if too much goes past the top.
    """
    from scipy import sparse

    generator = chain.generator()
    rate = 1.02 * float(-generator.diagonal().min())
    tick = sparse.csr_array((sparse.identity(generator.shape[0]) + generator / rate).T)
    ticks, affordable = most_ticks(rate * end), MOST_WORK // (tick.nnz + TICK_COST)
    if ticks > affordable and (_grows_for_ever(station) or affordable < FEWEST_TO_SETTLE):
        raise ConvergenceError(TOO_LARGE)
    measures = np.ascontiguousarray(_measures(station, chain.numbers).T)
    probs, found = np.append(chain.start(initial), 0.0), []
    for done in range(min(ticks, affordable)):
        found.append(measures @ probs[:-1])
        before, probs = probs, tick @ probs
        if probs[-1] > MOST_LOST:
            return None
        if done % 64 == 0 and (change := float(np.abs(probs - before).sum())) < 4 * EPSILON:
            return rate, np.array(found), probs[-1] + change * (ticks - done)
    if ticks > affordable:
        raise ConvergenceError(TOO_LARGE)
    return rate, np.array(found), probs[-1]


def phases(station: Station, initial: int, times: FloatArray) -> Presence:
    """Phase-type laws, mmpp or map: p' = p Q for the chain that counts the servers in each phase.

    The line is cut at a length that grows until hardly any path passes it. The error bounds what
    they could add, and rounding. It is absolute.
    """
    end = float(times.max())
    arrivals = end / station.mean_gap
    usual = min(arrivals, station.offered)
    if _grows_for_ever(station):
        usual += arrivals * (1 - 1 / station.load) + 6 * math.sqrt(arrivals)
    room = usual + 8 * math.sqrt(usual) + 12
    while True:
        top = int(min(initial + room, station.most_present))
        if followed := _after_each_tick(_Chain(station, top), station, initial, end):
            break
        room *= 1.6
    rate, after_ticks, lost = followed
    values = []
    for mean in rate * times:
        first, stop = fewest_ticks(mean), most_ticks(mean)
        if first >= len(after_ticks):  # it has settled by then
            values.append(after_ticks[-1])
            continue
        reached = after_ticks[np.minimum(np.arange(first, stop), len(after_ticks) - 1)]
        values.append(tick_chances(np.array([mean]), first, stop)[0] @ reached)
    return _presence(np.array(values), lost + 1e-16, top, 2 * EPSILON * (100 + len(after_ticks)))
