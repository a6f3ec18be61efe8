"""The waits and the numbers present, from a chain's steady state."""

from itertools import islice

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.laws.base import Law
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import SeenBy
from queuecli.solvers.qbd.chain import Chain
from queuecli.solvers.qbd.matrix_law import Matrix, MatrixLaw, resolvent
from queuecli.solvers.qbd.sojourn import Sojourn
from queuecli.solvers.qbd.steady import SteadyState
from queuecli.solvers.station_answers import StationWaits


def waits(steady: SteadyState, service: Law) -> StationWaits:
    """`service` is the true law, which the chain's phases may only stand for."""
    chain, error = steady.chain, steady.error
    blocked, abandon = Estimate(0.0, 0.0), Estimate(0.0, 0.0)
    admitted = steady.found if steady.geometric else steady.found[: steady.top]
    wait = wait_of_served(steady)
    if steady.geometric:
        in_queue = wait.mean()
    else:
        in_queue = Estimate.within(steady.mean_line / chain.arrival_rate / admitted.sum(), error)
        abandon = Estimate.within(in_queue.value * chain.abandon_rate, error)
    if chain.capacity == steady.top:
        blocked = Estimate.within(steady.found[steady.top], error)
    elif chain.capacity is not None:
        blocked = Estimate(0.0, steady.left_out)
    return StationWaits(
        wait=wait,
        sojourn=Sojourn(wait, service),
        arrival_rate=Estimate.within(chain.arrival_rate, error),
        prob_blocked=blocked,
        prob_wait=Estimate.within(admitted[chain.count :].sum() / admitted.sum(), error),
        prob_abandon=abandon,
        time_in_queue=in_queue,
    )


def wait_of_served(steady: SteadyState) -> MatrixLaw:
    if steady.geometric:
        return _in_endless_line(steady)
    if steady.top == steady.chain.count:
        return MatrixLaw(np.zeros(1), -np.eye(1), np.ones(1), np.asarray, 0.0)
    return _in_finite_line(steady)


def _in_endless_line(steady: SteadyState) -> MatrixLaw:
    """A wait ends at x when the first in line has waited that long, and a server finishes."""
    assert steady.geometric
    chain, slowness = steady.chain, steady.slowness
    joins = steady.levels[-1].ravel() @ steady.geometric.trigger / chain.arrival_rate
    finishing = np.resize(chain.servers.handovers.sum(axis=1), joins.size)
    ageing = steady.geometric.line.ageing
    return MatrixLaw(joins, ageing, slowness @ finishing, slowness.dot, steady.error)


def _in_finite_line(steady: SteadyState) -> MatrixLaw:
    """Follow one customer, by the number ahead of it in line and the servers' state.

    The back of the line comes first. Phases mostly lead to later ones, so the generator is then
    nearly triangular, and its factors are as sparse as it is.
    """
    chain = steady.chain
    found = [chain.arrival_rates @ level for level in steady.levels[chain.count : steady.top]]
    joins = np.concatenate(found[::-1]) / chain.arrival_rate
    generator = _moving_up(chain, len(found))
    integrate = resolvent(generator, 0.0)
    starts_service = np.zeros_like(joins)
    starts_service[-found[0].size :] = chain.servers.handovers.sum(axis=1)
    is_served = integrate(starts_service)
    served = steady.found[: chain.count].sum() + np.real(joins @ is_served)
    pace = min(np.abs(generator.diagonal()).min(), chain.count / chain.mean_service)
    return MatrixLaw(joins / served, generator, is_served, integrate, steady.error, pace)


def _moving_up(chain: Chain, places: int) -> Matrix:
    from scipy import sparse

    servers, ahead = chain.servers, np.arange(places)[::-1]
    forward = sparse.eye_array(places, k=1, format="csr")
    giving_up = sparse.diags_array(ahead * 1.0) @ forward - sparse.diags_array(ahead + 1.0)
    same = np.eye(len(servers.handovers))
    return (
        sparse.kron(sparse.eye_array(places), servers.all_moving, "csc")
        + sparse.kron(forward, servers.handovers, "csc")
        + sparse.kron(chain.abandon_rate * giving_up, same, "csc")
    )


def length_tails(steady: SteadyState, seen_by: SeenBy, count: int) -> Estimates:
    """P(N > n) for n below `count`. Each is summed from the far end, so small ones keep digits."""
    chain = steady.chain
    weights = np.ones(len(chain.d0))
    if seen_by == "arrival":
        weights = chain.arrival_rates / chain.arrival_rate

    def seen(level: NumberArray) -> float:
        return float(np.real(weights @ level).sum())

    masses, last = [], steady.levels[0]
    for last in islice(steady.every_level(), max(count, steady.top + 1)):
        masses.append(seen(last))
        if len(masses) > steady.top and abs(masses[-1]) < 1e-290:
            break
    masses.append(seen(steady.geometric.all_after(last)) if steady.geometric else 0.0)
    tails: FloatArray = np.r_[np.cumsum(masses[:0:-1])[::-1], np.zeros(count)][:count]
    errors = np.abs(tails) * steady.error * (1 - np.log(np.abs(tails).clip(1e-300, 1)))
    is_possible = np.arange(count) < (chain.capacity or count)
    floor = np.where(is_possible, steady.left_out + 1e-280, 0.0)
    return Estimates(tails.clip(0, 1), errors + floor)
