"""Laws on a lattice, by each of the ways to factorise their walk."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from queuecli.errors import ConvergenceError, InputError
from queuecli.models.single_server import Forward, Independent, Renewal
from queuecli.numerics import series, substitution, wiener_hopf
from queuecli.numerics.ladders import Factoriser
from queuecli.numerics.substitution import Factors
from queuecli.numerics.walks import Walk
from queuecli.numerics.wiener_hopf import Descent
from queuecli.solvers import traits
from queuecli.solvers.answers import Waits
from queuecli.solvers.lattices import levels
from queuecli.solvers.lattices.steady_state import walk_of

Weights = tuple[float, ...] | None  # None for Algorithm 1

THESIS_EPS = 1e-6
# The weight t that makes each iteration a weighted one; Algorithm 1 is of another kind.
WEIGHTS = {"algorithm1": None, "algorithm2": 1.0, "algorithm3": 0.5, "weighted": 0.5}


def _level(queue: Independent, factorise: Factoriser = wiener_hopf.by_fft) -> levels.Level:
    unit = traits.lattice_unit(queue)
    assert unit is not None
    return levels.Level(queue, unit, factorise)


def by_fft(queue: Independent) -> Waits:
    """E[z^W] = (1 - A(1)) / (1 - A(z)), where 1 - U(z) = (1 - A(z)) (1 - B(1/z)).

    U is the generating function of service less gap; see section 4.3 of Bhattacharja, A Better
    Numerical Approach for Finding the Steady-State Waiting Time and the Average Queue Length of a
    System for the Arithmetic GI/G/1 Queue. The factors come from an FFT, to about 1e-10. Nearly
    periodic laws in heavy traffic need a very long one, and may be refused.
    """
    return levels.waits(_level(queue))


def _by_roots(walk: Walk) -> Descent:
    if walk.g + walk.h > wiener_hopf.LARGEST_FOR_ROOTS:
        raise InputError(
            f"the root method takes at most {wiener_hopf.LARGEST_FOR_ROOTS} roots, and this queue "
            f"has {walk.g + walk.h:,}. Leave out --method."
        )
    return wiener_hopf.by_roots(walk)


def by_roots(queue: Independent) -> Waits:
    """The factors of `by_fft`, from the zeros of 1 - U(z).

    See Konheim, An Elementary Solution of the Queueing System G/G/1. Zeros of a long polynomial are
    ill-conditioned, so the factors are multiplied back, and the difference goes into the error.
    """
    return levels.waits(_level(queue, _by_roots))


def own_weights(name: str) -> Weights:
    weight = WEIGHTS[name]
    return None if weight is None else (weight,)


def _iterate(walk: Walk, weights: Weights, eps: float) -> list[Factors]:
    if walk.h == 0:
        never_rising = Factors(np.zeros(1), walk.probs[::-1], 1)
        return [never_rising] if weights is None else [never_rising for _ in weights]
    if weights is None:
        return [substitution.algorithm1(walk.probs, walk.g, eps)]
    return substitution.weighted(walk.probs, walk.g, np.array(weights), eps)


def _converged(weights: Weights, walk: Walk) -> Descent:
    eps = 4e-16 * float(walk.probs[walk.g + 1 :].max() / walk.falls[0])
    (factors,) = _iterate(walk, weights, 10 * eps)
    if not factors.is_wiener_hopf:
        raise ConvergenceError("the iteration settled on the wrong one of the two factorisations.")
    # Summing from the far end makes B's total 1, which takes out the slowest error.
    descent = Descent(np.maximum(series.tail_sums(factors.descent)[:-1], 0.0), 1e-13)
    return wiener_hopf.checked(walk, descent)


def by_iteration(name: str, queue: Forward) -> Waits:
    """The factors of `by_fft`, by substituting each into the equation for the other.

    See Grassmann and Jain, Numerical Solutions of the Waiting Time Distribution and Idle Time
    Distribution of the Arithmetic GI/G/1 Queue. It runs until nothing changes, which takes long in
    heavy traffic; the column `iterations` is the count at the tolerance of Bhattacharja's thesis.
    """
    weights = own_weights(name)
    level = _level(queue, partial(_converged, weights))
    (counted,) = _iterate(walk_of(level.types), weights, THESIS_EPS)
    return replace(levels.waits(level), columns={"iterations": counted.iterations})


@lru_cache(maxsize=16)
def _sweep(probs: bytes, g: int, weights: Weights, eps: float) -> list[tuple[int, float, bool]]:
    walk = Walk(np.frombuffer(probs), g, 0.0)
    results = _iterate(walk, weights, eps)
    return [(each.iterations, each.mean_maximum, each.is_wiener_hopf) for each in results]


def stopped_iterations(
    queue: Forward, weights: Weights, eps: float, sampled_to: int | None = None
) -> list[tuple[int, float, bool]]:
    """For each weight: the count, the mean wait as left, and whether Theorem 4.4 is met.

    With `sampled_to`, the gaps' density at 1..sampled_to stands in for a law although it does not
    sum to 1. That describes no queue; it is how Bhattacharja's Tables 6.7 and 6.8 were made.
    """
    if sampled_to is None:
        level = _level(queue)
        walk, unit = walk_of(level.types), level.step
    else:
        assert isinstance(queue, Renewal)
        gaps = np.r_[0.0, queue.arrival.density(np.arange(1.0, sampled_to + 1))]
        walk = Walk.of_differences([(1.0, levels.lattice_masses(queue.service, 1.0), gaps)])
        unit = 1.0
    results = _sweep(walk.probs.tobytes(), walk.g, weights, eps)
    return [(count, mean * unit * walk.period, right) for count, mean, right in results]
