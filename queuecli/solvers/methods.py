"""Which method answers which question for which queue. In each table the best comes first."""

# ruff: noqa: E501  (the tables read best with a method on each line)

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import InputError, NoMethodError, unknown
from queuecli.models.single_server import Queue
from queuecli.numerics.estimates import Estimates
from queuecli.solvers import traits
from queuecli.solvers.answers import Autocorrelation, BusyMeans, Distribution, SeenBy, Waits
from queuecli.solvers.closed_forms import (
    daley,
    makino,
    moving_average,
    pollaczek_khinchine,
    recurrences,
    regeneration,
    simple_lengths,
    simple_waits,
    spitzer,
)
from queuecli.solvers.lattices import (
    busy_rewards,
    busy_series,
    factorisations,
    lattice_lengths,
    signed_measure,
)
from queuecli.solvers.lattices.grid_laws import grid_waits
from queuecli.solvers.markov import (
    backward_roots,
    busy_matrix,
    phase_lengths,
    rational_service,
    workload,
)
from queuecli.solvers.transforms import departure_gaps
from queuecli.solvers.transforms.contour import contour

Solver = TypeVar("Solver")
SIMULATE = "simulate"


@dataclass(frozen=True)
class Method(Generic[Solver]):
    name: str
    scope: str
    applies: Callable[[Queue], bool]
    solve: Solver
    by_default: Callable[[Queue], bool] = lambda _: True


def candidates(
    table: list[Method[Solver]], queue: Queue, name: str | None
) -> Iterator[Method[Solver]]:
    """The method called `name`, or else all that apply, best first."""
    usable = (
        m for m in table if (m.name == name if name else m.by_default(queue)) and m.applies(queue)
    )
    if (first := next(usable, None)) is not None:
        yield first
        yield from usable
    elif name is None:
        raise NoMethodError(
            "no exact method answers this question for this queue, but simulation does."
        )
    elif named := [m for m in table if m.name == name]:
        others = [m.name for m in table if m.applies(queue)]
        raise InputError(
            f"the method {name} does not apply here: it is for {named[0].scope}. "
            f"This queue can use: {', '.join([*others, SIMULATE])}."
        )
    else:
        raise unknown("method", name, [*(m.name for m in table), SIMULATE])


def _both(*tests: Callable[[Queue], bool]) -> Callable[[Queue], bool]:
    return lambda queue: all(test(queue) for test in tests)


def _by_name_only(_: Queue) -> bool:
    return False


def _waits_with_idle_transform(queue: Queue) -> Waits:
    solved = (m.solve(queue) for m in WAITS if m.applies(queue))
    return next(waits for waits in solved if waits.idle_transform)


def best_waits(queue: Queue) -> Waits:
    return next(candidates(WAITS, queue, None)).solve(queue)


def _has_idle_transform(queue: Queue) -> bool:
    known = (traits.is_mg1, traits.has_rational_service, traits.has_rational_gaps, traits.is_smooth)
    invertible = traits.is_invertible(queue.laws)
    return traits.is_forward(queue) and invertible and any(test(queue) for test in known)


def _has_mgf(queue: Queue) -> bool:
    return traits.is_mg1(queue) or (traits.is_ekm1(queue) and 0 < queue.arrival.order <= 10**6)


def _has_beta(queue: Queue) -> bool:
    return queue.beta is not None


def _renewal(queue: Queue) -> bool:
    return queue.is_renewal


def _one_type(queue: Queue) -> bool:
    return queue.is_renewal or traits.is_moving_average(queue)


def _iteration(name: str) -> Method[Callable[[Queue], Waits]]:
    solve = partial(factorisations.by_iteration, name)
    return Method(name, f"{LATTICE}, not backward", traits.is_forward_lattice, solve, _by_name_only)


LATTICE = "laws on one lattice"
GENERAL = "any laws not on one lattice"
EXPONENTIAL_GAPS = "exponential gaps: M/G/1, backward types"
PHASE_GAPS = "phase-type gaps, guiding chains"
AVERAGE = "moving-average gaps, exponential service"

# fmt: off
WAITS: list[Method[Callable[[Queue], Waits]]] = [
    Method("no-wait", "services that never outlast a gap", traits.never_waits, simple_waits.no_wait),
    Method("finch-pearce", AVERAGE, traits.is_moving_average, moving_average.finch_pearce, _has_beta),
    Method("mm1", "M/M/1", traits.is_mm1, simple_waits.mm1),
    Method("md1", "M/D/1", traits.is_md1, pollaczek_khinchine.md1),
    Method("mg1", "M/G/1", traits.is_mg1, pollaczek_khinchine.mg1),
    Method("gim1", "GI/M/1", traits.is_gim1, simple_waits.gim1),
    Method("geom-geom", "Geom/Geom/1", traits.is_geom_geom, simple_waits.geom_geom),
    Method("wiener-hopf", LATTICE, traits.is_lattice, factorisations.by_fft),
    Method("roots", f"{LATTICE}, up to 600 points", traits.is_lattice, factorisations.by_roots, _by_name_only),
    *map(_iteration, factorisations.WEIGHTS),
    Method("phase-type", "phase-type gaps and services", traits.is_phase_type, rational_service.phase_type),
    Method("rational-service", "phase-type services", traits.has_rational_service, rational_service.rational_service, traits.has_few_phases),
    Method("rational-gaps", "phase-type gaps, forward chains", traits.has_rational_gaps, workload.rational_gaps, traits.has_few_phases),
    Method("backward-roots", EXPONENTIAL_GAPS, traits.has_exponential_gaps, workload.backward_roots),
    Method("matrix", PHASE_GAPS, traits.is_markovian, workload.matrix, traits.has_few_phases),
    Method("contour", "densities without jumps", traits.is_smooth, contour, traits.strains_the_grid),
    Method("grid", "any laws", traits.is_independent, grid_waits),
]

