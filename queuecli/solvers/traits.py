"""The properties of its laws that decide which methods apply to a queue of a given kind."""

from functools import cache, lru_cache

import numpy as np

from queuecli import limits
from queuecli.arrays import NumberArray
from queuecli.laws.base import Law
from queuecli.laws.discrete import Geometric
from queuecli.laws.mixtures import Mixture
from queuecli.models.single_server import (
    Backward,
    Forward,
    Independent,
    OneType,
    Renewal,
    SingleServer,
)
from queuecli.numerics.combs import find_combs
from queuecli.numerics.inversion import FIRST_TERMS, TERMS_A_PEAK, Kinks, Transform
from queuecli.numerics.lattice_points import common_unit
from queuecli.solvers import effort

MANY_ATOMS = 60  # past this, a transform is too slow to invert


def is_exponential(law: Law) -> bool:
    return law.order == 1


def is_constant(law: Law) -> bool:
    return law.bounds[0] == law.bounds[1]


def may_be_cut_off(law: Law) -> bool:
    """Whether a discrete law ends in so tiny a mass that its true support may be endless."""
    return bool(law.atoms and law.atoms.weights[-1] < 1e-15)


def unit_of(laws: list[Law]) -> float | None:
    """The unit of the lattice that holds every atom and edge of these laws, if there is one."""
    return common_unit(np.concatenate([law.edges for law in laws]), limits.LATTICE.most)


def kinks_of(queue: Independent) -> Kinks:
    """Those of the wait, and of the times that follow from it: sums of service less gap."""

    def step(s: NumberArray) -> NumberArray:
        parts = (t.prob * t.service.transform(s) * t.arrival.transform(-s) for t in queue.types)
        return np.asarray(sum(parts))

    return _kinks(queue, queue.laws, step)


def busy_kinks_of(queue: Independent) -> Kinks:
    """Those of a busy period, which is a sum of services."""

    def service(s: NumberArray) -> NumberArray:
        return np.asarray(sum(t.prob * t.service.transform(s) for t in queue.types))

    return _kinks(queue, [t.service for t in queue.types], service)


def _kinks(queue: Independent, laws: list[Law], term: Transform) -> Kinks:
    discrete = [law for law in laws if law.atoms and law.edges.size]
    spacing = min((np.diff(law.edges, prepend=0).min() for law in discrete), default=np.inf)
    # Sums of three atoms or more leave kinks too slight to matter.
    extent = 3 * max((law.reach(1e-10) for law in discrete), default=0)
    # A mixture of peaks can line up on a lattice much finer than any of them.
    is_mixture = len(queue.types) > 1 or any(
        law.edges.size > 2 or law.order > 20 or isinstance(law, Mixture) for law in laws
    )
    harmonics, longest = (32 if is_mixture else 2), float(queue.service_means.max())
    combs = cache(lambda: find_combs(term, longest, harmonics))
    # Nearer than this, the shortest series resolves every comb that could be found.
    combs_from = FIRST_TERMS * longest / (TERMS_A_PEAK * harmonics)
    return Kinks(unit_of(laws), spacing, extent, combs, combs_from)


def lattice_unit(queue: SingleServer) -> float | None:
    return _unit_of_queue(queue) if is_discrete(queue) else None


@lru_cache(maxsize=4)
def _unit_of_queue(queue: SingleServer) -> float | None:
    return unit_of(queue.laws)


def is_discrete(queue: SingleServer) -> bool:
    return isinstance(queue, Independent) and all(law.atoms for law in queue.laws)


def has_discrete_pair(queue: SingleServer) -> bool:
    """Whether some type has both laws discrete, so that its step has atoms."""
    return any(t.arrival.point_masses and t.service.point_masses for t in queue.types)


def is_lattice(queue: SingleServer) -> bool:
    return lattice_unit(queue) is not None


def has_affordable_lattice(queue: SingleServer, cost: float = 1.0) -> bool:
    """Whether a question that costs this many factorisations is solved on the queue's own lattice.

    Stretching the gaps to a load leaves two coarse lattices that share only a far finer one. The
    walk on that is nearly periodic, and its factorisation is long.
    """
    unit = lattice_unit(queue)
    if unit is None:
        return False
    width = 2 * sum(law.bounds[1] for law in queue.laws) / len(queue.laws)
    spread = queue.gap_variance + queue.service_variance
    # The transform must span about 28 times the laws' width, or the length of a long wait.
    span = 28 * max(width / 2, spread / queue.drift if queue.drift else 0.0)
    affordable_span = effort.allowed().lattice * unit / cost
    if span <= affordable_span:
        return True
    own_units = [unit_of([law]) or unit for law in queue.laws if law.edges.size]
    fineness = round(min(own_units) / unit)
    return fineness == 1 or 4 * width * fineness**2 <= affordable_span


def is_off_lattice(queue: Independent, cost: float = 1.0) -> bool:
    return not has_affordable_lattice(queue, cost)


def is_mg1(queue: Renewal) -> bool:
    return is_exponential(queue.arrival)


def has_exponential_service(queue: OneType) -> bool:
    return is_exponential(queue.service)


