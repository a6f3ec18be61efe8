"""Stations: identical servers with one line, and perhaps finite room and impatient customers.

    Station
      RenewalStation      independent gaps, from an endless population
      ModulatedStation    arrivals in bursts, from a Markovian arrival process
      ClosedStation       a finite population, whose members leave and come back

None is a `SingleServer`, so no formula for one server and unlimited room can be handed one.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

from queuecli.errors import InputError, UnstableError
from queuecli.laws.base import Law
from queuecli.laws.modulated import MarkovArrivals
from queuecli.models.single_server import FULL_LOAD


class TooFewServers(UnstableError):
    def __init__(self, message: str, needed: int = 0) -> None:
        super().__init__(message)
        self.needed = needed


@dataclass(frozen=True, kw_only=True)
class Station:
    """Service is in order of arrival. `capacity` counts those in service too.

    A customer who arrives at the instant of a departure sees that customer gone. One whose service
    can start just as its patience runs out is served.
    """

    arrival: Law | MarkovArrivals
    service: Law
    servers: float = 1  # a whole number, or inf
    capacity: int | None = None
    patience: Law | None = None
    room_follows_servers: bool = False  # so that with other servers it still has no line

    def __post_init__(self) -> None:
        for what, mean in (("gap", self.arrival.mean), ("service time", self.service.mean)):
            if not 0 < mean < math.inf:
                raise InputError(f"the mean {what} is {mean:g}. It must be above 0 and finite.")
        if self.capacity is not None and self.capacity < self.servers:
            raise InputError(
                f"a capacity of {self.capacity:,} is below the {self.servers:,.0f} servers. It "
                "counts those in service too, so add the waiting places to the servers."
            )

    @property
    def mean_gap(self) -> float:
        return self.arrival.mean

    @property
    def gap_variance(self) -> float:
        return self.arrival.scv * self.mean_gap**2

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @property
    def service_variance(self) -> float:
        return self.service.variance

    def service_moment(self, order: int) -> float:
        return self.service.moment(order)

    @property
    def offered(self) -> float:
        """The work that arrives in a unit of time, in erlangs."""
        return self.mean_service / self.mean_gap

    @property
    def load(self) -> float:
        """The work offered to each server."""
        return self.offered / self.servers

    @property
    def most_present(self) -> float:
        return math.inf if self.capacity is None else self.capacity

    @property
    def is_plain(self) -> bool:
        """Whether everyone is admitted and stays to be served, however long the line."""
        return self.most_present == math.inf and self.patience is None

    @property
    def fewest_stable_servers(self) -> int:
        if not self.is_plain:
            return 1
        if self.gap_variance == self.service_variance == 0:
            return math.ceil(self.offered * FULL_LOAD)  # clockwork can run at a load of 1
        return math.floor(self.offered / FULL_LOAD) + 1

    def check_stable(self) -> None:
        if self.servers < (needed := self.fewest_stable_servers):
            there_are = "there is 1" if self.servers == 1 else f"there are {self.servers:,.0f}"
            raise TooFewServers(
                f"the queue is unstable: {self.offered:.6g} erlangs need at least {needed:,} "
                f"servers, and {there_are}.",
                needed,
            )

    def at_load(self, load: float) -> Self:
        """The same station with its arrival times stretched to give this load."""
        if self.servers == math.inf:
            raise InputError(
                "endless servers have no load. Give --arrival-rate or --mean-gap in its place."
            )
        return replace(self, arrival=self.arrival.scaled(self.load / load))


@dataclass(frozen=True, kw_only=True)
class RenewalStation(Station):
    arrival: Law


@dataclass(frozen=True, kw_only=True)
class ModulatedStation(Station):
    arrival: MarkovArrivals


@dataclass(frozen=True, kw_only=True)
class ClosedStation(Station):
    """`arrival` is each customer's time from leaving, served or not, to coming back."""

    arrival: Law
    population: int

    @property
    def mean_gap(self) -> float:
        """While nobody is at the station."""
        return self.arrival.mean / self.population

    @property
    def most_present(self) -> float:
        return min(super().most_present, self.population)
