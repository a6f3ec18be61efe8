"""The rows of `roots`: a group for each formula that applies to the queue."""

from collections.abc import Iterable, Iterator

import numpy as np

from queuecli import limits
from queuecli.arrays import NumberArray
from queuecli.errors import ConvergenceError, Remark
from queuecli.models.single_server import Forward, Independent, Renewal
from queuecli.numerics.estimates import ROUNDING, Estimates
from queuecli.numerics.wiener_hopf import LARGEST_FOR_ROOTS
from queuecli.questions.reply import Reply
from queuecli.results.tables import Row
from queuecli.solvers import traits
from queuecli.solvers.closed_forms.simple_waits import gim1_root, root_error
from queuecli.solvers.distributions import PhaseDistribution
from queuecli.solvers.lattices.factors import Factors
from queuecli.solvers.lattices.levels import Level, exact_level
from queuecli.solvers.markov import busy_matrix, left_roots, rational_service
from queuecli.solvers.markov.backward_roots import Roots
from queuecli.solvers.markov.process import Process


def groups(queue: Independent) -> Iterator[Reply]:
    if traits.is_markovian(queue):
        yield _real_roots(queue) if traits.has_exponential_gaps(queue) else _eigenvalues(queue)
    if level := exact_level(queue):
        yield _factors(level)
    if isinstance(queue, Renewal) and traits.has_exponential_service(queue):
        yield _beta(queue)
    if isinstance(queue, Forward) and (
        traits.is_phase_type(queue) or traits.has_rational_service(queue)
    ):
        yield _left_roots(queue)


def _rows(quantity: str, found: Estimates, indices: Iterable[object] | None = None) -> list[Row]:
    """A row for each value, which may be complex. They count from 1 unless `indices` name them."""
    indices = range(1, found.values.size + 1) if indices is None else indices
    values = found.values.astype(complex).tolist()
    return [
        {
            "quantity": quantity,
            "index": str(index),
            "value": value.real,
            "imaginary": value.imag,
            "error": error,
        }
        for index, value, error in zip(indices, values, found.errors.tolist(), strict=True)
    ]


def means(queue: Independent) -> list[Row]:
    types = [*(t.number for t in queue.types), "all"]
    gaps = np.array([*(t.arrival.mean for t in queue.types), queue.mean_gap])
    services = np.append(queue.service_means, queue.mean_service)
    return [
        *_rows("mean_gap", Estimates.within(gaps), types),
        *_rows("mean_service", Estimates.within(services), types),
        *_rows("drift", Estimates(np.array([queue.drift]), ROUNDING * gaps[-1:]), ["all"]),
    ]


def _real_roots(queue: Independent) -> Reply:
    roots = Roots(queue)
    slope, weights = roots.reward(roots.type_means)
    rows = [
        *_rows("pole", Estimates.within(roots.rates)),
        *_rows("zero", Estimates.within(roots.roots, roots.error)),
        *_rows("weight", Estimates(weights, roots.with_error(np.abs(weights)).errors)),
        *_rows("slope", roots.with_error(np.array([1 + slope])), ["all"]),
    ]
    return Reply("value", rows, method="procedure-b")


def _eigenvalues(queue: Independent) -> Reply:
    process = Process.of(queue)

    def with_errors(roots: NumberArray) -> Estimates:
        # Roots that nearly coincide share an error, as its root of their number.
        near = np.count_nonzero(np.abs(roots - roots[:, None]) < 1e-3 * np.abs(roots), axis=1)
        return Estimates.within(roots, (100 * process.at_zero[1]) ** (1 / np.maximum(near, 1)))

    poles, zeros = process.poles(), np.r_[0, process.zeros()]
    rows = _rows("pole", with_errors(poles)) + _rows("zero", with_errors(zeros))
    return Reply("value", rows, method="matrix")


def _factors(level: Level) -> Reply:
    factors = Factors(level)
    walk, reply = factors.walk, Reply("value", method="wiener-hopf")
    limits.ROWS.check((walk.g + walk.h) * walk.period)
    descending = factors.descending()
    reply.rows = [
        *_rows("lattice_unit", Estimates.within(np.array([level.step])), ["all"]),
        *_rows("ascending", factors.ascending()),
        *_rows("descending", descending, range(descending.values.size)),
    ]
    if walk.h == 0:  # nobody waits, so A(z) = 0
        return reply
    if any(traits.may_be_cut_off(t.service) for t in level.queue.types):
        why = "the others depend on where the tail of the service is cut off"
    elif walk.h > LARGEST_FOR_ROOTS:
        why = f"there are {walk.h * walk.period:,}"
    else:
        reply.rows += _rows("zero", factors.zeros())
        return reply
    reply.rows += _rows("zero", factors.nearest_zero())
    reply.notes.append(Remark(f"Only the nearest zero is given: {why}."))
    return reply


def _beta(queue: Renewal) -> Reply:
    beta, _ = gim1_root(queue.arrival, 1 / queue.mean_service)
    found = Estimates.within(np.array([beta]), root_error(queue, beta))
    return Reply("value", _rows("beta", found, ["all"]), method="gim1")


def _left_roots(queue: Forward) -> Reply:
    name, solve = "rational-service", rational_service.rational_service
    if traits.is_phase_type(queue):
        name, solve = "phase-type", rational_service.phase_type
    try:
        wait = solve(queue).wait
    except ConvergenceError as failure:
        return Reply(
            "value", notes=[f"left_pole and left_zero are left out: {failure}"], method=name
        )
    assert isinstance(wait, PhaseDistribution)
    poles, zeros = left_roots.poles_and_zeros(queue, wait)
    reply = Reply("value", _rows("left_pole", poles) + _rows("left_zero", zeros), method=name)
    if np.any(zeros.errors > 1e-3 * np.abs(zeros.values)):
        reply.notes.append("Some of left_zero crowd together, and have few sure digits: see error.")
    return reply


def of_transform(queue: Independent, points: Iterable[float]) -> Reply:
    """The mu_j(s) and H_j(s) of Jeffcoat's (4.7)."""
    is_real = traits.has_exponential_gaps(queue)
    reply = Reply("value", method="backward-roots" if is_real else "matrix")
    for s in points:
        zeros, weights = (
            Roots(queue, s).terms_of_transform()
            if is_real
            else busy_matrix.terms_of_transform(queue, s)
        )
        reply.rows += [{"s": s} | row for row in _rows("zero", zeros) + _rows("weight", weights)]
    return reply