def is_mm1(queue: Renewal) -> bool:
    return is_mg1(queue) and has_exponential_service(queue)


def is_md1(queue: Renewal) -> bool:
    return is_mg1(queue) and is_constant(queue.service)


def is_lattice_mg1(queue: Renewal) -> bool:
    return is_mg1(queue) and bool(queue.service.atoms) and unit_of([queue.service]) is not None


def is_ekm1(queue: Renewal) -> bool:
    """E_k/M/1, with D/M/1 as its limit."""
    return has_exponential_service(queue) and erlang_stages(queue.arrival) is not None


def erlang_stages(law: Law) -> float | None:
    if is_constant(law):
        return np.inf
    # Of all laws with k phases, only Erlang's has an SCV as low as 1 / k.
    return float(law.order) if law.order and abs(law.scv * law.order - 1) < 1e-14 else None


def is_geom_geom(queue: Renewal) -> bool:
    both = all(isinstance(law, Geometric) for law in queue.laws)
    return both and queue.arrival.bounds[0] == queue.service.bounds[0]


def never_waits(queue: Forward) -> bool:
    return all(t.service.bounds[1] <= t.arrival.bounds[0] for t in queue.types)


def _phases(laws: list[Law]) -> float:
    """Their number, which is infinite if some law is not of phase type."""
    return sum(law.order or np.inf for law in laws)


def gap_phases(queue: Independent) -> float:
    return queue.chain.rates.size if queue.chain else _phases([t.arrival for t in queue.types])


def service_phases(queue: SingleServer) -> float:
    return _phases([t.service for t in queue.types])


def is_phase_type(queue: Forward) -> bool:
    sides = _phases([t.arrival for t in queue.types]), service_phases(queue)
    return max(sides) <= limits.PHASES.most


def has_rational_service(queue: Forward) -> bool:
    gaps_transform = all(t.arrival.has_complex_transform for t in queue.types)
    return service_phases(queue) <= 40 and gaps_transform


def is_markovian(queue: Independent) -> bool:
    services_transform = all(t.service.has_complex_transform for t in queue.types)
    small = gap_phases(queue) <= (limits.TYPES.most if queue.has_types else 40)
    return small and services_transform


def has_exponential_gaps(queue: Independent) -> bool:
    """Jeffcoat's backward model, of which M/G/1 is the case of one type."""
    exponential = all(is_exponential(t.arrival) for t in queue.types)
    return isinstance(queue, Backward | Renewal) and exponential


def is_smooth(queue: Forward) -> bool:
    """Whether the transforms die away along the imaginary axis without ringing."""
    return all(
        law.has_complex_transform
        and not law.edges.size
        and law.narrowest_sd > 0.1 * law.mean
        and law.order <= 40
        for law in queue.laws
    )


def strains_the_grid(queue: SingleServer) -> bool:
    """A density that is infinite at 0 needs fine steps, and heavy traffic a wide window."""
    return queue.load > 0.92 or any(law.edge_power < 1 for law in queue.laws)


def strains_the_matrix(queue: Forward) -> bool:
    """A service that is nearly constant, or whose density has an edge, needs a long series to
    invert the busy period's transform. With several phases of a gap, each of its terms is slow.
    With a dozen, the matrix functions lose digits as well."""
    if not isinstance(queue, Renewal):
        return False
    if queue.arrival.order >= 12:
        return True
    service = queue.service
    is_sharp = service.scv < 0.02 or bool(service.edges.size)
    return queue.arrival.order > 1 and is_sharp and not service.atoms


def spike_powers(queue: SingleServer) -> set[float]:
    """The fractional p below 2 for which a gap and its service are both under x like x^p."""

    def power(law: Law) -> float:
        return 0.0 if law.point_masses and law.point_masses.values[0] == 0 else law.edge_power

    pairs = [(power(t.arrival), power(t.service)) for t in queue.types]
    fractional = [a + b for a, b in pairs if a % 1 != 0 or b % 1 != 0]
    return {total for total in fractional if total < 2}


def has_few_phases(queue: Independent) -> bool:
    """With more, the iterations for the roots settle more slowly than the grid does."""
    return queue.has_types or min(gap_phases(queue), service_phases(queue)) <= 16


def is_invertible(laws: list[Law]) -> bool:
    return all(law.has_complex_transform and law.edges.size <= MANY_ATOMS for law in laws)


def has_idle_transform(queue: Forward) -> bool:
    """Whether some method for the wait also gives an idle time's transform that can be inverted."""
    if not is_invertible(queue.laws):
        return False
    has_poisson_arrivals = isinstance(queue, Renewal) and is_mg1(queue)
    return (
        has_poisson_arrivals
        or has_rational_service(queue)
        or is_markovian(queue)
        or is_smooth(queue)
    )


def has_makino_formula(queue: Renewal) -> bool:
    return is_mg1(queue) or (is_ekm1(queue) and 0 < queue.arrival.order <= 10**6)


def has_known_waits(queue: OneType) -> bool:
    """A moving average is solved only with exponential service."""
    return isinstance(queue, Renewal) or has_exponential_service(queue)
