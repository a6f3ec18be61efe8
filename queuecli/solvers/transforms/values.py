"""The values E[exp(-sX)] of a queue's times, at real s above 0. Their errors are absolute."""

from collections.abc import Callable

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.models.single_server import Forward, Independent, MovingAverage, SingleServer
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers import atoms
from queuecli.solvers.answers import Distribution, Variable, Waits
from queuecli.solvers.closed_forms import moving_average
from queuecli.solvers.lattices import time_transforms
from queuecli.solvers.lattices.steady_state import Time


def then_served(queue: Forward | Station, before: Estimates, s: FloatArray) -> Estimates:
    """The transform of a time with an independent service added."""
    if isinstance(queue, Station):
        service = queue.service.transform(s)
    else:
        service = np.sum([t.prob * t.service.transform(s) for t in queue.types], axis=0)
    return Estimates(before.values * service, (before.errors + 1e-12 * before.values) * service)


def of_waits(queue: SingleServer, waits: Waits, time: Variable, s: FloatArray) -> Estimates:
    if time == "sojourn" and isinstance(queue, Forward):
        return then_served(queue, of_waits(queue, waits, "wait", s), s)
    if time == "idle" and waits.idle is None and isinstance(queue, MovingAverage):
        return moving_average.idle_transform(queue, s)
    return of_law(queue, waits.of(time), time, s)


def of_departures(
    gap_of: Callable[[SingleServer], Distribution], queue: SingleServer, s: FloatArray
) -> Estimates:
    """E exp(-s D), for the gap D between departures whose law `gap_of` finds."""
    return of_law(queue, gap_of(queue), "departure", s)


def of_law(queue: SingleServer, law: Distribution, time: Time, s: FloatArray) -> Estimates:
    """By the law's own formula if it has one, and otherwise as a sum over a lattice."""
    if by_formula := law.transform(s):
        return by_formula
    assert isinstance(queue, Independent)
    if unit := atoms.lattice_unit(queue):
        return time_transforms.on_lattice(law, unit, queue.laws, s)
    if time == "departure" and isinstance(queue, Forward):
        return then_served(queue, time_transforms.on_grid(queue, "idle", s), s)
    return time_transforms.on_grid(queue, time, s)


def at_station(station: Station, law: Distribution, s: FloatArray) -> Estimates:
    """By the law's own formula if it has one, and otherwise from its tail:

        E[exp(-sX)] = 1 - integral of s exp(-sx) P(X > x) dx.

    The error is the tail's own, and the difference between two rules of Gauss's.
    """
    if by_formula := law.transform(s):
        return by_formula
    if unit := atoms.lattice_unit(station):
        return time_transforms.on_lattice(law, unit, [station.service], s)
    cuts = _cuts(station, law, s)

    def integrated(order: int) -> Estimates:
        nodes, weights = np.polynomial.legendre.leggauss(order)
        halves = np.diff(cuts)[:, None] / 2
        x, widths = (cuts[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()
        tails, errors = law.tail(x)
        kernels = (rate * np.exp(-rate * x) * widths for rate in s)
        return Estimates.of(Estimate(1 - each @ tails, each @ errors) for each in kernels)

    fine, rough = integrated(11), integrated(7)
    errors = fine.errors + 2 * np.abs(fine.values - rough.values) + 1e-13
    return Estimates(np.clip(fine.values, 0.0, 1.0), errors)


def _cuts(station: Station, law: Distribution, s: FloatArray) -> FloatArray:
    """Panels that grow from 0, are narrow where the mass is, and end where the tail has kinks."""
    near, far = (
        1e-7 * min(1 / s.max(), station.mean_service),
        time_transforms.NEGLIGIBLE_LOG / s.min(),
    )
    growing = np.geomspace(near, far, int(2 * np.log(far / near)))
    bulk = law.mean().value + np.sqrt(max(law.variance().value, 0.0)) * np.arange(-8, 9)
    whole_services = np.outer(station.service.edges[:4], np.arange(1, 13)).ravel()
    patience = station.patience.edges[:100] if station.patience else np.zeros(0)
    cuts = np.concatenate([[0.0], growing, bulk, whole_services, patience])
    return np.unique(cuts[(cuts >= 0) & (cuts <= far)])
