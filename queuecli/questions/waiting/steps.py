"""`waiting --step`: the queue with its times rounded up to a lattice, and what that costs."""

from collections.abc import Callable
from dataclasses import replace

from queuecli.errors import InputError, Remark
from queuecli.models.single_server import FULL_LOAD, Independent, SingleServer
from queuecli.questions.reply import Reply
from queuecli.questions.waiting import rows
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.solvers.lattices.rounding_up import rounded_up

APPROXIMATION = (
    "With --step these are the answers of a queue whose times are rounded up to a lattice. "
    "error is their distance from the true queue's."
)


def by_step(
    queue: SingleServer,
    request: WaitingRequest,
    solve: Callable[[SingleServer, WaitingRequest], Reply],
) -> Reply:
    """The rows that `solve` gives on each lattice, each beside the true queue's value."""
    if not isinstance(queue, Independent):
        raise InputError("--step needs independent gaps, and those of a moving average are not.")
    plain = replace(request, step=(), method=None, t=(), eps=None, best_t=False, sampled_to=None)
    true = rows.exact(queue, replace(plain, quantiles=(), only=("mean_wait",)))
    main, truths = true.main, true.rows * (len(request.t) or 1)
    reply = Reply(main, notes=[Remark(APPROXIMATION), *true.notes], approximation=APPROXIMATION)
    for step in request.step:
        lattice = _stable_lattice(queue, step)
        found = solve(lattice, replace(request, step=()))
        reply.method = found.method
        for row, truth in zip(found.rows, truths, strict=True):
            error = abs(row[main] - truth[main]) + truth["error"]
            more = {f"true_{main}": truth[main], "lattice_load": lattice.load, "error": error}
            reply.rows.append({"step": step, "method": found.method} | row | more)
    return reply


def _stable_lattice(queue: Independent, step: float) -> Independent:
    lattice = rounded_up(queue, step)
    if lattice.load > FULL_LOAD and not lattice.is_clockwork:
        raise InputError(
            f"a step of {step:g} raises the load to {lattice.load:.4g}, which is unstable. "
            "Take a shorter --step."
        )
    return lattice