LENGTH: list[Method[Callable[[Queue, SeenBy, int], Estimates]]] = [
    Method("mm1", "M/M/1", traits.is_mm1, simple_lengths.mm1),
    Method("gim1", "GI/M/1", traits.is_gim1, simple_lengths.gim1),
    Method("mg1", "M/G/1", traits.is_mg1, simple_lengths.mg1),
    Method("finch-pearce", AVERAGE, traits.is_moving_average, simple_lengths.finch_pearce),
    Method("phase-type", "phase-type gaps and services", traits.is_phase_type, phase_lengths.phase_type),
    Method("wiener-hopf", LATTICE, traits.is_lattice, lattice_lengths.general),
    Method("grid", GENERAL, traits.is_off_lattice, lattice_lengths.general),
]

DEPARTURES: list[Method[Callable[[Queue], Distribution]]] = [
    Method("transform", "a phase-type law, or densities without jumps", _has_idle_transform, partial(departure_gaps.transform, _waits_with_idle_transform)),
    Method("mgf", "moments of M/G/1 and E_k/M/1", _has_mgf, makino.mgf, _by_name_only),
    Method("integral", "any laws", traits.is_independent, departure_gaps.integral),
]

AUTOCORR: list[Method[Callable[[Queue, IntArray], Autocorrelation]]] = [
    Method("spitzer", "GI/M/1", traits.is_gim1, spitzer.spitzer),
    Method("recurrence", "E_k/M/1 and D/M/1", traits.is_ekm1, recurrences.recurrence, _by_name_only),
    Method("daley", "M/G/1", traits.is_mg1, daley.daley),
    Method("wiener-hopf", f"GI/G/1, {LATTICE}", traits.is_renewal_lattice, signed_measure.signed_measure),
    Method("grid", f"GI/G/1, {GENERAL}", _both(_renewal, traits.is_off_lattice), signed_measure.signed_measure),
]

BUSY_MEANS: list[Method[Callable[[Queue], BusyMeans]]] = [
    Method("regeneration", "one type of customer", _one_type, partial(regeneration.means, best_waits)),
    Method("procedure-b", EXPONENTIAL_GAPS, traits.has_exponential_gaps, backward_roots.procedure_b),
    Method("procedure-a", EXPONENTIAL_GAPS, traits.has_exponential_gaps, backward_roots.procedure_a, _by_name_only),
    Method("matrix", PHASE_GAPS, traits.is_markovian, busy_matrix.means),
    Method("wiener-hopf", LATTICE, traits.is_lattice, busy_rewards.means),
    Method("grid", GENERAL, traits.is_off_lattice, busy_rewards.means),
]

Curve = Callable[[Queue, FloatArray], Estimates]

BUSY_GIVEN_WORK: list[Method[Curve]] = [
    Method("procedure-b", EXPONENTIAL_GAPS, traits.has_exponential_gaps, backward_roots.procedure_b_given_work),
    Method("procedure-a", EXPONENTIAL_GAPS, traits.has_exponential_gaps, backward_roots.procedure_a_given_work, _by_name_only),
    Method("matrix", PHASE_GAPS, traits.is_markovian, busy_matrix.given_work),
    Method("wiener-hopf", LATTICE, traits.is_lattice, busy_rewards.given_work),
    Method("grid", GENERAL, traits.is_off_lattice, busy_rewards.given_work),
]

BUSY_TRANSFORM: list[Method[Curve]] = [
    Method("backward-roots", EXPONENTIAL_GAPS, traits.has_exponential_gaps, backward_roots.transform),
    Method("matrix", PHASE_GAPS, traits.is_markovian, busy_matrix.transform),
    Method("wiener-hopf", f"{LATTICE}, not backward", traits.is_forward_lattice, busy_rewards.transform),
    Method("grid", f"{GENERAL}, not backward", _both(traits.is_forward, traits.is_off_lattice), busy_rewards.transform),
]

BUSY_TAIL: list[Method[Curve]] = [
    Method("takacs", "M/G/1 with service on a lattice", traits.is_lattice_mg1, busy_series.takacs),
    Method("matrix", PHASE_GAPS, traits.is_markovian, busy_matrix.tail),
    Method("spitzer", f"GI/G/1, {LATTICE}", traits.is_renewal_lattice, busy_series.spitzer),
]
# fmt: on

TABLES: dict[str, list[Method[Any]]] = {
    "waiting": WAITS,
    "length": LENGTH,
    "departures": DEPARTURES,
    "autocorr": AUTOCORR,
    "busy": BUSY_MEANS,
    "busy --work": BUSY_GIVEN_WORK,
    "busy --transform": BUSY_TRANSFORM,
    "busy --at": BUSY_TAIL,
}
