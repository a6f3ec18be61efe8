"""Bhattacharja's experiment: how many passes each weight takes, and the answer it leaves."""

import numpy as np

from queuecli.errors import ConvergenceError, InputError
from queuecli.models.single_server import Forward, Renewal, SingleServer
from queuecli.questions.reply import Reply
from queuecli.questions.waiting import rows
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.tables import Row
from queuecli.solvers import traits
from queuecli.solvers.lattices.factorisations import (
    THESIS_EPS,
    WEIGHTS,
    own_weights,
    stopped_iterations,
)

ALL_WEIGHTS = tuple(step / 100 for step in range(101))
NOT_A_QUEUE = (
    "The iteration counts, and any not_a_queue column, come from the gaps' density sampled at "
    "1, 2, ... and not normalised, as we infer the thesis did. mean_wait is the true queue's."
)


def _iterate(
    queue: SingleServer, request: WaitingRequest, weights: tuple[float, ...] | None
) -> list[tuple[int, float]]:
    if request.sampled_to:
        whole = (
            isinstance(queue, Renewal)
            and queue.service.atoms
            and not (queue.service.edges % 1).any()
            and not queue.arrival.atoms
        )
        if not whole:
            raise InputError(
                "sampled_to needs gaps with a density, and services that are whole numbers."
            )
    elif not (isinstance(queue, Forward) and traits.is_lattice(queue)):
        raise InputError(
            "the iterations need independent steps on one lattice, such as duniform laws. "
            "--step puts other laws on one."
        )
    assert isinstance(queue, Forward)
    results = stopped_iterations(queue, weights, request.eps or THESIS_EPS, request.sampled_to)
    for weight, (_, _, is_right) in zip(weights or (None,), results, strict=True):
        if not is_right and not request.sampled_to:
            where = "" if weight is None else f" at t = {weight:g}"
            raise ConvergenceError(
                f"the iteration{where} stopped on factors that fail the conditions for the right "
                "factorisation. Try a smaller --eps."
            )
    return [(count, mean) for count, mean, _ in results]


def by_weight(queue: SingleServer, request: WaitingRequest) -> Reply:
    name = request.method or "weighted"
    if name not in WEIGHTS or (request.t and name != "weighted"):
        allowed = "weighted" if request.t else ", ".join(WEIGHTS)
        raise InputError(
            f"{'t' if request.t else 'eps'} goes with the method {allowed}, not {name}."
        )
    weights = request.t or own_weights(name)
    results = _iterate(queue, request, weights)
    (true,) = rows.exact(queue, WaitingRequest(quantiles=(), only=("mean_wait",))).rows
    reply = Reply("mean_wait", method=name, notes=[NOT_A_QUEUE] if request.sampled_to else [])
    for weight, (count, mean) in zip(weights or (None,), results, strict=True):
        row: Row = {"t": weight, "iterations": count}
        if request.sampled_to:
            row |= {"not_a_queue_wait": mean, "not_a_queue_length": mean / queue.mean_gap}
            mean = true["mean_wait"]
        row |= {"mean_wait": mean, "mean_queue": mean / queue.mean_gap}
        row |= {"converged_wait": true["mean_wait"], "converged_queue": true["mean_queue"]}
        reply.rows.append(row | {"error": abs(mean - true["mean_wait"]) + true["error"]})
    return reply


def with_best_weight(queue: SingleServer, request: WaitingRequest) -> Reply:
    """The converged row, with what the sweep of all 101 weights finds."""
    reply = rows.exact(queue, request)
    results = _iterate(queue, request, ALL_WEIGHTS)
    fewest = min(count for count, _ in results)
    best = [step for step, (count, _) in enumerate(results) if count == fewest]
    runs = np.split(best, np.flatnonzero(np.diff(best) > 1) + 1)
    middle = best[len(best) // 2]
    prefix = "not_a_queue_" if request.sampled_to else ""
    reply.rows[0] = (
        {"iterations": results[50][0]}
        | reply.rows[0]
        | {
            "arrival_rate": 1 / queue.mean_gap,
            "service_rate": 1 / queue.mean_service,
            f"{prefix}algorithm3_wait": results[50][1],
            "best_t": middle / 100,
            "best_iterations": fewest,
            "best_range": ", ".join(
                f"{run[0] / 100:.2f}..{run[-1] / 100:.2f}:0.01" for run in runs
            ),
            f"{prefix}best_wait": results[middle][1],
            f"{prefix}best_queue": results[middle][1] / queue.mean_gap,
        }
    )
    reply.notes += [NOT_A_QUEUE] if request.sampled_to else []
    return reply
