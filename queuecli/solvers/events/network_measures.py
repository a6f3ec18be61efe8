"""Simulated waits in any network, with 95% intervals from independent replications.

The intervals can be trusted when the run is many times longer than the network's memory, and the
waits have a finite variance. Where that is not so, the answer's `doubts` say it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import InputError, QueueError, UnstableError, located
from queuecli.models.network import Network, Node, reached
from queuecli.numerics.estimates import Estimate
from queuecli.solvers.events.network_memory import Memory, memory
from queuecli.solvers.events.network_samples import Possible, Sample, ratio
from queuecli.solvers.events.network_state import Records
from queuecli.solvers.networks.answers import NetworkWaits
from queuecli.solvers.simulation.replications import REPLICATIONS, Plan

TRIAL_CUSTOMERS = 50_000
SERVICES = limits.Limit("simulated services", 10 * limits.CUSTOMERS.most)
SURE = 2.5  # so many 95% half-widths are passed by chance once in 60,000 times


class _Totals(NamedTuple):
    sums: Records  # by replication, part and station
    bins: Records
    durations: FloatArray

    def of(self, name: str) -> FloatArray:
        """By replication and station, with the whole network last."""
        return np.asarray(self.sums[name].sum(axis=1))


@dataclass(frozen=True)
class Simulation:
    """Where customers are lost or a population is finite, the traffic equations do not give the
    rates. A short trial then finds them, before the length of the run is chosen."""

    network: Network
    plan: Plan

    @cached_property
    def doubtful(self) -> list[int]:
        """The stations that only losses elsewhere can save from overload."""
        network = self.network
        if network.has_known_rates:
            return []
        loads = network.loads_at(network.flows(network.open_rates))
        return [at for at, node in enumerate(network.nodes) if node.is_plain and loads[at] > 0.9999]

    @cached_property
    def memory(self) -> Memory:
        network = self.network
        entering = float(network.outside_rates.sum())
        if network.has_known_rates:
            return memory(network, network.rates, entering, highest_load=1.0)
        # A population comes no faster than the bottleneck serves it.
        slower = max(network.load, 1.0) if not network.open_rates.any() else 1.0
        guess = memory(network, network.rates / slower, entering / slower, highest_load=0.9)
        customers = min(TRIAL_CUSTOMERS, guess.usual_customers())
        SERVICES.check(customers * guess.visits)
        # A stream of its own keeps the trial's luck out of the run.
        trial = Plan(customers, self.plan.seed, guess.warmup(customers), self.plan.stream + 2**32)
        totals = self._replicate(trial)
        self._check_loads(totals, is_final=False)
        *rates, entering = (rate.value for rate in self._rates(totals))
        return memory(network, np.array(rates), entering, highest_load=0.99)

    def waits(self, plan: Plan, of: str | None, within: float | None) -> NetworkWaits:
        """`of` is the time whose quantiles are wanted at the stations, if any are."""
        if plan.warmup is None:
            plan = replace(plan, warmup=self.memory.warmup(plan.customers))
        SERVICES.check((plan.customers + REPLICATIONS * (plan.warmup or 0)) * self.memory.visits)
        totals = self._replicate(plan, math.inf if within is None else within, of)
        self._check_loads(totals, is_final=True)
        _demand_served(self.network.nodes, totals, plan)
        return _summary(self.network, totals, self._rates(totals), plan)

    def _replicate(self, plan: Plan, within: float = math.inf, of: str | None = None) -> _Totals:
        from queuecli.solvers.events.network_run import Setup, replication

        alone = replace(plan, spread=map)  # an executor cannot be sent to its own workers
        run = partial(replication, Setup(self.network, alone, self.doubtful, within, of))
        sums, durations, bins = [], [], None
        for measured in plan.spread(run, range(REPLICATIONS)):
            if isinstance(measured, QueueError):
                raise measured
            sums.append(measured.sums)
            durations.append(measured.duration)
            bins = measured.bins if bins is None else _joined(bins, measured.bins)
        return _Totals(np.array(sums), bins, np.array(durations))

    def _rates(self, totals: _Totals) -> list[Estimate]:
        """Of arrivals at each station, and lastly at the network."""
        network, arrivals = self.network, totals.of("arrivals")
        entering = network.outside_rates.sum()
        if network.has_known_rates:
            return [Estimate.within(rate) for rate in (*network.rates, entering)]
        durations = totals.durations if network.population else arrivals[:, -1] / entering
        return [ratio(each, durations) for each in arrivals.T]

    def _check_loads(self, totals: _Totals, is_final: bool) -> None:
        """Members of a population come less often as a line grows, so they overload nothing."""
        arrivals = totals.of("open_arrivals")
        order = self.network.downstream_order or range(len(self.network.nodes))
        for at in (each for each in order if each in self.doubtful):
            node = self.network.nodes[at]
            rate = ratio(arrivals[:, at], arrivals[:, -1] / self.network.open_rates.sum())
            load, error = map(node.load_at, rate)
            if load - SURE * error >= 1:
                raise node.overloaded(rate.value, "even after the losses elsewhere, ")
            if is_final and load + SURE * error >= 1:
                with located(node.place):
                    raise UnstableError(
                        f"station '{node.name}' may be overloaded: after the losses elsewhere its "
                        f"load is {load:.4f} \N{PLUS-MINUS SIGN} {error:.2g}, which the simulation "
                        "cannot tell from 1. Give it a server more or a capacity, or raise "
                        "--customers."
                    )


def _summary(network: Network, totals: _Totals, rates: list[Estimate], plan: Plan) -> NetworkWaits:
    nodes, whole = network.nodes, len(network.nodes)
    *at_stations, entering = (rate.value for rate in rates)
    forgetting = memory(network, np.array(at_stations), entering, highest_load=0.9999)
    clumps = np.append(forgetting.of_stations, forgetting.longest) / plan.customers
    unsure = _past_endless_variance(network)
    found, has_drift = [], False
    for at in range(whole + 1):
        visited = nodes if at == whole else nodes[at : at + 1]
        scale = max(node.service.mean / min(node.servers, limits.SERVERS.most) for node in visited)
        sample = Sample(totals.sums[:, :, at], float(clumps[at]), scale)
        doubt = _unexplained(sample.drift, whole + 1)
        has_drift = has_drift or doubt > 0
        if at in unsure or (at == whole and unsure):
            doubt = math.inf
        # A station has one histogram, of whichever time was asked for.
        bins = totals.bins[at], totals.bins[at + 1 if at == whole else at]
        found.append(sample.waits(rates[at], bins, _possible(visited), doubt))
    doubts = _doubts(network, forgetting, plan, has_drift, unsure)
    return NetworkWaits(found[:-1], entering, found[-1], doubts=tuple(doubts))


def _joined(bins: Records, more: Records) -> Records:
    bins["count"] += more["count"]
    bins["lowest"] = np.minimum(bins["lowest"], more["lowest"])
    bins["highest"] = np.maximum(bins["highest"], more["highest"])
    return bins


def _possible(nodes: tuple[Node, ...]) -> Possible:
    return Possible(
        wait=any(node.can_wait for node in nodes),
        block=any(node.capacity for node in nodes),
        abandon=any(node.can_abandon for node in nodes),
    )


def _demand_served(nodes: tuple[Node, ...], totals: _Totals, plan: Plan) -> None:
    places = [*(f"at station '{node.name}'" for node in nodes), "wherever they went"]
    for where, served in zip(places, totals.of("served").sum(axis=0), strict=True):
        if not served:
            raise InputError(
                f"none of the {plan.customers:,} simulated customers was served {where}, so "
                "nothing can be measured there. Raise --customers."
            )


def _unexplained(drift: Estimate, rows: int) -> float:
    """The size of a drift, if it is more than chance would give in any of so many rows."""
    allowed = (SURE + math.log10(rows) / 3) * drift.error
    return abs(drift.value) if abs(drift.value) > allowed > 0 else 0.0


def _past_endless_variance(network: Network) -> set[int]:
    """The stations whose mean wait may be infinite, for a service there or before has no finite
    variance."""
    nodes = network.nodes
    heavy = [at for at, node in enumerate(nodes) if node.service.variance == math.inf]
    felt = reached([at for at in heavy if nodes[at].can_wait], network.successors)
    return {at for at in felt if nodes[at].can_wait and not nodes[at].can_abandon}


def _doubts(
    network: Network, forgetting: Memory, plan: Plan, has_drift: bool, unsure: set[int]
) -> list[str]:
    found = []
    if plan.customers < 20 * forgetting.longest:
        slowest = network.nodes[int(forgetting.of_stations.argmax())]
        found.append(
            f"Station '{slowest.name}' takes about {forgetting.longest:,.0f} customers to forget "
            "its state, so this simulation is too short to trust. Raise --customers."
        )
    if unsure:
        first = network.nodes[min(unsure)].name
        found.append(
            f"A service time has infinite variance, so from station '{first}' on the mean waits "
            "may be infinite, and their error is. Go by the percentiles."
        )
    elif any(node.can_wait and node.service.moment(3) == math.inf for node in network.nodes):
        found.append(
            "With a service tail this heavy, simulated means converge slowly and their error "
            "is too small."
        )
    if has_drift:
        longer = max(10 * (plan.warmup or 0), forgetting.warmup_needed(plan.customers))
        found.append(
            "The waits were still changing after the warm-up, so they may be off by more than "
            f"error says. Try --warmup {longer}."
        )
    return found
