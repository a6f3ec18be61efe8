"""The properties of a queue that decide which methods apply to it."""

from functools import lru_cache

import numpy as np

from queuecli import limits
from queuecli.laws.base import Law
from queuecli.laws.discrete import Geometric
from queuecli.models.single_server import Queue
from queuecli.numerics.inversion import Kinks
from queuecli.numerics.lattice_points import common_unit

MANY_ATOMS = 60  # past this, a transform is too slow to invert


def is_exponential(law: Law) -> bool:
    return law.order == 1


def is_constant(law: Law) -> bool:
    return law.bounds[0] == law.bounds[1]


def unit_of(laws: list[Law]) -> float | None:
    """The unit of the lattice that holds every atom and edge of these laws, if there is one."""
    return common_unit(np.concatenate([law.edges for law in laws]), limits.LATTICE.most)


def kinks_of(laws: list[Law]) -> Kinks:
    """Those of a queue's times. Sums of three atoms or more leave kinks too slight to matter."""
    discrete = [law for law in laws if law.atoms and law.edges.size]
    spacing = min((np.diff(law.edges, prepend=0).min() for law in discrete), default=np.inf)
    return Kinks(unit_of(laws), spacing, 3 * max((law.reach(1e-10) for law in discrete), default=0))


@lru_cache(maxsize=4)
def lattice_unit(queue: Queue) -> float | None:
    return unit_of(queue.laws) if is_discrete(queue) else None


def is_discrete(queue: Queue) -> bool:
    return is_independent(queue) and all(law.atoms for law in queue.laws)


def has_discrete_pair(queue: Queue) -> bool:
    """Whether some type has both laws discrete, so that its step has atoms."""
    return any(t.arrival.atoms and t.service.atoms for t in queue.types)


def is_independent(queue: Queue) -> bool:
    """Whether customers are drawn independently, as they are without a moving average."""
    return not queue.beta


def is_forward(queue: Queue) -> bool:
    """Whether Lindley's recursion has independent steps: the GI/G/1 queue is such a one."""
    return is_independent(queue) and not queue.is_backward


def is_lattice(queue: Queue) -> bool:
    return lattice_unit(queue) is not None


def is_forward_lattice(queue: Queue) -> bool:
    return is_forward(queue) and is_lattice(queue)


def is_renewal_lattice(queue: Queue) -> bool:
    return queue.is_renewal and is_lattice(queue)


def is_off_lattice(queue: Queue) -> bool:
    return is_independent(queue) and not is_lattice(queue)


def is_mg1(queue: Queue) -> bool:
    return queue.is_renewal and is_exponential(queue.arrival)


def is_gim1(queue: Queue) -> bool:
    return queue.is_renewal and is_exponential(queue.service)


def is_mm1(queue: Queue) -> bool:
    return is_mg1(queue) and is_gim1(queue)


def is_md1(queue: Queue) -> bool:
    return is_mg1(queue) and is_constant(queue.service)


def is_lattice_mg1(queue: Queue) -> bool:
    return is_mg1(queue) and bool(queue.service.atoms) and unit_of([queue.service]) is not None


def is_ekm1(queue: Queue) -> bool:
    """E_k/M/1, with D/M/1 as its limit."""
    return is_gim1(queue) and erlang_stages(queue.arrival) is not None


def erlang_stages(law: Law) -> float | None:
    if is_constant(law):
        return np.inf
    # Of all laws with k phases, only Erlang's has an SCV as low as 1 / k.
    return float(law.order) if law.order and abs(law.scv * law.order - 1) < 1e-14 else None


def is_geom_geom(queue: Queue) -> bool:
    both = queue.is_renewal and all(isinstance(law, Geometric) for law in queue.laws)
    return both and queue.arrival.bounds[0] == queue.service.bounds[0]


def never_waits(queue: Queue) -> bool:
    return is_forward(queue) and all(
        t.service.bounds[1] <= t.arrival.bounds[0] for t in queue.types
    )


def is_moving_average(queue: Queue) -> bool:
    return len(queue.types) == 1 and is_exponential(queue.service)


def _phases(laws: list[Law]) -> float:
    return sum(law.order or np.inf for law in laws)


def gap_phases(queue: Queue) -> float:
    return queue.chain.rates.size if queue.chain else _phases([t.arrival for t in queue.types])


def service_phases(queue: Queue) -> float:
    return _phases([t.service for t in queue.types])


def is_phase_type(queue: Queue) -> bool:
    sides = _phases([t.arrival for t in queue.types]), service_phases(queue)
    return is_forward(queue) and max(sides) <= limits.PHASES.most


def has_rational_service(queue: Queue) -> bool:
    gaps_transform = all(t.arrival.has_complex_transform for t in queue.types)
    return is_forward(queue) and service_phases(queue) <= 40 and gaps_transform


def is_markovian(queue: Queue) -> bool:
    services_transform = all(t.service.has_complex_transform for t in queue.types)
    small = gap_phases(queue) <= (limits.TYPES.most if queue.has_types else 40)
    return is_independent(queue) and small and services_transform


def has_rational_gaps(queue: Queue) -> bool:
    return is_forward(queue) and is_markovian(queue)


def has_exponential_gaps(queue: Queue) -> bool:
    """Jeffcoat's backward model, of which M/G/1 is the case of one type."""
    exponential = all(is_exponential(t.arrival) for t in queue.types)
    return (queue.is_backward or queue.is_renewal) and exponential


def is_smooth(queue: Queue) -> bool:
    """Whether the transforms die away along the imaginary axis without ringing."""
    return is_forward(queue) and all(
        law.has_complex_transform and not law.edges.size and law.scv > 0.01 and law.order <= 40
        for law in queue.laws
    )


def strains_the_grid(queue: Queue) -> bool:
    """A density that is infinite at 0 needs fine steps, and heavy traffic a wide window."""
    return queue.load > 0.92 or any(law.edge_power < 1 for law in queue.laws)


def spike_powers(queue: Queue) -> set[float]:
    """The fractional p below 2 for which a gap and its service are both under x like x^p."""

    def power(law: Law) -> float:
        return 0.0 if law.atoms and law.bounds[0] == 0 else law.edge_power

    pairs = [(power(t.arrival), power(t.service)) for t in queue.types]
    return {a + b for a, b in pairs if (a % 1 or b % 1) and a + b < 2}


def has_few_phases(queue: Queue) -> bool:
    """With more, the iterations for the roots settle more slowly than the grid does."""
    return queue.has_types or min(gap_phases(queue), service_phases(queue)) <= 16


def is_invertible(laws: list[Law]) -> bool:
    return all(law.has_complex_transform and law.edges.size <= MANY_ATOMS for law in laws)
