"""E_k/E_m/1, whose wait is a sum of m exponentials that plain arithmetic finds.

With mu the rate of a stage of service, and c that rate over a stage of a gap's, each m-th root of
unity w gives one root z inside the unit circle:

    z = w (1 + c (1 - z))^(-k/m),
    P(W > x) = sum_j z_j^m prod_(i != j) [(1 - z_i) / (z_j - z_i)] exp(-mu (1 - z_j) x).

These are the partial fractions of (2.9) in Jeffcoat, Some Related Queueing Models with Dependent
Service and Inter-arrival Times. In light traffic the terms cancel, and in heavy traffic the real
root is nearly double, so there they are left to the general method for phase-type laws.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.laws.densities import Gamma
from queuecli.models.single_server import Forward, Renewal
from queuecli.numerics.exponential_sums import ExponentialSum

MOST_STAGES = 10
HIGHEST_LOAD = 0.95
MOST_CANCELLING = 4.0  # the sizes of the terms, over their sum


class ErlangWait(NamedTuple):
    tail: ExponentialSum
    ascent: FloatArray  # the stage of service in which the walk first rises above 0


def erlang_wait(queue: Forward) -> ErlangWait | None:
    """None unless the queue is of this kind, and the formula keeps its digits."""
    if not isinstance(queue, Renewal) or queue.load > HIGHEST_LOAD:
        return None
    gap, service = queue.arrival, queue.service
    if not (isinstance(gap, Gamma) and isinstance(service, Gamma)):
        return None
    stages, ratio = service.order, gap.scale / service.scale
    if max(stages, gap.order) > MOST_STAGES:
        return None
    turns = [cmath.exp(2j * math.pi * index / stages) for index in range(stages)]
    roots = [_root(turn, ratio, gap.order / stages) for turn in turns]
    weights = [
        z**stages * math.prod((1 - other) / (z - other) for other in roots if other is not z)
        for z in roots
    ]
    if not sum(map(abs, weights)) < MOST_CANCELLING * sum(weights).real:
        return None
    rates = [(z - 1) / service.scale for z in roots]
    return ErlangWait(ExponentialSum(list(zip(rates, weights, strict=True))), _ascent(roots))


def _root(turn: complex, ratio: float, power: float) -> complex:
    """By Newton's method from 0. NaN if it does not settle."""
    z = 0j
    for _ in range(30):
        base = 1 + ratio * (1 - z)
        image = turn * base**-power
        step = (image - z) / (1 - power * ratio * image / base)
        z += step
        if abs(step) <= 1e-10 * abs(z):
            return z
    return complex(math.nan)


def _ascent(roots: list[complex]) -> FloatArray:
    """From prod (z - root) = z^m - sum_i ascent[i] z^i."""
    product: list[complex] = [1]
    for root in roots:
        product = [
            low - root * high for low, high in zip([0, *product], [*product, 0], strict=True)
        ]
    return np.array([max(-each.real, 0.0) for each in product[:-1]])
