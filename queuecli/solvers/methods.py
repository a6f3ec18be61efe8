"""Which method gives which answer for which kind of model. In each table the best comes first.

A line holds the method's name, its scope in words, the kind of model, the solver, the test of the
laws, and if it is not always a default, the test for that.
"""

# ruff: noqa: E501  (the tables read best with a method on each line)

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Concatenate, TypeVar

from queuecli.arrays import FloatArray, IntArray
from queuecli.models.single_server import (
    Forward,
    Independent,
    MovingAverage,
    OneType,
    Renewal,
    SingleServer,
)
from queuecli.numerics.estimates import Estimates
from queuecli.solvers import effort, traits
from queuecli.solvers.answers import Autocorrelation, BusyMeans, Distribution, SeenBy, Waits
from queuecli.solvers.choice import Answer, Asked, Method, candidates, method, never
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
    busy_transforms,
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
from queuecli.solvers.transforms import departure_gaps, values
from queuecli.solvers.transforms.contour import contour

Model = TypeVar("Model", bound=Independent)


def best_waits(queue: SingleServer) -> Waits:
    """By the first method that applies."""
    return next(candidates(WAITS, queue, None)).solve(queue)


def _waits_with_idle_transform(queue: Forward) -> Waits:
    solved = (each.solve(queue) for each in WAITS if each.applies(queue))
    return next(waits for waits in solved if waits.idle_transform)


def _is_written_with_beta(queue: OneType) -> bool:
    return isinstance(queue, MovingAverage)


def _is_left_to_the_grid(queue: Forward) -> bool:
    return traits.is_off_lattice(queue) and not traits.strains_the_matrix(queue)


def _iteration(name: str) -> Method[[], Waits]:
    solver = partial(factorisations.by_iteration, name)
    return method(name, f"{LATTICE}, not backward", Forward, solver, traits.is_lattice, never)


def _lattice_then_grid(
    serves: type[Model], solver: Callable[Concatenate[Model, Asked], Answer], cost: float = 1.0
) -> list[Method[Asked, Answer]]:
    """The two methods of a solver that works on either, at the cost of this many factorisations."""
    limit = ", not backward" if serves is Forward else ""
    exact, on_grid = (effort.with_lattice_budget(work, solver) for work in (math.inf, 0))
    is_affordable = partial(traits.has_affordable_lattice, cost=cost)
    return [
        method("wiener-hopf", LATTICE + limit, serves, exact, traits.is_lattice, is_affordable),
        method("grid", GENERAL + limit, serves, on_grid, partial(traits.is_off_lattice, cost=cost)),
    ]


LATTICE = "laws on one lattice"
GENERAL = "any laws not on one lattice, or on a very fine one"
EXPONENTIAL_GAPS = "exponential gaps: M/G/1, backward types"
PHASE_GAPS = "phase-type gaps, guiding chains"
AVERAGE = "moving-average gaps, exponential service"

# fmt: off
WAITS: list[Method[[], Waits]] = [
    method("no-wait", "services that never outlast a gap", Forward, simple_waits.no_wait, traits.never_waits),
    method("finch-pearce", AVERAGE, OneType, moving_average.finch_pearce, traits.has_exponential_service, _is_written_with_beta),
    method("mm1", "M/M/1", Renewal, simple_waits.mm1, traits.is_mm1),
    method("md1", "M/D/1", Renewal, pollaczek_khinchine.md1, traits.is_md1),
    method("mg1", "M/G/1", Renewal, pollaczek_khinchine.mg1, traits.is_mg1),
    method("gim1", "GI/M/1", Renewal, simple_waits.gim1, traits.has_exponential_service),
    method("geom-geom", "Geom/Geom/1", Renewal, simple_waits.geom_geom, traits.is_geom_geom),
    method("wiener-hopf", LATTICE, Independent, factorisations.by_fft, traits.is_lattice, traits.has_affordable_lattice),
    method("roots", f"{LATTICE}, up to 600 points", Independent, factorisations.by_roots, traits.is_lattice, never),
    *map(_iteration, factorisations.WEIGHTS),
    method("phase-type", "phase-type gaps and services", Forward, rational_service.phase_type, traits.is_phase_type),
    method("rational-service", "phase-type services", Forward, rational_service.rational_service, traits.has_rational_service, traits.has_few_phases),
    method("rational-gaps", "phase-type gaps, forward chains", Forward, workload.rational_gaps, traits.is_markovian, traits.has_few_phases),
    method("backward-roots", EXPONENTIAL_GAPS, Independent, workload.backward_roots, traits.has_exponential_gaps),
    method("matrix", PHASE_GAPS, Independent, workload.matrix, traits.is_markovian, traits.has_few_phases),
    method("contour", "densities without jumps", Forward, contour, traits.is_smooth, traits.strains_the_grid),
    method("grid", "any laws", Independent, grid_waits),
]

