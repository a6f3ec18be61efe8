"""P(X = x) for a computed time, or the admission that it is not known."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.models.queues import Queue
from queuecli.models.single_server import Forward
from queuecli.models.station import Station
from queuecli.numerics.lattice_points import on_lattice
from queuecli.solvers import traits
from queuecli.solvers.answers import Distribution

SHARP = 1e-6  # a jump that is known less well than this is blurred


def lattice_unit(queue: Queue) -> float | None:
    """The unit of which all the queue's times are multiples, if there is one."""
    if not isinstance(queue, Station):
        return traits.lattice_unit(queue)
    if isinstance(queue.arrival, Law) and queue.arrival.atoms and queue.service.atoms:
        return traits.unit_of([queue.arrival, queue.service])
    return None


def can_tie(queue: Queue) -> bool:
    """Whether services less gaps have atoms. If not, no wait or idle time has one above 0."""
    if isinstance(queue, Station):
        gaps = isinstance(queue.arrival, Law) and queue.arrival.point_masses
        return bool(gaps and queue.service.point_masses)
    if isinstance(queue, Forward):
        return traits.has_discrete_pair(queue)
    in_gaps = any(t.arrival.point_masses for t in queue.types)
    return in_gaps and any(t.service.point_masses for t in queue.types)


def atoms_of(queue: Queue, law: Distribution, x: FloatArray, can_hide: bool) -> FloatArray:
    """The atoms at x of 0 or more, with NaN for those that are not known.

    On a lattice they are the steps of the tail. Elsewhere a law knows the atoms of services that
    follow no wait. `can_hide` says that ties can make others, which only a grid would see, blurred.
    """
    if unit := lattice_unit(queue):
        (before, before_errors), (at, errors) = law.tail(np.maximum(x - unit / 2, 0)), law.tail(x)
        steps = np.where(before_errors + errors < SHARP, np.maximum(before - at, 0.0), np.nan)
        atoms = np.where([on_lattice(point, unit) for point in x], steps, 0.0)
    else:
        atoms = np.full(x.size, np.nan) if can_hide else np.array(law.atom(x))
    if (x == 0).any():
        positive, error = law.tail(np.zeros(1)).at(0)
        is_noise = 1 - positive <= min(error, SHARP)
        atoms[x == 0] = 0.0 if is_noise else 1 - positive
    return atoms
