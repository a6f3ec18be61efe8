"""The numbers of servers that a search tries, each judged with no more work than it needs."""

import math
from dataclasses import replace
from functools import cache

from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.models.queues import staffed
from queuecli.models.station import Station
from queuecli.questions.reply import Reply
from queuecli.questions.staff.request import StaffRequest
from queuecli.questions.staff.search import RowAt, scheduled
from queuecli.questions.targets import Target
from queuecli.questions.waiting.answer import QUESTION as WAITING
from queuecli.questions.waiting.answer import with_target_levels
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.tables import Row
from queuecli.solvers import station_methods
from queuecli.solvers.birth_death import erlang
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.events.station_memory import memory, usual_customers
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan

GLANCES = (100_000, 1_000_000)  # customers in the short simulations
SURE = 2.5  # so many 95% half-widths are passed by chance once in 60,000 times
KNOWN = ("servers", "scheduled", "offered", "load", "kingman", "kingman_queue")  # without solving


class Trials:
    """Most of those numbers are far from the target, and a short simulation can tell."""

    def __init__(self, station: Station, request: StaffRequest, plan: Plan) -> None:
        self._station, self._request, self._plan = station, request, plan
        self._waiting = WaitingRequest(
            target=tuple(each for each in request.target if each.column != "scheduled"),
            within=request.within,
            quantiles=request.quantiles,
            of=request.of,
            as_station=True,
            **request.solving(),
        )
        self.whole, self.lean = cache(self._whole), cache(self._lean)
        self.verdict, self._glance = cache(self._verdict), cache(self._simulated)

    def guides(self) -> list[RowAt]:
        """Rows for the search: by Erlang's formulas, at a glance, and then beyond doubt."""
        station = self._station
        later: list[RowAt] = [self._at_a_glance, self._beyond_doubt]
        if erlang.applies(station) or not isinstance(station.arrival, Law):
            return later
        alike = replace(
            station,
            arrival=_exponential(station.arrival),
            service=_exponential(station.service),
            patience=station.patience and _exponential(station.patience),
        )
        by_formula = replace(self._waiting, method=None, precision=None)
        return [lambda servers: self._solved(alike, servers, by_formula).rows[0], *later]

    def _at_a_glance(self, servers: int) -> Row:
        if not self._glances(servers):
            return self._beyond_doubt(servers)
        return self._glance(servers, GLANCES[0]).rows[0]

    def _beyond_doubt(self, servers: int) -> Row:
        return self.verdict(servers).rows[0]

    def accurate(self, servers: int) -> Reply:
        """What is costly is worked out whole, since it may well be the answer."""
        return self.whole(servers) if self._glances(servers) else self.lean(servers)

    def _whole(self, servers: int) -> Reply:
        """The answer with all its columns."""
        chosen = staffed(self._station, servers)
        request = replace(with_target_levels(self._waiting), target=())
        return self._scheduled(WAITING.reply(chosen, request, self._plan).add(load=[chosen.load]))

    def _lean(self, servers: int) -> Reply:
        """As accurate, but perhaps with only the targets' columns."""
        return self._solved(self._station, servers, self._waiting)

    def _verdict(self, servers: int) -> Reply:
        """A short simulation that misses a target beyond doubt, or else an accurate reply."""
        for customers in self._glances(servers):
            reply = self._glance(servers, customers)
            worst = max(margin(reply, target) for target in self._request.target)
            if worst > SURE:
                return reply
            if worst < 0:  # it is likely to be the answer
                break
        return self.accurate(servers)

    def _glances(self, servers: int) -> list[int]:
        """Those that cost far less than the accurate reply."""
        request, station = self._request, staffed(self._station, servers)
        if not isinstance(station, Station) or (request.method and not request.is_simulated):
            return []
        if not request.is_simulated:
            if station_methods.has_quick_waits(station):
                return []
            if station_methods.has_waits(station):
                return list(GLANCES)
        usual = math.inf if request.precision else request.customers or usual_customers(station)
        return [customers for customers in GLANCES if 3 * customers <= usual]

    def _simulated(self, servers: int, customers: int) -> Reply:
        station, warmup = staffed(self._station, servers), self._request.warmup
        assert isinstance(station, Station)
        # A plain station starts with no line, so too short a warm-up cannot make it miss.
        if station.is_plain:
            warmup = min(math.ceil(4 * memory(station)), customers // REPLICATIONS)
        short = replace(
            self._waiting,
            method=SIMULATE,
            customers=customers,
            warmup=warmup,
            precision=None,
            check=False,
        )
        return self._solved(self._station, servers, short)

    def _solved(self, station: Station, servers: int, request: WaitingRequest) -> Reply:
        return self._scheduled(WAITING.for_search(staffed(station, servers), request, self._plan))

    def _scheduled(self, reply: Reply) -> Reply:
        if self._request.shrinkage is not None:
            (row,) = reply.rows
            people = scheduled(row["servers"], self._request.shrinkage)
            reply.rows = [{"servers": row["servers"], "scheduled": people} | row]
        return reply


def error_of(reply: Reply, column: str) -> float:
    """A mean number present has no interval of its own, but errs like the mean wait."""
    if column in KNOWN:
        return 0.0
    return reply.errors.get(column, reply.relative_error * reply.rows[0][column])


def margin(reply: Reply, target: Target) -> float:
    """By how many times its error the reply misses the target. It is 0 if that is not known."""
    excess, error = target.excess(reply.rows[0]), error_of(reply, target.column)
    if target.column in KNOWN:
        return math.inf if excess > 0 else -math.inf
    return excess / error if 0 < error < math.inf else 0.0


def _exponential(law: Law) -> Law:
    return Gamma(1.0).scaled(law.mean)