LENGTH: list[Method[[SeenBy, int], Estimates]] = [
    method("mm1", "M/M/1", Renewal, simple_lengths.mm1, traits.is_mm1),
    method("gim1", "GI/M/1", Renewal, simple_lengths.gim1, traits.has_exponential_service),
    method("mg1", "M/G/1", Renewal, simple_lengths.mg1, traits.is_mg1),
    method("finch-pearce", AVERAGE, OneType, simple_lengths.finch_pearce, traits.has_exponential_service),
    method("phase-type", "phase-type gaps and services", Forward, phase_lengths.phase_type, traits.is_phase_type),
    *_lattice_then_grid(Independent, lattice_lengths.general, cost=2),
]

DEPARTURES: list[Method[[], Distribution]] = [
    method("transform", "a phase-type law, or densities without jumps", Forward, partial(departure_gaps.transform, _waits_with_idle_transform), traits.has_idle_transform),
    method("mgf", "moments of M/G/1 and E_k/M/1", Renewal, makino.mgf, traits.has_makino_formula, never),
    method("integral", "any laws", Independent, departure_gaps.integral),
]

DEPARTURE_TRANSFORM: list[Method[[FloatArray], Estimates]] = [
    *(method(each.name, each.scope, SingleServer, partial(values.of_departures, each.solve), each.applies, each.by_default) for each in DEPARTURES),
    method("finch-pearce", AVERAGE, MovingAverage, moving_average.departure_transform, traits.has_exponential_service),
]

AUTOCORR: list[Method[[IntArray], Autocorrelation]] = [
    method("spitzer", "GI/M/1", Renewal, spitzer.spitzer, traits.has_exponential_service),
    method("recurrence", "E_k/M/1 and D/M/1", Renewal, recurrences.recurrence, traits.is_ekm1, never),
    method("daley", "M/G/1", Renewal, daley.daley, traits.is_mg1),
    *_lattice_then_grid(Independent, signed_measure.signed_measure, cost=4),
]

BUSY_MEANS: list[Method[[], BusyMeans]] = [
    method("regeneration", "one type of customer", OneType, partial(regeneration.means, best_waits), traits.has_known_waits),
    method("procedure-b", EXPONENTIAL_GAPS, Independent, backward_roots.procedure_b, traits.has_exponential_gaps),
    method("procedure-a", EXPONENTIAL_GAPS, Independent, backward_roots.procedure_a, traits.has_exponential_gaps, never),
    method("matrix", PHASE_GAPS, Independent, busy_matrix.means, traits.is_markovian),
    *_lattice_then_grid(Independent, busy_rewards.means),
]

Curve = Method[[FloatArray], Estimates]  # a function of one variable, at the points asked for

BUSY_GIVEN_WORK: list[Curve] = [
    method("procedure-b", EXPONENTIAL_GAPS, Independent, backward_roots.procedure_b_given_work, traits.has_exponential_gaps),
    method("procedure-a", EXPONENTIAL_GAPS, Independent, backward_roots.procedure_a_given_work, traits.has_exponential_gaps, never),
    method("matrix", PHASE_GAPS, Independent, busy_matrix.given_work, traits.is_markovian),
    *_lattice_then_grid(Independent, busy_rewards.given_work),
]

# These have a row for each opening type, and a last for all.
BUSY_TRANSFORM: list[Curve] = [
    method("backward-roots", EXPONENTIAL_GAPS, Independent, backward_roots.transform, traits.has_exponential_gaps),
    method("matrix", PHASE_GAPS, Independent, busy_matrix.transform, traits.is_markovian),
    *_lattice_then_grid(Forward, busy_transforms.transform),
]

BUSY_TAIL_BY_TYPE: list[Curve] = [
    method("matrix", PHASE_GAPS, Independent, busy_matrix.tail_by_type, traits.is_markovian),
]

# A row for each amount of work, and a column for each s
BUSY_TRANSFORM_GIVEN_WORK: list[Method[[FloatArray, FloatArray], Estimates]] = [
    method("backward-roots", EXPONENTIAL_GAPS, Independent, backward_roots.transform_given_work, traits.has_exponential_gaps),
    method("matrix", PHASE_GAPS, Independent, busy_matrix.transform_given_work, traits.is_markovian),
    *_lattice_then_grid(Forward, busy_transforms.given_work),
]

BUSY_TAIL: list[Curve] = [
    method("takacs", "M/G/1 with service on a lattice", Renewal, busy_series.takacs, traits.is_lattice_mg1),
    method("grid", "phase-type gaps: many phases, or narrow or edged service", Renewal, busy_series.on_grid, traits.strains_the_matrix),
    method("matrix", PHASE_GAPS, Independent, busy_matrix.tail, traits.is_markovian),
    method("spitzer", f"{LATTICE}, not backward", Forward, busy_series.spitzer, traits.is_lattice, traits.has_affordable_lattice),
    method("grid", "any other laws, not backward", Forward, busy_series.on_grid, _is_left_to_the_grid),
]
# fmt: on

TABLES: dict[str, list[Method[..., Any]]] = {
    "waiting": WAITS,
    "length": LENGTH,
    "departures": DEPARTURES,
    "autocorr": AUTOCORR,
    "busy": BUSY_MEANS,
    "busy --work": BUSY_GIVEN_WORK,
    "busy --transform": BUSY_TRANSFORM,
    "busy --at": BUSY_TAIL,
}
