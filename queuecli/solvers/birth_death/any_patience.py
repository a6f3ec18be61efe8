"""M/M/c with any law of patience, after Baccelli and Hebuterne, On queues with impatient customers.

Let V be the wait of a customer of endless patience, and H(x) = E min(patience, x). While a server
is free the number present has Erlang's weights p(n). Past 0, V has the density

    arrival rate * p(c - 1) * exp(arrival rate * H(x) - c * service rate * x),

and given V = x the number in the line is Poisson, of mean arrival rate * H(x). The integrals are
Gauss sums on panels that follow the density and the patience. Digits are lost only in the
exponent, in proportion to the number of services that fit in the longest likely wait.
"""

import math
from dataclasses import dataclass

import numpy as np

from queuecli.arrays import EPSILON, FloatArray, IntArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.laws.discrete import Discrete
from queuecli.models.station import RenewalStation
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution, SeenBy
from queuecli.solvers.birth_death.chances import EXACTLY_ZERO, UNDERFLOW, chance, chances
from queuecli.solvers.birth_death.erlang import MOST_STATES
from queuecli.solvers.birth_death.panels import Panels
from queuecli.solvers.distributions import Formula, Moments
from queuecli.solvers.station_answers import StationLengths, StationWaits
from queuecli.solvers.traits import is_exponential

MOST_PANELS = 500_000
DEPTH = 750.0  # this far below its peak, the exponent gives a density that underflows
STEEPEST = 1.5  # the most that the exponent may change across a panel
QUADRATURE_ERROR = 3e-11
NEAR_ENDS = np.array([-1.0, 1.0]) * (1 - 1e-6)


def applies(station: RenewalStation) -> bool:
    if station.patience is None or station.capacity is not None:
        return False
    is_small = station.servers <= MOST_STATES and station.patience.edges.size <= MOST_PANELS / 2
    return is_small and is_exponential(station.arrival) and is_exponential(station.service)


def waits(station: RenewalStation) -> StationWaits:
    """A customer is served if its patience is at least V."""
    state = _steady_state(station)
    panels, error = state.panels, state.error
    masses = state.density * panels.weights
    patiences = state.patience.nodes(panels.cuts)
    outlasted, _ = panels.beyond(state.density, patiences.values)
    in_queue = float((masses * state.queued).sum())
    wait, sojourn = _times_of_the_served(state, station.mean_service)
    return StationWaits(
        wait,
        sojourn,
        Estimate.within(1 / station.mean_gap),
        EXACTLY_ZERO,
        chance(masses.sum(), error),
        chance(float(outlasted @ patiences.weights), 3 * error),
        Estimate(in_queue, in_queue * error + UNDERFLOW),
    )


def lengths(station: RenewalStation, seen_by: SeenBy, count: int) -> StationLengths:
    """Poisson arrivals see the time average."""
    in_line = max(count - int(station.servers), 0)
    state = _steady_state(station, in_line)
    masses = state.density * state.panels.weights
    tails = series.tail_sums(state.free) + masses.sum()
    if in_line and masses.any():
        means = np.maximum(state.queued[masses > 0], 0.0) / station.mean_gap
        _, longer = Discrete.of(means, masses[masses > 0]).poisson_counts(1.0, in_line)
        tails = np.r_[tails, longer * masses.sum()]
    rounding = 32 * EPSILON * np.arange(count)
    return StationLengths(chances(series.padded(tails, count), state.error + rounding))


@dataclass(frozen=True)
class _SteadyState:
    patience: Law
    free: FloatArray  # P(N = n) for n below the servers
    panels: Panels
    density: FloatArray  # of V
    staying: FloatArray  # P(patience > x)
    queued: FloatArray  # H(x)
    error: float  # relative


def _steady_state(station: RenewalStation, longest_line: int = 0) -> _SteadyState:
    assert station.patience is not None
    panels, staying, exponent = _resolve(station, station.patience, longest_line)
    error = (
        QUADRATURE_ERROR + 4 * EPSILON * panels.cuts[-1] * station.servers / station.mean_service
    )
    if error > 1e-6:
        raise ConvergenceError("the waits are too long against a service to keep their digits.")

    # The logs of p(n) / p(c - 1), summed from c - 1 down so that they are small where it matters.
    log_ratios = np.log(np.arange(station.servers - 1, 0, -1) / station.offered)
    log_free = np.r_[0.0, series.running_sum(log_ratios)][::-1]
    largest = max(log_free.max(), exponent.max())
    free, density = np.exp(log_free - largest), np.exp(exponent - largest) / station.mean_gap
    total = free.sum() + (density * panels.weights).sum()
    error += 2 * EPSILON * (station.servers + log_free.max())
    queued = panels.running_integral(staying)
    return _SteadyState(
        station.patience, free / total, panels, density / total, staying, queued, float(error)
    )


