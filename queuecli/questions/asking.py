"""Putting a question to one queue: exactly, by simulation, or both ways as a check."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from queuecli.errors import ConvergenceError, InputError
from queuecli.models.single_server import (
    SingleServer,
)
from queuecli.questions import (
    autocorr,
    busy,
    departures,
    iterations,
    length,
    path,
    roots,
    searches,
    waiting,
)
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply, Row
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.simulation.replications import REPLICATIONS, T_QUANTILE, Mapper, Plan, memory

FALSE_ALARMS = 1e-5  # the chance that a check of one queue fails although the answer is right
FEWEST_CUSTOMERS = 1000


def _waiting(queue: SingleServer, options: Options) -> Reply:
    if options.best_t:
        return iterations.with_best_weight(queue, options)
    return (iterations.by_weight if options.t or options.eps else waiting.exact)(queue, options)


def _autocorr(queue: SingleServer, options: Options) -> Reply:
    return (searches.minima if options.minima else autocorr.exact)(queue, options)


class Question(NamedTuple):
    exact: Callable[[SingleServer, Options], Reply] | None
    simulated: Callable[[SingleServer, Options, Plan], Reply] | None
    options: tuple[str, ...]


_COMMON = ("method", "check", "customers", "seed", "warmup")
_WAITING = ("quantiles", "at", "of", "target", "then", "t", "eps", "best_t", "sampled_to")
QUESTIONS = {
    "waiting": Question(_waiting, waiting.simulated, _COMMON + _WAITING),
    "length": Question(length.exact, length.simulated, (*_COMMON, "seen_by", "up_to")),
    "departures": Question(departures.exact, departures.simulated, (*_COMMON, "at")),
    "autocorr": Question(_autocorr, autocorr.simulated, (*_COMMON, "lags", "minima")),
    "busy": Question(busy.exact, busy.simulated, (*_COMMON, "work", "transform", "at")),
    "path": Question(None, path.sample, ("method", "customers", "seed")),
    "roots": Question(roots.exact, None, ()),
}


def ask(
    name: str, queue: SingleServer, options: Options, stream: int = 0, spread: Mapper = map
) -> Reply:
    """The rows for one queue. Each has its load only if the question chose that itself."""
    question = QUESTIONS[name]
    plan = Plan(options.customers or Plan.customers, options.seed, options.warmup, stream, spread)
    if options.target:
        load, options = searches.highest_load(queue, options, options.target)
        reply = ask(name, queue.at_load(load), options, stream, spread)
        reply.rows = [{"load": load} | row for row in reply.rows]
        return reply
    if not options.minima:
        queue.check_stable()
    if question.exact is None:
        if options.method not in (None, SIMULATE):
            raise InputError(f"{name} is always simulated, and has no method {options.method}.")
        reply = path.sample(queue, options, plan)
    elif options.method == SIMULATE:
        reply = _simulate(question, queue, options, plan)
    else:
        reply = question.exact(queue, options)
    if options.check:
        _check(question, queue, options, plan, reply)
    if options.then:
        columns, notes = waiting.second_station(queue, plan, options.then)
        reply.rows[0] |= columns
        reply.notes += notes
    for row in reply.rows:
        if any(cell != cell for cell in row.values()):
            raise ConvergenceError(f"the method {reply.method} broke down for this queue.")
        row |= {name: cell.item() for name, cell in row.items() if isinstance(cell, np.generic)}
    return reply


def _simulate(question: Question, queue: SingleServer, options: Options, plan: Plan) -> Reply:
    assert question.simulated is not None
    if plan.customers < FEWEST_CUSTOMERS:
        raise InputError(f"a simulation needs at least {FEWEST_CUSTOMERS:,} customers.")
    reply = question.simulated(queue, options, plan)
    reply.method = SIMULATE
    if plan.customers < 20 * memory(queue):
        reply.notes.append(
            f"At this load the queue takes about {memory(queue):,.0f} customers to forget its "
            "state, so this simulation is too short to trust. Raise --customers."
        )
    if queue.service_moment(3) == math.inf:
        reply.notes.append(
            "With a service tail this heavy, simulated means converge slowly and their error is "
            "too small."
        )
    return reply


def _check(
    question: Question, queue: SingleServer, options: Options, plan: Plan, reply: Reply
) -> None:
    from scipy.special import stdtrit

    if options.minima:
        samples = [_simulated_extreme(question, queue, options, plan, row) for row in reply.rows]
    else:
        samples = [_simulate(question, queue, replace(options, up_to=len(reply.rows) - 1), plan)]
    rows = [row for sample in samples for row in sample.rows]
    if options.t or options.eps:
        rows *= len(reply.rows)
    widening = stdtrit(REPLICATIONS - 1, 1 - FALSE_ALARMS / 2 / len(rows)) / T_QUANTILE
    for row, sampled in zip(reply.rows, rows, strict=True):
        exact, value, error = row[reply.main], sampled[reply.main], sampled["error"]
        allowed = widening * error + row["error"] + 1e-9 * abs(exact)
        agrees = bool(exact == value or abs(exact - value) <= allowed)
        row |= {"simulated": value, "simulated_error": error, "agrees": agrees}
        reply.failed_check |= not agrees
    reply.notes += [note for sample in samples for note in sample.notes]
    if reply.failed_check:
        reply.notes.append(
            f"The check failed: {reply.main} and its simulation differ by more than chance allows."
        )


def _simulated_extreme(
    question: Question, queue: SingleServer, options: Options, plan: Plan, row: Row
) -> Reply:
    """A limit at load 0 or 1 is simulated close by, and the curve's change to there is allowed."""
    nearby = queue.at_load(row["load"] if 0 < row["load"] < 1 else 0.99 if row["load"] else 0.01)
    options = replace(options, lags=(row["lag"],))
    sample = _simulate(question, nearby, options, plan)
    if row["load"] in (0, 1):
        change = autocorr.exact(nearby, options).rows[0]["autocorr"] - row["autocorr"]
        sample.rows[0]["error"] += abs(change)
    return sample
