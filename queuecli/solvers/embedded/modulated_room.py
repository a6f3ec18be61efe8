"""MAP/G/1/K: modulated arrivals at one server with a capacity, for any service.

Departures leave behind a Markov chain on the number present and the phase of the arrivals. What
arrives during a service comes from uniformisation (Lucantoni, New results on the single server
queue with a batch Markovian arrival process), and the steady state from elimination without
subtraction (Grassmann, Taksar and Heyman). Probabilities keep their digits down to 1e-30.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.station import ModulatedStation
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO
from queuecli.solvers.embedded.counts import ERROR_PER_STATE, FAR_TAIL, Counts, events_to_cover
from queuecli.solvers.embedded.one_server import AdmittedWait
from queuecli.solvers.station_answers import StationLengths, StationWaits

MOST_STATES = 4_000  # places times phases
MOST_PHASES = 60
MOST_TICKS = 20_000


def applies(station: ModulatedStation) -> bool:
    if station.servers != 1 or station.patience is not None:
        return False
    phases = station.arrival.order
    is_small = phases <= MOST_PHASES and station.most_present * phases <= MOST_STATES
    return is_small and station.service.has_complex_transform


def waits(station: ModulatedStation) -> StationWaits:
    """One who is admitted waits for the rest of a service, and for all of those in line."""
    room = _room(station)
    arrivals = room.seen("arrival")
    blocked = room.with_errors(arrivals / arrivals.sum()).at(-1)
    admitted = AdmittedWait(room.counts, room.admissions(), room.error, room.floor)
    wait, sojourn = admitted.times()
    rate = Estimate.within(1 / station.mean_gap, room.error)
    return StationWaits(wait, sojourn, rate, blocked, admitted.waiting(), EXACTLY_ZERO, wait.mean())


def lengths(station: ModulatedStation, seen_by: SeenBy, count: int) -> StationLengths:
    """P(N > n), from the time that each service and idle spell spends with n present."""
    room = _room(station)
    tails = room.tails(room.seen(seen_by))
    return StationLengths(Estimates(*(series.padded(each, count) for each in tails)))


def _room(station: ModulatedStation) -> "Room":
    return Room(station, int(station.most_present), np.eye(station.arrival.order))


class _Clock:
    """The arrivals as moves at the ticks of a Poisson clock, a little quicker than any phase so
    that they cannot cycle."""

    def __init__(self, arrival: MarkovArrivals) -> None:
        self.rate = float(-1.05 * arrival.d0.diagonal().min())
        self.silent = np.eye(arrival.order) + arrival.d0 / self.rate
        self.arriving = arrival.d1 / self.rate

    def run(self, rows: FloatArray, overflow: FloatArray) -> Iterator[FloatArray]:
        """rows[k], after each tick, holds the phases with k arrivals. At the last k, an arrival
        only moves the phase on by `overflow`."""
        while True:
            yield rows
            rows, arrived = rows @ self.silent, rows @ self.arriving
            rows[1:] += arrived[:-1]
            rows[-1] += arrived[-1] @ overflow


class Room:
    """times[n, i] is the mean time, for each service, with n present and the arrivals in phase i.

    A customer who finds all the `places` taken moves the phase on by the matrix `overflow`.
    """

    def __init__(self, station: ModulatedStation, places: int, overflow: FloatArray) -> None:
        self._arrival, self._clock = station.arrival, _Clock(station.arrival)
        self._places, self._overflow = places, overflow
        cover = events_to_cover(station.service, self._clock.rate, FAR_TAIL)
        ticks, has_settled = self._ticks_to_settle(int(min(cover, MOST_TICKS)))
        self.counts = Counts(station.service, self._clock.rate, ticks)
        self.error = ERROR_PER_STATE * (50 + places + ticks / 10)
        self.floor = 100 * FAR_TAIL * places
        if not has_settled:
            self.floor += float(places * self.counts.excess[-1] / self.counts.excess[0])
        if self.floor > 1e-10:
            raise ConvergenceError("the arrivals change phase too often during a long service.")

        ends, stays = self._during_a_service()
        idle = np.linalg.inv(-station.arrival.d0.T).T
        left = _steady_state(self._transitions(ends, idle @ station.arrival.d1))
        self._starts = np.r_[
            left[1:], np.zeros_like(left[:1])
        ]  # row i: services that begin with i + 1
        self._starts[0] += left[0] @ idle @ station.arrival.d1
        busy = [_row_products(self._starts[:n], stays[n - 1 :: -1]) for n in range(1, places)]
        full = _row_products(self._starts, self._or_more(stays)[::-1])
        self.times = np.array([left[0] @ idle, *busy, full])

    def seen(self, seen_by: SeenBy) -> FloatArray:
        """For each service: the time with n present, or the arrivals who find n."""
        rates = self._arrival.d1.sum(axis=1)
        return np.asarray(self.times.sum(axis=1) if seen_by == "time" else self.times @ rates)

    def tails(self, weights: FloatArray) -> Estimates:
        return self.with_errors(series.tail_sums(weights / weights.sum())[:-1])

    def with_errors(self, probs: FloatArray) -> Estimates:
        return Estimates(np.minimum(probs, 1.0), probs * self.error + self.floor)

    def admissions(self) -> FloatArray:
        """Entry (m, n): the chance that tick m admits one with n whole services ahead."""
        rows = islice(self._clock.run(self._starts, self._overflow), self.counts.size)
        found = np.array([each[:-1] @ self._clock.arriving.sum(axis=1) for each in rows])
        return found[: 1 + np.count_nonzero(found.sum(axis=1)[::-1].cumsum() > FAR_TAIL)]

    def _from_each_phase(self) -> Iterator[FloatArray]:
        start = np.zeros((self._places, *self._overflow.shape))
        start[0] = np.eye(self._arrival.order)
        return self._clock.run(start, self._overflow)

    def _ticks_to_settle(self, most: int) -> tuple[int, bool]:
        """Once the room is surely full and the first phase forgotten, more ticks change nothing."""
        for ticks, rows in enumerate(islice(self._from_each_phase(), 1, most), 1):
            if rows[:-1].sum() < 1e-20 and np.ptp(rows[-1], axis=0).max() < 1e-12:
                return ticks, True
        return most, False

    def _during_a_service(self) -> tuple[FloatArray, FloatArray]:
        """Entry (k, i, j), from phase i: the chance of ending with k arrivals in phase j, and the
        mean time so."""
        counts, run = self.counts, self._from_each_phase()
        end_chances = np.r_[counts.probs, counts.more[-1]]
        mean_stays = np.r_[counts.more, counts.excess[-1]] / counts.rate
        ends, stays = np.zeros((2, self._places, *self._overflow.shape))
        for end_chance, mean_stay, rows in zip(end_chances, mean_stays, run, strict=False):
            ends += end_chance * rows
            stays += mean_stay * rows
        return ends, stays

    def _or_more(self, by_arrivals: FloatArray) -> FloatArray:
        """Entry k gathers k arrivals or more, when there is a place for only k."""
        gathered = by_arrivals.copy()
        for k in range(self._places - 2, -1, -1):
            gathered[k] += gathered[k + 1] @ self._overflow
        return gathered

    def _transitions(self, ends: FloatArray, after_idle: FloatArray) -> FloatArray:
        """Entry (n, i, n', j), from one departure to the next."""
        places, phases, fills = self._places, self._arrival.order, self._or_more(ends)
        moves = np.zeros((places, phases, places, phases))
        for left in range(places):
            others = max(left - 1, 0)
            free = places - 1 - others
            moves[left, :, others:-1] = ends[:free].transpose(1, 0, 2)
            moves[left, :, -1] = fills[free]
        moves[0] = np.tensordot(after_idle, moves[0], 1)
        return moves


def _row_products(rows: FloatArray, matrices: FloatArray) -> FloatArray:
    """The sum of rows[k] @ matrices[k]."""
    return np.asarray(np.einsum("ki,kij->j", rows, matrices))


def _steady_state(moves: FloatArray) -> FloatArray:
    """Of a chain that goes down one level at most, by level and phase."""
    levels, phases = moves.shape[:2]
    flat, size = moves.reshape(levels * phases, -1), levels * phases
    down = np.zeros(size)
    for state in range(size - 1, 0, -1):
        near = slice(max(state - 2 * phases, 0), state)
        down[state] = flat[state, near].sum()
        if down[state] > 0:
            flat[:state, near] += np.outer(flat[:state, state], flat[state, near] / down[state])
    probs: FloatArray = np.eye(1, size)[0]
    for state in range(1, size):
        up = probs[:state] @ flat[:state, state]
        probs[:state] *= down[state] / (down[state] + up)
        probs[state] = up / (down[state] + up)
    return probs.reshape(levels, phases)