def _resolve(
    station: RenewalStation, patience: Law, longest_line: int
) -> tuple[Panels, FloatArray, FloatArray]:
    """Panels on which all is smooth, with the tail of the patience and the exponent on them."""
    arrival_rate, full_rate = 1 / station.mean_gap, station.servers / station.mean_service
    # Past this reach the exponent falls at half the full rate at least.
    end = patience.reach(0.5 / max(station.load, 1.0)) + 2 * DEPTH / full_rate
    first = 1e-18 * min(1 / full_rate, station.mean_gap, patience.mean or math.inf)
    doublings = first * 2.0 ** np.arange(math.log2(end / first))
    cuts = np.unique(np.r_[0.0, doublings, patience.edges, end])
    panels = Panels(cuts[cuts <= end])
    for _ in range(60):
        staying = patience.tail(panels.points.ravel()).reshape(panels.points.shape)
        slopes = arrival_rate * staying - full_rate
        exponent = panels.running_integral(slopes)
        change = np.abs(slopes).max(axis=1) * panels.widths
        matters = exponent.max(axis=1) + change > exponent.max() - DEPTH
        # The sojourn weighs a panel by a service's tail, and the line by Poisson probabilities.
        needed = np.maximum(change / STEEPEST, panels.widths / (8 * station.mean_service))
        if longest_line:
            means = arrival_rate * panels.running_integral(staying)
            spread = np.sqrt(1 + np.maximum(means, 0.0))
            needed = np.maximum(needed, spread[:, -1] - spread[:, 0])
        pieces = np.where(matters, np.clip(np.ceil(needed), 1, 16), 1).astype(int)
        pieces = np.maximum(pieces, _pieces_for_patience(patience, panels, staying))
        kept = np.flatnonzero(matters)[-1] + 1
        panels, pieces = Panels(panels.cuts[: kept + 1]), pieces[:kept]
        if pieces.max() == 1:
            return panels, staying[:kept], exponent[:kept]
        if pieces.sum() > MOST_PANELS:
            break
        panels = panels.split(pieces)
    raise ConvergenceError("the law of the wait is too wide or too rough to integrate.")


def _pieces_for_patience(patience: Law, panels: Panels, staying: FloatArray) -> IntArray:
    """4 where a polynomial misses the tail near a panel's ends, as it does at a kink; else 1."""
    if patience.atoms:
        return np.ones(panels.widths.size, int)
    exact = patience.tail(panels.across(NEAR_ENDS).ravel()).reshape(-1, 2)
    miss = np.abs(panels.interpolate(staying, NEAR_ENDS) - exact).max(axis=1)
    relative_widths = panels.widths / panels.cuts[1:]
    rounding = 64 * EPSILON * (exact[:, 0] - exact[:, 1]) / relative_widths
    is_rough = miss > 1e-11 * exact[:, 0] + rounding + 1e-30
    # A narrow panel holds too little to matter, as does the first, where a density may be infinite.
    is_rough &= relative_widths > 1e-8
    is_rough[0] = False
    return np.where(is_rough, 4, 1)


def _times_of_the_served(
    state: _SteadyState, mean_service: float
) -> tuple[Distribution, Distribution]:
    panels, error = state.panels, state.error
    density = state.density * state.staying
    served = state.free.sum() + (density * panels.weights).sum()
    at_once, density = state.free.sum() / served, density / served
    masses = density * panels.weights
    mean = float((masses * panels.points).sum())
    variance = float(at_once * mean**2 + (masses * (panels.points - mean) ** 2).sum())
    moments = Moments.of(
        Estimate(mean, error * mean + UNDERFLOW),
        Estimate(variance, 2 * error * variance + UNDERFLOW),
    )

    def wait_tail(x: FloatArray) -> Estimates:
        values, scale = panels.beyond(density, x)
        # Where hardly anyone is still patient, the panels do not follow the tail of the patience.
        missed = 1e-30 * panels.beyond(state.density, x)[1] / served
        unresolved = np.where(state.patience.tail(x) > 0, missed, 0.0)
        return Estimates(np.minimum(values, 1.0), error * scale + unresolved + UNDERFLOW)

    def sojourn_tail(x: FloatArray) -> Estimates:
        waiting, errors = wait_tail(x)
        in_service = at_once * np.exp(-x / mean_service)
        in_service += [panels.discounted(density, 1 / mean_service, point) for point in x]
        return Estimates(np.minimum(waiting + in_service, 1.0), errors + error * in_service)

    sojourn = Formula(sojourn_tail, moments.plus(mean_service, mean_service**2))
    return Formula(wait_tail, moments), sojourn
